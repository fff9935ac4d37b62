"""How much smoother or rougher than Poisson the work arrives at each queue, and what that does to its wait.

docs/refined-model.md derives these formulas, in the symbols that the comments use. A station's array has a row for
each station and a column for each candidate; the fleet's has one value for each candidate.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.wip.links import Links
from tbsmip.wip.queueing import wait_factor

# Stands for the rate, load and second moment of a queue that has no work, so that nothing is divided by zero.
_TINY = 1e-100
# Keeps a ratio above zero, so that an overloaded queue's wait stays infinite.
_LEAST_EXPONENT = -30.0


@dataclass(frozen=True)
class Constants:
    """The model's fitted constants, from `python -m benchmarks.fit_refined`."""

    gain: float = 1.27
    upstream: float = 1.05
    mixing: float = 1.59
    forgetting: float = 3.35
    same_device: float = 0.18


class Queue:
    """The stations, or the fleet, as the classic model sees them. Only `wait` shows that one is overloaded."""

    def __init__(self, servers: ArrayLike, rate: Floats, load: Floats, moment: Floats) -> None:
        factor = wait_factor(servers, load)
        stable = np.isfinite(factor)
        spare = np.where(stable, np.subtract(servers, load), 1.0)
        self.servers, self.wait = servers, factor * moment
        self.rate, self.load, self.moment = (np.maximum(figure, _TINY) for figure in (rate, load, moment))
        # C: the chance that all servers are busy.
        self.all_busy: Floats = np.where(stable, np.minimum(2 * load * spare * factor, 1.0), 0.0)
        # u: the root of the relaxation time, which is how long the queue takes to work off a surge.
        self.root_relaxation: Floats = np.sqrt(self.moment) / spare
        # C u: a queue reshapes the flow only while all its servers are busy.
        self.smoothing_weight: Floats = self.all_busy * self.root_relaxation
        self.service: Floats = self.load / self.rate
        # The squared coefficient of variation of its service times, less the 1 of a Poisson stream's gaps.
        self.excess_scv: Floats = self.moment / self.load / self.service - 2


def station_ratio(
    stations: Queue, fleet: Queue, links: Links, terms: Floats, noise: Floats, travel_scv: float, constants: Constants
) -> Floats:
    """Each station's wait over the classic one. `noise` is the part of its second moment that is due to `scv`."""
    load, moment = stations.load, stations.moment
    all_work, all_cross = links.work @ terms, links.cross @ terms
    work, cross = all_work[: links.onward], all_cross[: links.onward]

    # With g = work / a_i, a source that is never idle changes b_j by g (g b_i - 2 cross).
    weight = (constants.upstream * stations.smoothing_weight)[links.source] * work
    change = weight * (work * (moment / load**2)[links.source] - cross * (2 / load)[links.source])
    root_trip_spread = np.sqrt(fleet.service * np.sqrt(travel_scv))
    from_stations = links.into @ change / (stations.root_relaxation + root_trip_spread + links.into @ weight / load)
    fleet_weight = constants.upstream * fleet.smoothing_weight
    from_fleet = fleet_weight / (fleet_weight + stations.root_relaxation) * load**2 * (fleet.excess_scv / fleet.rate)

    revisited = links.revisited
    return_work, return_cross = all_work[links.onward :], all_cross[links.onward :]
    variance = moment.copy()
    variance[revisited] += 2 * return_cross
    excess = constants.gain * (from_stations + from_fleet) / variance

    # v: large loads among small ones arrive as lumps, however even their flow.
    mixed = np.maximum(1 - load * stations.service / np.maximum(moment - noise, _TINY), 0.0)
    smoothing = np.minimum(excess, 0.0) / (1 + constants.mixing * mixed * (1 - stations.all_busy))
    ratio = _ratio(smoothing - smoothing**2, excess)
    ratio[revisited] *= _with_returns(return_work / load[revisited], return_cross / moment[revisited])
    return ratio


def fleet_wait(stations: Queue, fleet: Queue, empty_load: Floats, later_trips: Floats, constants: Constants) -> Floats:
    """The wait until a vehicle sets off. `later_trips` is how many more trips a load on a trip has to make."""
    share = stations.rate / fleet.rate
    weight = constants.upstream * stations.smoothing_weight * share
    change = fleet.load * fleet.service * (weight * stations.excess_scv).sum(axis=0)
    excess = constants.gain * change / (fleet.root_relaxation + weight.sum(axis=0)) / fleet.moment

    station_wait = np.where(np.isfinite(stations.wait), stations.wait, 0.0)
    stay = (share * (station_wait + stations.service)).sum(axis=0)
    returns = later_trips / (1 + constants.forgetting * later_trips * stay / fleet.root_relaxation**2)
    again = _with_returns(returns, returns * fleet.load * fleet.service / fleet.moment)

    # A load that finds a free machine may be done before any other calls, and is then fetched from no distance.
    next_to_call = (share * (1 - stations.all_busy) / (1 + fleet.rate * stations.service)).sum(axis=0)
    lighter = fleet.load - np.minimum(constants.same_device * next_to_call, 1.0) * empty_load
    wait = wait_factor(fleet.servers, lighter) * fleet.moment * _ratio(np.minimum(excess, 0.0), excess) * again
    return np.where(np.isfinite(fleet.wait), wait, np.inf)


def _ratio(exponent: Floats, excess: Floats) -> Floats:
    """A smoother flow shortens a wait by the `exponent`, and a rougher one lengthens it by its `excess` variance."""
    return np.exp(np.maximum(exponent, _LEAST_EXPONENT)) + np.log1p(np.maximum(excess, 0.0))


def _with_returns(work_share: Floats, cross_share: Floats) -> Floats:
    """Loads that come back make the arriving work more variable, but their later work is not yet in the queue."""
    return (1 + 2 * cross_share) / (1 + work_share)
