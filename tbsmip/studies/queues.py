"""Each queue by model and by simulation, as one part type's batch size varies."""

import statistics
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from tbsmip.errors import InputError, quote, suggest
from tbsmip.plant import limits
from tbsmip.plant.choice import whole_number
from tbsmip.plant.entries import as_name
from tbsmip.plant.plant import Plant
from tbsmip.simulation.simulate import simulate
from tbsmip.studies.answers import MODELS, Row, scaled, several, share_above
from tbsmip.studies.job import Job
from tbsmip.studies.runner import Campaign
from tbsmip.studies.table import Outcome
from tbsmip.text import count, listing, percent
from tbsmip.wip.evaluate import evaluate
from tbsmip.wip.workload import Workload

ESTIMATES = {"classic": "Classic model", "refined": "Refined model", "single_device": "One faster device"}
MEASURES = {
    "wip": "WIP",
    "utilization": "Fleet utilisation",
    "input_wait": "Wait for a machine",
    "output_wait": "Wait for a device",
}
_MOST_SIZES_BY_DEFAULT = 10


def compare_queues(
    plant: Plant,
    centre: tuple[int, ...],
    part: str | None,
    sizes: int | Iterable[int] | None,
    runs: Row,
    campaign: Campaign,
) -> Outcome:
    varied = _varied_part(plant, part)
    tried = _sizes(plant, varied, sizes)
    vectors = [[*centre[:varied], size, *centre[varied + 1 :]] for size in tried]
    found = campaign.run([Job(_queues, plant, {"batches": vector, **runs}) for vector in vectors])
    by_queue = (zip(tried, queue, strict=True) for queue in zip(*found, strict=True))
    rows = [row | {"batch": size} for queue in by_queue for size, row in queue]
    errors = {measure: _median_errors([row for row in rows if row["measure"] == measure]) for measure in MEASURES}
    name, unsettled = plant.parts[varied].name, [row["batch"] for row in rows if _is_unsettled(row)]
    return Outcome(
        pd.DataFrame(rows),
        {"part": name, "median_error": errors},
        [
            f"Part {quote(name)} varies around batches {listing(centre, 12)}, with {count(runs['devices'], 'device')}.",
            *_on_the_errors(errors),
            "Give a radius to see how well the models rank the batches near these.",
        ],
        [f"the plant does not settle with a batch of {listing(unsettled, 8, ', ')}"] if unsettled else [],
    )


def _varied_part(plant: Plant, part: str | None) -> int:
    if part is None:
        workload = Workload(plant)
        return int((workload.demand * workload.legs).argmax())
    names = [each.name for each in plant.parts]
    if as_name(part) not in names:
        raise InputError(f"part: no part {quote(part)}; {suggest(part, names)}")
    return names.index(as_name(part))


def _sizes(plant: Plant, varied: int, sizes: int | Iterable[int] | None) -> list[int]:
    if sizes is None:
        least, most = plant.parts[varied].min_batch, plant.largest_batch(plant.parts[varied])
        spacing = np.linspace if most - least < 2 * _MOST_SIZES_BY_DEFAULT else np.geomspace
        sizes = spacing(least, most, _MOST_SIZES_BY_DEFAULT).round().tolist()
    return sorted({whole_number("sizes", size, most=limits.MAX_BATCH) for size in several("sizes", sizes)})


def _queues(plant: Plant, batches: list[int], devices: int, **runs: Any) -> list[Row]:
    estimates = {model: evaluate(plant, batches, devices, model=model) for model in MODELS}
    estimates["single_device"] = evaluate(_faster(plant, devices), batches, 1)
    # Under the model's own dispatch rule an overload is certain, and a simulation would take long to confirm it.
    settles = estimates["classic"].wip.total is not None
    run = simulate(plant, batches, devices, workers=1, **runs) if settles else None
    run = run if run and run.stable else None

    def row(measure: str, station: str | None, read: Any, spread: Any) -> Row:
        simulated = {"simulated": run and read(run), "half_width": run and spread(run)}
        return (
            {"measure": measure, "station": station, "batch": None}
            | simulated
            | {k: read(each) for k, each in estimates.items()}
        )

    def station_row(measure: str, index: int, key: str) -> Row:
        return row(
            measure,
            plant.stations[index].name,
            lambda each: getattr(each.stations[index], key),
            lambda each: getattr(each.stations[index].half_width, key),
        )

    workload = Workload(plant)
    return [
        row("wip", None, lambda each: each.wip.total, lambda each: each.half_width.total),
        row("utilization", None, lambda each: each.utilization, lambda each: each.fleet_half_width.utilization),
        *(station_row("input_wait", int(index), "wait") for index in np.flatnonzero(workload.parts_processed)),
        *(station_row("output_wait", int(index), "output_wait") for index in np.flatnonzero(workload.parts_picked_up)),
    ]


def _faster(plant: Plant, times: int) -> Plant:
    """The baseline, whose one device does the work of `times`."""
    speeds = scaled(plant.fleet, times, "speed", "empty_speed")
    return plant.replace(fleet=speeds | scaled(plant.fleet, 1 / times, "pickup_time", "deposit_time"))


def _is_unsettled(row: Row) -> bool:
    return row["measure"] == "wip" and row["simulated"] is None


def _median_errors(rows: list[Row]) -> dict[str, float | None]:
    def median(estimate: str) -> float | None:
        errors = [abs(error) for row in rows if (error := share_above(row[estimate], row["simulated"])) is not None]
        return statistics.median(errors) if errors else None

    return {estimate: median(estimate) for estimate in ESTIMATES}


def _on_the_errors(errors: dict[str, dict[str, float | None]]) -> Iterator[str]:
    for measure, by_estimate in errors.items():
        if by_estimate["classic"] is not None:
            each = ", ".join(f"{ESTIMATES[name].lower()} {percent(error)}" for name, error in by_estimate.items())
            yield f"{MEASURES[measure]}, median error: {each}."
