"""The plans that a planner may want beside the advice, each at its own best by the corrected model."""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.advice.option import OptionKind, Room
from tbsmip.advice.search.changes import best_in_proportion, fewest_changes, on_fleet
from tbsmip.advice.search.correction import Correction
from tbsmip.advice.search.margins import Margins, most_station_room, same_margin
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Task
from tbsmip.advice.search.trials import Entry, ModelJudge
from tbsmip.errors import InputError
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.plan import Plan, changed_types

# An alternative gets this share of the evaluations that the advice gets in one search.
_EFFORT = 0.3
# The next safer plan has the first of these rooms that is clearly more than the advice's. Beyond the last, it need only
# keep up with a vehicle down.
_SAFER_ROOMS = (0.1, 0.2, 0.3)
_CLEARLY_MORE = 0.04
# It asks a station for at most this share of the most room that it can have, as the last of that costs very much.
_REACHABLE_SHARE = 0.7
# Its fleet is this much larger than the model says will just keep up with a vehicle down.
_SPARE = 1.04
_ROUNDING = 1e-9
# The few changes give this share of what all changes of the sizes save.
_MOST_OF_THE_SAVING = 0.8
# Dropping the margin, or changing sizes for a larger fleet, is shown if the model has it cheaper by this share.
_NOTICEABLE = 0.003
# It keeps this little room, as short runs cannot price a plan that is all but full; so a margin must be well above it.
_HARDLY_ANY_MARGIN = 0.02
_LEAST_MARGIN_TO_DROP = 0.05
_MOST_VEHICLE_TYPES = 4
# With more part types than this, round sizes and one size for all are not tried.
_MOST_TYPES_RESIZED = 200
# A round size is one of the small ones, or one of these leading digits times a power of ten.
_ROUND_DIGITS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 80)
_ROUND_SIZES = (1, 2, 3, 4, 5, 6, 8, *(digits * 10**power for power in range(5) for digits in _ROUND_DIGITS))


def other_plans(sizer: Sizer, advice: Plan, room: Room, today: Plan | None) -> Iterator[tuple[OptionKind, Entry]]:
    """Each alternative with its kind. Two kinds may give the same plan."""
    task = sizer.task
    if safer := _safer(sizer, advice, room):
        yield "safer", Entry(task, safer)
    with_one_more = sizer.best_sizes(advice.devices + 1, [advice], _EFFORT)
    yield "more", Entry(task, _unless_it_gains_little(sizer, with_one_more, safer or advice))
    if advice.devices > 1:
        largest = task.plan_of(task.variables.upper, advice.devices)
        yield "fewer", Entry(task, sizer.best_sizes(advice.devices - 1, [advice, largest], _EFFORT).plan)
    if cheapest := _without_margin(sizer, advice):
        yield "no margin", Entry(task, cheapest)
    if today and changed_types(today, advice):
        yield "same sizes", Entry(task, on_fleet(today, advice.devices))
        yield "few changes", Entry(task, _few_changes(sizer, today, advice))
    if 0 < len(advice.batches) <= _MOST_TYPES_RESIZED:
        yield from _simpler_sizes(sizer, advice)
    yield "dispatch", _other_rule(sizer, advice)
    for entry in _vehicle_types(sizer, advice):
        yield "vehicle type", entry


def _safer(sizer: Sizer, advice: Plan, room: Room) -> Plan | None:
    """The cheapest plan with clearly more room that keeps up with a vehicle down."""
    task = sizer.task
    larger_rooms = [each for each in _SAFER_ROOMS if each >= room.growth + _CLEARLY_MORE]
    if room.one_down and not larger_rooms:
        return None
    wanted = min(larger_rooms, default=room.growth)
    reachable = np.minimum(wanted, _REACHABLE_SHARE * most_station_room(task))
    as_now = (1 - _ROUNDING) * room.growth
    stations = np.maximum(reachable, np.maximum(sizer.margins.stations, as_now))
    load = sizer.correction.saturation * ModelJudge().saturated_load(Entry(task, advice))
    needed = max(int(_SPARE * load) + 2, int(load * (1 + wanted)) + 1)
    for devices in range(max(needed, advice.devices), max(needed, advice.devices) + 2):
        with_one_down = _SPARE * devices / (devices - 1) - 1
        margins = Margins(stations, max(wanted, with_one_down, sizer.margins.fleet))
        safer = dataclasses.replace(sizer, margins=margins)
        found = safer.best_sizes(devices, [advice, best_in_proportion(safer, advice, devices).plan], _EFFORT)
        if not found.violation:
            return _unless_it_gains_little(safer, found, advice)
    return None


def _unless_it_gains_little(sizer: Sizer, found: Estimated, known: Plan) -> Plan:
    """The plan that was found, or a known plan's sizes on its fleet if those do almost as well."""
    (same_sizes,) = sizer.estimate([on_fleet(known, found.plan.devices)])
    if not same_sizes.violation and same_sizes.cost <= found.cost + _NOTICEABLE * abs(found.cost):
        return same_sizes.plan
    return found.plan


def _without_margin(sizer: Sizer, advice: Plan) -> Plan | None:
    margins = sizer.margins
    if max(margins.fleet, margins.stations.max()) < _LEAST_MARGIN_TO_DROP:
        return None
    free = dataclasses.replace(sizer, margins=same_margin(sizer.task, _HARDLY_ANY_MARGIN))
    (advised,) = free.estimate([advice])
    found = free.best_fleet(free.best_sizes(advice.devices, [advice], _EFFORT), effort=_EFFORT)
    has_fewer = sizer.task.fewest_vehicles and found.plan.devices < advice.devices
    is_cheaper = found.cost < advised.cost - _NOTICEABLE * abs(advised.cost)
    needs_no_margin = sizer.estimate([found.plan])[0].violation > 0
    return found.plan if needs_no_margin and (has_fewer or is_cheaper) else None


def _few_changes(sizer: Sizer, today: Plan, advice: Plan) -> Plan:
    """If today's sizes break a limit on the new fleet, the fewest changes that keep the limits will do."""
    unchanged, advised = sizer.estimate([on_fleet(today, advice.devices), advice])
    most_cost = advised.cost + (1 - _MOST_OF_THE_SAVING) * (unchanged.cost - advised.cost)
    return fewest_changes(sizer, today, advice, most_cost)


def _simpler_sizes(sizer: Sizer, advice: Plan) -> Iterator[tuple[OptionKind, Entry]]:
    task = sizer.task
    variants: dict[OptionKind, Task] = {}
    round_sizes = [_round_sizes(allowed) for allowed in task.network.parts.allowed_batches]
    if any(batch not in sizes for batch, sizes in zip(advice.batches, round_sizes, strict=True)):
        # Each list is drawn from the part's own sizes, so the plant needs no second check.
        parts = [
            part.model_copy(update={"sizes": own}) for part, own in zip(task.plant.parts, round_sizes, strict=True)
        ]
        variants["round"] = dataclasses.replace(task, plant=task.plant.model_copy(update={"parts": tuple(parts)}))
    if len(set(advice.batches)) > 1:
        variants["common"] = dataclasses.replace(task, common_batch=True)
    for kind, variant in variants.items():
        with contextlib.suppress(NoCommonBatch):
            found = dataclasses.replace(sizer, task=variant).best_sizes(advice.devices, [advice], _EFFORT)
            yield kind, Entry(task, found.plan)


def _round_sizes(allowed: Sequence[int]) -> tuple[int, ...]:
    """The round numbers among the allowed sizes, and a full load. Listed containers, and steps, are round already."""
    if not isinstance(allowed, range) or (allowed.step > 1 and len(allowed) <= len(_ROUND_SIZES)):
        return tuple(allowed)
    sizes = {size for size in _ROUND_SIZES if size in allowed}
    return tuple(sorted({*sizes, allowed[-1]}))


def _other_rule(sizer: Sizer, advice: Plan) -> Entry:
    task = sizer.task
    rule = "sttf" if task.network.sole_fleet.rule == "fcfs" else "fcfs"
    variant = _sizer_for(sizer, dataclasses.replace(task, plant=task.plant.with_dispatch(rule)))
    return _refined(variant, _first_guess(variant, advice))


def _vehicle_types(sizer: Sizer, advice: Plan) -> list[Entry]:
    """The most promising of the plant's vehicle types, each with its own best fleet."""
    task = sizer.task
    guesses = []
    for offer in task.plant.vehicle_types:
        try:
            plant = task.plant.with_vehicle_type(offer.name)
        except InputError:  # It cannot lift some part.
            continue
        rate = task.objective.device if offer.device is None else offer.device
        if plant.fleet.model_dump() == task.plant.fleet.model_dump() and rate == task.objective.device:
            continue  # It is the plant's own vehicle.
        objective = dataclasses.replace(task.objective, device=rate)
        devices = None if rate else task.devices
        with contextlib.suppress(NoCommonBatch):
            variant = _sizer_for(
                sizer, Task(plant, objective, devices, task.fewest_vehicles, task.common_batch, offer.name)
            )
            guesses.append((variant, _first_guess(variant, advice)))
    guesses.sort(key=lambda guess: (guess[1].violation, guess[1].cost))
    return [_refined(*guess) for guess in guesses[:_MOST_VEHICLE_TYPES]]


def _sizer_for(sizer: Sizer, variant: Task) -> Sizer:
    """What was learnt of the model's errors does not carry over to another fleet."""
    return Sizer(variant, sizer.margins, sizer.clock, Correction())


def _first_guess(sizer: Sizer, advice: Plan) -> Estimated:
    task = sizer.task
    devices = task.devices or advice.devices
    starts = [advice, task.plan_of(task.variables.upper, devices)]
    return sizer.best_fleet(sizer.best_sizes(devices, starts, effort=0), starts, effort=0)


def _refined(sizer: Sizer, guess: Estimated) -> Entry:
    sized = sizer.best_sizes(guess.plan.devices, [guess.plan], _EFFORT)
    return Entry(sizer.task, sizer.best_fleet(sized, effort=_EFFORT).plan)
