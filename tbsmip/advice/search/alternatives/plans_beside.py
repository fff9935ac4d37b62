"""The plans that a planner may want beside the advice, each at its own best by the corrected model."""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence

from tbsmip.advice.option import Change, OptionKind, Room
from tbsmip.advice.search.alternatives.alternative import EFFORT, NOTICEABLE, Alternative, unless_it_gains_little
from tbsmip.advice.search.alternatives.looser_limits import under_looser_limits
from tbsmip.advice.search.alternatives.more_workers import with_more_workers
from tbsmip.advice.search.alternatives.other_handling import under_other_handling
from tbsmip.advice.search.alternatives.safer_plan import safer_plan
from tbsmip.advice.search.changes import fewest_changes
from tbsmip.advice.search.fleet_choice import best_fleets
from tbsmip.advice.search.margins import same_margin
from tbsmip.advice.search.plant_variants import with_sizes
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.task import Task, on_fleets, with_more
from tbsmip.advice.search.trials import Entry
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.plan import Plan, changed_types

# The few changes give this share of what all changes of the sizes save.
_MOST_OF_THE_SAVING = 0.8
# A plan without the margin keeps this little room, as short runs cannot price one that is all but full. So a margin
# must be well above it to be dropped.
_HARDLY_ANY_MARGIN = 0.02
_LEAST_MARGIN_TO_DROP = 0.05
# With more part types than this, round sizes and one size for all are not tried.
_MOST_TYPES_RESIZED = 200
# A round size is one of the small ones, or one of these leading digits times a power of ten.
_ROUND_DIGITS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 80)
_ROUND_SIZES = (1, 2, 3, 4, 5, 6, 8, *(digits * 10**power for power in range(5) for digits in _ROUND_DIGITS))


def other_plans(sizer: Sizer, advice: Plan, room: Room, today: Plan | None) -> Iterator[Alternative]:
    """Each alternative, worked out only when it is asked for. Two may have the same plan."""
    task = sizer.task
    if safer := safer_plan(sizer, advice, room):
        yield Alternative("safer", Entry(task, safer))
    yield from with_more_workers(sizer, advice, room)
    for fleet in range(len(advice.fleets)):
        yield from _with_another_size(sizer, advice, fleet, safer or advice)
    if cheapest := _without_margin(sizer, advice):
        yield Alternative("no margin", Entry(task, cheapest))
    yield from under_looser_limits(sizer, advice)
    if today and changed_types(today, advice):
        yield Alternative("same sizes", Entry(task, on_fleets(today, advice.fleets)))
        yield Alternative("few changes", Entry(task, _few_changes(sizer, today, advice)))
    if 0 < len(advice.batches) <= _MOST_TYPES_RESIZED:
        yield from _simpler_sizes(sizer, advice)
    yield from under_other_handling(sizer, advice)


def _with_another_size(sizer: Sizer, advice: Plan, fleet: int, usual_sizes: Plan) -> Iterator[Alternative]:
    """One fleet with a vehicle more, which keeps the `usual_sizes` unless others gain much, and with one fewer."""
    task = sizer.task
    change = Change(fleet=task.network.fleets[fleet].name)
    one_more = with_more(advice.fleets, fleet, 1)
    larger = sizer.best_sizes(one_more, [advice], EFFORT)
    plan = unless_it_gains_little(sizer, larger, usual_sizes)
    yield Alternative("more", Entry(task, plan), change)

    one_fewer = with_more(advice.fleets, fleet, -1)
    if one_fewer != advice.fleets:
        starts = [advice, task.largest_plan()]
        smaller = sizer.best_sizes(one_fewer, starts, EFFORT)
        yield Alternative("fewer", Entry(task, smaller.plan), change)


def _without_margin(sizer: Sizer, advice: Plan) -> Plan | None:
    if sizer.margins.pools.max() < _LEAST_MARGIN_TO_DROP:
        return None
    free = dataclasses.replace(sizer, margins=same_margin(sizer.task, _HARDLY_ANY_MARGIN))
    found = best_fleets(free, free.best_sizes(advice.fleets, [advice], EFFORT), effort=EFFORT)
    cost = sizer.cost_of(advice)
    has_fewer = sizer.task.fewest_vehicles and found.plan.devices < advice.devices
    is_cheaper = found.cost < cost - NOTICEABLE * abs(cost)
    needs_no_margin = not found.violation and sizer.violation(found.plan) > 0
    return found.plan if needs_no_margin and (has_fewer or is_cheaper) else None


def _few_changes(sizer: Sizer, today: Plan, advice: Plan) -> Plan:
    """If today's sizes break a limit on the new fleets, the fewest changes that keep the limits will do."""
    (unchanged,) = sizer.estimate([on_fleets(today, advice.fleets)])
    cost = sizer.cost_of(advice)
    most_cost = cost + (1 - _MOST_OF_THE_SAVING) * (unchanged.cost - cost)
    return fewest_changes(sizer, today, advice, most_cost)


def _simpler_sizes(sizer: Sizer, advice: Plan) -> Iterator[Alternative]:
    task = sizer.task
    variants: dict[OptionKind, Task] = {}
    round_sizes = [_round_sizes(allowed) for allowed in task.network.parts.allowed_batches]
    if any(batch not in sizes for batch, sizes in zip(advice.batches, round_sizes, strict=True)):
        variants["round"] = dataclasses.replace(task, plant=with_sizes(task.plant, round_sizes))
    if len(set(advice.batches)) > 1:
        variants["common"] = dataclasses.replace(task, common_batch=True)
    for kind, variant in variants.items():
        with contextlib.suppress(NoCommonBatch):
            found = dataclasses.replace(sizer, task=variant).best_sizes(advice.fleets, [advice], EFFORT)
            yield Alternative(kind, Entry(task, found.plan))


def _round_sizes(allowed: Sequence[int]) -> tuple[int, ...]:
    """The round numbers among the allowed sizes, and a full load. Listed containers, and steps, are round already."""
    if not isinstance(allowed, range) or (allowed.step > 1 and len(allowed) <= len(_ROUND_SIZES)):
        return tuple(allowed)
    sizes = {size for size in _ROUND_SIZES if size in allowed}
    return tuple(sorted({*sizes, allowed[-1]}))
