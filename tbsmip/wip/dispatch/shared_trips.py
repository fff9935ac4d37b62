"""The `FleetQueue` of vehicles that take what is waiting. See "Shared trips" in docs/dispatch.md."""

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, row_dot
from tbsmip.cached import cached_property
from tbsmip.wip.calls import Calls
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS, Chain, LoadRange
from tbsmip.wip.dispatch.lanes import Lanes
from tbsmip.wip.dispatch.nearest_first import NearestFirst
from tbsmip.wip.dispatch.open_trips import OpenTrips
from tbsmip.wip.dispatch.sharing_tables import SharingTables, TableRows
from tbsmip.wip.dispatch.sttf import piling_up
from tbsmip.wip.dispatch.trip_curves import COUNTS
from tbsmip.wip.fleet_queue import Bunches, FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.handling_constants import SharingConstants
from tbsmip.wip.traffic import FleetTraffic
from tbsmip.wip.workload import Workload

# Stations that pile up alike share their rows of the tables, as the work for each plan grows with the classes.
_MOST_CLASSES = 12


class SharedTrips:
    """What is worked out once for a fleet whose vehicles hold several loads.

    Args:
        workload: The network's sums.
        fleet: The fleet, under any dispatch rule.
        constants: The fitted ones, unless others are being tried.

    Attributes:
        places: n, the most loads on one vehicle.
        lanes: The fleet's lanes.
        nearest: The curves of the empty trip, or None under fcfs.
        lane_class: For each lane, the class of its first station in the `tables`.
        tables: How many loads share a trip.
    """

    def __init__(self, workload: Workload, fleet: FleetWork, constants: SharingConstants | None = None) -> None:
        self.constants = constants or SharingConstants()
        self.places = fleet.pool.loads_per_trip
        self.lanes = Lanes(fleet)
        self.nearest = None if fleet.pool.rule == "fcfs" else NearestFirst(workload, fleet)

        self.lane_class: Ints = np.zeros_like(self.lanes.origin)
        backlog = np.ones((1, len(QUEUE_LENGTHS)))
        if self.nearest is not None and fleet.pool.rule == "sttf":
            self.lane_class, backlog = _backlog_under_sttf(self.nearest.open_trips, self.lanes.origin, self.constants)
        self.tables = SharingTables(self.places, backlog)

    def __call__(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _SharingFleet(self, traffic, devices)


def _backlog_under_sttf(trips: OpenTrips, origins: Ints, constants: SharingConstants) -> tuple[Ints, Floats]:
    """The class of each lane, and r as classes by `QUEUE_LENGTHS`. Loads pile up far from where vehicles come free."""
    stations, station_of_lane = np.unique(origins, return_inverse=True)
    # The calls come in clumps, so q of them pile up no more unevenly than q / clump would at random.
    clump = np.minimum(COUNTS, constants.longest_clumping) ** constants.clump_power
    independent_calls = COUNTS / clump
    at_all_stations = piling_up(trips.dropoffs, trips.pickups, trips.empty_time, independent_calls)
    factors = at_all_stations[:, stations]
    calls = trips.pickups[stations] + TINY
    at_a_middling_queue = factors[len(COUNTS) // 2]
    in_order = np.argsort(at_a_middling_queue)
    class_count = min(len(stations), _MOST_CLASSES)
    classes = np.array_split(in_order, class_count)

    station_class = np.empty_like(stations)
    backlog = []
    for index, members in enumerate(classes):
        station_class[members] = index
        factor = np.average(factors[:, members], axis=1, weights=calls[members])
        backlog.append(_at_queue_lengths(factor))
    return station_class[station_of_lane], np.array(backlog)


def _at_queue_lengths(factor: Floats) -> Floats:
    """From r at the `COUNTS` to r at the `QUEUE_LENGTHS`. Beyond the last count, the loads that wait stay as many."""
    waiting = COUNTS * factor
    log_waiting = np.interp(np.log(QUEUE_LENGTHS), np.log(COUNTS), np.log(waiting))
    return np.exp(log_waiting) / QUEUE_LENGTHS


class _SharingFleet(FleetState):
    """The `FleetState` under `SharedTrips`. The chain counts the loads that will get a vehicle of their own."""

    def __init__(self, rule: SharedTrips, traffic: FleetTraffic, devices: Ints) -> None:
        super().__init__(traffic, devices)
        self._rule = rule
        self._lanes = rule.lanes

    def facing(self, traffic: FleetTraffic, devices: Ints) -> FleetState:
        return _SharingFleet(self._rule, traffic, devices)

    @cached_property
    def saturated_load(self) -> Floats:
        nearest = self._rule.nearest
        _, while_calls_wait = self._load_ranges
        if nearest is None or self.traffic.work.pool.rule != "sttf":
            return while_calls_wait.least / self._rule.places
        with_full_trips = while_calls_wait.least / self._rule.places
        for_doubt = 1 + nearest.doubt * while_calls_wait.extra / while_calls_wait.least
        # The near stations are served at once however long the queue, so their trips never fill.
        return for_doubt * np.maximum(with_full_trips, self._queue_loads[:, -1])

    @cached_property
    def load(self) -> Floats:
        load, _ = self._solved_chain
        return np.where(self.stable, load, self.saturated_load)

    @cached_property
    def trips(self) -> Floats:
        return self._lane_trips.sum(axis=1)

    @cached_property
    def loaded_load(self) -> Floats:
        return row_dot(self._lane_trips, self._loaded_time)

    @cached_property
    def wait(self) -> Floats:
        return np.where(self.stable, self._mean_over_loads(self._lane_wait), np.inf)

    @cached_property
    def wait_profile(self) -> Floats:
        by_station = self._lanes.mean_by_station(self._lanes.origin, self._lane_wait, self._rates)
        mean = self._mean_over_loads(self._lane_wait)[:, None]
        # This floor keeps an endless wait endless at every station.
        return np.maximum(by_station / np.maximum(mean, TINY), TINY)

    @cached_property
    def empty_travel(self) -> Floats:
        """Only a load that gets a vehicle of its own waits through an empty trip. All those shorten alike."""
        without_choice = np.maximum(row_dot(self._lane_trips, self._empty_time), TINY)
        with_choice = np.maximum(self.load - self.loaded_load, 0.0)
        calling = self._lanes.mean_by_station(self._lanes.origin, self._calling, self._rates)
        return calling * self.traffic.empty_travel * (with_choice / without_choice)[:, None]

    @property
    def loads_at_once(self) -> Ints:
        return self.devices * self._rule.places

    @cached_property
    def bunches(self) -> Bunches:
        by_lane = self._table_rows.read(self._placed, self._rule.tables.mates_ahead)
        mates_ahead = self._lanes.mean_by_station(self._lanes.destination, by_lane, self._rates)
        return Bunches(mates_ahead, self._rule.constants.mates_power)

    # What becomes of the loads of each lane. An overloaded fleet's trips are full, and its waits are 0 here.

    @cached_property
    def _calling(self) -> Floats:
        """The share of the loads that get a vehicle of their own."""
        in_full_trips = 1 / self._rule.places
        must_queue = self._placed.sum(axis=1, keepdims=True)
        singles_saved = self._table_rows.read(self._placed, 1 - self._rule.tables.calling)
        goes_along = must_queue + (1 - must_queue) * self._along_while_idle
        groups_saved = goes_along * (1 - in_full_trips)
        trips_saved = groups_saved + self._single_share * (singles_saved - groups_saved)
        calling = np.maximum(1 - trips_saved, in_full_trips)
        return np.where(self.stable[:, None], calling, in_full_trips)

    @cached_property
    def _lane_wait(self) -> Floats:
        """A load's mean wait until its own vehicle sets off, or until another takes it along."""
        constants = self._rule.constants
        tables = self._rule.tables
        _, chance = self._solved_chain
        unevenness = 1 / (1 + constants.evenness * self._concentration)
        scale = self._queue_scale * unevenness

        # Little's law, at each length of the queue.
        calls_waiting = chance * QUEUE_LENGTHS * scale[:, None]
        call_rate = self._for_own_trips(self._rates, tables.backlog)
        waited = calls_waiting / np.maximum(call_rate, TINY)

        saved_in_groups = constants.group_gain * (1 - self._single_share)
        return self._table_rows.read(waited, tables.waiting) * (1 - saved_in_groups)

    # The chain

    @cached_property
    def _solved_chain(self) -> tuple[Floats, Floats]:
        """The mean number of busy vehicles, and the chance of each of the `QUEUE_LENGTHS`."""
        nearest = self._rule.nearest
        while_idle, _ = self._load_ranges
        idle_excess = np.ones(1) if nearest is None else nearest.idle_excess
        if self.traffic.plans.has_split_lots:
            own_trips = 1 - self._saved_while_idle
            while_idle = LoadRange(while_idle.least * own_trips, while_idle.extra * own_trips)
        chain = Chain(self.devices, while_idle, idle_excess, self._queue_loads)
        return chain.means(self.stable, np.eye(len(QUEUE_LENGTHS)))

    @property
    def _along_while_idle(self) -> Floats:
        """About the chance that a group's first load takes the only idle vehicle, and the others along. A column."""
        return 1 / np.reshape(self.devices, (-1, 1)) ** 2

    @property
    def _saved_while_idle(self) -> Floats:
        """The share of all loads that go along with their group, among those that call while a vehicle is idle."""
        later_loads = self._along_while_idle * (1 - self._single_share)
        return self._mean_over_loads(later_loads) * (1 - 1 / self._rule.places)

    @cached_property
    def _placed(self) -> Floats:
        """The chance that a load gets each place q in the queue, which is that it finds q - 1 there."""
        _, chance = self._solved_chain
        devices = np.reshape(self.devices, (-1, 1))
        return chance * devices / self._queue_loads

    @cached_property
    def _queue_loads(self) -> Floats:
        """The load of the trips that are called at each length of the queue."""
        every_trip = np.ones_like(self._rule.tables.calling)
        loaded = self._for_own_trips(self._rates * self._loaded_time, every_trip)
        empty = self._for_own_trips(self._rates * self._empty_time, every_trip)
        return np.maximum(loaded + empty * self._shortening, TINY)

    def _for_own_trips(self, by_lane: Floats, weights: Floats) -> Floats:
        """Sum a figure over the loads that get a vehicle of their own, at each length of the queue.

        Args:
            by_lane: The figure for all of a lane's loads, as plans by lanes.
            weights: A table with a further factor.
        """
        rule = self._rule
        singles = by_lane * self._single_share
        total = self._table_rows.gather(singles) @ (rule.tables.calling * weights)
        if self.traffic.plans.has_split_lots:
            total += self._table_rows.gather(by_lane - singles) @ weights / rule.places
        return total

    @cached_property
    def _table_rows(self) -> TableRows:
        rule = self._rule
        time_per_place = self._queue_scale * self.traffic.per_trip(self._overload) / (1 + self._rivalry)
        in_trips = self._single_share + (1 - self._single_share) / rule.places
        density = self._rates * in_trips * time_per_place[:, None]
        return TableRows(density, rule.lane_class)

    @property
    def _rivalry(self) -> Floats:
        """Vehicles that are on their way to one lane at the same time split its loads between them."""
        traffic = self.traffic
        on_their_way = (traffic.fleet_load - traffic.loaded_load) * self._concentration
        mates = self._overload - 1
        # The smaller of the two sets the effect.
        return self._rule.constants.rivalry * on_their_way * mates / (on_their_way + mates + TINY)

    @cached_property
    def _single_share(self) -> Floats:
        """1 / G by lane. Of a lot's group, one load counts as a single, and the others go in full trips."""
        traffic = self.traffic
        trip_time = traffic.per_trip(traffic.fleet_load)
        window = self._rule.constants.lot_window * trip_time * self._overload
        return 1 / Calls(traffic).group_size(window)[:, self._lanes.origin]

    @cached_property
    def _overload(self) -> Floats:
        """The loads that call for each trip that ends, if the trips are those of fcfs. It is at least 1."""
        return np.maximum(self.traffic.fleet_load / self.devices, 1.0)

    @cached_property
    def _concentration(self) -> Floats:
        """The chance that two loads take the same lane."""
        shares = self._rates / self.traffic.trips[:, None]
        return row_dot(shares, shares)

    @cached_property
    def _queue_scale(self) -> Floats:
        """phi: the true queue's length over that of the chain, in which trips are exponential."""
        traffic = self.traffic
        burst = traffic.fleet_moment - traffic.trip_moment
        moment = traffic.trip_moment + self._rule.constants.burst * burst / self._rule.places
        return np.maximum(traffic.one_plus_scv(moment), 1.0) / 2

    @cached_property
    def _load_ranges(self) -> tuple[LoadRange, LoadRange]:
        """The load of single trips while a vehicle is idle, and while calls wait."""
        if self._rule.nearest is not None:
            return self._rule.nearest.load_ranges(self.traffic)
        load = np.maximum(self.traffic.fleet_load, TINY)
        without_choice = LoadRange(load, extra=np.zeros_like(load))
        return without_choice, without_choice

    @property
    def _shortening(self) -> Floats | float:
        """The empty trip at each length of the queue, as a share of that under fcfs."""
        if self._rule.nearest is None:
            return 1.0
        traffic = self.traffic
        _, while_calls_wait = self._load_ranges
        with_choice = while_calls_wait.at(self._rule.nearest.queue_excess) - traffic.loaded_load[:, None]
        without_choice = np.maximum(traffic.fleet_load - traffic.loaded_load, TINY)
        return with_choice / without_choice[:, None]

    # By lane

    @cached_property
    def _rates(self) -> Floats:
        return self._lanes.rates(self.traffic.stream_rate)

    @cached_property
    def _lane_trips(self) -> Floats:
        return self._rates * self._calling

    @cached_property
    def _loaded_time(self) -> Floats:
        return np.multiply.outer(self.traffic.slowdown, self._lanes.loaded_time)

    @cached_property
    def _empty_time(self) -> Floats:
        return self.traffic.empty_travel[:, self._lanes.origin]

    def _mean_over_loads(self, by_lane: Floats) -> Floats:
        return self.traffic.per_trip(row_dot(by_lane, self._rates))
