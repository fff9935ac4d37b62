"""The work that an array of plans offers to the stations and to the fleet, before anything has to wait."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, row_dot
from tbsmip.wip.workload import Workload


class Traffic:
    """Each figure has a row for each plan, and is computed when it is first read. Symbols are those of docs/models.md.

    The fleet's figures take a vehicle to come from any drop-off, whatever it is called to: first come, first served.
    """

    def __init__(self, workload: Workload, batches: ArrayLike, lots: ArrayLike | None = None) -> None:
        self.workload = workload
        self.batches: Floats = np.atleast_2d(np.asarray(batches, dtype=float))
        self.lots: Floats = self.batches if lots is None else np.atleast_2d(np.asarray(lots, dtype=float))

    @cached_property
    def load_rate(self) -> Floats:
        """f: loads per time unit, by part type."""
        return self.workload.demand / self.batches

    # The fleet

    @cached_property
    def trips(self) -> Floats:
        """T: loaded trips per time unit."""
        return self.load_rate @ self.workload.legs

    @cached_property
    def pickup_rate(self) -> Floats:
        """The loaded trips that start at each station."""
        return self.load_rate @ self.workload.pickups

    @cached_property
    def empty_travel(self) -> Floats:
        """E: the mean empty travel time to each station."""
        return self._mix @ self.workload.empty_time

    @cached_property
    def loaded_load(self) -> Floats:
        """The mean number of vehicles that carry a load."""
        return self.load_rate @ self.workload.loaded_time

    @cached_property
    def fleet_load(self) -> Floats:
        """a: the mean number of busy vehicles."""
        return self.loaded_load + row_dot(self.pickup_rate, self.empty_travel)

    @cached_property
    def fleet_moment(self) -> Floats:
        """b: the rate of trips times their mean squared time."""
        workload = self.workload
        empty = row_dot(self.pickup_rate, self._mix @ workload.empty_moment)
        cross = row_dot(self.load_rate @ workload.loaded_time_from, self.empty_travel)
        return self.load_rate @ workload.loaded_moment + empty + 2 * cross

    @cached_property
    def _mix(self) -> Floats:
        return self.load_rate / self.trips[:, None]

    # The stations

    @cached_property
    def station_load(self) -> Floats:
        """a_i: the mean number of busy machines. Without setups, one row serves all plans."""
        workload = self.workload
        if not workload.has_setups:
            return workload.processing_load[None, :]
        return self.load_rate @ workload.setup_time + workload.processing_load

    @cached_property
    def station_moment(self) -> Floats:
        """b_i: the rate of loads times their mean squared time on a machine."""
        workload = self.workload
        moment = self.batches @ workload.batch_moment + workload.fixed_moment
        return moment + self.load_rate @ workload.setup_moment if workload.has_setups else moment
