"""Each queue by model and by simulation, as one type's batch size varies, or the fleet of a plant of flows."""

import bisect
import dataclasses
import statistics
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote, suggest
from tbsmip.evaluation.evaluate import evaluate
from tbsmip.evaluation.records import Evaluation
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.network.plan import Plan
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import as_name
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.studies.planning.factors import with_pace
from tbsmip.studies.running.cost_figures import share_above
from tbsmip.studies.running.job import Job
from tbsmip.studies.running.runner import Campaign
from tbsmip.studies.running.solve_jobs import MOST_LISTED
from tbsmip.studies.running.study_arguments import several
from tbsmip.studies.running.table import Conclusion
from tbsmip.studies.validation.sampling import Sampling
from tbsmip.text import count, listing, percent
from tbsmip.wip.models import MODELS
from tbsmip.wip.workload import Workload

ESTIMATES = {"classic": "Classic model", "refined": "Refined model", "single_device": "One faster vehicle"}
MEASURES = {
    "wip": "WIP",
    "utilization": "Fleet utilisation",
    "input_wait": "Wait for a machine",
    "output_wait": "Wait for a vehicle",
    "pickup_wait": "Wait for a pick-up",
}
_MOST_SIZES_BY_DEFAULT = 10


@dataclass(frozen=True)
class _Row:
    measure: str
    station: str | None
    size: int | None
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
    centre: Plan,
    part: str | None,
    sizes: int | Iterable[int] | None,
    sampling: Sampling,
    campaign: Campaign,
) -> tuple[pd.DataFrame, Conclusion]:
    if plant.parts:
        varied = _varied_part(plant, part)
        name, column = plant.parts[varied].name, "batch"
        plans = {size: _with_batch(plant, centre, varied, size) for size in _sizes(plant, varied, sizes)}
        around = f"batches {listing(centre.batches, MOST_LISTED)}, with {count(centre.devices, 'vehicle')}"
        opening = [f"Part {quote(name)} varies around {around}."]
        closing = ["Give a radius to see how well the models rank the batches near these."]
    else:
        name, column, opening, closing = None, "devices", [], []
        plans = {size: dataclasses.replace(centre, devices=size) for size in _fleet_sizes(centre.devices, sizes)}
    by_size = campaign.run([Job(_queues, plant, {"plan": plan, "sampling": sampling}) for plan in plans.values()])
    rows = [
        dataclasses.replace(row, size=size)
        for one_queue in zip(*by_size, strict=True)
        for size, row in zip(plans, one_queue, strict=True)
    ]
    measured = dict.fromkeys(row.measure for row in rows)
    errors = {measure: _median_errors([row for row in rows if row.measure == measure]) for measure in measured}
    unsettled = [row.size for row in rows if row.measure == "utilization" and row.simulated is None]
    varying = "batch" if plant.parts else "fleet"
    return pd.DataFrame(rows).rename(columns={"size": column}), Conclusion(
        summary={"part": name, "median_error": errors},
        findings=[*opening, *_on_the_errors(errors), *closing],
        warnings=[f"the plant does not settle with a {varying} of {listing(unsettled, 8, ', ')}"] if unsettled else [],
    )


def _varied_part(plant: Plant, part: str | None) -> int:
    if part is None:
        workload = Workload(network_of(plant))
        return int((workload.demand * workload.legs).argmax())
    names = [known.name for known in plant.parts]
    if as_name(part) not in names:
        raise InputError(f"part: no part {quote(part)}; {suggest(part, names)}")
    return names.index(as_name(part))


def _sizes(plant: Plant, varied: int, sizes: int | Iterable[int] | None) -> list[int]:
    if sizes is None:
        allowed = plant.allowed_batches(plant.parts[varied])
        spacing = np.linspace if len(allowed) <= 2 * _MOST_SIZES_BY_DEFAULT else np.geomspace
        wanted = spacing(allowed[0], allowed[-1], _MOST_SIZES_BY_DEFAULT).round()
        is_short = len(allowed) <= _MOST_SIZES_BY_DEFAULT
        sizes = allowed if is_short else [allowed[bisect.bisect_left(allowed, size)] for size in wanted]
    return sorted({whole_number("sizes", size, most=input_limits.MAX_BATCH) for size in several("sizes", sizes)})


def _fleet_sizes(centre: int, sizes: int | Iterable[int] | None) -> list[int]:
    if sizes is None:
        most = min(max(centre + 4, 1.5 * centre), input_limits.MAX_DEVICES)
        sizes = np.linspace(centre, most, _MOST_SIZES_BY_DEFAULT).round().tolist()
    return sorted({whole_number("sizes", size, most=input_limits.MAX_DEVICES) for size in several("sizes", sizes)})


def _with_batch(plant: Plant, centre: Plan, varied: int, size: int) -> Plan:
    """A lot that is chosen stays as near to the centre's as whole loads allow."""
    part, batches, lots = plant.parts[varied], list(centre.batches), list(centre.lots)
    batches[varied] = size
    if part.lot is None:
        lots[varied] = size * (max(1, round(lots[varied] / size)) if part.max_lot else 1)
    return choose_plan(plant, batches, centre.devices, lots)


def _queues(plant: Plant, plan: Plan, sampling: Sampling) -> list[_Row]:
    classic, refined = (evaluate(plant, plan.batches, plan.devices, lots=plan.lots, model=model) for model in MODELS)
    single_device = evaluate(with_pace(plant, plan.devices), plan.batches, 1, lots=plan.lots)
    # Under fcfs the model's overload is certain, and a simulation would take long to confirm it.
    is_overloaded = classic.wip.total is None and plant.fleet.dispatch == "fcfs"
    run = None if is_overloaded else sampling.simulate(plant, plan)
    return [
        _Row(
            measure=gauge.measure,
            station=gauge.station,
            size=None,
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

    def of_fleet(measure: str) -> _Gauge:
        return _Gauge(measure, None, attrgetter(measure), attrgetter(f"fleet_half_width.{measure}"))

    if not plant.parts:
        yield from (of_fleet("utilization"), of_fleet("pickup_wait"))
        return
    workload = Workload(network_of(plant))
    yield _Gauge("wip", None, attrgetter("wip.total"), attrgetter("half_width.total"))
    yield of_fleet("utilization")
    for index in np.flatnonzero(workload.parts_processed):
        yield at_station("input_wait", int(index), "wait")
    for index in np.flatnonzero(workload.parts_picked_up):
        yield at_station("output_wait", int(index), "output_wait")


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
