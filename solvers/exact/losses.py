"""Tables that bound what the fleet's a and b lose against their tangents, laid on the types that can bear it.

Steps 4 and 8 of the proof.
"""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.features import LOADS
from tbsmip.solvers.exact.curvature import Curvature, largest_eigenvalue
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.prices import Response
from tbsmip.solvers.exact.region import Region, Terms

_CUSHION = 0.5
_ROUNDS_FOR_FLOOR = 4


def mobility(mesh: Mesh, reduced: Floats, moves: Floats, gap: float) -> Floats:
    """For each type, the greatest move^2 / (reduced cost + floor x move) among its points.

    A loss of move^2 / mobility is then no more than a type can bear without changing its mind, but for the floor. That
    keeps a type at a tie from drawing all the weight. It is set so that it would cost about the present `gap` in all.
    """
    moves = np.abs(moves)
    if not moves.any():
        return np.zeros(len(mesh.counts))
    with np.errstate(divide="ignore", over="ignore"):
        nearest = mesh.least((reduced + gap / len(mesh.counts)) / moves)
    floor = float(np.median(nearest[nearest < np.inf]))
    for _ in range(_ROUNDS_FOR_FLOOR):
        cost = mesh.greatest(floor * moves - reduced).sum()
        floor *= min(max(gap / max(cost, 1e-300), 1e-2), 1e2) ** 0.55
    return mesh.greatest(moves**2 / np.maximum(reduced + floor * moves, 1e-300))


class Losses:
    """What a region's tangents can overstate. `plain` is the response to them at about the prices that will be used.

    a loses at most slopes[0] @ x + rates[0] d^2, summed over the types, and b likewise with the second rows.

    Attributes:
        prices: What a and b cost.
        pivot: That for `Region.mix_loss`: the mix cost of the types that are readiest to change, which then lose least.
        depths: What each slab's secant loses at the centre.
        leading: For each slab, each stream's slope of T times the position along it.
        mobility: The types' weights in the narrow bound.
        steepness: That bound's loss against the reduced costs. Above 1 it is weak.
        by_streams_apart: What is lost at the centre, if each stream is bounded as though it were alone.
    """

    def __init__(self, region: Region, curvature: Curvature, plain: Response, gap: float) -> None:
        self.region, self.plain = region, plain
        at, box, trips = region.at, region.box, region.structure.streams.trips
        self.prices = np.array([plain.load_price[FLEET] + plain.wait_price / at.trips, plain.moment_price[FLEET]])
        self._squares = region.change[LOADS] ** 2
        trip_price = plain.trips_price + self.prices @ [at.load[FLEET], at.moment[FLEET]] / at.trips
        self.pivot = min(at.mix - max(trip_price, 0) * at.trips, at.mix, key=self._cost_of_pivot)

        load, moment = curvature.about(at)
        self.leading, load = load[:, : box.slab_count].T, load[:, box.slab_count :]
        self.slopes, self.depths = np.zeros((2, len(trips))), np.zeros(0)
        if box.slabs is not None:
            self._take_slabs(box.slabs - curvature.position(at)[: box.slab_count])

        norms = np.array([np.einsum("kj,kj->k", factor, factor) for factor in (load, moment)]) / trips
        self.rates = region.mesh.spread(norms[:, : box.types]) * _wide_weight(region)
        self.mobility, self.steepness, self.by_streams_apart = np.ones(box.types), 0.0, 0.0
        if (cost := self._cost_of(self.rates)) < gap / 100:
            return
        narrow = self._narrow_rates(load, moment, norms, gap)
        if (narrow_cost := self._cost_of(narrow)) < cost:
            self.rates, cost = narrow, narrow_cost
        if (apart := float(self.prices @ norms @ at.rates)) < cost / 2:
            self.rates, self.slopes, self.by_streams_apart = np.zeros_like(narrow), self.slopes + norms, apart

    def bounding(self) -> Terms:
        """The region's terms, made into bounds."""
        load_loss, moment_loss = self.rates * self._squares + self.straight(self.region)
        return self.region.bounding(load_loss, moment_loss, self.pivot)

    def straight(self, region: Region) -> Floats:
        """The tables of `slopes` @ x, on any mesh about the same centre."""
        tables = np.array([region.linear(slope) for slope in self.slopes])
        tables[:, : region.mesh.counts[0]] += (self.slopes @ region.at.rates)[:, None]
        return tables

    def _narrow_rates(self, load: Floats, moment: Floats, norms: Floats, gap: float) -> Floats:
        region, plain = self.region, self.plain
        mesh, free, trips = region.mesh, region.free, region.structure.streams.trips[: region.box.types]
        reach = np.sqrt((self.prices @ norms)[: len(trips)] * trips + 1e-300)
        reach += trips * np.max(reach / trips) * 1e-3
        loads = mesh.features[LOADS]
        moves = mesh.spread(reach) * (loads - mesh.spread(loads[plain.cheapest]))
        self.mobility = mobility(mesh, plain.reduced, moves, gap) / reach**2
        # A weight of 0 leaves a type out, which is sound only if its x cannot differ from the centre's.
        self.mobility[(self.mobility == 0) & (mesh.greatest(self._squares) > 0)] = self.mobility.max() * 1e-9 or 1.0
        largest = np.array([largest_eigenvalue(factor[free], self.mobility[free]) for factor in (load, moment)])
        self.steepness = float(self.prices @ largest / region.at.trips)
        return np.outer(largest / region.least_trips, 1 / mesh.spread(self.mobility + (self.mobility == 0)))

    def _take_slabs(self, slabs: Floats) -> None:
        """Bound each leading column by its slab's secant, or else as if each stream were alone."""
        at, (low, high), trips = self.region.at, slabs, self.region.structure.streams.trips
        # With u the distance from the centre's position, T u^2 <= (low + high) T u - low high T.
        secants = (low + high)[:, None] * self.leading - np.outer(low * high, trips)
        apart = self.leading**2 / trips
        is_thin = (high - low) ** 2 / 4 * at.trips < 2 * apart @ at.rates
        slopes = np.where(is_thin[:, None], secants, apart)
        self.slopes[0], self.depths = slopes.sum(axis=0), slopes @ at.rates

    def _cost_of_pivot(self, pivot: float) -> float:
        region = self.region
        return -float(region.mesh.least(self.plain.reduced - region.mix_loss(region.change[LOADS], pivot)).sum())

    def _cost_of(self, rates: Floats) -> float:
        return -float(self.region.mesh.least(self.plain.reduced - self.prices @ rates * self._squares).sum())


def _wide_weight(region: Region) -> Floats:
    """A table W with |d @ N|^2 / T <= the sum of W_k d_k^2 |N_k|^2 / n_k, for any N."""
    mesh, streams, centre = region.mesh, region.structure.streams, region.at.centre[LOADS]
    cushion = _CUSHION * min(1.0, region.least_trips / region.at.trips)
    moving = streams.trips[region.free] @ centre[region.free]
    fixed = max(region.at.trips * (1 - 1e-12) - moving, 0.0)
    share = max(1 - fixed / region.most_trips, 0.0) + cushion * moving / region.least_trips
    return share / (mesh.features[LOADS] + cushion * mesh.spread(centre))
