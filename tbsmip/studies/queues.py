"""Each queue by model and by simulation, as one part type's batch size varies."""

import dataclasses
import statistics
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
import pandas as pd

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import limits
from tbsmip.plant.choice import whole_number
from tbsmip.plant.entries import as_name
from tbsmip.plant.plant import Plant
from tbsmip.simulation.result import Simulation
from tbsmip.studies.answers import several, share_above
from tbsmip.studies.factors import FACTORS
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign
from tbsmip.studies.sampling import Sampling
from tbsmip.studies.table import Conclusion
from tbsmip.text import count, listing, percent
from tbsmip.wip.evaluate import evaluate
from tbsmip.wip.evaluation import Evaluation
from tbsmip.wip.workload import Workload

ESTIMATES = {"classic": "Classic model", "refined": "Refined model", "single_device": "One faster device"}
MEASURES = {
    "wip": "WIP",
    "utilization": "Fleet utilisation",
    "input_wait": "Wait for a machine",
    "output_wait": "Wait for a device",
}
_MOST_SIZES_BY_DEFAULT = 10


@dataclass(frozen=True)
class _Row:
    measure: str
    station: str | None
    batch: int | None
    simulated: float | None
    half_width: float | None
    classic: float | None
    refined: float | None
    single_device: float | None


@dataclass(frozen=True)
class _Gauge:
    """Where one measure stands in an evaluation or a simulation, and where its half-width does."""

    measure: str
    station: str | None
    value: Callable[[Evaluation], float | None]
    half_width: Callable[[Simulation], float | None]


def compare_queues(
    plant: Plant,
    centre: tuple[int, ...],
    part: str | None,
    sizes: int | Iterable[int] | None,
    sampling: Sampling,
    campaign: Campaign,
) -> tuple[pd.DataFrame, Conclusion]:
    varied = _varied_part(plant, part)
    tried = _sizes(plant, varied, sizes)
    vectors = [[*centre[:varied], size, *centre[varied + 1 :]] for size in tried]
    by_size = campaign.run([Job(_queues, plant, {"batches": vector, "sampling": sampling}) for vector in vectors])
    rows = [
        dataclasses.replace(row, batch=size)
        for one_queue in zip(*by_size, strict=True)
        for size, row in zip(tried, one_queue, strict=True)
    ]
    errors = {measure: _median_errors([row for row in rows if row.measure == measure]) for measure in MEASURES}
    unsettled = [row.batch for row in rows if row.measure == "wip" and row.simulated is None]
    name, fleet = plant.parts[varied].name, count(sampling.devices, "device")
    return pd.DataFrame(rows), Conclusion(
        summary={"part": name, "median_error": errors},
        findings=[
            f"Part {quote(name)} varies around batches {listing(centre, 12)}, with {fleet}.",
            *_on_the_errors(errors),
            "Give a radius to see how well the models rank the batches near these.",
        ],
        warnings=[f"the plant does not settle with a batch of {listing(unsettled, 8, ', ')}"] if unsettled else [],
    )


def _varied_part(plant: Plant, part: str | None) -> int:
    if part is None:
        workload = Workload(plant)
        return int((workload.demand * workload.legs).argmax())
    names = [known.name for known in plant.parts]
    if as_name(part) not in names:
        raise InputError(f"part: no part {quote(part)}; {suggest(part, names)}")
    return names.index(as_name(part))


def _sizes(plant: Plant, varied: int, sizes: int | Iterable[int] | None) -> list[int]:
    if sizes is None:
        least, most = plant.parts[varied].min_batch, plant.largest_batch(plant.parts[varied])
        spacing = np.linspace if most - least < 2 * _MOST_SIZES_BY_DEFAULT else np.geomspace
        sizes = spacing(least, most, _MOST_SIZES_BY_DEFAULT).round().tolist()
    return sorted({whole_number("sizes", size, most=limits.MAX_BATCH) for size in several("sizes", sizes)})


def _queues(plant: Plant, batches: list[int], sampling: Sampling) -> list[_Row]:
    classic = evaluate(plant, batches, sampling.devices)
    refined = evaluate(plant, batches, sampling.devices, model="refined")
    single_device = evaluate(_faster(plant, sampling.devices), batches, 1)
    # Under the model's own dispatch rule an overload is certain, and a simulation would take long to confirm it.
    run = None if classic.wip.total is None else sampling.simulate(plant, batches)
    return [
        _Row(
            measure=gauge.measure,
            station=gauge.station,
            batch=None,
            simulated=gauge.value(run) if run and run.stable else None,
            half_width=gauge.half_width(run) if run and run.stable else None,
            classic=gauge.value(classic),
            refined=gauge.value(refined),
            single_device=gauge.value(single_device),
        )
        for gauge in _gauges(plant)
    ]


def _gauges(plant: Plant) -> Iterator[_Gauge]:
    def at_station(measure: str, index: int, key: str) -> _Gauge:
        return _Gauge(
            measure,
            plant.stations[index].name,
            lambda evaluation: getattr(evaluation.stations[index], key),
            lambda simulation: getattr(simulation.stations[index].half_width, key),
        )

    workload = Workload(plant)
    yield _Gauge("wip", None, attrgetter("wip.total"), attrgetter("half_width.total"))
    yield _Gauge("utilization", None, attrgetter("utilization"), attrgetter("fleet_half_width.utilization"))
    for index in np.flatnonzero(workload.parts_processed):
        yield at_station("input_wait", int(index), "wait")
    for index in np.flatnonzero(workload.parts_picked_up):
        yield at_station("output_wait", int(index), "output_wait")


def _faster(plant: Plant, times: int) -> Plant:
    """The baseline, whose one vehicle does the work of `times`."""
    return FACTORS["handling_time"].plant(FACTORS["speed"].plant(plant, times), 1 / times)


def _median_errors(rows: list[_Row]) -> dict[str, float | None]:
    def median(estimate: str) -> float | None:
        shares = (share_above(getattr(row, estimate), row.simulated) for row in rows)
        errors = [abs(share) for share in shares if share is not None]
        return statistics.median(errors) if errors else None

    return {estimate: median(estimate) for estimate in ESTIMATES}


def _on_the_errors(errors: dict[str, dict[str, float | None]]) -> Iterator[str]:
    for measure, by_estimate in errors.items():
        if by_estimate["classic"] is not None:
            listed = ", ".join(f"{ESTIMATES[name].lower()} {percent(error)}" for name, error in by_estimate.items())
            yield f"{MEASURES[measure]}, median error: {listed}."
