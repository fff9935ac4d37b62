"""The room for growth that each pool must keep, and the loads from which a pool's room follows."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Bools, Floats
from tbsmip.network.limits import ROUNDING
from tbsmip.network.plan import Plan
from tbsmip.wip.measures import Measures, fleet_states
from tbsmip.wip.traffic import Traffic

DEFAULT_MARGIN = 0.1
_LEAST_UTILIZATION = 1e-6


class Fullness(NamedTuple):
    """Each pool's work over the most that it can do, for one plan or with a row for each. It grows with the demand.

    Attributes:
        stations: The machines' own work, without their waits for a worker.
        fleets: Each fleet's saturated load over its number of vehicles.
        crews: The demand over the most at which a crew and its machines keep up.
    """

    stations: Floats
    fleets: Floats
    crews: Floats

    @property
    def pools(self) -> Floats:
        """Those of one plan, in the order of the network's pools."""
        return np.concatenate(self)


@dataclass(frozen=True)
class Margins:
    """The share by which all demand must be able to grow before a pool is overloaded.

    Attributes:
        stations: That share for each station.
        fleets: That share for each fleet.
        crews: That share for each crew, with the machines that wait for its workers.
    """

    stations: Floats
    fleets: Floats
    crews: Floats

    @property
    def pools(self) -> Floats:
        """All the margins, in the order of the network's pools."""
        return np.concatenate([self.stations, self.fleets, self.crews])

    def excess(self, fullness: Fullness) -> Floats:
        """How far the pools are from their margins, summed over the last axis."""
        excess = _too_full(fullness.stations, self.stations) + _too_full(fullness.fleets, self.fleets)
        return excess + _too_full(fullness.crews, self.crews) if len(self.crews) else excess

    def without(self, pools: Bools) -> Self:
        """The same margins, but none for some of the pools."""
        ends = np.cumsum([len(self.stations), len(self.fleets)])
        return type(self)(*np.split(np.where(pools, 0.0, self.pools), ends))


def _too_full(fullness: Floats, margins: Floats) -> Floats:
    """Exactly full is too full."""
    grown = fullness * (1 + margins)
    return np.maximum(grown - (1 - ROUNDING), 0).sum(axis=-1)


def same_margin(task: Task, margin: float) -> Margins:
    """One margin for every pool."""
    network = task.network
    kinds = network.stations, network.fleets, network.crews
    return Margins(*[np.full(len(pools), margin) for pools in kinds])


def station_utilization(task: Task, plan: Plan) -> Floats:
    """The work that a plan offers to each station, for each machine. It is exact, and grows in step with the demand."""
    traffic = Traffic(task.model.workload, plan.batches, plan.lots)
    return traffic.station_load[0] / task.network.machines


def saturated_loads(measures: Measures) -> Floats:
    """The vehicles that each fleet's work would take by the model if loads were always waiting, as plans by fleets.

    A fleet keeps up with as many times the demand as it has vehicles for each of these. Its utilisation does not say
    that: trains, shared trips and a nearest-first fleet may be nearly always busy, and still have room.
    """
    loads = [fleet.saturated_load for fleet in fleet_states(measures)]
    if not loads:
        return np.zeros((1, 0))
    return np.maximum(np.column_stack(np.broadcast_arrays(*loads)), TINY)


def crew_saturation(task: Task, measures: Measures) -> Floats:
    """The crews' `Fullness` by the model, as plans by crews."""
    if not task.network.crews:
        return np.zeros((1, 0))
    return np.maximum(measures.crew_saturation, TINY)


def growth_until_full(fullness: Floats) -> Floats:
    """The share by which the work of each pool can grow. An idle pool's is very large, but finite."""
    return 1 / np.maximum(fullness, _LEAST_UTILIZATION) - 1


def most_station_room(task: Task) -> Floats:
    """For each station, the most room that any plan gives it, which is that at the largest batches and lots."""
    return growth_until_full(station_utilization(task, task.largest_plan()))


def most_crew_room(task: Task) -> Floats:
    """The same for each crew: by simulation if the task has that, and otherwise by the model."""
    if task.measured_crews:
        return growth_until_full(np.array(task.measured_crews.saturation))
    return growth_until_full(crew_saturation(task, task.measure([task.largest_plan()]))[0])
