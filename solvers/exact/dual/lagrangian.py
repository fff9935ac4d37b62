"""The Lagrangian dual of a local model (steps 5 and 6). Any multipliers give a valid bound.

Once each queue's load has a price, the types no longer affect one another, and each takes its cheapest option. The sum
of those costs, less what the prices overcharge, is a concave function of the prices: the dual. It is highest where
each queue's price is the marginal cost of the load that the types then bring to it.

The dual has a kink wherever two options of a type tie. To smooth it, each type takes a mixture of its options, with
shares that fall as exp(-reduced cost / temperature).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.formulations.cap_sums import Figures
from tbsmip.solvers.exact.dual.cap_model import LinearWaits, without_waits
from tbsmip.solvers.exact.dual.fleet_model import SeparableTerms
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.dual.multipliers import (
    BUSIEST_TANGENT,
    LEAST_SMOOTHING_RATIO,
    Multipliers,
    PricedLimits,
    first_tangent_loads,
)
from tbsmip.solvers.exact.dual.queue_costs import CURVATURE, HEIGHT
from tbsmip.solvers.exact.numerics import TINY

# A point's weight in a mixture is at least the exponential of this, so that single precision does not underflow.
_LEAST_EXPONENT = -60


class Dual:
    """The dual of a local model, with some `terms` for each of its fleets.

    A queue's b is priced by Psi at the tangent's load. That price is held fixed within each Newton step, or the dual
    would not be concave. With `on_plane`, a fleet's b is priced by the height of that tangent at the centre's load, as
    in the joint bound.

    Attributes:
        cost: The table of the own costs, and of the change in the mix costs.
    """

    def __init__(self, local: LocalModel, terms: Sequence[SeparableTerms], on_plane: bool = False) -> None:
        self.local = local
        self.terms = terms
        self.on_plane = on_plane
        self.queue_count = len(local.queues.limit)
        self.limits = PricedLimits(local)
        self.cost = local.points.cost
        for fleet in terms:
            self.cost = self.cost + fleet.cost

    def cap_prices(self, multipliers: Multipliers) -> Floats:
        """By cap, the price of its figure."""
        return multipliers.limits[self.limits.caps] + self.local.structure.cap_weight

    def at(self, multipliers: Multipliers) -> "DualSolution":
        """Evaluate the dual at multipliers that may have been found for another box."""
        local = self.local
        tangent_load = np.minimum(multipliers.tangent_load, local.queues.pole * BUSIEST_TANGENT)
        if caps := local.structure.caps:
            # The ascent does not move the tangent of a queue that costs nothing, but the caps' figures depend on it.
            weight = local.structure.queue_weight + self.cap_prices(multipliers) @ caps.queue_weight
            tangent_load = np.where(weight > 0, tangent_load, first_tangent_loads(local))
        return DualSolution(self, replace(multipliers, tangent_load=tangent_load))


@dataclass(frozen=True)
class PricedWait:
    """A fleet's `max_wait` in a dual solution.

    Attributes:
        price: Its multiplier.
        peak_wait: `FleetQueue.peak_wait` at the fleet's tangent.
        change: The table of the change in the wait, with the queue's a held fixed.
    """

    price: float
    peak_wait: Floats
    change: Floats


class DualSolution:
    """The dual at some multipliers, and what the types choose there. With `held`, b keeps that solution's price.

    Attributes:
        value: The dual, not smoothed. It only estimates a bound: `bounds/` makes a valid one from these prices.
        reduced: The table of reduced costs. Each type's least is 0.
        priced_caps: The sum of the caps' figures times their prices, or None while those are all 0.
        weight: By queue, what one time unit of waiting costs, with the priced caps.
        psi: Psi and its two derivatives at the tangents' loads, as 3 by queues. A fleet's includes its priced wait.
        load_price: By queue, the price of a.
        moment_price: By queue, the price of b.
        trips_price: By fleet, the price of T.
        waits: By the index of each fleet that has a `max_wait`, that limit.
    """

    def __init__(self, dual: Dual, multipliers: Multipliers, held: "DualSolution | None" = None) -> None:
        self.dual = dual
        self.local = local = dual.local
        self.multipliers = multipliers
        limits = dual.limits
        signed_multipliers = limits.sign * multipliers.limits
        row_prices = sum_by(limits.row, signed_multipliers)

        # The Lagrangian is `_constant` plus an entry of `_table` for each type. The calls below build it up.
        self._constant: float = local.base_cost - float(signed_multipliers @ limits.value)
        self._table: Floats = dual.cost.copy()
        self._price_caps()
        self._price_moments(held)
        self._price_fleets(row_prices, held)
        self._price_loads(row_prices[: dual.queue_count])

        least = local.points.least(self._table)
        self.reduced: Floats = self._table - local.points.repeat(least)
        self.value = float(self._constant + least.sum())

    def _price_caps(self) -> None:
        local = self.local
        caps = local.structure.caps
        self.weight: Floats = local.structure.queue_weight
        self.priced_caps: Figures | None = None
        if caps is None or not (cap_prices := self.dual.cap_prices(self.multipliers)).any():
            return
        self.priced_caps = caps.weighted(cap_prices[None])
        self.weight = self.weight + self.priced_caps.queue_weight[0]
        linear = without_waits(local, self.priced_caps)
        self._constant += linear.constant[0]
        self._table += linear.tables(local)[0]

    def _price_moments(self, held: "DualSolution | None") -> None:
        self._unit_psi = self.local.queues.wait(self.multipliers.tangent_load)
        self.psi: Floats = self._unit_psi * self.weight
        self._fresh_wait_factor = self._unit_psi[HEIGHT]
        if self.dual.on_plane:
            fleets = len(self.local.fleets)
            on_plane = np.maximum(self._along_tangents(self._unit_psi), 0)
            self._fresh_wait_factor = np.append(on_plane[:fleets], self._fresh_wait_factor[fleets:])
        self._wait_factor: Floats = held._wait_factor if held else self._fresh_wait_factor
        self.moment_price: Floats = self._wait_factor * self.weight

    def _price_fleets(self, row_prices: Floats, held: "DualSolution | None") -> None:
        self.trips_price: list[float] = []
        self.waits: dict[int, PricedWait] = {}
        for index, fleet in enumerate(self.local.fleets):
            terms = self.dual.terms[index]
            row = self.dual.limits.trips_rows[index]
            trips_price = float(row_prices[row])
            self.trips_price.append(trips_price)
            self._table += self.moment_price[index] * terms.moment
            if trips_price:
                self._table += trips_price * fleet.trips_change
                self._constant += trips_price * fleet.expansion.trips
            if terms.approach is None:
                continue

            peak_wait = self.local.queues.fleets[index].peak_wait(self.multipliers.tangent_load[index])
            change = held.waits[index].change if held else terms.approach + peak_wait[HEIGHT] * terms.moment
            wait = self.waits[index] = PricedWait(float(row_prices[row + 1]), peak_wait, change)
            self.psi[:, index] += wait.price * peak_wait
            self._table += wait.price * change
            self._constant += wait.price * fleet.approach

    def _price_loads(self, limit_prices: Floats) -> None:
        local = self.local
        expansion = local.expansion
        height, slope, _ = self.psi * np.maximum(expansion.moment, 0)
        self.load_price: Floats = slope + limit_prices
        for index, terms in enumerate(self.dual.terms):
            self._table += self.load_price[index] * terms.load
        stations = local.structure.stations
        if len(stations.machines):
            queue = stations.station + len(local.fleets)
            priced_load = stations.load * self.load_price[queue]
            priced_moment = stations.moment * self.moment_price[queue]
            self._table += local.linear_in_features(stations.by_type(priced_load + priced_moment))
        intercepts = height.sum() - slope @ self.multipliers.tangent_load
        self._constant += intercepts + self.load_price @ expansion.load

    def wait_price(self, fleet: int) -> float:
        """The multiplier of a fleet's `max_wait`, or 0."""
        return self.waits[fleet].price if fleet in self.waits else 0.0

    def tangent_at_centre(self, queue: int) -> float:
        """The height of the tangent of a queue's Psi at the centre's load."""
        return float(self._along_tangents(self.psi)[queue])

    @property
    def linear_waits(self) -> LinearWaits:
        """The queues' waits as the dual sees them."""
        moment = np.maximum(self.local.expansion.moment, 0)
        _, slope, _ = self._unit_psi
        return LinearWaits(self._along_tangents(self._unit_psi) * moment, slope * moment, self._wait_factor)

    def _along_tangents(self, psi: Floats) -> Floats:
        """By queue, the height at the centre's load of a tangent with these heights and slopes."""
        height, slope, _ = psi
        return height + slope * (self.local.expansion.load - self.multipliers.tangent_load)

    @cached_property
    def cheapest(self) -> Ints:
        """Each type's cheapest point."""
        return self.local.points.cheapest(self.reduced)

    @cached_property
    def smoothed_value(self) -> float:
        """The dual with each type's minimum replaced by a soft minimum, at the multipliers' temperature."""
        log_totals = float(np.log(self._total_weights).sum())
        return self.value - self.multipliers.temperature * log_totals

    @cached_property
    def shares(self) -> Floats:
        """The table of each point's share in its type's mixture."""
        return self._weights / self.local.points.repeat(self._total_weights)

    @property
    def mean_features(self) -> Floats:
        """The mixtures' features, as features by types."""
        points = self.local.points
        return points.total(points.features * self.shares)

    @cached_property
    def smoothing_ratio(self) -> float:
        """About what the smoothing costs the dual, divided by the temperature."""
        mean_reduced_cost = float(self.shares @ self.reduced)
        return mean_reduced_cost / self.multipliers.temperature + LEAST_SMOOTHING_RATIO

    @property
    def smoothing_error(self) -> float:
        """About what the smoothing costs the dual."""
        return self.smoothing_ratio * self.multipliers.temperature

    @property
    def held_price_error(self) -> float:
        """About what it costs that b keeps the price of an earlier solution."""
        fresh = self._fresh_wait_factor
        held = self._wait_factor
        errors = (fresh - held) ** 2 / np.maximum(fresh + held, TINY)
        return float(self.local.expansion.moment @ (errors * self.weight))

    @property
    def load_curvature(self) -> Floats:
        """By queue, the second derivative of its cost by its load."""
        return self.psi[CURVATURE] * np.maximum(self.local.expansion.moment, 0)

    def slope_from(self, other: "DualSolution") -> float:
        """About the dual's slope here, for a unit step that leads from the other's multipliers to these."""
        table_change = float(self.shares @ (self._table - other._table))
        return table_change + float(self._constant) - float(other._constant)

    @cached_property
    def _weights(self) -> Floats:
        exponents = np.maximum(self.reduced / -self.multipliers.temperature, _LEAST_EXPONENT)
        # The mixtures only steer the search, and single precision is much quicker.
        return np.exp(exponents, dtype=np.float32).astype(float)

    @cached_property
    def _total_weights(self) -> Floats:
        return self.local.points.total(self._weights)
