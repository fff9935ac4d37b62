"""The work that an array of plans offers to the stations and to the fleet, before anything has to wait."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, row_dot
from tbsmip.cached import cached_property
from tbsmip.errors import InputError
from tbsmip.network.lots import loads_in_lot
from tbsmip.wip.stays import OverlappingStays, Stays
from tbsmip.wip.workload import Workload


class Traffic:
    """Each figure has a row for each plan, and is computed when it is first read. Symbols are those of docs/models.md.

    The fleet's figures take a vehicle to come from any drop-off, whatever it is called to: first come, first served.
    Without `lots`, they are the plant's own. `growth` multiplies the rate of every trip, as at a peak.
    """

    def __init__(
        self, workload: Workload, batches: ArrayLike, lots: ArrayLike | None = None, growth: float = 1.0
    ) -> None:
        self.workload, self._growth = workload, growth
        self.batches: Floats = np.atleast_2d(np.asarray(batches, dtype=float))
        self.lots: Floats = self.batches
        if lots is None and workload.network.has_lot.any():
            lots = _given_lots(workload, self.batches)
        if lots is not None and lots is not batches:
            sizes, self.lots = np.broadcast_arrays(self.batches, np.atleast_2d(np.asarray(lots, dtype=float)))
            self.batches = np.minimum(sizes, self.lots)
        self.has_split_lots = self.lots is not self.batches and bool((self.lots > self.batches).any())

    def scaled(self, growth: float) -> "Traffic":
        """The same plans with this many times the trips. The stations' figures stay as they are."""
        return self if growth == 1 else Traffic(self.workload, self.batches, self.lots, self._growth * growth)

    @cached_property
    def loads_in_lot(self) -> Floats:
        """n, by part type."""
        return loads_in_lot(self.batches, self.lots)

    @cached_property
    def lot_rate(self) -> Floats:
        """g: lots per time unit, by part type."""
        return self.workload.demand / self.lots

    @cached_property
    def load_rate(self) -> Floats:
        """f: loads per time unit, by part type."""
        return self.lot_rate * self.loads_in_lot if self.has_split_lots else self.lot_rate

    # The fleet

    @cached_property
    def stream_rate(self) -> Floats:
        """The rate of each of the workload's `streams`."""
        rates = self.workload.streams.rates(self.load_rate)
        return rates if self._growth == 1 else rates * self._growth

    @cached_property
    def trips(self) -> Floats:
        """T: loaded trips per time unit."""
        return self.stream_rate @ self.workload.streams.trips

    @cached_property
    def pickup_rate(self) -> Floats:
        """The loaded trips that start at each station."""
        return self.stream_rate @ self.workload.streams.pickups

    @cached_property
    def dropoff_rate(self) -> Floats:
        """The loaded trips that end at each station."""
        return self.stream_rate @ self.workload.streams.dropoffs

    @cached_property
    def empty_travel(self) -> Floats:
        """E: the mean empty travel time to each station."""
        return self._mix @ self.workload.streams.empty_time

    @cached_property
    def loaded_load(self) -> Floats:
        """The mean number of vehicles that carry a load."""
        return self.stream_rate @ self.workload.streams.loaded_time

    @cached_property
    def fleet_load(self) -> Floats:
        """a: the mean number of busy vehicles."""
        return self.loaded_load + row_dot(self.pickup_rate, self.empty_travel)

    @cached_property
    def trip_moment(self) -> Floats:
        """The rate of trips times their mean squared time."""
        streams = self.workload.streams
        empty = row_dot(self.pickup_rate, self._mix @ streams.empty_moment)
        cross = row_dot(self.stream_rate @ streams.loaded_time_from, self.empty_travel)
        return self.stream_rate @ streams.loaded_moment + empty + 2 * cross

    @cached_property
    def fleet_moment(self) -> Floats:
        """b: `trip_moment`, and what it adds that the loads of a new lot all call at once."""
        if not self.has_split_lots:
            return self.trip_moment
        return self.trip_moment + self._pairs_of_loads @ self.workload.first_trip**2

    def one_plus_scv(self, moment: Floats) -> Floats:
        """A trip's mean squared time over the square of its mean, given either of those two moments."""
        return moment * self.trips / np.maximum(self.fleet_load, 1e-100) ** 2

    @cached_property
    def behind_own_lot(self) -> Floats:
        """The mean over all trips of the wait behind loads of the same lot, if there were one vehicle."""
        if not self.has_split_lots:
            return np.zeros(len(self.batches))
        return self._pairs_of_loads @ self.workload.first_trip / (2 * self.trips)

    @cached_property
    def _pairs_of_loads(self) -> Floats:
        return self._growth * self.load_rate * (self.loads_in_lot - 1)

    @cached_property
    def _mix(self) -> Floats:
        return self.stream_rate / self.trips[:, None]

    # The stations

    @cached_property
    def setup_load(self) -> Floats:
        """The mean number of machines that are being set up. Without setups, one row serves all plans."""
        workload = self.workload
        return self.lot_rate @ workload.setup_time if workload.has_setups else np.zeros((1, len(workload.machines)))

    @cached_property
    def station_load(self) -> Floats:
        """a_i: the mean number of busy machines. Without setups and load times, one row serves all plans."""
        workload = self.workload
        load = self.setup_load + workload.processing_load
        return load + self.load_rate @ workload.load_time if workload.has_load_times else load

    @cached_property
    def station_moment(self) -> Floats:
        """b_i: the rate of lots times their mean squared time on a machine."""
        workload = self.workload
        moment = self.lots @ workload.batch_moment + workload.fixed_moment
        if workload.has_setups:
            moment += self.lot_rate @ workload.setup_moment
        if workload.has_load_times:
            moment += self.load_rate @ workload.load_moment + self.loads_in_lot @ workload.load_cross
            moment += (self.load_rate * self.loads_in_lot) @ workload.load_square
        return moment

    @cached_property
    def stays(self) -> Stays:
        """The parts' time at the stations, but for queueing."""
        if self.has_split_lots:
            return OverlappingStays(self.workload, self.batches, self.lots)
        return Stays(self.workload, self.batches)


def _given_lots(workload: Workload, batches: Floats) -> Floats:
    network = workload.network
    if network.has_chosen_lot.any():
        raise InputError(
            "lots: they are missing, but this plant has lots to be chosen; pass a row of them for each plan"
        )
    return np.where(network.has_lot, network.most_lot, batches)
