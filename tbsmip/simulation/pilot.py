"""A pilot run finds out whether a plant settles, and how long that takes.

The run is cut into 32 windows. A queue has settled if it comes back to one same length in each of the last 24, which a
growing queue cannot do. Until all queues have, the run's length is doubled.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Ints
from tbsmip.errors import quote
from tbsmip.simulation.kernel.queues import take_extremes
from tbsmip.simulation.run import Run
from tbsmip.simulation.scenario import Scenario
from tbsmip.text import count, listing, percent
from tbsmip.wip.advice import overloaded_stations
from tbsmip.wip.queueing import is_stable

_WINDOWS, _WARMING_WINDOWS = 32, 8
# A queue that sees few loads may stay this far from its usual length for a long time.
_SLACK = 3
_FIRST_TRIPS, _TRIPS_TO_SEE_GROWTH, _MOST_TRIPS = 16_000, 1_000_000, 32_000_000
_FIRST_WORK_TIMES, _MOST_WORK_TIMES = 4, 16
_WARMING_LEAD_TIMES = 3
# Steady growth from empty would give 2.3 here.
_RISE = 1.5
_LONGEST_FIRST_ROUND = 200_000_000


@dataclass(frozen=True)
class Pilot:
    """`reasons` says why the plant is unstable, and is empty if it settled. `run` has counted its last half."""

    run: Run
    warm_up: float
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def settle(scenario: Scenario, seed: int, report: Callable[[int], object]) -> Pilot:
    """`report` gets the number of trips so far."""
    run, certain = Run(scenario, seed, stream=0), _certain_overloads(scenario)
    work_trips = 0.0 if certain else min(scenario.work_time * scenario.trip_rate, _LONGEST_FIRST_ROUND)
    trips = max(_FIRST_TRIPS, _FIRST_WORK_TIMES * work_trips)
    extremes: list[tuple[Ints, Ints]] = []
    while True:
        _fill_windows(run, trips / scenario.trip_rate / _WINDOWS, extremes, report)
        if certain or run.overflowed:
            return Pilot(run, 0.0, certain or (overflow(scenario, run),))
        shortest, longest = np.array(extremes[_WARMING_WINDOWS:]).transpose(1, 0, 2)
        unsettled = shortest.max(axis=0) > longest.min(axis=0) + _SLACK
        if not unsettled.any():
            return Pilot(run, _warm_up(scenario, run))
        if trips >= max(_TRIPS_TO_SEE_GROWTH, _MOST_WORK_TIMES * work_trips):
            growing = (shortest[4:] > longest[:-4] + _SLACK).all(axis=0)
            if growing.any():
                return Pilot(run, 0.0, _why_unstable(scenario, run, growing))
            if trips >= _MOST_TRIPS:
                return _verdict(scenario, run, unsettled, longest)
        pairs = zip(extremes[::2], extremes[1::2], strict=True)
        extremes = [(np.minimum(early[0], late[0]), np.maximum(early[1], late[1])) for early, late in pairs]
        trips *= 2


def _verdict(scenario: Scenario, run: Run, unsettled: Bools, longest: Ints) -> Pilot:
    """The stations are known to have time to spare, so unless their queues are on the rise they are merely slow."""
    early, _, late = (third.sum() for third in np.split(longest[:, :-1], 3))
    if unsettled[-1] or late > _RISE * early:
        return Pilot(run, 0.0, _why_unstable(scenario, run, unsettled))
    slow = listing([quote(scenario.plant.stations[queue].name) for queue in np.flatnonzero(unsettled)], 5, ", ")
    warning = f"the queue at station {slow} changes too slowly for the warm-up, so it may read low; use more loads"
    return Pilot(run, _warm_up(scenario, run), warnings=(warning,))


def overflow(scenario: Scenario, run: Run) -> str:
    """Why a run had to stop."""
    waiting = _waiting(run)
    return _why_unstable(scenario, run, np.arange(len(waiting)) == waiting.argmax())[0]


def _fill_windows(run: Run, window: float, extremes: list[tuple[Ints, Ints]], report: Callable[[int], object]) -> None:
    """Add each further window's shortest and longest queues: those of the stations, then the fleet's."""
    while len(extremes) < _WINDOWS:
        if len(extremes) == _WINDOWS // 2:
            run.start_counting()
        end = window * (len(extremes) + 1)
        while run.now < end:
            run.advance(end)
            report(run.trips)
            if run.overflowed:
                return
        stations, fleet = take_extremes(run.state.queued_at), take_extremes(run.state.calls)
        extremes.append((np.append(stations[0], fleet[0]), np.append(stations[1], fleet[1])))


def _warm_up(scenario: Scenario, run: Run) -> float:
    """Long enough for the queues to settle, and for the loads to fill their routes."""
    loads = np.bincount(scenario.network.stop_part, run.time_by_stage().sum(axis=1)) / run.counted_time
    filling = min(_WARMING_LEAD_TIMES * scenario.typical(loads / scenario.load_rate), 4 * run.now)
    return max(run.now * _WARMING_WINDOWS / _WINDOWS, filling)


def _certain_overloads(scenario: Scenario) -> tuple[str, ...]:
    """What no dispatch rule can cure."""
    reasons = list(overloaded_stations(scenario.plant, scenario.estimate))
    vehicles, loaded = scenario.plan.devices, float(scenario.estimate.loaded_load[0])
    if not is_stable(vehicles, loaded):
        reasons.append(
            f"a fleet of {count(vehicles, 'vehicle')} would be {percent(loaded / vehicles)} busy with "
            "loaded trips alone; it needs more vehicles, or larger batches"
        )
    return tuple(reasons)


def _waiting(run: Run) -> Ints:
    return np.append(run.state.queued_at.ends["length"], run.state.calls.ends["length"])


def _why_unstable(scenario: Scenario, run: Run, queues: Bools) -> tuple[str, ...]:
    other_rule = "" if scenario.dispatch == "sttf" else ", or try the dispatch rule sttf"
    places = [
        (f"station {quote(station.name)}", "add a machine, or give it less work") for station in scenario.plant.stations
    ]
    places.append((f"the fleet under {scenario.dispatch}", f"add a vehicle, use larger batches{other_rule}"))
    waiting = _waiting(run)
    return tuple(
        f"the queue for {places[queue][0]} did not settle in {count(run.trips, 'trip')}, and held "
        f"{count(int(waiting[queue]), 'load')} at the end; {places[queue][1]}"
        for queue in np.flatnonzero(queues)
    )
