"""The room for growth that each pool must keep."""

from dataclasses import dataclass

import numpy as np

from tbsmip.advice.search.task import Task
from tbsmip.arrays import Floats
from tbsmip.network.limits import ROUNDING
from tbsmip.network.plan import Plan
from tbsmip.wip.traffic import Traffic

DEFAULT_MARGIN = 0.1
_LEAST_UTILIZATION = 1e-6


@dataclass(frozen=True)
class Margins:
    """The share by which all demand must be able to grow before a pool is overloaded.

    Attributes:
        stations: That share for each station.
        fleet: That share for the fleet.
    """

    stations: Floats
    fleet: float

    def station_excess(self, utilization: Floats) -> Floats:
        """How far the stations are from their margins, summed over the last axis. Exactly full is too full."""
        grown = utilization * (1 + self.stations)
        return np.maximum(grown - (1 - ROUNDING), 0).sum(axis=-1)

    def fleet_excess(self, saturation: Floats | float) -> Floats:
        """The same for the fleet, given its saturated load over its number of vehicles."""
        grown = saturation * (1 + self.fleet)
        return np.maximum(grown - (1 - ROUNDING), 0)


def same_margin(task: Task, margin: float) -> Margins:
    """One margin for every pool."""
    return Margins(np.full(len(task.network.stations), margin), margin)


def station_utilization(task: Task, plan: Plan) -> Floats:
    """The work that a plan offers to each station, for each machine. It is exact, and grows in step with the demand."""
    traffic = Traffic(task.model.workload, plan.batches, plan.lots)
    return traffic.station_load[0] / task.network.machines


def growth_until_full(utilization: float) -> float:
    """The share by which the work of a pool can grow. An idle pool's is very large, but finite."""
    return 1 / max(utilization, _LEAST_UTILIZATION) - 1


def most_station_room(task: Task) -> Floats:
    """For each station, the most room that any plan gives it, which is that at the largest batches and lots."""
    largest = task.plan_of(task.variables.upper, 1)
    return np.array([growth_until_full(each) for each in station_utilization(task, largest)])
