"""Why a problem has no feasible answer, and what would cure it."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import quote
from tbsmip.formulations.budget import device_price
from tbsmip.formulations.problem import Problem
from tbsmip.network.choice import extreme_plan
from tbsmip.network.limits import is_stable
from tbsmip.network.plan import Plan
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import DEFAULT_MAX_BATCH, Part
from tbsmip.text import count, listing
from tbsmip.wip import overloads
from tbsmip.wip.traffic import Traffic

_LARGER_BATCHES = (20, 50, 100, 200, 500, 1_000, 2_000, 5_000, 10_000, input_limits.MAX_BATCH)
_MOST_VARIABLES_TO_DESCEND = 1_000


def plainly_infeasible(problem: Problem) -> bool:
    """A proof that needs no search: station loads and loaded travel are least at the largest batches and lots."""
    if not (problem.model.is_queueing and problem._keeps("score", "measure", "decode")):
        return False
    batches, lots = problem.variables.lightest(problem.upper)
    largest = problem.model(batches, 1, lots)
    needed = problem.model.workload.limits.fewest_devices(largest.loaded_load[0])
    return needed > _largest_fleet(problem) or any(overloads.overloaded_stations(problem.plant, largest))


def diagnose(problem: Problem) -> tuple[str, ...]:
    """The causes that are cheap to mend come before the advice to buy machines or vehicles."""
    workload, largest = problem.model.workload, problem.plan(problem.upper)
    when = " whatever the batches"
    if workload.has_setups or workload.has_load_times:
        when = f" even at the largest {'lots' if workload.network.has_lot.any() else 'batches'}"
    measures = problem.model(largest.batches, 1, largest.lots)
    causes = (*overloads.overloaded_stations(problem.plant, measures, when), *_fleet_too_small(problem))
    return (*_sizes_too_small(problem), *causes) if causes and problem.plant.parts else causes


def has_default_max_batch(part: Part) -> bool:
    """Whether nothing but a default caps the part's batch."""
    return "max_batch" not in part.model_fields_set and part.sizes is None


def _largest_fleet(problem: Problem) -> int:
    return problem.devices or problem.affordable


def _sizes_too_small(problem: Problem) -> Iterator[str]:
    plant = problem.plant
    if problem.common_batch and _runs_at_largest(problem, plant):
        capping = min(plant.parts, key=plant.largest_batch)
        yield (
            f"one size for all is the cause: part {quote(capping.name)} allows at most "
            f"{plant.largest_batch(capping)}, which is too small for the others; let the batches differ"
        )
        return
    capped = [quote(part.name) for part in plant.parts if has_default_max_batch(part)]
    if not capped or not _runs_at_largest(problem, _with_max_batch(plant, input_limits.MAX_BATCH)):
        return
    enough = next(size for size in _LARGER_BATCHES if _runs_at_largest(problem, _with_max_batch(plant, size)))
    common = " if they may differ" if problem.common_batch and len(capped) < len(plant.parts) else ""
    yield (
        f"the default max_batch of {DEFAULT_MAX_BATCH} is the cause: part {listing(capped, 5, ', ')} has none of its "
        f"own, and with batches of up to {enough:,} the plant would run{common}; set max_batch to what a load can hold"
    )


def _with_max_batch(plant: Plant, size: int) -> Plant:
    """Only the sizes that it allows are read, so it needs no new check."""
    parts = (
        part.model_copy(update={"max_batch": size}) if has_default_max_batch(part) else part for part in plant.parts
    )
    return plant.model_copy(update={"parts": tuple(parts)})


def _runs_at_largest(problem: Problem, plant: Plant) -> bool:
    """Whether the problem's plant would be feasible at the largest sizes of this one."""
    plan = extreme_plan(plant, "largest", 1)
    devices = overloads.devices_needed(problem.model, plan)
    if devices is None or devices > _largest_fleet(problem):
        return False
    return bool(problem.model(plan.batches, devices, plan.lots).overload[0] == 0)


def _fleet_too_small(problem: Problem) -> Iterator[str]:
    plant, devices = problem.plant, _largest_fleet(problem)
    lightest = problem.plan(_lightest(problem))
    plan = Plan(lightest.batches, lightest.lots, max(devices, 1))
    when = " at the least" if plant.parts else ""
    needed = overloads.devices_needed(problem.model, plan)
    if not problem.chooses_fleet:
        yield from overloads.overloaded_fleet(problem.model, plan, when)
    elif needed is None:
        ample = min(problem.affordable, int(problem.upper[-1]))
        yield from overloads.overloaded_fleet(problem.model, Plan(plan.batches, plan.lots, max(ample, 1)), when)
    elif needed > devices:
        larger = ", or allow larger batches" if plant.parts else ""
        yield (
            f"the budget of {plant.costs.budget:g} buys {count(devices, 'vehicle')}, but the fleet needs "
            f"{count(needed, 'vehicle')} under {plant.fleet.dispatch} dispatch; raise the budget to "
            f"{needed * device_price(plant):g}{larger}"
        )
        if needed > 1:
            yield overloads.broken_limit(problem.model, problem.model(plan.batches, needed - 1, plan.lots), when)


def _lightest(problem: Problem) -> Ints:
    """Descend from the largest batches. More trips can mean less work where a detour beats the direct way."""
    variables, workload = problem.variables, problem.model.workload

    def loads(candidates: Ints) -> tuple[Floats, Floats]:
        """Under fcfs: of all candidates, and of those alone that overload no station."""
        traffic = Traffic(workload, variables.batches(candidates), variables.lot_sizes(candidates))
        stable = is_stable(workload.machines, traffic.station_load).all(axis=1)
        return traffic.fleet_load, np.where(stable, traffic.fleet_load, np.inf)

    best = problem.upper.copy()
    lightest = float(loads(best)[0][0])
    improved = len(best) <= _MOST_VARIABLES_TO_DESCEND
    while improved:
        improved = False
        for variable in range(variables.sizes.stop):
            sizes = np.unique(np.geomspace(problem.lower[variable], problem.upper[variable], 24).round())
            trials = np.tile(best, (len(sizes), 1))
            trials[:, variable] = sizes
            trial_loads = loads(trials)[1]
            if trial_loads.min() < lightest * (1 - 1e-12):
                best, lightest, improved = trials[trial_loads.argmin()], float(trial_loads.min()), True
    return best
