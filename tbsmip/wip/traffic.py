"""The work that an array of plans offers to the stations and to each fleet, before anything has to wait.

Every figure has an entry or a row for each plan, and is computed when it is first read. The symbols are those of
"The classic model" in docs/models.md.
"""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import TINY, Floats, Ints, row_dot
from tbsmip.cached import cached_property
from tbsmip.errors import InputError
from tbsmip.network.routes import PartTypes
from tbsmip.wip.cohort_rates import cohort_rates
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.stays import OverlappingStays, Stays
from tbsmip.wip.workload import Workload

# Vehicles that block one another stand still. They are taken as this many times slower, times the square of their
# number, so that their figures stay finite and get worse with each further vehicle.
_GRIDLOCK = 1e12


class Traffic:
    """The rates of lots and loads under some plans, and the work that they bring to the stations.

    Args:
        workload: The network's sums.
        batches: Q, as plans by part types.
        lots: L, in the same shape. The default is the network's own.

    Attributes:
        has_split_lots: Whether some lot moves in more than one load.
        rates: The rates of lots and loads by cohort.

    Raises:
        InputError: If the lots are left out, but the network has some that are to be chosen.
    """

    def __init__(self, workload: Workload, batches: ArrayLike, lots: ArrayLike | None = None) -> None:
        self.workload = workload
        self.batches: Floats = _as_rows(batches)
        self.lots: Floats = self.batches
        self.has_split_lots = False

        parts = workload.network.parts
        if lots is None and parts.has_lot.any():
            lots = _given_lots(parts, self.batches)
        if lots is not None and lots is not batches:
            sizes, self.lots = np.broadcast_arrays(self.batches, _as_rows(lots))
            self.batches = np.minimum(sizes, self.lots)
            self.has_split_lots = bool((self.lots > self.batches).any())

        self.rates = cohort_rates(workload.network, self.batches, self.lots, self.has_split_lots)

    @property
    def loads_in_lot(self) -> Floats:
        """n, by part type."""
        return self.rates.loads_in_lot

    @property
    def lot_rate(self) -> Floats:
        """g = D / L, by part type. Under scrap more lots are released, and the `rates` say how many are left."""
        return self.rates.nominal_lots

    @property
    def load_rate(self) -> Floats:
        """f = g n, by part type, likewise."""
        return self.rates.nominal_loads

    @cached_property
    def setup_load(self) -> Floats:
        """The mean number of machines that are being set up, by station. Without setups, one row serves all plans."""
        return self.workload.setup_load(self.rates)

    @cached_property
    def station_load(self) -> Floats:
        """a_i: the mean number of machines at work. Without setups and load times, one row serves all plans."""
        return self.setup_load + self.workload.running_load(self.rates)

    @cached_property
    def station_moment(self) -> Floats:
        """b_i: the rate of lots times their mean squared time on a machine."""
        return self.workload.moment(self.rates, self.lots)

    @cached_property
    def stays(self) -> Stays:
        """The parts' time at the stations, apart from queueing."""
        if self.has_split_lots:
            return OverlappingStays(self.workload, self.batches, self.lots)
        return Stays(self.workload, self.batches)


class FleetTraffic:
    """The trips that some plans ask of one fleet.

    A vehicle is taken to come from any drop-off, whichever load it is called to. That is so under first come, first
    served, and the other rules start from these figures. Each load counts as a trip, even if it will share one.

    Args:
        plans: The rates of loads.
        work: The fleet's sums.
        growth: A factor on the rate of every trip, as at a peak.
        slowdown: A factor on every time, for all plans or for each, as under congestion.
    """

    def __init__(self, plans: Traffic, work: FleetWork, growth: float = 1.0, slowdown: Floats | float = 1.0) -> None:
        self.plans = plans
        self.work = work
        self.growth = growth
        self.slowdown = slowdown
        self._streams = work.streams

    def scaled(self, growth: float) -> "FleetTraffic":
        """The same plans with this many times the trips."""
        if growth == 1:
            return self
        return FleetTraffic(self.plans, self.work, self.growth * growth, self.slowdown)

    def among(self, vehicles: Ints) -> "FleetTraffic":
        """The same plans, with the congestion of so many vehicles on the floor."""
        pool = self.work.pool
        if not pool.congestion:
            return self
        slowdown = np.minimum(pool.slowdown(vehicles), _GRIDLOCK * np.square(vehicles))
        return FleetTraffic(self.plans, self.work, self.growth, slowdown)

    def per_trip(self, rate: Floats) -> Floats:
        """Divide a figure of each plan by T. A fleet may have nothing to do, and the result is then 0."""
        return rate / self._trips_or_tiny

    @cached_property
    def stream_rate(self) -> Floats:
        """r: the rate of each of the fleet's `Streams`."""
        rates = self._streams.rates(self.plans.rates.loads)
        return rates if self.growth == 1 else rates * self.growth

    @cached_property
    def trips(self) -> Floats:
        """T: the loaded trips per time unit."""
        return self.stream_rate @ self._streams.trips

    @cached_property
    def pickup_rate(self) -> Floats:
        """The loaded trips per time unit that start at each station."""
        return self.stream_rate @ self._streams.pickups

    @cached_property
    def dropoff_rate(self) -> Floats:
        """The loaded trips per time unit that end at each station."""
        return self.stream_rate @ self._streams.dropoffs

    @cached_property
    def empty_travel(self) -> Floats:
        """E_i: the mean time of the empty trip to each station."""
        return self._slowed(self._mix @ self._streams.empty_time)

    @cached_property
    def loaded_load(self) -> Floats:
        """Σ f l: the mean number of vehicles that carry a load."""
        return self._slowed(self.stream_rate @ self._streams.loaded_time)

    @cached_property
    def fleet_load(self) -> Floats:
        """a = Σ f (E + l): the mean number of busy vehicles."""
        return self.loaded_load + row_dot(self.pickup_rate, self.empty_travel)

    @cached_property
    def trip_moment(self) -> Floats:
        """Σ f (l2 + E2 + 2 E l): the rate of trips times their mean squared time."""
        streams = self._streams
        loaded = self.stream_rate @ streams.loaded_moment
        empty = row_dot(self.pickup_rate, self._mix @ streams.empty_moment)
        cross = row_dot(self.stream_rate @ streams.loaded_time_from, self.empty_travel)
        return self._slowed(self._slowed(loaded + empty) + 2 * cross)  # E is slowed already.

    @cached_property
    def fleet_moment(self) -> Floats:
        """b: `trip_moment`, plus the burst that the loads of a new lot make by all calling at once."""
        if not self.plans.has_split_lots:
            return self.trip_moment
        return self.trip_moment + self._pairs_released @ self.work.first_trip**2 * self.slowdown**2

    def one_plus_scv(self, moment: Floats) -> Floats:
        """A trip's mean squared time over the square of its mean, from `trip_moment` or `fleet_moment`."""
        return moment * self.trips / np.maximum(self.fleet_load, TINY) ** 2

    @cached_property
    def behind_own_lot(self) -> Floats:
        """The mean over all trips of the wait behind loads of the same lot, if there were one vehicle."""
        if not self.plans.has_split_lots:
            return np.zeros(len(self.plans.batches))
        return self._slowed(self.per_trip(self._pairs_released @ self.work.first_trip) / 2)

    @cached_property
    def pairs_of_loads(self) -> Floats:
        """f (n - 1): the rate of loads, times the others that are released with each."""
        return self.growth * self.plans.load_rate * (self.plans.loads_in_lot - 1)

    @cached_property
    def _pairs_released(self) -> Floats:
        """`pairs_of_loads` of all the lots that are started, and not only of those that meet the demand."""
        network = self.work.network
        if not network.has_scrap:
            return self.pairs_of_loads
        return self.pairs_of_loads * network.parts.started_per_finished

    @cached_property
    def _mix(self) -> Floats:
        """r / T: the streams' rates for each trip."""
        return self.stream_rate / self._trips_or_tiny[:, None]

    @property
    def _trips_or_tiny(self) -> Floats:
        return self.trips if self.work.has_moves else self.trips + TINY

    def _slowed(self, times: Floats) -> Floats:
        """Times with an entry or a row for each plan, under the congestion."""
        if not self.work.pool.congestion:
            return times
        return (times.T * self.slowdown).T


def _as_rows(sizes: ArrayLike) -> Floats:
    return np.atleast_2d(np.asarray(sizes, dtype=float))


def _given_lots(parts: PartTypes, batches: Floats) -> Floats:
    if parts.has_chosen_lot.any():
        raise InputError(
            "lots: they are missing, but this plant has lots to be chosen; pass a row of them for each plan"
        )
    return np.where(parts.has_lot, parts.most_lot, batches)
