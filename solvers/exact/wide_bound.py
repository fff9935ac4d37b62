"""The bound that stays close to the cost where sizes range over orders of magnitude (steps 4 and 7)."""

from collections.abc import Iterable, Iterator

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.queue_bound import QueueBound
from tbsmip.solvers.exact.region import MARGIN, Region, Relaxation


def can_be_feasible(region: Region) -> Bools:
    """The columns in which no queue need be over its load limit."""
    at, kept = region.at, np.ones(region.grid.size.shape, dtype=bool)
    for queue, limit in enumerate(at.load_limit):
        change = _load_change(region, queue)
        if queue == FLEET:
            change -= _loss(region.factors.load, _exposure(region, cushion=0.0, least_trips=np.inf))
        least = change.min(axis=1, keepdims=True)
        room = limit - at.load[queue] - least.sum() + MARGIN * (limit + at.load[queue] - least.sum())
        kept &= region.grid.at_most(change - least, room)
    return kept


class WideBound:
    """The stations' terms depend on neither the cushion nor the cutoff, and are worked out once."""

    def __init__(self, region: Region) -> None:
        self._region, self._evenly = region, np.ones(len(region.free))
        self._stations = station_terms(region, self._evenly)

    def __call__(self, known: Relaxation, cutoff: float, cushions: Iterable[float]) -> Iterator[Relaxation]:
        """One bound for each cushion."""
        region, (value, table) = self._region, self._stations
        at, factors, structure = region.at, region.factors, region.at.structure
        falls = region.greatest_changes(-np.array([structure.loaded_moment, structure.trips]), known, cutoff)
        least_moment, least_trips = structure.loaded_moment @ at.inverse - falls[0], region.least_trips(falls[1])
        load_change, moment_change = _load_change(region, FLEET), _moment_change(region, FLEET)
        for cushion in cushions:
            exposure = _exposure(region, cushion, least_trips)
            load, moment = load_change - _loss(factors.load, exposure), moment_change - _loss(factors.moment, exposure)
            fleet_value, fleet_table = _queue_term(region, FLEET, load, moment, self._evenly, least_moment)
            yield region.relaxation(value + fleet_value, table + fleet_table - _loss(factors.mix, exposure))


def station_terms(region: Region, emphasis: Floats) -> tuple[float, Floats]:
    """A bound on the stations with setups. A variable with more `emphasis` bears less of its loss."""
    value, table = 0.0, np.zeros(region.grid.size.shape)
    for queue in range(FLEET + 1, len(region.at.load)):
        load, moment = _load_change(region, queue), _moment_change(region, queue)
        queue_value, queue_table = _queue_term(region, queue, load, moment, emphasis, least_moment=0.0)
        value += queue_value
        table += queue_table
    return value, table


def _queue_term(
    region: Region, queue: int, load_change: Floats, moment_change: Floats, emphasis: Floats, least_moment: float
) -> tuple[float, Floats]:
    at, free, price = region.at, region.free, region.prices.load_price[queue]
    bound = QueueBound(at.servers[queue], at.weight[queue], at.load_limit[queue], region.prices.tangent[queue], price)
    shares = (np.abs(at.moment_slope[:, queue]) * at.inverse + at.batch_moment[:, queue] * at.centre)[free]
    shares = emphasis * (shares + (shares.sum() or 1.0) * 1e-9)
    centre, changes = bound.separated(at.moment[queue], moment_change, shares, least_moment)
    return price * at.load[queue] + centre, price * load_change + changes


def _load_change(region: Region, queue: int) -> Floats:
    return region.at.load_slope[region.free, queue, None] * region.grid.inverse_change


def _moment_change(region: Region, queue: int) -> Floats:
    by_inverse = region.at.moment_slope[region.free, queue, None] * region.grid.inverse_change
    return by_inverse + region.at.batch_moment[region.free, queue, None] * region.grid.size_change


def _exposure(region: Region, cushion: float, least_trips: float) -> Floats:
    """A table E with |d @ N|^2 / T <= the sum of |N_k|^2 E_k, for any N."""
    trips, free, grid = region.at.structure.trips, region.free, region.grid
    most_trips, padding = trips / region.box.lower, cushion * region.at.inverse[free]
    rho = most_trips[free].sum() / most_trips.sum() + trips[free] @ padding / least_trips
    return rho * grid.inverse_change**2 / (trips[free, None] * (grid.inverse + padding[:, None]))


def _loss(factor: Floats, exposure: Floats) -> Floats:
    return (factor**2).sum(axis=1, keepdims=True) * exposure
