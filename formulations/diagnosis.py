"""Why a problem has no feasible answer, and what in the plant's file would cure it."""

from collections.abc import Iterable, Iterator

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import quote
from tbsmip.evaluation.crew_overloads import crews_short_of_workers
from tbsmip.evaluation.limit_figures import figure_in_words
from tbsmip.evaluation.overloads import (
    broken_limit,
    devices_needed,
    overloaded_crews,
    overloaded_fleets,
    overloaded_stations,
    vehicles_in_words,
)
from tbsmip.formulations.budget import device_prices
from tbsmip.formulations.plain_proofs import caps_below_floor, may_have
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.short_values import round_up, typed
from tbsmip.network.choice import extreme_plan
from tbsmip.network.limits import ROUNDING, is_stable
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import DEFAULT_MAX_BATCH, Part
from tbsmip.text import count, quote_some
from tbsmip.wip.measures import of_fleet
from tbsmip.wip.models import measure_plan
from tbsmip.wip.traffic import FleetTraffic, Traffic

# The round values of max_batch that a message may suggest.
_LARGER_BATCHES = (20, 50, 100, 200, 500, 1_000, 2_000, 5_000, 10_000, MAX_BATCH)
# The descent to the lightest plan calls the model once for each variable in a round, with this many sizes.
_MOST_VARIABLES_TO_DESCEND = 1_000
_SIZES_TRIED = 24
# A message shows the smallest fleet whose overload is within this share of the least.
_NEARLY_AS_GOOD = 0.05
# The caps below their floors that get a sentence each. The others are counted.
_MOST_CAPS_NAMED = 3

# For each cap of the shop: what its floor is, and what lowers that.
_FLOOR_WORDS = {
    "max_wip": ("the plant holds {least} even at the smallest batches and with no queues", "shorten the times"),
    "max_lead_time": ("it takes {least} even at its smallest batch and with no queues", "shorten its times"),
    "max_utilization": ("the station is {least} busy at the least", "give it more machines"),
    "max_queue": ("{least} wait there for their own setups and loads alone", "shorten the setups"),
}


def diagnose(problem: Problem, waits_for_workers: Iterable[str] | None = None) -> tuple[str, ...]:
    """The reasons why no plan is feasible. Causes that are cheap to mend come before advice to buy anything.

    Args:
        problem: The problem.
        waits_for_workers: What to say of crews that hold their machines up too long, in place of the model's verdict.
    """
    workload = problem.model.workload
    when = " whatever the batches"
    if workload.has_setups or workload.has_load_times:
        has_lots = problem.network.parts.has_lot.any()
        when = " even at the largest lots" if has_lots else " even at the largest batches"
    largest = measure_plan(problem.model, problem.plan(problem.upper))
    if waits_for_workers is None:
        waits_for_workers = crews_short_of_workers(problem.network, largest)
    causes = (
        *overloaded_stations(problem.network, largest, when),
        *overloaded_crews(problem.network, largest, when),
        *waits_for_workers,
        *_fleets_too_small(problem),
    )
    if causes and len(problem.network.parts):
        return (*_sizes_too_small(problem), *causes)
    return causes or tuple(_caps_out_of_reach(problem))


def on_default_max_batch(plant: Plant, batches: tuple[int, ...]) -> Iterator[str]:
    """A warning if some of the best batches are as large as only a default allows."""
    capped = []
    for part, batch in zip(plant.parts, batches, strict=True):
        is_largest = batch + part.batch_step > part.max_batch
        if is_largest and _has_default_max_batch(part) and batch != (part.lot or part.max_lot):
            capped.append(part)
    if capped:
        yield (
            f"the batch of part {_names(capped)} sits on the default max_batch of {capped[0].max_batch}; set a larger "
            "max_batch, as the best size may lie beyond it"
        )


def _has_default_max_batch(part: Part) -> bool:
    return "max_batch" not in part.model_fields_set and part.sizes is None


def _names(parts: list[Part]) -> str:
    return quote_some(part.name for part in parts)


def _caps_out_of_reach(problem: Problem) -> Iterator[str]:
    below_floor = caps_below_floor(problem)
    time_unit = problem.network.time_unit
    for cap, least in below_floor[:_MOST_CAPS_NAMED]:
        finding, mend = _FLOOR_WORDS[cap.key]
        finding = finding.format(least=figure_in_words(cap.key, least, time_unit))
        most = figure_in_words(cap.key, cap.value, time_unit)
        yield f"{cap.label} is {most}, but {finding}; raise the limit, or {mend}"
    others = len(below_floor) - _MOST_CAPS_NAMED
    if others > 0:
        yield f"the same holds for {count(others, 'more limit')}"


# The batch sizes as the cause


def _sizes_too_small(problem: Problem) -> Iterator[str]:
    plant = problem.plant
    if problem.common_batch and _runs_at_largest(problem, plant):
        capping = min(plant.parts, key=plant.largest_batch)
        yield (
            f"one size for all is the cause: part {quote(capping.name)} allows at most "
            f"{plant.largest_batch(capping)}, which is too small for the others; let the batches differ"
        )
        return

    def runs_with(max_batch: int) -> bool:
        return _runs_at_largest(problem, _with_default_max_batch(plant, max_batch))

    capped = [part for part in plant.parts if _has_default_max_batch(part)]
    if not capped or not runs_with(MAX_BATCH):
        return
    enough = next(size for size in _LARGER_BATCHES if runs_with(size))
    others_are_capped = problem.common_batch and len(capped) < len(plant.parts)
    proviso = " if they may differ" if others_are_capped else ""
    yield (
        f"the default max_batch of {DEFAULT_MAX_BATCH} is the cause: part {_names(capped)} has none of its own, and "
        f"with batches of up to {enough:,} the plant would run{proviso}; set max_batch to what a load can hold"
    )


def _with_default_max_batch(plant: Plant, size: int) -> Plant:
    """The plant as if the default were this size. Only the sizes that it allows are read, so it needs no check."""
    parts = []
    for part in plant.parts:
        parts.append(part.model_copy(update={"max_batch": size}) if _has_default_max_batch(part) else part)
    return plant.model_copy(update={"parts": tuple(parts)})


def _runs_at_largest(problem: Problem, plant: Plant) -> bool:
    """Whether the problem would be feasible at the largest sizes that this plant allows."""
    largest = extreme_plan(plant, "largest", 1)
    needed = _fleets_needed(problem, largest)
    if needed is None or not may_have(problem, needed):
        return False
    plan = plan_of(largest.batches, largest.lots, needed)
    measures = measure_plan(problem.model, plan)
    return bool(measures.stable[0] and measures.fleet_overload[0] == 0)


# The fleets as the cause


def _fleets_needed(problem: Problem, sizes: Plan) -> list[int] | None:
    """The fewest vehicles for each fleet at a plan's batches and lots. None if some fleet cannot keep its limits."""
    needed = [1] * len(problem.network.fleets)
    for fleet in range(len(needed)):
        devices = devices_needed(problem.model, plan_of(sizes.batches, sizes.lots, needed), fleet)
        if devices is None:
            return None
        needed[fleet] = devices
    return needed


def _fleets_too_small(problem: Problem) -> Iterator[str]:
    needed = _fleets_needed(problem, problem.plan(problem.upper))
    if needed is not None and may_have(problem, needed):  # This spares the descent, which is slow with many types.
        return
    lightest = problem.plan(_lightest(problem))
    when = " at the least" if lightest.batches else ""
    if not problem.chooses_fleet:
        yield from overloaded_fleets(problem.model, lightest, when)
        return

    needed = _fleets_needed(problem, lightest)
    if needed is None:
        sizes = [_best_size(problem, lightest, fleet) for fleet in range(len(lightest.fleets))]
        yield from overloaded_fleets(problem.model, plan_of(lightest.batches, lightest.lots, sizes), when)
    elif not may_have(problem, needed):
        yield _budget_too_small(problem, needed)
        yield from _with_one_vehicle_fewer(problem, plan_of(lightest.batches, lightest.lots, needed), when)


def _best_size(problem: Problem, plan: Plan, fleet: int) -> int:
    """The size, up to the plan's, at which a fleet comes nearest to keeping its limits."""
    most = max(1, min(plan.fleets[fleet], problem.affordable))
    pool = problem.network.fleets[fleet]
    if pool.tour is None and not pool.congestion:  # Only then do more vehicles always help.
        return most
    sizes = np.unique(np.geomspace(1, most, _SIZES_TRIED).round().astype(np.int64))
    devices = np.tile(plan.fleets, (len(sizes), 1))
    devices[:, fleet] = sizes
    overload = of_fleet(problem.model(plan.batches, devices, plan.lots), fleet).fleet_overload
    is_nearest = overload <= overload.min() * (1 + _NEARLY_AS_GOOD)
    return int(sizes[is_nearest.argmax()])


def _budget_too_small(problem: Problem, needed: list[int]) -> str:
    plant = problem.plant
    fleets = problem.network.fleets
    price = float(device_prices(plant) @ needed)
    or_larger_batches = ", or allow larger batches" if plant.parts else ""
    mend = f"raise the budget to {typed(round_up(price, digits=6))}{or_larger_batches}"
    budget = f"the budget of {typed(plant.costs.budget or 0)}"
    if len(fleets) > 1:
        sizes = [f"{size:,} for {quote(fleet.name)}" for fleet, size in zip(fleets, needed, strict=True)]
        return f"{budget} does not buy the vehicles that the fleets need: {', '.join(sizes)}; {mend}"
    (fleet,) = fleets
    rule = "" if fleet.tour else f" under {fleet.rule} dispatch"
    bought = vehicles_in_words(fleet, problem.affordable)
    return f"{budget} buys {bought}, but the fleet needs {vehicles_in_words(fleet, needed[0])}{rule}; {mend}"


def _with_one_vehicle_fewer(problem: Problem, plan: Plan, when: str) -> Iterator[str]:
    """For each fleet, the limit that it would break without its last vehicle."""
    for fleet, size in enumerate(plan.fleets):
        if size > 1:
            fewer = list(plan.fleets)
            fewer[fleet] -= 1
            measures = problem.model(plan.batches, [fewer], plan.lots)
            yield broken_limit(problem.network, measures, fleet, when)


def _lightest(problem: Problem) -> Ints:
    """The candidate that gives the fleets the least work, by a descent from the largest batches.

    Those are not always the lightest: more trips can mean less work where a detour beats the direct way.
    """
    best = problem.upper.copy()
    least_work = float(_fleet_work(problem, best)[0][0])
    improved = len(best) <= _MOST_VARIABLES_TO_DESCEND
    while improved:
        improved = False
        for variable in range(problem.variables.sizes.stop):
            ladder = np.geomspace(problem.lower[variable], problem.upper[variable], _SIZES_TRIED)
            values = np.unique(ladder.round())
            trials = np.tile(best, (len(values), 1))
            trials[:, variable] = values
            _, work = _fleet_work(problem, trials)
            if work.min() < least_work * (1 - ROUNDING):
                best = trials[work.argmin()]
                least_work = float(work.min())
                improved = True
    return best


def _fleet_work(problem: Problem, candidates: Ints) -> tuple[Floats, Floats]:
    """The busy vehicles under fcfs for each candidate; and the same, but infinite where a station is overloaded."""
    workload = problem.model.workload
    traffic = Traffic(workload, problem.variables.batches(candidates), problem.variables.lot_sizes(candidates))
    work = np.zeros(len(traffic.batches))
    for fleet in workload.fleets:
        own = FleetTraffic(traffic, fleet)
        work += own.loaded_load if fleet.pool.tour else own.fleet_load  # A train makes no empty trips to a call.
    stations_keep_up = is_stable(workload.machines, traffic.station_load).all(axis=1)
    return work, np.where(stations_keep_up, work, np.inf)
