"""The next safer plan: the cheapest with clearly more room than the advice, that keeps up with a vehicle down."""

import dataclasses

import numpy as np

from tbsmip.advice.option import Room
from tbsmip.advice.search.alternatives.alternative import EFFORT, unless_it_gains_little
from tbsmip.advice.search.changes import best_in_proportion
from tbsmip.advice.search.margins import Margins, growth_until_full, most_crew_room, most_station_room, saturated_loads
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.task import Fleets, on_fleets
from tbsmip.arrays import Floats
from tbsmip.network.plan import Plan

# It has the first of these rooms that is clearly more than the advice's. Beyond the last, it need only keep up with a
# vehicle down.
_SAFER_ROOMS = (0.1, 0.2, 0.3)
_CLEARLY_MORE = 0.04
# It asks a station or a crew for at most this share of the most room that it can have. The rest costs very much.
_REACHABLE_SHARE = 0.7
# A fleet is this much larger than the model says will just keep up with a vehicle down.
_SPARE = 1.04
# It looks at fleets that are larger by up to half, and by so many vehicles more.
_EXTRA_SIZES = 3
_ROUNDING = 1e-9


def safer_plan(sizer: Sizer, advice: Plan, room: Room) -> Plan | None:
    """None if the advice is safe enough, or if no safer plan keeps the limits."""
    larger_rooms = [each for each in _SAFER_ROOMS if each >= room.growth + _CLEARLY_MORE]
    if room.one_down and not larger_rooms:
        return None
    wanted = min(larger_rooms, default=room.growth)
    as_now = (1 - _ROUNDING) * room.growth
    stations = _within_reach(wanted, most_station_room(sizer.task), np.maximum(sizer.margins.stations, as_now))
    crews = _within_reach(wanted, most_crew_room(sizer.task), sizer.margins.crews)

    needed = _fleets_needed(sizer, advice, wanted)
    one_more_each = tuple(size + 1 for size in needed)
    for fleets in dict.fromkeys([needed, one_more_each]):
        margins = Margins(stations, _fleet_margins(sizer, on_fleets(advice, fleets), wanted), crews)
        safer = dataclasses.replace(sizer, margins=margins)
        found = safer.best_sizes(fleets, [advice, best_in_proportion(safer, advice, fleets).plan], EFFORT)
        if not found.violation:
            return unless_it_gains_little(safer, found, advice)
    return None


def _within_reach(wanted: float, most_room: Floats, least: Floats) -> Floats:
    """The wanted margin for each of some pools, as far as it can be had."""
    reachable = np.minimum(wanted, _REACHABLE_SHARE * most_room)
    return np.maximum(reachable, least)


def _fleets_needed(sizer: Sizer, advice: Plan, wanted: float) -> Fleets:
    """For each fleet, the fewest vehicles that bear one down and have the wanted room, at the advised sizes.

    More vehicles need not give that: a train holds only so much, and vehicles may block each other. Such a fleet gets
    the fewest that bear one down, or else stays as it is.
    """
    if not advice.fleets:
        return ()
    # These are of steps by fleets. The first row has a vehicle down.
    steps = np.arange(-1, max(advice.fleets) // 2 + _EXTRA_SIZES)
    sizes = steps[:, None] + advice.fleets
    at_least_one = np.maximum(sizes, 1).tolist()
    loads = _loads(sizer, [on_fleets(advice, row) for row in at_least_one])
    bears_one_down = _SPARE * loads[:-1] < sizes[:-1]
    has_room = (1 + wanted) * loads[1:] < sizes[1:]

    has_both = bears_one_down & has_room
    first_with_both = has_both.argmax(axis=0)
    first_that_bears_it = bears_one_down.argmax(axis=0)
    added = np.where(has_both.any(axis=0), first_with_both, first_that_bears_it)
    return tuple((advice.fleets + added).tolist())


def _fleet_margins(sizer: Sizer, plan: Plan, wanted: float) -> Floats:
    """The margins by which other sizes leave each fleet as safe as is wanted, as far as this plan's sizes do."""
    sizes = np.array(plan.fleets)
    with_one_down = _SPARE * sizes / np.maximum(sizes - 1, 1) - 1
    safe_enough = np.maximum(wanted, with_one_down)
    (loads,) = _loads(sizer, [plan])
    at_these_sizes = growth_until_full(loads / sizes) - _ROUNDING
    margins = np.minimum(safe_enough, at_these_sizes)
    return np.maximum(margins, sizer.margins.fleets)


def _loads(sizer: Sizer, plans: list[Plan]) -> Floats:
    """The corrected saturated loads, as plans by fleets."""
    return sizer.correction.saturation * saturated_loads(sizer.task.measure(plans))
