"""From the waits at each queue to the WIP, by Little's law. Every queueing model shares this."""

from operator import attrgetter
from typing import Protocol

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING, is_stable
from tbsmip.network.lots import cycle_stock
from tbsmip.wip.fleet_check import FleetCheck, pickup_wait
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.traffic import Traffic


class Waits(Protocol):
    """The part in which the queueing models differ."""

    @property
    def exact_in_transit(self) -> bool:
        """Whether the parts in transit are counted exactly, and not by the published estimate."""

    @property
    def station_wait(self) -> Floats:
        """W_i: a row for each plan, and a column for each station."""

    @property
    def fleet_wait(self) -> Floats:
        """W: an entry for each plan."""


def _passed_on(path: str) -> property:
    return property(attrgetter(path))


class Estimate:
    """The source of a queueing model's `Measures`, which says what each name means. Each is computed when first read.

    One row of batches may be paired with many fleet sizes, and the other way round.
    """

    def __init__(self, traffic: Traffic, fleet: FleetState, waits: Waits) -> None:
        self._traffic, self._fleet, self._waits = traffic, fleet, waits
        self._workload = traffic.workload

    batches = _passed_on("_traffic.batches")
    lots = _passed_on("_traffic.lots")
    load_rate = _passed_on("_traffic.load_rate")
    lot_rate = _passed_on("_traffic.lot_rate")
    trips = _passed_on("_traffic.trips")
    loaded_load = _passed_on("_traffic.loaded_load")
    fleet_moment = _passed_on("_traffic.fleet_moment")
    station_load = _passed_on("_traffic.station_load")
    setup_load = _passed_on("_traffic.setup_load")
    station_wip = _passed_on("_traffic.stays.begun_by_station")
    station_moment = _passed_on("_traffic.station_moment")
    devices = _passed_on("_fleet.devices")
    fleet_load = _passed_on("_fleet.load")
    empty_travel = _passed_on("_fleet.empty_travel")
    station_wait = _passed_on("_waits.station_wait")
    fleet_wait = _passed_on("_waits.fleet_wait")
    peak_stable = _passed_on("_check.stable")
    peak_utilization = _passed_on("_check.utilization")
    peak_pickup_wait = _passed_on("_check.pickup_wait")
    fleet_overload = _passed_on("_check.excess")

    # The limits

    @cached_property
    def utilization(self) -> Floats:
        return self.fleet_load / self.devices

    @cached_property
    def station_utilization(self) -> Floats:
        return self.station_load / self._workload.machines

    @cached_property
    def stable(self) -> Bools:
        return self._fleet.stable & is_stable(self._workload.machines, self.station_load).all(axis=1)

    @cached_property
    def pickup_wait(self) -> Floats:
        return pickup_wait(self._fleet, self.fleet_wait)

    @cached_property
    def overload(self) -> Floats:
        excess = self.fleet_overload + np.maximum(self.station_utilization - 1, 0).sum(axis=1)
        return np.where(self.stable, excess, excess + ROUNDING)

    @cached_property
    def _check(self) -> FleetCheck:
        """A model that corrects the fleet's wait does so at the peak in the same proportion."""
        limits, ratio = self._workload.limits, np.ones(1)
        if limits.max_wait < np.inf:
            with np.errstate(invalid="ignore", divide="ignore"):
                ratio = np.nan_to_num(self.fleet_wait / self._fleet.wait, nan=1.0, posinf=1.0)
        return FleetCheck(self._fleet, limits, np.maximum(ratio, ROUNDING))

    # The whole plant

    @cached_property
    def total(self) -> Floats:
        workload = self._workload
        at_stations = _capped(self.station_wait) @ workload.parts_processed + self._traffic.stays.wip
        return np.where(self.stable, at_stations + self._awaiting_vehicles + workload.parts_on_board, np.inf)

    @cached_property
    def input_queues(self) -> Floats:
        return self.input_queue.sum(axis=1)

    @cached_property
    def processors(self) -> Floats:
        """The error of the published `in_transit` lands here, so that the total is right."""
        return self.station_wip.sum(axis=1) + self._workload.parts_on_board - self.in_transit

    @cached_property
    def output_queues(self) -> Floats:
        if not self._traffic.has_split_lots:
            return self._awaiting_vehicles
        return self._awaiting_vehicles + self._behind_own_lot @ self._workload.demand

    @cached_property
    def _awaiting_vehicles(self) -> Floats:
        workload = self._workload
        waiting = workload.parts_moved * self.fleet_wait if workload.parts_moved else np.zeros(len(self.fleet_wait))
        return waiting + self.empty_travel @ workload.parts_picked_up

    @cached_property
    def in_transit(self) -> Floats:
        if self._waits.exact_in_transit:
            return np.full(len(self.batches), self._workload.parts_on_board)
        return self._workload.parts_moved * self._mean_loaded_time

    @cached_property
    def handling(self) -> Floats:
        return self.output_queues + self.in_transit

    @cached_property
    def _mean_loaded_time(self) -> Floats:
        """The published estimate has every part ride for this long on each of its trips."""
        return self.loaded_load / self.trips

    # By station

    @cached_property
    def output_wait(self) -> Floats:
        if not self._traffic.has_split_lots:
            return self._vehicle_wait
        workload = self._workload
        behind = (self._behind_own_lot * workload.demand) @ workload.released_at
        return self._vehicle_wait + behind / np.where(workload.parts_picked_up > 0, workload.parts_picked_up, 1.0)

    @cached_property
    def input_queue(self) -> Floats:
        workload, stays = self._workload, self._traffic.stays
        not_begun = self.station_wait * workload.parts_processed + stays.by_station - stays.begun_by_station
        if not self._traffic.has_split_lots:
            return not_begun
        return not_begun - (self._behind_own_lot * workload.demand) @ workload.begun_at

    @cached_property
    def output_queue(self) -> Floats:
        picked_up = self._workload.parts_picked_up
        return np.where(picked_up > 0, self.output_wait, 0.0) * picked_up

    @cached_property
    def _vehicle_wait(self) -> Floats:
        return self.fleet_wait[:, None] + self.empty_travel

    # By part type

    @cached_property
    def stock(self) -> Floats:
        return cycle_stock(self.lots)

    @cached_property
    def lead_time(self) -> Floats:
        lead_time = self._machine_waits + self._pickup_waits + self._traffic.stays.by_type + self._workload.loaded_time
        return np.where(self.stable[:, None], lead_time, np.inf)

    @cached_property
    def type_wip(self) -> Floats:
        return self.lead_time * self._workload.demand

    @cached_property
    def part_wip(self) -> Floats:
        workload, stays = self._workload, self._traffic.stays
        riding = workload.loaded_time
        if not self._waits.exact_in_transit:
            riding = self._mean_loaded_time[:, None] * workload.legs
        not_begun = self._machine_waits + stays.not_begun - self._behind_own_lot
        begun = stays.begun + workload.loaded_time - riding
        calling = self._pickup_waits + self._behind_own_lot
        times = np.stack(np.broadcast_arrays(not_begun, begun, calling, riding), axis=-1)
        return np.where(self.stable[:, None, None], times * workload.demand[:, None], np.inf)

    @cached_property
    def _machine_waits(self) -> Floats:
        return _capped(self.station_wait) @ self._workload.visits.T

    @cached_property
    def _pickup_waits(self) -> Floats:
        return _capped(self._vehicle_wait) @ self._workload.pickups.T

    @cached_property
    def _behind_own_lot(self) -> Floats:
        return self._traffic.stays.behind_own_lot(self.devices)


def _capped(waits: Floats) -> Floats:
    """Keep infinity out of a matrix product, where 0 x inf is NaN. The caller masks those candidates."""
    return np.minimum(waits, 1e200)
