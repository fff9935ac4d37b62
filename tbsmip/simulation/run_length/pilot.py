"""A pilot run finds out whether a plant settles, and how long that takes.

The run is cut into 32 windows. A queue has settled if it comes back to one same length in each of the last 24, which a
growing queue cannot do. Until all queues have, the run's length is doubled.

Queues are numbered as the network's pools: the stations first, and then the fleets. A crew's queue holds machines, and
so cannot grow. Too few workers show in the queues of their stations.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Ints
from tbsmip.errors import quote
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.linked_lists import take_extremes
from tbsmip.simulation.run_length.instability import Overload, certain_overloads, why_overflowed, why_unsettled
from tbsmip.simulation.run_length.relaxation_times import RelaxationTimes
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.text import listing

_WINDOWS = 32
_WARMING_WINDOWS = 8
# A queue that sees few loads may stay this far from its usual length for a long time.
_SLACK = 3
# A queue grows steadily if it is always longer than it was at any time this many windows before.
_WINDOWS_TO_SEE_GROWTH = 4
# A queue is on the rise if its last third is this many times its first. Steady growth from empty would give 2.3.
_RISE = 1.5

# The pilot's length in trips: at first, before growth is believed, and before it gives up. Longer runs tell a busy
# queue from a growing one more surely, but take more time.
_FIRST_TRIPS = 16_000
_TRIPS_TO_SEE_GROWTH = 1_000_000
_MOST_TRIPS = 32_000_000
# A pilot that only suggests a warm-up ends after this many.
_MOST_TRIPS_OF_A_LOOK = 250_000
# The first two of these are also at least so many times what it takes to fill the routes, which is itself capped.
_FIRST_FILLINGS = 4
_FILLINGS_TO_SEE_GROWTH = 16
_MOST_TRIPS_TO_FILL = 200_000_000

# The warm-up lasts so many lead times, for the routes to fill. That is cut to so many times the pilot run's length.
_WARMING_LEAD_TIMES = 3
_MOST_WARMING_PILOTS = 4

# A queue that by theory takes so many trips to change would look like a growing one.
_TRIPS_OF_A_SLOW_QUEUE = 30_000
_MOST_NAMED = 5


@dataclass(frozen=True)
class Pilot:
    """What a pilot run found.

    Attributes:
        run: The run, which has counted its last half.
        warm_up: The time for which a replication should warm up. It is 0 if the plant is unstable.
        overloads: Why the plant is unstable. Empty if it settled.
        warnings: Which stations are too slow to have settled.
    """

    run: Run
    warm_up: float = 0.0
    overloads: tuple[Overload, ...] = ()
    warnings: tuple[str, ...] = ()


class _Windows:
    """Each queue's shortest and longest length in each window so far."""

    def __init__(self) -> None:
        self._shortest: list[Ints] = []
        self._longest: list[Ints] = []

    def fill(self, run: Run, window: float, report: Callable[[int], object]) -> None:
        """Play on, in windows of this length, until there are all of them or the run overflows."""
        while len(self._shortest) < _WINDOWS and not run.overflowed:
            finished = len(self._shortest)
            if finished == _WINDOWS // 2:
                run.start_counting()
            end = window * (finished + 1)
            while run.now < end and not run.overflowed:
                run.advance(end)
                report(run.trips)
            shortest_at_stations, longest_at_stations = take_extremes(run.state.queued_at)
            fewest_calls, most_calls = take_extremes(run.state.calls)
            self._shortest.append(np.append(shortest_at_stations, fewest_calls))
            self._longest.append(np.append(longest_at_stations, most_calls))

    def merge_pairs(self) -> None:
        """Make half as many windows, of twice the length."""
        self._shortest = list(np.minimum(self._shortest[::2], self._shortest[1::2]))
        self._longest = list(np.maximum(self._longest[::2], self._longest[1::2]))

    def unsettled(self) -> Bools:
        """The queues that have no length to which they come back in every window."""
        shortest, longest = self._after_warming()
        return shortest.max(axis=0) > longest.min(axis=0) + _SLACK

    def growing(self) -> Bools:
        """The queues that grow steadily."""
        shortest, longest = self._after_warming()
        later = shortest[_WINDOWS_TO_SEE_GROWTH:]
        earlier = longest[:-_WINDOWS_TO_SEE_GROWTH]
        has_grown = later > earlier + _SLACK
        return np.asarray(has_grown.all(axis=0))

    def are_rising(self, queues: Bools) -> bool:
        """Whether these queues together are much longer at the end than they were early on."""
        _, longest = self._after_warming()
        early, _, late = np.split(longest[:, queues], 3)
        return bool(late.sum() > _RISE * early.sum())

    def _after_warming(self) -> tuple[Ints, Ints]:
        """The shortest and the longest lengths, as windows by queues."""
        shortest = np.array(self._shortest[_WARMING_WINDOWS:])
        longest = np.array(self._longest[_WARMING_WINDOWS:])
        return shortest, longest


def stations_to_judge(scenario: Scenario, relaxation: RelaxationTimes) -> Bools:
    """The stations that are quick enough for a pilot run to judge. Theory sets the warm-up of the others.

    Those with a crew are all judged, as only a run can tell whether they keep up.
    """
    stations = len(scenario.network.stations)
    trips_to_change = relaxation.time[:stations] * scenario.trip_rate
    return (trips_to_change < _TRIPS_OF_A_SLOW_QUEUE) | (scenario.network.crew != NONE)


def run_pilot(scenario: Scenario, seed: int, judged_stations: Bools, report: Callable[[int], object]) -> Pilot:
    """Run until the queues have settled, or until it is clear that one will not.

    Args:
        scenario: What is played.
        seed: The user's seed. The pilot takes its stream 0.
        judged_stations: The stations whose queues must settle. Those of all fleets must.
        report: Gets the number of trips so far, after each slice.
    """
    run = Run(scenario, seed, stream=0)
    is_judged = np.append(judged_stations, np.ones(len(scenario.network.fleets), bool))
    overloads = certain_overloads(scenario)
    # A plant that is known to be overloaded gets only the shortest run, which measures its rates.
    trips_to_fill = 0.0 if overloads else _trips_to_fill(scenario)
    trips_to_see_growth = max(_TRIPS_TO_SEE_GROWTH, _FILLINGS_TO_SEE_GROWTH * trips_to_fill)
    trips = max(_FIRST_TRIPS, _FIRST_FILLINGS * trips_to_fill)
    windows = _Windows()
    while True:
        windows.fill(run, trips / scenario.trip_rate / _WINDOWS, report)
        if overloads:
            return Pilot(run, overloads=overloads)
        if run.overflowed:
            return Pilot(run, overloads=why_overflowed(scenario, run))
        unsettled = windows.unsettled() & is_judged
        if not unsettled.any():
            return Pilot(run, _warm_up(scenario, run))
        if trips >= trips_to_see_growth:
            growing = unsettled & windows.growing()
            if growing.any():
                return _unstable(scenario, run, growing)
            if trips >= _MOST_TRIPS:
                return _give_up(scenario, run, windows, unsettled)
        windows.merge_pairs()
        trips *= 2


def first_warm_up(scenario: Scenario, seed: int) -> float:
    """A warm-up for short runs of plans like this one. It takes a short pilot run, which passes no verdict."""
    run = Run(scenario, seed, stream=0)
    trips = max(_FIRST_TRIPS, min(_FIRST_FILLINGS * _trips_to_fill(scenario), _MOST_TRIPS_OF_A_LOOK))
    windows = _Windows()
    while True:
        windows.fill(run, trips / scenario.trip_rate / _WINDOWS, report=lambda _: None)
        if run.overflowed or trips >= _MOST_TRIPS_OF_A_LOOK or not windows.unsettled().any():
            return _warm_up(scenario, run)
        windows.merge_pairs()
        trips *= 2


def _trips_to_fill(scenario: Scenario) -> float:
    """Long routes and large lots take many trips to show anything. Each window should see at least a lot."""
    for_a_route = scenario.work_time * scenario.trip_rate
    for_the_lots = scenario.largest_lot * _WINDOWS
    return min(max(for_a_route, for_the_lots), _MOST_TRIPS_TO_FILL)


def _unstable(scenario: Scenario, run: Run, queues: Bools) -> Pilot:
    pools = np.flatnonzero(queues).tolist()
    return Pilot(run, overloads=why_unsettled(scenario, run, pools))


def _give_up(scenario: Scenario, run: Run, windows: _Windows, unsettled: Bools) -> Pilot:
    """The verdict on queues that have neither settled nor grown steadily in the longest run.

    The stations are known to have time to spare for their own work. So unless their queues are on the rise, they are
    merely slow.
    """
    stations = scenario.network.stations
    of_fleets = unsettled[len(stations) :]
    if of_fleets.any() or windows.are_rising(unsettled):
        return _unstable(scenario, run, unsettled)
    names = [quote(stations[index].name) for index in np.flatnonzero(unsettled)]
    slow = listing(names, _MOST_NAMED, ", ")
    warning = f"the queue at station {slow} changes too slowly for the warm-up, so it may read low; use more loads"
    return Pilot(run, _warm_up(scenario, run), warnings=(warning,))


def _warm_up(scenario: Scenario, run: Run) -> float:
    """Long enough for the queues to settle, and for the loads to fill their routes."""
    loads_at_stops = run.loads_by_stage().sum(axis=0)
    lead_time = scenario.typical_time(scenario.by_source(loads_at_stops))
    to_fill = min(_WARMING_LEAD_TIMES * lead_time, _MOST_WARMING_PILOTS * run.now)
    to_settle = run.now * _WARMING_WINDOWS / _WINDOWS
    return max(to_settle, to_fill)
