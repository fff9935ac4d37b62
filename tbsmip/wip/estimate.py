"""From the waits at each queue to the WIP, by Little's law. Every queueing model shares this."""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Bools, Floats, total_of
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING, is_stable
from tbsmip.network.lots import cycle_stock
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.crews.crew_estimate import CrewEstimate, NoCrews
from tbsmip.wip.fleet_estimate import FleetEstimate, Waits
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.fleet_totals import FleetTotals
from tbsmip.wip.measures import Measures, passed_on
from tbsmip.wip.stays import OverlappingStays
from tbsmip.wip.traffic import Traffic

# Stands for an endless wait in a matrix product, where 0 x inf would be NaN. Those plans are masked afterwards.
_ENDLESS_WAIT = 1e200


class Estimate(FleetTotals):
    """The source of a queueing model's `Measures`. That class says what the measures mean.

    Each is computed when it is first read. One row of batches may be paired with many fleet sizes, and one fleet size
    with many rows of batches. The formulas are those of "The classic model" in docs/models.md.

    Args:
        traffic: The work that the plans offer.
        fleets: The queue of each fleet.
        waits: The model's waits.
        shop_caps: The caps on the WIP, the lead times and the stations.
        crews: The crews' measures, if there are any crews.
    """

    def __init__(
        self,
        traffic: Traffic,
        fleets: Sequence[FleetState],
        waits: Waits,
        shop_caps: CappedFigures,
        crews: CrewEstimate | None = None,
    ) -> None:
        super().__init__(traffic, [FleetEstimate(fleet, waits) for fleet in fleets])
        self._waits = waits
        self._shop_caps = shop_caps
        self._crews = crews or NoCrews(traffic)

    batches = passed_on("_traffic.batches")
    lots = passed_on("_traffic.lots")
    station_load = passed_on("_traffic.station_load")
    setup_load = passed_on("_traffic.setup_load")
    station_moment = passed_on("_traffic.station_moment")
    station_wip = passed_on("_traffic.stays.begun_by_station")
    worker_wait_load = passed_on("_crews.worker_wait_load")
    crew_load = passed_on("_crews.crew_load")
    crew_utilization = passed_on("_crews.crew_utilization")
    crew_saturation = passed_on("_crews.crew_saturation")
    crew_wait = passed_on("_crews.crew_wait")

    @cached_property
    def station_wait(self) -> Floats:
        return self._crews.station_wait(self._waits.station_wait)

    # Stability and the limits

    @cached_property
    def station_utilization(self) -> Floats:
        return (self.station_load + self.worker_wait_load) / self._workload.machines

    @cached_property
    def stable(self) -> Bools:
        stable = np.asarray(is_stable(self._workload.machines, self.station_load).all(axis=1)) & self._crews.stable
        for fleet in self.fleets:
            stable = stable & fleet.stable
        return stable

    @cached_property
    def overload(self) -> Floats:
        station_excess = np.maximum(self.station_load / self._workload.machines - 1, 0)
        excess = self.fleet_overload + station_excess.sum(axis=1) + self._crews.overload
        if self._shop_caps.caps:
            excess = excess + self._over_shop_caps
        # A pool that is exactly fully loaded has no excess, but is not feasible either.
        return np.where(self.stable, excess, excess + ROUNDING)

    @property
    def _over_shop_caps(self) -> Floats:
        """The mean over the caps of how far each is broken. An unstable plan counts as breaking them all in full."""
        with np.errstate(invalid="ignore"):
            excess = self._shop_caps.excess(Measures(self, "the model")).mean(axis=1)
        return np.where(self.stable, excess, 1.0)

    # The WIP of the whole plant, and where it sits

    @cached_property
    def total(self) -> Floats:
        workload = self._workload
        queueing = _finite(self.station_wait) @ workload.parts_processed
        total = queueing + self._traffic.stays.wip + self._awaiting_vehicles + self._parts_on_board
        return np.where(self.stable, total, np.inf)

    @cached_property
    def input_queues(self) -> Floats:
        return self.input_queue.sum(axis=1)

    @cached_property
    def processors(self) -> Floats:
        # The error of the published `in_transit` lands here, so that the total is right.
        return self.station_wip.sum(axis=1) + self._parts_on_board - self.in_transit

    @cached_property
    def output_queues(self) -> Floats:
        if not self._traffic.has_split_lots:
            return self._awaiting_vehicles
        return self._awaiting_vehicles + self._behind_own_lot @ self._workload.demand

    @cached_property
    def in_transit(self) -> Floats:
        if self._waits.exact_in_transit:
            return np.zeros(len(self.batches)) + self._parts_on_board
        return total_of([fleet.work.parts_moved * fleet.mean_loaded_time for fleet in self.fleets])

    @cached_property
    def handling(self) -> Floats:
        return self.output_queues + self.in_transit

    @cached_property
    def _awaiting_vehicles(self) -> Floats:
        return self._sum_over_fleets("parts_waiting")

    @property
    def _parts_on_board(self) -> Floats | float:
        return sum(fleet.state.parts_on_board for fleet in self.fleets)

    # By station

    @cached_property
    def input_queue(self) -> Floats:
        workload = self._workload
        stays = self._traffic.stays
        queueing = self.station_wait * workload.parts_processed
        not_begun = queueing + stays.by_station - stays.begun_by_station
        if not self._traffic.has_split_lots:
            return not_begun
        return not_begun - self._parts_behind_own_lot @ workload.begun_at

    @cached_property
    def output_wait(self) -> Floats:
        vehicle_wait = self._mean_by_station("vehicle_wait")
        if not self._traffic.has_split_lots:
            return vehicle_wait
        picked_up = self._workload.parts_picked_up
        behind_own_lot = self._parts_behind_own_lot @ self._workload.released_at
        return vehicle_wait + behind_own_lot / np.where(picked_up > 0, picked_up, 1.0)

    @cached_property
    def output_queue(self) -> Floats:
        parts = self._zeros_by_station
        for fleet in self.fleets:
            picked_up = fleet.work.parts_picked_up
            parts = parts + np.where(picked_up > 0, fleet.vehicle_wait, 0.0) * picked_up
        if not self._traffic.has_split_lots:
            return parts
        return parts + self._parts_behind_own_lot @ self._workload.released_at

    # By part type

    @cached_property
    def stock(self) -> Floats:
        return cycle_stock(self.lots)

    @property
    def started(self) -> Floats:
        return self._workload.network.parts.started[None, :]

    @cached_property
    def lot_rate(self) -> Floats:
        return self.started / self.lots

    @cached_property
    def load_rate(self) -> Floats:
        return self.lot_rate * self._traffic.loads_in_lot

    @cached_property
    def setup_cost(self) -> Floats:
        return self._traffic.rates.lots @ self._workload.setup_cost

    @cached_property
    def move_rate(self) -> Floats:
        cohorts = self._workload.network.cohorts
        return np.array([cohorts.trips(loads) for loads in self._traffic.rates.loads])

    @cached_property
    def lead_time(self) -> Floats:
        workload = self._workload
        if not workload.network.has_scrap:
            return self._time_per_finished_part
        lead_time = _finite(self.station_wait) @ workload.good_visit_counts.T + self._traffic.stays.good_by_type
        for fleet in self.fleets:
            calling = _finite(fleet.vehicle_wait) @ fleet.work.good_pickups.T
            lead_time = lead_time + calling + fleet.state.good_riding_time
        return np.where(self.stable[:, None], lead_time, np.inf)

    @cached_property
    def critical_path(self) -> Floats:
        return self._workload.network.bill.critical_paths(self.lead_time)

    @cached_property
    def type_wip(self) -> Floats:
        return self._time_per_finished_part * self._workload.demand

    @cached_property
    def _time_per_finished_part(self) -> Floats:
        """The time that all of a type's parts spend in the plant, scrapped ones too, for each that is finished."""
        waits = self._machine_waits + self._pickup_waits
        time = waits + self._traffic.stays.by_type + self._riding_time
        return np.where(self.stable[:, None], time, np.inf)

    @cached_property
    def part_wip(self) -> Floats:
        workload = self._workload
        stays = self._traffic.stays
        riding = self._riding_time
        if not self._waits.exact_in_transit:
            riding = total_of([fleet.mean_loaded_time[:, None] * fleet.work.legs for fleet in self.fleets])
        not_begun = self._machine_waits + stays.not_begun - self._behind_own_lot
        begun = stays.begun + self._riding_time - riding
        calling = self._pickup_waits + self._behind_own_lot

        times = np.stack(np.broadcast_arrays(not_begun, begun, calling, riding), axis=-1)
        parts = times * workload.demand[:, None]
        return np.where(self.stable[:, None, None], parts, np.inf)

    @cached_property
    def _machine_waits(self) -> Floats:
        """Σ W_i over each type's visits."""
        return _finite(self.station_wait) @ self._workload.visit_counts.T

    @cached_property
    def _riding_time(self) -> Floats | float:
        """Σ l over each type's legs."""
        return sum(fleet.state.riding_time for fleet in self.fleets)

    @cached_property
    def _pickup_waits(self) -> Floats | float:
        """Σ (W + E_i) over each type's legs."""
        return sum(_finite(fleet.vehicle_wait) @ fleet.work.pickups.T for fleet in self.fleets)

    @cached_property
    def _behind_own_lot(self) -> Floats:
        """The time that a part of each type waits at its release while earlier loads of its lot are fetched."""
        stays = self._traffic.stays
        if not isinstance(stays, OverlappingStays):
            return np.zeros((1, 1))
        interval = np.zeros((1, 1))
        for fleet in self.fleets:
            interval = interval + fleet.state.first_trip / np.reshape(fleet.state.loads_at_once, (-1, 1))
        return stays.behind_own_lot(interval)

    @property
    def _parts_behind_own_lot(self) -> Floats:
        return self._behind_own_lot * self._workload.demand


def _finite(waits: Floats) -> Floats:
    return np.minimum(waits, _ENDLESS_WAIT)
