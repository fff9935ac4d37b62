"""A plant with its batch sizes, fleet and dispatch rule, laid out for the event loop."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import InputError, choose
from tbsmip.plant.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.kernel.state import FCFS, MOD_FCFS, SOURCE, STOP, STTF, Inputs
from tbsmip.text import number
from tbsmip.wip.classic import ClassicModel

_RULES = {"fcfs": FCFS, "mod-fcfs": MOD_FCFS, "sttf": STTF}
_MOST_LOADS_AT_WORK = 2_000_000
_TICKS_IN_A_LEAD_TIME = 2**16
# Batch sizes from one power of this up to the next share their chances of release.
_THINNING = 32


class Scenario:
    """`release_rate` and `trip_rate` count loads and trips per time unit.

    `loads_at_work` is the mean number of loads on machines and devices, and `work_time` the time that one of them
    spends so on its whole route.
    """

    def __init__(self, plant: Plant, plan: Plan, dispatch: str) -> None:
        self.plant, self.plan = plant, plan
        rule = dispatch_rule(dispatch)
        self.dispatch = dispatch.lower()
        model = ClassicModel(plant)
        self.network = model.workload.network
        self.estimate = model(self.plan.batches, plan.devices)
        self.load_rate: Floats = self.estimate.load_rate[0]
        self.release_rate, self.trip_rate = float(self.load_rate.sum()), float(self.estimate.trips[0])

        stops = self._stops()
        work = np.bincount(stops["part"], stops["setup"] + stops["work"] + stops["carry"]).astype(float)
        self.loads_at_work = float(self.load_rate @ work)
        self.work_time = self.typical(work)
        tick = (self.work_time or self.network.empty_time.max() or 1.0) / _TICKS_IN_A_LEAD_TIME
        self.inputs = Inputs(stops, self.network.empty_time, float(plant.fleet.travel_scv), rule, float(tick))
        if min(self.loads_at_work, plan.devices + self.network.machines.sum()) > _MOST_LOADS_AT_WORK:
            raise InputError(
                f"batches: they put {number(self.loads_at_work)} loads to work at once, and the simulation holds "
                f"{_MOST_LOADS_AT_WORK:,}; use larger batches, or simulate a part of the plant"
            )

    def typical(self, lead_times: Floats) -> float:
        """The mean of the part types' lead times, over the loads that are in the plant at one time."""
        loads = self.load_rate * lead_times
        return float(loads @ lead_times / loads.sum()) if loads.any() else 0.0

    def sources(self) -> np.ndarray:
        """Each part type's releases, still without their random streams."""
        batches = np.array(self.plan.batches)
        strides = _THINNING ** np.arange(4)
        stride = strides[np.searchsorted(strides, batches, side="right") - 1]
        sources = np.zeros(len(batches), SOURCE)
        sources["first_stop"] = self.network.route_start[:-1]
        sources["gap"], sources["kept"] = stride / self.network.demand, stride / batches
        return sources

    def _stops(self) -> np.ndarray:
        network = self.network
        station, batch = network.stop_station, np.array(self.plan.batches)[network.stop_part]
        stops = np.zeros(len(station), STOP)
        stops["part"], stops["station"], stops["batch"] = network.stop_part, station, batch
        stops["is_process"] = network.is_process[station]
        stops["is_last"][network.route_start[1:] - 1] = True
        # The sum of a load's gamma times is gamma too, so one draw serves all its parts.
        stops["work"], stops["work_scv"] = batch * network.stop_time, network.scv[station] / batch
        stops["setup"] = network.stop_setup
        stops["carry"][network.move_stop] = network.loaded_time[network.move_from, network.move_to]
        return stops


def dispatch_rule(name: str) -> int:
    return choose("dispatch rule", name, _RULES)
