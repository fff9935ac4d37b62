"""A network's fleets under one plan, as the event loop's tables of fleets and halts."""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError, quote
from tbsmip.network.plan import Plan
from tbsmip.network.pools import FleetPool, Tour
from tbsmip.simulation.kernel.linked_lists import NOBODY
from tbsmip.simulation.kernel.state import FCFS, FLEET, HALT, MOD_FCFS, STTF
from tbsmip.simulation.runs.stop_tables import StopTables
from tbsmip.wip.tour_times import TourTimes
from tbsmip.wip.tour_work import TourWork
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.trains import Trains

_RULES = {"fcfs": FCFS, "mod-fcfs": MOD_FCFS, "sttf": STTF}

# Vehicles that block one another are played as so slow that none ever arrives. An infinite time would give NaN.
_SLOWDOWN_IN_GRIDLOCK = 1e15


def has_stated_interval(pool: FleetPool) -> bool:
    """Whether a fleet is trains with an interval to keep, and not one that follows from their number."""
    return pool.tour is not None and pool.tour.interval is not None


class FleetTables:
    """The fleets as the event loop plays them. Building this enters each trip's time, lane and hold in the stops.

    Args:
        traffic: The plant's traffic under the plan.
        plan: The sizes, and the number of vehicles in each fleet.
        tables: The stops.
        stress: For each fleet, a factor on all its times, an interval included.

    Attributes:
        fleets: The table of fleets.
        halts: The table of halts.
        empty_time: The mean time of an empty trip, by fleet, origin and destination.
        lanes: The number of lanes.
        holds: The number of holds in one vehicle, by fleet.
        stretch_rate: About how many stretches all trains together drive per time unit.
        handling_load: By fleet, the mean number of trains that are taking up or putting down.
        loads_in_a_gap: By fleet, the fewest loads that a train must take on its fullest stretch, on average.

    Raises:
        InputError: If a tour takes no time and has no interval, so that its trains would circle without end.
    """

    def __init__(self, traffic: Traffic, plan: Plan, tables: StopTables, stress: Sequence[float]) -> None:
        network = traffic.workload.network
        self._network = network
        self._traffic = traffic
        self._tables = tables
        pools = network.fleets
        stations = len(network.stations)
        self.fleets = np.zeros(len(pools), FLEET)
        self.halts = np.zeros(0, HALT)
        self.empty_time: Floats = np.zeros((len(pools), stations, stations))
        self.lanes = 0
        self.holds: Ints = np.zeros(len(pools), np.int64)
        self.stretch_rate = 0.0
        self.handling_load: Floats = np.zeros(len(pools))
        self.loads_in_a_gap: Floats = np.zeros(len(pools))

        tables.stops["lane"] = NOBODY
        for index, pool in enumerate(pools):
            vehicles = plan.fleets[index]
            congestion = min(float(pool.slowdown(vehicles)), _SLOWDOWN_IN_GRIDLOCK)
            slowdown = stress[index] * congestion
            self._add_fleet(index, slowdown)
            if pool.tour is not None:
                self._add_trains(index, pool.tour, vehicles, stress[index], slowdown)
            elif pool.loads_per_trip > 1:
                self._add_shared_trips(index)

    def halts_of(self, fleet: int) -> Ints:
        """The indices of a fleet's halts, in the order of its tour."""
        return np.flatnonzero(self.halts["fleet"] == fleet)

    def _add_fleet(self, index: int, slowdown: float) -> None:
        pool = self._network.fleets[index]
        fleet = self.fleets[index]
        fleet["rule"] = _RULES[pool.rule] if pool.tour is None else FCFS
        fleet["loads_per_trip"] = pool.loads_per_trip
        fleet["travel_scv"] = pool.travel_scv
        self.empty_time[index] = pool.empty_time * slowdown
        leaving, _, _ = self._trips_of(index)
        self._tables.stops["trip_time"][leaving] *= slowdown

    def _trips_of(self, fleet: int) -> tuple[Ints, Ints, Ints]:
        """The stops that loads leave on a fleet's vehicles, and the stations at both ends of those trips."""
        stops = self._tables.stops
        is_of_fleet = stops["fleet"] == fleet
        leaving = np.flatnonzero(stops["has_trip"] & is_of_fleet)
        moves = self._network.moves
        move = self._tables.stop_move[leaving]
        return leaving, moves.origin[move], moves.destination[move]

    def _add_shared_trips(self, index: int) -> None:
        """Give the fleet a lane for each pair of stations between which it moves loads."""
        leaving, origins, destinations = self._trips_of(index)
        pair_of_stop = origins * len(self._network.stations) + destinations
        pairs, lane_of_stop = np.unique(pair_of_stop, return_inverse=True)
        self._tables.stops["lane"][leaving] = self.lanes + lane_of_stop
        self.lanes += len(pairs)
        self.holds[index] = 1

    def _add_tour(self, index: int, tour: Tour, interval: float, slowdown: float) -> None:
        """Give the fleet its halts, and a lane and a hold for each."""
        fleet = self.fleets[index]
        fleet["has_tour"] = True
        fleet["interval"] = interval
        fleet["stop_time"] = tour.stop_time * slowdown
        fleet["pickup_time"] = tour.pickup_time * slowdown
        fleet["deposit_time"] = tour.deposit_time * slowdown

        places = np.arange(len(tour.stops))
        halts = np.zeros(len(places), HALT)
        halts["fleet"] = index
        halts["next_halt"] = len(self.halts) + np.roll(places, -1)
        halts["lane"] = self.lanes + places
        halts["hold"] = places
        halts["is_first"][0] = True
        halts["drive_time"] = tour.drive_time * slowdown
        self.halts = np.concatenate([self.halts, halts])

        place_of_station = np.zeros(len(self._network.stations), np.int64)
        place_of_station[tour.stops] = places
        stops = self._tables.stops
        leaving, origins, destinations = self._trips_of(index)
        stops["lane"][leaving] = self.lanes + place_of_station[origins]
        stops["hold"][leaving] = place_of_station[destinations]
        # The loop does not read this. It sets the scale of the histograms, and the time to fill a route.
        stops["trip_time"][leaving] = (interval + halts["drive_time"].sum()) / 2
        self.lanes += len(halts)
        self.holds[index] = len(halts)

    def _add_trains(self, index: int, tour: Tour, trains: int, stress: float, slowdown: float) -> None:
        """Give the fleet its interval and its halts, and note how often its trains can come."""
        drive_time = slowdown * float(tour.drive_time.sum())
        if tour.interval is None and not drive_time:
            pool = self._network.fleets[index]
            where = f"fleet {quote(pool.name)}" if len(self.fleets) > 1 else "fleet"
            raise InputError(f'{where}: its tour takes no time to drive, so it needs an "interval"; add one')

        # On a clock that runs `stress` times as fast, slower trains are the normal ones at a larger flow.
        times = self._times_by_model(index, tour, trains, growth=stress)
        interval = float(times.interval[0]) * stress
        self._add_tour(index, tour, interval, slowdown)

        least_gap = max(interval, drive_time / trains)
        self.stretch_rate += len(tour.stops) / least_gap

        rates = times.rates
        rate_on_fullest_stretch = rates.aboard.max() / stress
        self.loads_in_a_gap[index] = rate_on_fullest_stretch * least_gap

        load_rate = rates.boarding.sum() / stress
        handling_time = tour.pickup_time + tour.deposit_time
        self.handling_load[index] = load_rate * slowdown * handling_time

    def _times_by_model(self, index: int, tour: Tour, trains: int, growth: float) -> TourTimes:
        """The models' view of a tour at this many times the flow. Only its rates and its interval are used."""
        fleet_work = self._traffic.workload.fleets[index]
        traffic = FleetTraffic(self._traffic, fleet_work, growth)
        tour_work = TourWork(self._network, index, tour)
        return Trains(tour_work, traffic, np.array([trains])).times
