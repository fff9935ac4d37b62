"""A lower bound on a box that is a sum over the types, and the ranges that follow from it (steps 6 and 7)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box, runs
from tbsmip.solvers.exact.losses import mobility
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.prices import Dual, Response
from tbsmip.solvers.exact.queue_bound import QueueBound
from tbsmip.solvers.exact.region import Region

# The share of its terms' magnitude that a bound gives up to cover rounding.
MARGIN = 1e-11
_PAIRS_AT_ONCE = 200_000
# Within this share of the cost of the stations' queues, few types can move, and those get the weight.
_NARROW_GAP = 1e-3
# A loss against the dual that widens the gap by no more than this share is not worth another bound.
_SMALL_LOSS = 0.15


@dataclass(frozen=True)
class Relaxation:
    """cost >= `bound` + one entry of `reduced` for each type + the cost of vehicles beyond the box's fewest."""

    bound: float
    reduced: Floats

    @classmethod
    def of(cls, mesh: Mesh, constant: float, table: Floats, magnitude: float) -> "Relaxation":
        least = mesh.least(table)
        bound = constant + least.sum() - MARGIN * (magnitude + np.abs(least).sum())
        if not (np.isfinite(bound) and np.isfinite(table).all()):
            return cls(-np.inf, np.zeros(len(table)))
        return cls(float(bound), table - mesh.spread(least))

    def greatest(self, mesh: Mesh, tables: Floats, cutoff: float) -> Floats:
        """For each of some tables, a bound on its sum for the candidates that cost `cutoff` or less."""
        room, at_best = cutoff - self.bound, tables[:, mesh.cheapest(self.reduced)].sum(axis=1)
        greatest = mesh.greatest(tables).sum(axis=1)
        if not 0 < room < np.inf:
            return greatest
        # Any rate of exchange between the table and the reduced cost is valid. Each next one is the best for parabolas.
        rate = np.maximum(greatest - at_best, 0) / (4 * room)
        for _ in range(3):
            traded = mesh.greatest(tables - rate[:, None] * self.reduced).sum(axis=1)
            greatest = np.minimum(greatest, traded + rate * room)
            rate = np.maximum(np.sqrt(rate * np.maximum(traded - at_best, 0) / room), rate / 8)
        return greatest


def without_waits(structure: Structure, box: Box, mesh: Mesh) -> Relaxation:
    """Every wait is 0 or more."""
    base = structure.constant + structure.device_cost * box.fewest + structure.least_mix
    return Relaxation.of(mesh, base, mesh.cost, abs(structure.constant) + abs(structure.least_mix))


def relax(
    dual: Dual,
    response: Response,
    known: Relaxation,
    cutoff: float,
    gap: float,
    is_enough: Callable[[float], bool],
) -> Relaxation:
    """The bound at a response's prices, for the candidates that cost `cutoff` or less. `known` is any earlier one.

    It is the best of several. No more are tried once one `is_enough`, or is nearly all that the prices can give.
    """
    region, queues = dual.region, _queue_bound(response)
    constant, table, magnitude = _without_fleet(response, queues, gap)
    top = response.estimate
    nearly_all = top - _SMALL_LOSS * (cutoff - top) if cutoff > top else np.inf
    bounds: list[Relaxation] = []
    for _ in range(2):  # A better bound narrows the range of b, and so may sharpen itself.
        before = len(bounds)
        for value, by_fleet in _fleet(dual, response, queues, known, cutoff, gap):
            bounds.append(Relaxation.of(region.mesh, constant + value, table + by_fleet, magnitude + abs(value)))
            if is_enough(bounds[-1].bound) or bounds[-1].bound >= nearly_all:
                return bounds[-1]
        best = max(bounds, key=lambda relaxation: relaxation.bound)
        if len(bounds) == before + 1 or not 0 < cutoff - best.bound < (cutoff - known.bound) / 2:
            break
        known = best
    return best


def on_tangent(plain: Response, loss: Floats, gap: float) -> Relaxation:
    """The bound at a response to the tangents, given a table of what the fleet and the mix cost lose against them."""
    constant, table, magnitude = _without_fleet(plain, _queue_bound(plain), gap)
    value, by_fleet = _tangent_plane(plain)
    return Relaxation.of(plain.dual.region.mesh, constant + value, table + by_fleet - loss, magnitude + abs(value))


def _queue_bound(response: Response) -> QueueBound:
    return QueueBound(response.dual.region.queues, response.prices.tangent, response.load_price, response.wait_price)


def _without_fleet(response: Response, queues: QueueBound, gap: float) -> tuple[float, Floats, float]:
    """All of the bound but the fleet's m(b): a constant, a table, and the magnitude of their terms."""
    dual = response.dual
    region, terms, at, count = dual.region, dual.terms, dual.region.at, dual.trips_row
    # The queues' caps are part of their own bounds.
    limits = (dual.sign * response.prices.limits * dual.limit)[count:]
    constants = [region.base, float(response.load_price @ at.load), response.trips_price * at.trips, *-limits]
    table = terms.cost + response.load_price[FLEET] * terms.load + response.trips_price * region.trips
    if terms.approach is not None:
        constants.append(response.wait_price * region.approach)
        table += response.wait_price * terms.approach
    if count > 1:
        value, by_stations = _stations(region, response, queues, gap)
        constants.append(value)
        table += by_stations

    steepest = np.max(np.abs(region.structure.mix_cost / region.structure.streams.trips))
    magnitude = np.abs(constants).sum() + response.load_price @ region.queues.limit + abs(region.structure.constant)
    return sum(constants), table, magnitude + steepest * (1 + 1e-3 * region.most_trips / region.least_trips)


def _tangent_plane(response: Response) -> tuple[float, Floats]:
    """The fleet's m(b) by Psi's tangent, but for its slope times the product of the changes in a and b."""
    region, prices = response.dual.region, response.prices
    at, tangent, (height, slope, _) = region.at, prices.tangent[FLEET], response.curves[:, FLEET]
    value = (height - slope * tangent) * at.moment[FLEET] - prices.limits[FLEET] * region.queues.limit[FLEET]
    return value, (height + slope * (at.load[FLEET] - tangent)) * response.dual.terms.moment


def _fleet(
    dual: Dual, response: Response, queues: QueueBound, known: Relaxation, cutoff: float, gap: float
) -> Iterator[tuple[float, Floats]]:
    """Bounds on the fleet's m(b), each a constant and a table: by its chord, Psi's tangent, and Jensen's inequality."""
    region, change = dual.region, dual.terms.moment
    mesh, at, moment = region.mesh, region.at, region.at.moment[FLEET]
    loaded = region.structure.streams.loaded_moment
    rise, fall, loaded_fall = known.greatest(mesh, np.array([change, -change, -region.linear(loaded)]), cutoff)
    least = max(moment - fall, loaded @ at.rates - loaded_fall, 0.0) * (1 - 1e-9)
    most = max(moment + rise, least) * (1 + 1e-6)
    low, centre, high = queues.at(FLEET, np.array([least, moment, most]), least, most)
    slope = max(high - low, 0.0) / (most - least) if most > least else 0.0
    chord = low + slope * (moment - least)
    yield chord, slope * change
    if centre - chord < 0.02 * gap:
        return
    if min(moment, moment - fall) > 0:
        yield from _by_tangent(dual, response, known, cutoff, gap)
    for weights in (
        np.abs(at.moment_slope * at.rates)[: region.box.types],
        mobility(mesh, response.reduced, change, gap),
    ):
        weights = (weights + (weights.max() or 1.0) * 1e-9) * (mesh.counts > 1) + 1e-300
        shares = mesh.spread(weights / weights.sum())
        yield centre, shares * (queues.at(FLEET, moment + change / shares, least, most) - centre)


def _by_tangent(
    dual: Dual, response: Response, known: Relaxation, cutoff: float, gap: float
) -> Iterator[tuple[float, Floats]]:
    """Where a and b move together, as when a family of types is tied, their product loses only by what is apart."""
    mesh, load, moment = dual.region.mesh, dual.terms.load, dual.terms.moment
    nearness = np.exp(-np.minimum(response.reduced / gap, 50))
    load_moves, moment_moves = (np.abs(table - mesh.spread(table[response.cheapest])) for table in (load, moment))
    if not (nearness @ load_moves > 0 and nearness @ moment_moves > 0):
        return
    ratio = float((nearness @ moment_moves) / (nearness @ load_moves))
    apart = moment - ratio * load

    value, table = _tangent_plane(response)
    bend = response.curves[1, FLEET] / (4 * ratio)
    rise, fall = known.greatest(mesh, np.array([apart, -apart]), cutoff)
    yield value - bend * rise * fall, table - bend * (rise - fall) * apart

    weights = mobility(mesh, response.reduced, apart, gap)
    weights = weights + (weights.max() or 1.0) * 1e-9
    yield value, table - bend * apart**2 * mesh.spread(weights.sum() / weights)


def _stations(region: Region, response: Response, queues: QueueBound, gap: float) -> tuple[float, Floats]:
    """The stations' priced loads, and their m(b) by Jensen's inequality: a constant, and a table."""
    mesh, at, stations, types = region.mesh, region.at, region.structure.stations, region.box.types
    queue, moment = np.arange(1, len(at.load)), at.moment[1:]
    least, most = map(stations.moments, mesh.extremes)
    centre = queues.at(queue, moment, least, most)
    table = region.by_features(stations.by_type(stations.load * response.load_price[stations.station + 1]))

    visits = np.flatnonzero(mesh.counts[stations.part] > 1)
    part, station, coefficients = stations.part[visits], stations.station[visits], stations.moment[:, visits]
    weights = np.einsum("jv,jv->v", coefficients, at.centre[:, part])
    price = response.moment_price[station + 1]
    priced = np.array([sum_by(part, row * price, types) for row in coefficients])
    moves = np.einsum("jp,jp->p", mesh.spread(priced), np.abs(region.change))
    own = np.maximum(sum_by(part, weights * price, types), 1e-300)[part]
    if gap < _NARROW_GAP * own.sum():
        weights = (weights / own) ** 2 * mobility(mesh, response.reduced, moves, gap)[part]
    weights = weights + (sum_by(station, weights)[station] * 1e-9 + 1e-300)
    shares = weights / sum_by(station, weights)[station]

    step = max(1, _PAIRS_AT_ONCE // int(mesh.counts.mean() + 1))
    for first in range(0, len(visits), step):
        chunk = slice(first, first + step)
        visit, place = runs(mesh.counts[part[chunk]])
        visit += first
        point, at_station, share = mesh.starts[part[visit]] + place, station[visit], shares[visit]
        change = np.einsum("jp,jp->p", coefficients.take(visit, axis=1), region.change.take(point, axis=1))
        height = queues.at(at_station + 1, moment[at_station] + change / share, least[at_station], most[at_station])
        table += sum_by(point, share * (height - centre[at_station]), len(table))
    return float(centre.sum()), table
