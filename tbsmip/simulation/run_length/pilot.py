"""A pilot run finds out whether a plant settles, and how long that takes.

The run is cut into 32 windows. A queue has settled if it comes back to one same length in each of the last 24, which a
growing queue cannot do. Until all queues have, the run's length is doubled.

Queues are numbered by station, and the fleet's is the last.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Ints, sum_by
from tbsmip.errors import quote
from tbsmip.evaluation.overloads import overloaded_stations
from tbsmip.network.limits import is_stable
from tbsmip.simulation.kernel.linked_lists import take_extremes
from tbsmip.simulation.run_length.relaxation_times import RelaxationTimes
from tbsmip.simulation.runs.run import Run, loads_by_stage
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.text import count, listing, percent
from tbsmip.wip.measures import Measures

_WINDOWS, _WARMING_WINDOWS = 32, 8
# A queue that sees few loads may stay this far from its usual length for a long time.
_SLACK = 3
_WINDOWS_TO_SEE_GROWTH = 4
_FIRST_TRIPS, _TRIPS_TO_SEE_GROWTH, _MOST_TRIPS = 16_000, 1_000_000, 32_000_000
_FIRST_WORK_TIMES, _MOST_WORK_TIMES = 4, 16
_WARMING_LEAD_TIMES = 3
# Steady growth from empty would give 2.3 here.
_RISE = 1.5
_LONGEST_FIRST_ROUND = 200_000_000
# A queue that by theory takes so many trips to change would look like a growing one.
_TRIPS_OF_A_SLOW_QUEUE = 30_000


@dataclass(frozen=True)
class Pilot:
    """`reasons` says why the plant is unstable, and is empty if it settled. `run` has counted its last half."""

    run: Run
    warm_up: float
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _Extremes(NamedTuple):
    """Each queue's lengths, with a row for each window."""

    shortest: Ints
    longest: Ints

    def in_pairs(self) -> "_Extremes":
        """For windows of twice the length."""
        shortest, longest = self
        return _Extremes(np.minimum(shortest[::2], shortest[1::2]), np.maximum(longest[::2], longest[1::2]))


def quick(scenario: Scenario, slowness: RelaxationTimes) -> Bools:
    """The stations that a pilot run can judge. Theory sets the warm-up of the others."""
    return slowness.time[: len(scenario.network.stations)] * scenario.trip_rate < _TRIPS_OF_A_SLOW_QUEUE


def settle(scenario: Scenario, seed: int, judged: Bools, report: Callable[[int], object]) -> Pilot:
    """Run until the fleet and the `judged` stations have settled. `report` gets the number of trips so far."""
    run, certain = Run(scenario, seed, stream=0), _certain_overloads(scenario)
    # Long routes and large lots take many trips to show anything.
    work_trips = max(scenario.work_time * scenario.trip_rate, scenario.inputs.stops["loads"].max() * _WINDOWS)
    work_trips = 0.0 if certain else min(work_trips, _LONGEST_FIRST_ROUND)
    trips = max(_FIRST_TRIPS, _FIRST_WORK_TIMES * work_trips)
    extremes = _Extremes(*np.zeros((2, 0, len(scenario.network.stations) + 1), np.int64))
    while True:
        extremes = _fill_windows(run, trips / scenario.trip_rate / _WINDOWS, extremes, report)
        if certain or run.overflowed:
            return Pilot(run, 0.0, certain or (overflow(scenario, run),))
        shortest, longest = (lengths[_WARMING_WINDOWS:] for lengths in extremes)
        unsettled = shortest.max(axis=0) > longest.min(axis=0) + _SLACK
        unsettled[:-1] &= judged
        if not unsettled.any():
            return Pilot(run, _warm_up(scenario, run))
        if trips >= max(_TRIPS_TO_SEE_GROWTH, _MOST_WORK_TIMES * work_trips):
            later, earlier = shortest[_WINDOWS_TO_SEE_GROWTH:], longest[:-_WINDOWS_TO_SEE_GROWTH]
            growing = unsettled & (later > earlier + _SLACK).all(axis=0)
            if growing.any():
                return Pilot(run, 0.0, _why_unstable(scenario, run, growing))
            if trips >= _MOST_TRIPS:
                return _verdict(scenario, run, unsettled, longest)
        extremes, trips = extremes.in_pairs(), 2 * trips


def overflow(scenario: Scenario, run: Run) -> str:
    """Why a run had to stop."""
    waiting = _waiting(scenario, run)
    return _why_unstable(scenario, run, np.arange(len(waiting)) == waiting.argmax())[0]


def _verdict(scenario: Scenario, run: Run, unsettled: Bools, longest: Ints) -> Pilot:
    """The stations are known to have time to spare, so unless their queues are on the rise they are merely slow."""
    early, _, late = (third.sum() for third in np.split(longest[:, unsettled], 3))
    if unsettled[-1] or late > _RISE * early:
        return Pilot(run, 0.0, _why_unstable(scenario, run, unsettled))
    slow = listing([quote(scenario.network.stations[queue].name) for queue in np.flatnonzero(unsettled)], 5, ", ")
    warning = f"the queue at station {slow} changes too slowly for the warm-up, so it may read low; use more loads"
    return Pilot(run, _warm_up(scenario, run), warnings=(warning,))


def _fill_windows(run: Run, window: float, so_far: _Extremes, report: Callable[[int], object]) -> _Extremes:
    shortest, longest = list(so_far.shortest), list(so_far.longest)
    while len(shortest) < _WINDOWS and not run.overflowed:
        if len(shortest) == _WINDOWS // 2:
            run.start_counting()
        end = window * (len(shortest) + 1)
        while run.now < end and not run.overflowed:
            run.advance(end)
            report(run.trips)
        stations, fleet = take_extremes(run.state.queued_at), take_extremes(run.state.calls)
        shortest.append(np.append(stations[0], fleet[0]))
        longest.append(np.append(stations[1], fleet[1]))
    return _Extremes(np.array(shortest), np.array(longest))


def _warm_up(scenario: Scenario, run: Run) -> float:
    """Long enough for the queues to settle, and for the loads to fill their routes."""
    loads = scenario.by_source(loads_by_stage(scenario, run).sum(axis=0))
    filling = min(_WARMING_LEAD_TIMES * scenario.typical_time(loads), 4 * run.now)
    return max(run.now * _WARMING_WINDOWS / _WINDOWS, filling)


def _certain_overloads(scenario: Scenario) -> tuple[str, ...]:
    """What no dispatch rule can cure."""
    reasons = list(overloaded_stations(scenario.network, Measures(scenario.traffic, "the offered work")))
    vehicles = scenario.plan.devices
    if not is_stable(vehicles, scenario.loaded_load):
        reasons.append(
            f"a fleet of {count(vehicles, 'vehicle')} would be {percent(scenario.loaded_load / vehicles)} busy with "
            f"loaded trips alone; {more_vehicles(scenario)}"
        )
    return tuple(reasons)


def more_vehicles(scenario: Scenario) -> str:
    """The cure for a fleet that is too small."""
    return "it needs more vehicles, or larger batches" if scenario.network.parts else "it needs more vehicles"


def _waiting(scenario: Scenario, run: Run) -> Ints:
    """The loads in each queue. A lot counts for all of its own."""
    state = run.state
    held = sum_by(scenario.inputs.stops["station"][state.loads["stop"]], state.held.ends["length"])
    waiting = state.queued_at.ends["length"].astype(np.int64)
    waiting[: len(held)] = np.maximum(waiting[: len(held)], held)
    return np.append(waiting, state.calls.ends["length"])


def _why_unstable(scenario: Scenario, run: Run, queues: Bools) -> tuple[str, ...]:
    stations, rule = scenario.network.stations, scenario.network.dispatch
    waiting = _waiting(scenario, run)
    reasons = []
    for queue in np.flatnonzero(queues):
        if queue == len(stations):
            place = f"the fleet under {rule}"
            cure = more_vehicles(scenario) + ("" if rule == "sttf" else ", or the dispatch rule sttf")
        else:
            place, cure = f"station {quote(stations[queue].name)}", "add a machine, or give it less work"
        reasons.append(
            f"the queue for {place} did not settle in {count(run.trips, 'trip')}, and held "
            f"{count(int(waiting[queue]), 'load')} at the end; {cure}"
        )
    return tuple(reasons)
