"""A network under one plan, laid out for the event loop."""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.errors import InputError
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan, plan_of
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.state import Inputs
from tbsmip.simulation.runs.fleet_inputs import FleetTables
from tbsmip.simulation.runs.stop_tables import StopTables
from tbsmip.text import number
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.workload import Workload

# Each load in the plant takes memory in every run that is under way. This bounds it.
_MOST_LOADS_AT_WORK = 2_000_000
# A run must have room for several of the largest lot, as a lot's loads are all released at once.
_LOTS_AT_WORK = 10
# The histograms count whole ticks up to 2**36. This leaves ample range on both sides of a typical time.
_TICKS_IN_A_TYPICAL_TIME = 2**16


class Scenario:
    """All that the runs of one plan have in common.

    Args:
        network: The plant.
        plan: Its sizes, and the number of vehicles in each fleet.
        slowdowns: For each fleet, a factor on all its times, beside that of its congestion. The default is 1.

    Attributes:
        tables: The stops and sources, with their rates.
        fleet_tables: The fleets and their halts.
        inputs: What the event loop reads.
        traffic: The work that the plan offers, at the vehicles' normal speed.
        release_rate: The loads that enter per time unit, those of the fixed flows included.
        trip_rate: The work of a run per time unit. Each move of a load counts as a trip, and so does each stretch
            that a train drives. In a plant without a fleet, each step along a route does.
        loaded_loads: For each fleet, the mean number of loads that are on its vehicles.
        largest_lot: The most loads in any lot.
        work_time: The typical time that a load spends on machines and vehicles, over its whole route.

    Raises:
        InputError: If the plan puts more loads to work at once than a run can hold.
    """

    def __init__(self, network: Network, plan: Plan, slowdowns: Sequence[float] | None = None) -> None:
        self.network = network
        self.plan = plan
        self.traffic = Traffic(Workload(network), plan.batches, plan.lots)
        self.tables = StopTables(network, plan)
        stress = [1.0] * len(network.fleets) if slowdowns is None else slowdowns
        self.fleet_tables = FleetTables(self.traffic, plan, self.tables, stress)

        self.release_rate = float(self.tables.load_rate.sum())
        self.trip_rate = self._trip_rate()
        self.loaded_loads = [self._loaded_load(fleet) for fleet in range(len(network.fleets))]
        self.largest_lot = int(self.tables.stops["loads"].max())

        loads_at_work = self._loads_at_work()
        self.work_time = self.typical_time(loads_at_work)
        self.inputs = self._inputs()
        self._check_size(loads_at_work.sum())

    @property
    def places(self) -> int:
        """The most loads that all machines and vehicles hold at once."""
        on_vehicles = np.dot(self.plan.fleets, self.fleet_tables.fleets["loads_per_trip"])
        return int(on_vehicles + self.network.machines.sum())

    def at_peak(self) -> "Scenario":
        """Each fleet at its peak and without its reserve, on a clock that runs `peak` times as fast.

        On that clock the flow is the normal one and the vehicles are slower. The machines keep their times, so they
        are no busier than before, and only the fleets are tested.
        """
        in_service = []
        peaks = []
        for fleet, vehicles in zip(self.network.fleets, self.plan.fleets, strict=True):
            in_service.append(vehicles - fleet.limits.reserve)
            peaks.append(fleet.limits.peak)
        plan = plan_of(self.plan.batches, self.plan.lots, in_service)
        return Scenario(self.network, plan, slowdowns=peaks)

    def typical_time(self, loads: Floats) -> float:
        """The time that a load stays, averaged over the loads that are present.

        Args:
            loads: The mean number of loads that are present, by source.
        """
        if not loads.any():
            return 0.0
        stays = loads / self.tables.load_rate  # By Little's law.
        return float(loads @ stays / loads.sum())

    def by_source(self, stop_values: np.ndarray) -> Floats:
        """Add up a value for each stop into one for each source."""
        tables = self.tables
        return sum_by(tables.stops["source"], stop_values, len(tables.sources))

    def by_part(self, stop_values: np.ndarray) -> Floats:
        """Add up a value for each stop into one for each part type."""
        return self.by_source(stop_values)[: len(self.network.parts)]

    def by_station(self, stop_values: np.ndarray) -> Floats:
        """Add up a value for each stop into one for each station."""
        stations = self.tables.stops["station"]
        return sum_by(stations, stop_values, len(self.network.stations))

    def by_crew(self, station_values: np.ndarray) -> Floats:
        """Add up a value for each station into one for each crew."""
        network = self.network
        is_crewed = network.crew != NONE
        return sum_by(network.crew[is_crewed], station_values[is_crewed], len(network.crews))

    def _trip_rate(self) -> float:
        if not self.network.fleets:
            return float(self.tables.leaving_rate @ ~self.tables.stops["is_last"])
        rate = self.fleet_tables.stretch_rate
        for work in self.traffic.workload.fleets:
            rate += float(FleetTraffic(self.traffic, work).trips[0])
        return rate

    def _loaded_load(self, fleet: int) -> float:
        stops = self.tables.stops
        own_trip_time = np.where(stops["fleet"] == fleet, stops["trip_time"], 0.0)
        return float(self.tables.leaving_rate @ own_trip_time)

    def _loads_at_work(self) -> Floats:
        """By source, the mean number of loads that are on a machine or on a vehicle."""
        stops = self.tables.stops
        setup_per_load = stops["setup"] / stops["loads"]
        on_machine = setup_per_load + stops["load_time"] + stops["work"]
        repairs = on_machine * stops["failure_rate"] * stops["repair_time"]
        at_work = on_machine + repairs + stops["trip_time"]
        return self.by_source(self.tables.stop_rate * at_work)

    def _inputs(self) -> Inputs:
        empty_time = self.fleet_tables.empty_time
        # A tick must not be 0, even where trips or work take no time.
        loaded_vehicles = float(self.tables.leaving_rate @ self.tables.stops["trip_time"])
        mean_loaded_trip = loaded_vehicles / self.trip_rate
        typical_trip = mean_loaded_trip or float(empty_time.max(initial=0.0)) or 1.0
        typical_lead_time = self.work_time or typical_trip
        network = self.network
        has_routings = network.has_scrap or network.has_branches or bool(network.crews)
        return Inputs(
            stops=self.tables.stops,
            feeds=self.tables.feeds,
            fleets=self.fleet_tables.fleets,
            halts=self.fleet_tables.halts,
            empty_time=empty_time,
            lead_tick=typical_lead_time / _TICKS_IN_A_TYPICAL_TIME,
            pickup_tick=typical_trip / _TICKS_IN_A_TYPICAL_TIME,
            has_cargo=True if self.fleet_tables.lanes else None,
            has_routings=True if has_routings else None,
        )

    def _check_size(self, loads_at_work: float) -> None:
        being_served = min(loads_at_work, self.places)
        at_once = max(being_served, _LOTS_AT_WORK * self.largest_lot)
        if at_once > _MOST_LOADS_AT_WORK:
            raise InputError(
                f"batches: they put {number(at_once)} loads to work at once, and the simulation holds "
                f"{_MOST_LOADS_AT_WORK:,}; use larger batches, or simulate a part of the plant"
            )
