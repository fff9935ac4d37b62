"""The bound that stays close to the cost where sizes range over orders of magnitude (steps 4 and 7)."""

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
        least = change.min(axis=1, keepdims=True)
        room = limit - at.load[queue] - least.sum() + MARGIN * (limit + at.load[queue] - least.sum())
        kept &= region.grid.at_most(change - least, room)
    return kept


def wide_bound(region: Region, known: Relaxation, cutoff: float) -> Relaxation:
    loaded_moment = region.at.structure.loaded_moment
    (fall,) = region.greatest_changes(-loaded_moment[None, :], known, cutoff)
    evenly = np.ones(len(region.free))
    fleet_value, fleet_table = _queue_term(region, FLEET, evenly, loaded_moment @ region.at.inverse - fall)
    value, table = station_terms(region, evenly)
    return region.relaxation(value + fleet_value, table + fleet_table - _mix_loss(region, region.factors.mix))


def station_terms(region: Region, emphasis: Floats) -> tuple[float, Floats]:
    """A bound on the stations with setups. A variable with more `emphasis` bears less of its loss."""
    value, table = 0.0, np.zeros(region.grid.size.shape)
    for queue in range(FLEET + 1, len(region.at.load)):
        queue_value, queue_table = _queue_term(region, queue, emphasis, least_moment=0.0)
        value += queue_value
        table += queue_table
    return value, table


def _queue_term(region: Region, queue: int, emphasis: Floats, least_moment: float) -> tuple[float, Floats]:
    at, free, price = region.at, region.free, region.prices.load_price[queue]
    bound = QueueBound(at.servers[queue], at.weight[queue], at.load_limit[queue], region.prices.tangent[queue], price)
    shares = (np.abs(at.moment_slope[:, queue]) * at.inverse + at.batch_moment[:, queue] * at.centre)[free]
    shares = emphasis * (shares + (shares.sum() or 1.0) * 1e-9)
    centre, changes = bound.separated(at.moment[queue], _moment_change(region, queue), shares, least_moment)
    return price * at.load[queue] + centre, price * _load_change(region, queue) + changes


def _load_change(region: Region, queue: int) -> Floats:
    change = region.at.load_slope[region.free, queue, None] * region.grid.inverse_change
    return change - _mix_loss(region, region.factors.load) if queue == FLEET else change


def _moment_change(region: Region, queue: int) -> Floats:
    change = region.at.moment_slope[region.free, queue, None] * region.grid.inverse_change
    if queue == FLEET:
        return change - _mix_loss(region, region.factors.moment)
    return change + region.at.batch_moment[region.free, queue, None] * region.grid.size_change


def _mix_loss(region: Region, factor: Floats) -> Floats:
    """A separable bound on |d @ factor|^2 / T."""
    trips, grid = region.at.structure.trips, region.grid
    most_trips = trips / region.box.lower
    free_share = most_trips[region.free].sum() / most_trips.sum()
    weight = free_share * (factor**2).sum(axis=1) / trips[region.free]
    return weight[:, None] * grid.inverse_change**2 / grid.inverse
