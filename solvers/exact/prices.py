"""Prices for the queues and the limits, and what the types choose at them. Any prices give a valid bound.

Give each queue's load a price, and the types no longer affect one another: each takes its cheapest option. The sum of
those costs, less what the prices overcharge, is a concave function of the prices, the *dual*. It is highest where
each queue's price is the marginal cost of the load that the types then bring to it.
"""

from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.solvers.exact.region import Region, Terms

_BUSIEST_START = 0.9


@dataclass(frozen=True)
class Prices:
    """A queue's price is the slope of its cost at the load `tangent`, so that no curve need be inverted.

    `limits` holds the prices of the limits: each queue's cap, the most and the least T, and any `max_wait`.
    `blur` is how far the blends' cost was above the least, in units of the temperature.
    """

    tangent: Floats
    limits: Floats
    temperature: float
    blur: float


def first_prices(region: Region, tolerance: float) -> Prices:
    """The marginal costs at the centre, or nearer to idle if that is overloaded."""
    queues, blur = region.queues, region.box.types / 2 + 2
    tangent = np.clip(region.at.load, queues.pole * 1e-9, np.minimum(queues.limit, queues.pole) * _BUSIEST_START)
    return Prices(tangent, np.zeros(len(tangent) + 2 + queues.has_wait_limit), tolerance / blur, blur)


class Dual:
    """The dual of a region's terms.

    Its *rows* are the sums that have a price: each queue's load, T, and any wait for a pick-up. A queue's b is priced
    by Psi at the tangent, which is held fixed within each of Newton's steps, or the dual would not be concave.
    With `on_plane`, the fleet's is priced by that tangent's height at the centre, as the joint bound does.
    """

    def __init__(self, region: Region, terms: Terms, on_plane: bool = False) -> None:
        self.region, self.terms, self.on_plane = region, terms, on_plane
        count, has_wait_limit = len(region.at.load), region.queues.has_wait_limit
        limit = [region.most_trips, region.least_trips, region.structure.limits.max_wait * (1 + 1e-11)]
        used = slice(count + 2 + has_wait_limit)
        self.trips_row = count
        # Limit j reads: sign[j] x (the sum of row[j]) <= sign[j] x limit[j].
        self.limit: Floats = np.concatenate([region.queues.limit, limit])[used]
        self.row = np.array([*range(count), count, count, count + 1])[used]
        self.sign = np.array([1.0] * count + [1.0, -1.0, 1.0])[used]
        self.can_bind = np.concatenate([region.queues.is_capped, [True] * 3])[used]

    def at(self, prices: Prices) -> "Response":
        """The types' response to prices, which may have been found for another box."""
        tangent = np.minimum(prices.tangent, self.region.queues.pole * (1 - 1e-9))
        return Response(self, replace(prices, tangent=tangent))


class Response:
    """What the types choose at some prices. With `held`, b is priced as in that response."""

    def __init__(self, dual: Dual, prices: Prices, held: "Response | None" = None) -> None:
        self.dual, self.prices = dual, prices
        region, terms, count = dual.region, dual.terms, dual.trips_row
        at, mesh, stations = region.at, region.mesh, region.structure.stations
        tangent = prices.tangent

        self.curves = curves = region.queues.cost(tangent)
        self._own_moment_price = curves[0].copy()
        if dual.on_plane:
            height, slope, _ = curves[:, FLEET]
            self._own_moment_price[FLEET] = max(height + slope * (at.load[FLEET] - tangent[FLEET]), 0.0)
        self.moment_price: Floats = held.moment_price if held else self._own_moment_price
        row_prices = sum_by(dual.row, dual.sign * prices.limits)
        self.trips_price, self.wait_price = float(row_prices[count]), 0.0
        table = terms.cost + self.trips_price * region.trips + self.moment_price[FLEET] * terms.moment
        constant = region.base + self.trips_price * at.trips - (dual.sign * prices.limits) @ dual.limit
        if terms.approach is not None:
            self.wait_price = float(row_prices[-1])
            self.peak_wait: Floats = region.queues.peak_wait(tangent[FLEET])
            self.wait_row: Floats = held.wait_row if held else terms.approach + self.peak_wait[0] * terms.moment
            curves[:, FLEET] += self.wait_price * self.peak_wait
            table += self.wait_price * self.wait_row
            constant += self.wait_price * region.approach

        height, slope, _ = curves * np.maximum(at.moment, 0)
        self.load_price: Floats = slope + row_prices[:count]
        table += self.load_price[FLEET] * terms.load
        if count > 1:
            queue = stations.station + 1
            by_visit = stations.load * self.load_price[queue] + stations.moment * self.moment_price[queue]
            table += region.by_features(stations.by_type(by_visit))
        constant += height.sum() - slope @ tangent + self.load_price @ at.load

        self._table, self._constant = table, float(constant)
        least = mesh.least(table)
        self.reduced: Floats = table - mesh.spread(least)
        self.estimate = float(constant + least.sum())

    @cached_property
    def value(self) -> float:
        """The dual with its kinks rounded off. `estimate` is the dual itself."""
        return self.estimate - self.prices.temperature * float(np.log(self._weights[1]).sum())

    @cached_property
    def shares(self) -> Floats:
        """Each point's share in its type's blend."""
        weights, totals = self._weights
        return weights / self.dual.region.mesh.spread(totals)

    @cached_property
    def blur(self) -> float:
        """About what the rounding costs the dual, in units of the temperature."""
        return float(self.shares @ self.reduced) / self.prices.temperature + 2

    def slope_from(self, other: "Response") -> float:
        """About the dual's slope here, for a unit step that is the way from the other's prices to these."""
        return float(self.shares @ (self._table - other._table)) + self._constant - other._constant

    @cached_property
    def cheapest(self) -> Ints:
        """Each type's cheapest point."""
        return self.dual.region.mesh.cheapest(self.reduced)

    @property
    def staleness(self) -> float:
        """About what it costs that b is priced as in an earlier response."""
        now, held = self._own_moment_price, self.moment_price
        return float(self.dual.region.at.moment @ ((now - held) ** 2 / np.maximum(now + held, 1e-300)))

    @property
    def blend(self) -> Floats:
        """Each type's mean features."""
        mesh = self.dual.region.mesh
        return mesh.total(mesh.features * self.shares)

    @property
    def lot_price(self) -> Floats:
        """What one part more in each type's lot costs, as far as the features show it."""
        structure = self.dual.region.structure
        stations = structure.stations
        by_visit = stations.moment[LOT] * self.moment_price[stations.station + 1]
        return structure.feature_cost[LOT] + sum_by(stations.part, by_visit, len(structure.lower))

    def roughness(self, change: Floats) -> Floats:
        """For a table of changes in the features, what each would cost the queues beyond its price: their bend."""
        region = self.dual.region
        at, mesh, stations, types = region.at, region.mesh, region.structure.stations, region.box.types
        bend = self.curves[2] * np.maximum(at.moment, 0)
        limits = self.prices.limits[: len(bend)] / region.queues.limit
        bend = bend + 100 * limits  # A cap that binds is a sharp bend.
        by_visit = stations.load**2 * bend[stations.station + 1]
        slopes = stations.by_type(by_visit)
        if self.wait_price:
            bend[FLEET] += 100 * self.wait_price * region.structure.limits.max_wait / at.load[FLEET] ** 2
        slopes[LOADS] += bend[FLEET] * at.load_slope[:types] ** 2
        return np.einsum("jp,jp->p", mesh.spread(slopes), change**2) / 2

    @property
    def warm_start(self) -> Prices:
        return replace(self.prices, blur=self.blur)

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        exponents = np.maximum(self.reduced / -self.prices.temperature, -60)
        weights = np.exp(exponents, dtype=np.float32).astype(float)  # Blends only steer, and this is much quicker.
        return weights, self.dual.region.mesh.total(weights)
