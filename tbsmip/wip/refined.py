"""The refined WIP model: the classic waits, each scaled by how much smoother or rougher than Poisson its arrivals are.

docs/refined-model.md derives the formulas, in the symbols used here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, row_dot
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel, Estimate
from tbsmip.wip.links import Links, terms
from tbsmip.wip.queueing import wait_factor

# Arrays of links by candidates are worked through in blocks of this many values, which stay in the processor's cache.
_BLOCK = 32_768
# Stands for the load and the second moment of a station that has no work, so that nothing is divided by zero.
_TINY = 1e-100


@dataclass(frozen=True)
class Constants:
    """Fitted by `python -m benchmarks.fit_refined`."""

    upstream: float = 1.1
    gain: float = 1.2
    curvature: float = 0.7
    returning: float = 0.85
    forgetting: float = 7.0


class _Queue:
    """The stations, or the fleet, as the classic model sees them. Overloaded queues get harmless finite values."""

    def __init__(self, servers: ArrayLike, load: Floats, moment: Floats) -> None:
        factor = wait_factor(servers, load)
        stable = np.isfinite(factor)
        spare = np.where(stable, servers - load, 1.0)
        self.wait: Floats = factor * moment
        self.load, self.moment = np.maximum(load, _TINY), np.maximum(moment, _TINY)
        # u: the root of the time that the queue takes to forget a surge.
        self.memory: Floats = np.sqrt(self.moment) / spare
        # C u: a station reshapes the flow only while all its machines are busy.
        self.hold: Floats = np.where(stable, 2 * load * spare * factor, 1.0) * self.memory


class RefinedEstimate(Estimate):
    """Loads and utilisations, and so feasibility, are the classic model's. The waits and `in_transit` differ."""

    def __init__(self, model: "RefinedModel", batches: ArrayLike, devices: ArrayLike) -> None:
        super().__init__(model.workload, batches, devices)
        self._links, self._constants = model.links, model.constants

    @cached_property
    def in_transit(self) -> Floats:
        """The exact value, which no choice changes."""
        return np.full(len(self.batches), self._workload.parts_on_board)

    @cached_property
    def station_wait(self) -> Floats:
        stations, rows = self._stations, len(self.batches)
        columns = [
            np.broadcast_to(each, stations.moment.shape).T
            for each in (stations.load, stations.moment, stations.memory, stations.hold)
        ]
        ratio, step = np.empty_like(stations.moment), max(16, _BLOCK // max(1, self._links.work.shape[0]))
        for block in (slice(start, start + step) for start in range(0, rows, step)):
            by_station = (np.ascontiguousarray(each[:, block]) for each in columns)
            ratio[block] = self._station_ratio(terms(self.batches[block]), *by_station).T
        return stations.wait * ratio

    @cached_property
    def fleet_wait(self) -> Floats:
        fleet, stations, constants = self._fleet, self._stations, self._constants
        visits = self.load_rate @ self._workload.visits
        hold, trip = constants.upstream * stations.hold * visits, fleet.load / self.trips
        # Every load that a station finishes asks for a trip, so with g = visits x trip / a_i the change is this.
        change = trip**2 * row_dot(hold, visits * stations.moment / stations.load**2 - 2)
        excess = change / fleet.moment / (fleet.memory + hold.sum(axis=1) / self.trips)

        legs = self._workload.legs
        later = self.load_rate @ (legs * (legs - 1) / 2) / self.trips
        stay = (row_dot(visits, np.minimum(stations.wait, 1 / _TINY)) + stations.load.sum(axis=1)) / self.trips
        returns = later / (1 + constants.forgetting * later * stay / fleet.memory**2)
        again = _with_returns(fleet.load, fleet.moment, returns * fleet.load, returns * fleet.load * trip)
        return fleet.wait * self._wait_ratio(excess) * again

    @cached_property
    def _stations(self) -> _Queue:
        return _Queue(self._workload.machines, self.station_load, self.station_moment)

    @cached_property
    def _fleet(self) -> _Queue:
        return _Queue(self.devices, self.fleet_load, self.fleet_moment)

    def _station_ratio(self, terms: Floats, load: Floats, moment: Floats, memory: Floats, hold: Floats) -> Floats:
        """The true wait over the classic one. Here rows are stations or links, and columns are candidates."""
        links, constants = self._links, self._constants
        all_work, all_cross = links.work @ terms, links.cross @ terms
        work, cross = all_work[: links.onward], all_cross[: links.onward]
        # With g = work / a_i, a source that is never idle changes b_j by g (g b_i - 2 cross).
        pull = constants.upstream * hold
        held = pull[links.source] * work
        change = held * (work * (moment / load**2)[links.source] - cross * (2 / load)[links.source])
        ratio = self._wait_ratio(links.into @ change / moment / (memory + links.into @ held / load))

        at, share = links.revisited, constants.returning
        ratio[at] *= _with_returns(
            load[at], moment[at], share * all_work[links.onward :], share * all_cross[links.onward :]
        )
        return ratio

    def _wait_ratio(self, excess: Floats) -> Floats:
        """From z, the relative change in the variance of the arriving work. A very even flow hardly queues at all."""
        excess = self._constants.gain * excess
        smoothing = np.minimum(excess, 0.0)
        return np.exp(np.maximum(smoothing - self._constants.curvature * smoothing**2, -30.0)) + (excess - smoothing)


def _with_returns(load: Floats, moment: Floats, work: Floats, cross: Floats) -> Floats:
    """Loads that come back make the arriving work more variable, but their later work is not yet in the queue."""
    return (1 + 2 * cross / moment) / (1 + work / load)


class RefinedModel(ClassicModel):
    """Call it as the classic model. `least_wip` holds here too, as it leaves out every wait."""

    name = "refined"

    def __init__(self, plant: Plant, constants: Constants = Constants()) -> None:  # noqa: B008
        super().__init__(plant)
        self.links, self.constants = Links(self.workload.network), constants

    def __call__(self, batches: ArrayLike, devices: ArrayLike) -> RefinedEstimate:
        return RefinedEstimate(self, batches, devices)
