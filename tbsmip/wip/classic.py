"""The WIP model of Bozer and Kim (1994), in which every arrival stream is Poisson."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats, row_dot
from tbsmip.plant.plant import Plant
from tbsmip.wip.queueing import ROUNDING, is_stable, wait
from tbsmip.wip.workload import Workload


class Estimate:
    """What the model says of an array of candidates. Each measure is computed when it is first read.

    A measure has one entry for each candidate, or one row of them by station or part type. One row of `batches` may
    be paired with many fleet sizes, and the other way round. Waits and WIP are not finite where a queue is overloaded.
    """

    def __init__(self, workload: Workload, batches: ArrayLike, devices: ArrayLike) -> None:
        self._workload = workload
        self.batches: Floats = np.atleast_2d(np.asarray(batches, dtype=float))
        self.devices = np.asarray(devices, dtype=np.int64)

    @cached_property
    def total(self) -> Floats:
        """The parts in the plant; infinite where a queue is overloaded."""
        total = self._waiting_for_machines + self._on_machines + self.output_queues + self._workload.parts_on_board
        return np.where(self.stable, total, np.inf)

    @cached_property
    def input_queues(self) -> Floats:
        return self.input_queue.sum(axis=1)

    @cached_property
    def processors(self) -> Floats:
        """The rest: parts being worked on, or done and waiting for their load."""
        return self.station_wip.sum(axis=1) + self._workload.parts_on_board - self.in_transit

    @cached_property
    def output_queues(self) -> Floats:
        return self._workload.parts_moved * self.fleet_wait + self.empty_travel @ self._workload.parts_picked_up

    @cached_property
    def in_transit(self) -> Floats:
        """The published estimate, which gives every trip the mean batch size."""
        return self._workload.parts_moved / self.trips * self.loaded_load

    @cached_property
    def handling(self) -> Floats:
        """H, the WIP in the care of the fleet."""
        return self.output_queues + self.in_transit

    @cached_property
    def stable(self) -> Bools:
        return is_stable(self.devices, self.fleet_load) & is_stable(self._workload.machines, self.station_load).all(1)

    @cached_property
    def overload(self) -> Floats:
        """0 where a candidate is feasible; else the sum of the utilisations' excesses over their limits."""
        cap = min(self._workload.plant.fleet.max_utilization * (1 + ROUNDING), 1.0)
        excess = np.maximum(self.utilization - cap, 0) + np.maximum(self.station_utilization - 1, 0).sum(axis=1)
        return np.where(self.stable, excess, excess + ROUNDING)

    # The fleet

    @cached_property
    def load_rate(self) -> Floats:
        """f: loads per time unit, by part type."""
        return self._workload.demand / self.batches

    @cached_property
    def trips(self) -> Floats:
        """T: loaded trips per time unit."""
        return self.load_rate @ self._workload.legs

    @cached_property
    def empty_travel(self) -> Floats:
        """E: the mean empty travel time to each station."""
        return self._mix @ self._workload.empty_time

    @cached_property
    def loaded_load(self) -> Floats:
        """The mean number of devices that carry a load."""
        return self.load_rate @ self._workload.loaded_time

    @cached_property
    def fleet_load(self) -> Floats:
        """a: the mean number of busy devices."""
        return self.loaded_load + row_dot(self._pickup_rate, self.empty_travel)

    @cached_property
    def fleet_moment(self) -> Floats:
        """b: the rate of trips times their mean squared time."""
        workload = self._workload
        empty = row_dot(self._pickup_rate, self._mix @ workload.empty_moment)
        cross = row_dot(self.load_rate @ workload.loaded_time_from, self.empty_travel)
        return self.load_rate @ workload.loaded_moment + empty + 2 * cross

    @cached_property
    def utilization(self) -> Floats:
        return self.fleet_load / self.devices

    @cached_property
    def fleet_wait(self) -> Floats:
        """W: the wait until a device sets off for a load."""
        return wait(self.devices, self.fleet_load, self.fleet_moment)

    @cached_property
    def _mix(self) -> Floats:
        return self.load_rate / self.trips[:, None]

    @cached_property
    def _pickup_rate(self) -> Floats:
        return self.load_rate @ self._workload.pickups

    # By station

    @cached_property
    def station_load(self) -> Floats:
        """a_i: the mean number of busy machines. Without setups, one row serves all candidates."""
        workload = self._workload
        if not workload.has_setups:
            return workload.processing_load[None, :]
        return self.load_rate @ workload.setup_time + workload.processing_load

    @cached_property
    def station_moment(self) -> Floats:
        """b_i: the rate of loads times their mean squared time on a machine."""
        workload = self._workload
        moment = self.batches @ workload.batch_moment + workload.fixed_moment
        return moment + self.load_rate @ workload.setup_moment if workload.has_setups else moment

    @cached_property
    def station_utilization(self) -> Floats:
        return self.station_load / self._workload.machines

    @cached_property
    def station_wait(self) -> Floats:
        """W_i: a load's wait for a machine."""
        return wait(self._workload.machines, self.station_load, self.station_moment)

    @cached_property
    def output_wait(self) -> Floats:
        """A load's wait until it is picked up."""
        return self.fleet_wait[:, None] + self.empty_travel

    @cached_property
    def input_queue(self) -> Floats:
        """The parts not yet begun: their load waits or is being set up, or others in it go first."""
        workload = self._workload
        setup = workload.demand @ workload.setup_time
        return self.station_wait * workload.parts_processed + setup + (self._batch_work - workload.processing_load) / 2

    @cached_property
    def station_wip(self) -> Floats:
        """The parts being worked on, or done and waiting for their load."""
        return (self._batch_work + self._workload.processing_load) / 2

    @cached_property
    def output_queue(self) -> Floats:
        return _weighted(self.output_wait, self._workload.parts_picked_up)

    @cached_property
    def _batch_work(self) -> Floats:
        return (self.batches * self._workload.demand) @ self._workload.part_time

    @cached_property
    def _waiting_for_machines(self) -> Floats:
        return _capped(self.station_wait) @ self._workload.parts_processed

    @cached_property
    def _on_machines(self) -> Floats:
        return self.batches @ self._workload.wip_per_batch + self._workload.setup_wip

    # By part type

    @cached_property
    def lead_time(self) -> Floats:
        """The time from release to the end of the route; infinite where any queue is overloaded."""
        workload = self._workload
        waits = _capped(self.station_wait) @ workload.visits.T + _capped(self.output_wait) @ workload.pickups.T
        work = workload.setup_time.sum(axis=1) + self.batches * workload.part_time.sum(axis=1)
        return np.where(self.stable[:, None], waits + work + workload.loaded_time, np.inf)


def _capped(waits: Floats) -> Floats:
    """Keep infinity out of a matrix product, where 0 x inf is NaN. The caller masks those candidates."""
    return np.minimum(waits, 1e200)


def _weighted(waits: Floats, flows: Floats) -> Floats:
    return np.where(flows > 0, waits, 0.0) * flows


class ClassicModel:
    """Call it with rows of batch sizes and a fleet size, or one for each row, to get an `Estimate`."""

    name = "classic"

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.workload = Workload(plant)

    def __call__(self, batches: ArrayLike, devices: ArrayLike) -> Estimate:
        return Estimate(self.workload, batches, devices)

    def least_wip(self, smallest_batches: ArrayLike) -> float:
        """No choice has less WIP than this, which leaves out every wait."""
        return float(self(smallest_batches, 1)._on_machines[0]) + self.workload.parts_on_board
