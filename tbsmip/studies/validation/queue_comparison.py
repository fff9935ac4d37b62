"""Each queue by model and by simulation, as one type's batch size varies, or the fleet of a plant of flows."""

import bisect
import dataclasses
import itertools
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote, suggest
from tbsmip.evaluation.overloads import vehicles_in_words
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.input_limits import MAX_BATCH, MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import as_name
from tbsmip.studies.running.cost_figures import share_above
from tbsmip.studies.running.job import Failure, Job
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.solve_jobs import MOST_SIZES_LISTED
from tbsmip.studies.running.study_arguments import several
from tbsmip.studies.running.table import Conclusion
from tbsmip.studies.validation.queue_figures import QueueRow, queue_rows
from tbsmip.studies.validation.sampling import Sampling, ValidationSummary, shared_summary
from tbsmip.text import listing, percent
from tbsmip.wip.workload import Workload

# What findings and plots call the table's estimates and measures.
ESTIMATES = {"classic": "Classic model", "refined": "Refined model", "single_device": "One faster vehicle"}
MEASURES = {
    "wip": "WIP",
    "utilization": "Fleet utilisation",
    "input_wait": "Wait for a machine",
    "output_wait": "Wait for a vehicle",
    "pickup_wait": "Wait for a pick-up",
    "crew_utilization": "Crew utilisation",
    "crew_wait": "Wait for a worker",
    "critical_path": "Critical path",
}

# By measure, and then by estimate.
_MedianErrors: TypeAlias = dict[str, dict[str, float | None]]

# Each size takes a simulation, which is the price of a finer curve.
_MOST_SIZES_BY_DEFAULT = 10
# By default a fleet grows by this many vehicles, or to this multiple of itself, whichever is more.
_VEHICLES_ADDED = 4
_FLEET_MULTIPLE = 1.5
_MOST_UNSETTLED_LISTED = 8


@dataclass(frozen=True)
class _QueueSummary(ValidationSummary):
    """`part` is the type whose batch varies, or None if the fleet does."""

    part: str | None
    median_error: _MedianErrors


def compare_queues(
    plant: Plant,
    centre: Plan,
    varied: int,
    sizes: int | Iterable[int] | None,
    sampling: Sampling,
    study: StudyRun,
) -> tuple[pd.DataFrame, Conclusion]:
    """Vary one size of a plan, and compare each measure.

    Args:
        plant: The factory.
        centre: The plan.
        varied: The index of the part type whose batch varies, or in a plant of flows alone, of the fleet.
        sizes: As in `validation_study`.
        sampling: How each plan is simulated.
        study: What runs the simulations.
    """
    network = network_of(plant)
    part = None
    if network.parts:
        part = network.parts.names[varied]
        batches = _batch_sizes(network.parts.allowed_batches[varied], sizes)
        plans = {batch: _with_batch(plant, centre, varied, batch) for batch in batches}
    else:
        fleet_sizes = _fleet_sizes(centre.fleets[varied], sizes)
        plans = {size: _with_fleet_size(centre, varied, size) for size in fleet_sizes}

    rows = _rows(plant, plans, sampling, study)
    size_column = "devices" if part is None else "batch"
    table = pd.DataFrame(rows).rename(columns={"size": size_column})
    if len(network.fleets) <= 1:
        table = table.drop(columns="fleet")
    if not network.crews:
        table = table.drop(columns="crew")
    if not network.bill:
        table = table.drop(columns="part")
    failures = [row.reason for row in rows if row.reason]
    if not failures:
        table = table.drop(columns="reason")

    errors = _median_errors(rows)
    shared = dataclasses.asdict(shared_summary(centre, sampling))
    summary = _QueueSummary(**shared, part=part, median_error=errors)
    findings = _findings(network, centre, varied, errors)
    conclusion = Conclusion(summary, findings, failures + _on_the_unsettled(part, rows))
    return table, conclusion


def varied_part(network: Network, part: str | None) -> int:
    """The index of the type with this name. The default is the type with the most moves."""
    if part is None:
        workload = Workload(network)
        steps = workload.legs if network.fleets else workload.visit_counts.sum(axis=1)
        return int((workload.demand * steps).argmax())
    names = list(network.parts.names)
    if as_name(part) not in names:
        raise InputError(f"part: no part {quote(part)}; {suggest(part, names)}")
    return names.index(as_name(part))


def _batch_sizes(allowed: Sequence[int], sizes: int | Iterable[int] | None) -> list[int]:
    if sizes is None:
        sizes = _spread_over(allowed)
    return _checked_sizes(sizes, MAX_BATCH)


def _spread_over(allowed: Sequence[int]) -> Sequence[int]:
    """A few of a type's allowed batches, from the smallest to the largest."""
    if len(allowed) <= _MOST_SIZES_BY_DEFAULT:
        return allowed
    # Even steps over a long range would pass over the small batches.
    is_long = len(allowed) > 2 * _MOST_SIZES_BY_DEFAULT
    spacing = np.geomspace if is_long else np.linspace
    steps = spacing(allowed[0], allowed[-1], _MOST_SIZES_BY_DEFAULT)
    sizes = []
    for step in steps.round():
        next_allowed = bisect.bisect_left(allowed, step)
        sizes.append(allowed[next_allowed])
    return sizes


def _fleet_sizes(centre: int, sizes: int | Iterable[int] | None) -> list[int]:
    if sizes is None:
        largest = max(centre + _VEHICLES_ADDED, _FLEET_MULTIPLE * centre)
        steps = np.linspace(centre, min(largest, MAX_DEVICES), _MOST_SIZES_BY_DEFAULT)
        sizes = steps.round().tolist()
    return _checked_sizes(sizes, MAX_DEVICES)


def _checked_sizes(sizes: int | Iterable[int], most: int) -> list[int]:
    checked = {whole_number("sizes", size, most=most) for size in several("sizes", sizes)}
    return sorted(checked)


def _with_batch(plant: Plant, centre: Plan, varied: int, batch: int) -> Plan:
    """The centre with another batch for one type. A chosen lot stays as near to the centre's as whole loads allow."""
    batches = list(centre.batches)
    batches[varied] = batch
    lots = list(centre.lots)
    part = plant.parts[varied]
    if part.lot is None:
        loads = round(lots[varied] / batch) if part.max_lot else 1
        lots[varied] = batch * max(loads, 1)
    return choose_plan(plant, batches, centre.fleets, lots)


def _with_fleet_size(centre: Plan, varied: int, size: int) -> Plan:
    fleets = list(centre.fleets)
    fleets[varied] = size
    return plan_of(centre.batches, centre.lots, fleets)


def _rows(plant: Plant, plans: dict[int, Plan], sampling: Sampling, study: StudyRun) -> list[QueueRow]:
    """The rows of all plans: queue by queue, and within a queue size by size."""
    jobs = []
    for plan in plans.values():
        jobs.append(Job(queue_rows, plant, {"plan": plan, "sampling": sampling}, _failed_rows, sampling.seed))

    failed = []
    by_size = []
    for size, own_rows in zip(plans, study.run(jobs), strict=True):
        sized = [dataclasses.replace(row, size=size) for row in own_rows]
        if sized[0].reason:
            failed += sized
        else:
            by_size.append(sized)
    by_queue = zip(*by_size, strict=True)
    return [*itertools.chain.from_iterable(by_queue), *failed]


def _failed_rows(failure: Failure) -> list[QueueRow]:
    """The one row of a run that raised."""
    return [QueueRow("wip", reason=str(failure))]


def _median_errors(rows: list[QueueRow]) -> _MedianErrors:
    errors = {}
    for measure in dict.fromkeys(row.measure for row in rows):
        own_rows = [row for row in rows if row.measure == measure]
        errors[measure] = {estimate: _median_error(own_rows, estimate) for estimate in ESTIMATES}
    return errors


def _median_error(rows: list[QueueRow], estimate: str) -> float | None:
    """The median of |estimate / simulated - 1|, over the rows that have both."""
    errors = []
    for row in rows:
        error = share_above(getattr(row, estimate), row.simulated)
        if error is not None:
            errors.append(abs(error))
    return statistics.median(errors) if errors else None


def _findings(network: Network, centre: Plan, varied: int, errors: _MedianErrors) -> list[str]:
    on_the_errors = []
    for measure, by_estimate in errors.items():
        if by_estimate["classic"] is not None:
            on_the_errors.append(_on_one_measure(measure, by_estimate))
    fleets = _fleets_in_words(network, centre)
    if not network.parts and len(network.fleets) == 1:
        return on_the_errors
    if not network.parts:
        return [f"Fleet {quote(network.fleets[varied].name)} varies around {fleets}.", *on_the_errors]

    batches = listing(centre.batches, MOST_SIZES_LISTED)
    return [
        f"Part {quote(network.parts.names[varied])} varies around batches {batches}, with {fleets}.",
        *on_the_errors,
        "Give a radius to see how well the models rank the batches near these.",
    ]


def _fleets_in_words(network: Network, plan: Plan) -> str:
    if len(network.fleets) == 1:
        return vehicles_in_words(network.sole_fleet, plan.devices)
    sizes = [f"{fleet.name} {size:,}" for fleet, size in zip(network.fleets, plan.fleets, strict=True)]
    return ", ".join(sizes) or "no fleet"


def _on_one_measure(measure: str, errors: dict[str, float | None]) -> str:
    phrases = []
    for estimate, error in errors.items():
        label = ESTIMATES[estimate].lower()
        if error is not None:
            phrases.append(f"{label} {percent(error)}")
    return f"{MEASURES[measure]}, median error: {', '.join(phrases)}."


def _on_the_unsettled(part: str | None, rows: list[QueueRow]) -> list[str]:
    settled = {row.size for row in rows if row.simulated is not None}
    unsettled = list(dict.fromkeys(row.size for row in rows if row.size not in settled and not row.reason))
    if not unsettled:
        return []
    varying = "fleet" if part is None else "batch"
    sizes = listing(unsettled, _MOST_UNSETTLED_LISTED, ", ")
    return [f"the plant does not settle with a {varying} of {sizes}"]
