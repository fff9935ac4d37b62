"""Why no plan could be advised, and what would cure that."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from tbsmip.advice.decision import Stopped
from tbsmip.advice.option import Option
from tbsmip.advice.search.crew_capacity import may_hold_up
from tbsmip.advice.search.margins import most_crew_room, most_station_room
from tbsmip.advice.search.plant_variants import with_caps
from tbsmip.advice.search.task import Task
from tbsmip.advice.wording.fleet_words import FleetWords
from tbsmip.advice.wording.terms import and_list, short_percent, whole_percent
from tbsmip.errors import quote
from tbsmip.evaluation.crew_overloads import workers_needed
from tbsmip.evaluation.limit_figures import LimitMeasures, tightest_first
from tbsmip.formulations.diagnosis import diagnose
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.short_values import round_up, typed
from tbsmip.network.pools import CrewPool, Pool
from tbsmip.solvers.limits.limit_findings import Conflict
from tbsmip.solvers.solve import solve_with
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.text import listing

# The solver gets so long to find a plan, and a share of that to find which limits conflict.
_SECONDS_FOR_A_CONFLICT = 20.0
_MOST_NAMED = 5
# A value that rests on the corrected model, and on no run of its plan, is raised by this share for that model's error.
_MODEL_ERROR = 0.01
# A crew with less room than this is taken for the cause if no plan settles in its runs.
_BARELY_STABLE = 0.05
# A share of the demand that falls short is never rounded up to all of it.
_JUST_SHORT = 0.99


def why_no_advice(
    task: Task,
    stated_margin: float | None,
    stopped: Stopped | None,
    nearest: Option | None,
    seeks_conflict: bool = True,
) -> tuple[str, ...]:
    """The reasons why no plan was found, each with what would cure it.

    Args:
        task: What was to be decided.
        stated_margin: The margin that the user asked for, or None.
        stopped: What cut the work short, if anything did.
        nearest: The plan that came nearest to keeping the caps, if it had the capacity.
        seeks_conflict: Whether to find out which of the caps conflict, which can take many seconds.
    """
    margin = stated_margin or 0.0
    pools = [*task.network.stations, *task.network.crews]
    most_room = np.append(most_station_room(task), most_crew_room(task))
    too_full = np.flatnonzero((most_room > 0) & (most_room <= margin))
    if len(too_full) and (most_room > 0).all():
        return tuple(_lacks_margin(pools[pool], most_room[pool], margin) for pool in too_full.tolist())

    problem = formulate(
        task.plant, _objective(task), model="refined", devices=task.fleets, common_batch=task.common_batch
    )
    causes = diagnose(problem, _on_full_crews(task))
    if nearest and nearest.broken_limits:
        return (*causes, *_on_caps(task, nearest, margin, stopped, seeks_conflict))
    if causes:
        return causes
    if stopped:
        return ("the search was stopped before it found a plan that keeps the limits; allow more time",)
    if margin:
        return (
            f"no plan was found that keeps the limits and has room for {short_percent(margin)} more demand"
            f"{_with_fleets(task)}; ask for a smaller margin{', or allow more vehicles' * bool(task.network.fleets)}",
        )
    if nearest and nearest.room.fullest_crew:
        return (f"crew {quote(nearest.room.fullest_crew)} does not keep up in simulation; add a worker",)
    if task.measured_crews and most_crew_room(task).min() < _BARELY_STABLE:
        crew = task.network.crews[int(most_crew_room(task).argmin())]
        return (f"crew {quote(crew.name)} is so near its limit that no plan settles in simulation; add a worker",)
    if not task.network.fleets:
        return ("no plan was found that keeps up in simulation; allow larger lots, or add a machine",)
    return (
        f"no plan was found that keeps the fleet's limits in simulation{_with_fleets(task)}; "
        "allow more, or relax a limit",
    )


def _on_full_crews(task: Task) -> Iterator[str]:
    """The crews that have time to spare, but hold their machines up too long. Each sentence says who finds that."""
    network = task.network
    if not network.crews:
        return
    measures = task.measure([task.largest_plan()])
    room = most_crew_room(task)
    is_full = (room <= 0) | (measures.crew_saturation[0] >= 1)
    sizes = ", even at the largest sizes" if task.has_sizes_to_choose else ""
    for index in np.flatnonzero(is_full & may_hold_up(task, measures)).tolist():
        crew = network.crews[index]
        cure = f"give it {workers_needed(network, measures, index)} instead of {crew.servers}, or less work"
        shortfall = (
            f"the machines of crew {quote(crew.name)} wait so long for a worker that they meet only about "
            f"{whole_percent(min(1 + room[index], _JUST_SHORT))} of the demand{sizes}"
        )
        if task.measured_crews is None:
            yield f"by the model, {shortfall}; that can be off by a tenth, so check by simulation, or {cure}"
        elif room[index] <= 0:
            yield f"in simulation, {shortfall}; {cure}"
        else:
            yield (
                f"crew {quote(crew.name)} and its machines only just keep up in simulation, and the model that "
                f"searches for a plan finds them overloaded; simulate the plans that you consider, or {cure}"
            )


def _objective(task: Task) -> Objective:
    """The task's objective as a solver takes it. One that chooses the fleets needs a cost for their vehicles."""
    if not task.chooses_fleets:
        return task.objective.for_given_fleet()
    return task.objective if task.tariff.device_rates.all() else dataclasses.replace(task.objective, device=1.0)


def _with_fleets(task: Task) -> str:
    if task.fleets is None:
        return " with any fleet that the budget buys"
    return f" with {FleetWords(task.plant).all_sized(task.fleets)}" if task.fleets else ""


def _lacks_margin(pool: Pool, room: float, margin: float) -> str:
    kind, server = ("crew", "worker") if isinstance(pool, CrewPool) else ("station", "machine")
    return (
        f"margin: no plan has room for {short_percent(margin)} more demand, as {kind} {quote(pool.name)} has at most "
        f"{short_percent(room)}; ask for less, allow larger lots, or add a {server}"
    )


# The caps as the cause


def _on_caps(
    task: Task, nearest: Option, margin: float, stopped: Stopped | None, seeks_conflict: bool
) -> Iterator[str]:
    """Which caps conflict, the values that the nearest plan keeps, and any single raise that would do instead."""
    broken = tightest_first(nearest.broken_limits)
    errors = _errors_of_model(task, nearest)
    conflict = _conflict(task, errors) if seeks_conflict and not stopped and len(task.caps) > 1 else None
    in_conflict = [limit.label for limit in (conflict.limits if conflict else ()) or broken]
    what = listing(in_conflict, _MOST_NAMED, ", ")
    if len(in_conflict) > 1:
        what = f"these {len(in_conflict):,} limits together: {what}"
    room = f", with room for {short_percent(margin)} more demand" if margin else ""
    yield f"no plan was found that keeps {what}{room}{'; the search was cut short' if stopped else ''}"

    raises = [_raise_to_figure(limit) for limit in broken if limit.value is not None]
    if raises:
        vehicles = FleetWords(task.plant).all_sized(nearest.plan.fleets)
        plan = f"the nearest plan, with {vehicles}," if vehicles else "the nearest plan"
        changes = and_list(raises) if len(raises) <= _MOST_NAMED else listing(raises, _MOST_NAMED, ", ")
        yield f"{plan} keeps them all if you raise {changes}"
    if conflict and not margin:
        yield from _single_raises(task, conflict, errors, broken)
    crew = nearest.room.fullest_crew
    if crew and any(limit.owner != "fleet" for limit in broken):
        yield f"crew {quote(crew)} is the bottleneck, so also try the plant with one more worker"


def _raise_to_figure(limit: LimitMeasures) -> str:
    """A raise to the top of the figure's interval, so that the plan also keeps it in other runs."""
    enough = round_up((limit.value or 0.0) + (limit.half_width or 0.0))
    return f"{limit.label} from {typed(limit.limit)} to {typed(enough)}"


def _errors_of_model(task: Task, nearest: Option) -> dict[str, float]:
    """By each cap's label, the figure that a plan had in its runs over the model's."""
    by_model = task.capped.figures(task.measure([nearest.plan]))[0]
    errors = {}
    for limit, figure in zip(nearest.limits, by_model.tolist(), strict=True):
        has_both = limit.value and 0 < figure < np.inf
        errors[limit.label] = (limit.value or 0.0) / figure if has_both else 1.0
    return errors


def _conflict(task: Task, errors: dict[str, float]) -> Conflict | None:
    """What conflicts in the plant whose caps are scaled by the model's errors, so that the model stands in for runs."""
    values = []
    for cap in task.caps:
        scaled = cap.value / errors[cap.label]
        values.append(min(scaled, 1.0) if cap.key == "max_utilization" else scaled)
    options = SolveOptions(
        problem=_objective(task),
        model="refined",
        devices=task.fleets,
        common_batch=task.common_batch,
        time_limit=_SECONDS_FOR_A_CONFLICT,
    )
    return solve_with(with_caps(task.plant, task.caps, values), options, explain_limits=True).conflict


def _single_raises(
    task: Task, conflict: Conflict, errors: dict[str, float], broken: list[LimitMeasures]
) -> Iterator[str]:
    """The limits of which it is enough to raise one, apart from the raise that the nearest plan has shown."""
    stated = {cap.label: cap.value for cap in task.caps}
    singles = [remedy.limits[0] for remedy in conflict.remedies if len(remedy.limits) == 1]
    for raised in singles[:_MOST_NAMED]:
        label = raised.label
        if [label] != [limit.label for limit in broken]:
            enough = raised.raised_to * errors[label] * (1 + _MODEL_ERROR) if label in errors else raised.raised_to
            limit = stated.get(label, raised.limit)
            yield f"or raise only {label}, from {typed(limit)} to about {typed(round_up(enough))}"
