"""A plant under one plan, laid out for the event loop."""

import dataclasses

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.errors import InputError
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.simulation.kernel.state import FCFS, MOD_FCFS, STTF, Inputs
from tbsmip.simulation.runs.stop_tables import StopTables
from tbsmip.text import number
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.workload import Workload

_RULES = {"fcfs": FCFS, "mod-fcfs": MOD_FCFS, "sttf": STTF}
_MOST_LOADS_AT_WORK = 2_000_000
_TICKS_IN_A_TYPICAL_TIME = 2**16


class Scenario:
    """What is played. `slowdown` multiplies the time of every trip.

    Attributes:
        traffic: The work that the plan offers, at the normal speed.
        release_rate: The loads that enter per time unit, those of the fixed flows included.
        trip_rate: The loaded trips per time unit.
        loaded_load: The mean number of vehicles that carry a load.
        work_time: The typical time that a load spends on machines and vehicles, over its whole route.

    Raises:
        InputError: If the plan puts more loads to work at once than a run can hold.
    """

    def __init__(self, network: Network, plan: Plan, slowdown: float = 1.0) -> None:
        self.network, self.plan = network, plan
        self.traffic = Traffic(Workload(network), plan.batches, plan.lots)
        self.routes = routes = StopTables(network, plan, network.parts.release_scv)
        stops, empty_time = routes.stops, network.sole_fleet.empty_time * slowdown
        stops["carry"] *= slowdown
        trips = FleetTraffic(self.traffic, self.traffic.workload.sole_fleet).trips
        self.release_rate, self.trip_rate = float(routes.load_rate.sum()), float(trips[0])
        self.loaded_load = float(routes.stop_rate @ stops["carry"])

        on_machine = stops["setup"] / stops["loads"] + stops["load_time"] + stops["work"]
        repairs = on_machine * stops["failure_rate"] * stops["repair_time"]
        loads_at_work = self.by_source(routes.stop_rate * (on_machine + repairs + stops["carry"]))
        self.work_time = self.typical_time(loads_at_work)
        trip_time = self.loaded_load / self.trip_rate or float(empty_time.max()) or 1.0
        self.inputs = Inputs(
            stops=stops,
            empty_time=empty_time,
            travel_scv=float(network.sole_fleet.travel_scv),
            rule=_RULES[network.sole_fleet.rule],
            lead_tick=(self.work_time or trip_time) / _TICKS_IN_A_TYPICAL_TIME,
            pickup_tick=trip_time / _TICKS_IN_A_TYPICAL_TIME,
        )
        at_once = max(min(loads_at_work.sum(), plan.devices + network.machines.sum()), stops["loads"].max() * 10)
        if at_once > _MOST_LOADS_AT_WORK:
            raise InputError(
                f"batches: they put {number(at_once)} loads to work at once, and the simulation holds "
                f"{_MOST_LOADS_AT_WORK:,}; use larger batches, or simulate a part of the plant"
            )

    def at_peak(self) -> "Scenario":
        """The plant at its peak, without its reserve, on a clock that runs `peak` times as fast.

        On that clock the flow is the normal one and the vehicles are slower. The machines keep their times, so they
        are no busier than before, and only the fleet is tested.
        """
        limits = self.network.sole_fleet.limits
        plan = dataclasses.replace(self.plan, devices=self.plan.devices - limits.reserve)
        return Scenario(self.network, plan, slowdown=limits.peak)

    def typical_time(self, loads: Floats) -> float:
        """The time that a load stays, on average over these numbers of loads in the plant by source."""
        return float(loads @ (loads / self.routes.load_rate) / loads.sum()) if loads.any() else 0.0

    def by_source(self, stop_values: np.ndarray) -> Floats:
        return sum_by(self.routes.stops["source"], stop_values, len(self.routes.sources))

    def by_station(self, stop_values: np.ndarray) -> Floats:
        return sum_by(self.routes.stops["station"], stop_values, len(self.network.machines))
