"""The Lagrangian dual of a local model (steps 5 and 6). Any multipliers give a valid bound.

Once each queue's load has a price, the types no longer affect one another, and each takes its cheapest option. The sum
of those costs, less what the prices overcharge, is a concave function of the prices: the dual. It is highest where
each queue's price is the marginal cost of the load that the types then bring to it.

The dual has a kink wherever two options of a type tie. To smooth it, each type takes a mixture of its options, with
shares that fall as exp(-reduced cost / temperature).
"""

from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.solvers.exact.dual.local_model import LocalModel, SeparableTerms
from tbsmip.solvers.exact.dual.queue_costs import CURVATURE, HEIGHT
from tbsmip.solvers.exact.numerics import TINY, column_dot

# The load of a tangent is at most this share of its queue's pole, where Psi's slope is infinite.
BUSIEST_TANGENT = 1 - 1e-9
# The first tangents are at loads between these shares of the most, away from a price of 0 and from the pole.
_IDLEST_START = 1e-9
_BUSIEST_START = 0.9
# `max_wait` is eased by this factor, so that rounding cannot rule out a candidate that just keeps it.
_WAIT_SLACK = 1 + 1e-11
# The smoothing error is taken to be at least this many temperatures, so that it is never 0.
_LEAST_SMOOTHING_RATIO = 2
# A point's weight in a mixture is at least the exponential of this, so that single precision does not underflow.
_LEAST_EXPONENT = -60
# A limit that binds counts as a curvature of this many times its multiplier, for each unit of the limit.
_LIMIT_CURVATURE = 100


@dataclass(frozen=True)
class Multipliers:
    """A point at which to evaluate the dual.

    Attributes:
        tangent_load: By queue, the load at which the slope of its cost is its price. So no curve need be inverted.
        limits: The multipliers of the limits: each queue's cap, the most T, the least T, and any `max_wait`.
        temperature: How strongly the dual is smoothed, in units of cost.
        smoothing_ratio: The last known smoothing error divided by the temperature.
    """

    tangent_load: Floats
    limits: Floats
    temperature: float
    smoothing_ratio: float

    def at_temperature(self, temperature: float) -> "Multipliers":
        return Multipliers(self.tangent_load, self.limits, temperature, self.smoothing_ratio)


def first_multipliers(local: LocalModel, tolerance: float) -> Multipliers:
    """The marginal costs at the centre, or at a lower load if that is overloaded. No limit has a price yet."""
    queues = local.queues
    idlest = queues.pole * _IDLEST_START
    busiest = np.minimum(queues.limit, queues.pole) * _BUSIEST_START
    tangent_load = np.clip(local.expansion.load, idlest, busiest)
    limit_count = len(tangent_load) + 2 + queues.has_wait_limit
    # Near the minimum of a parabola, a mixture costs half a temperature more than the minimum.
    ratio = local.box.types / 2 + _LEAST_SMOOTHING_RATIO
    return Multipliers(tangent_load, np.zeros(limit_count), tolerance / ratio, ratio)


class Dual:
    """The dual of some `terms` of a local model.

    Its *rows* are the sums that have a price: each queue's load, then T, then any wait for a pick-up. Limit j reads

        sign[j] * (the sum of row[j]) <= sign[j] * limit[j]

    A queue's b is priced by Psi at the tangent's load. That price is held fixed within each Newton step, or the dual
    would not be concave. With `on_plane`, the fleet's b is priced by the height of that tangent at the centre's load,
    as in the joint bound.
    """

    def __init__(self, local: LocalModel, terms: SeparableTerms, on_plane: bool = False) -> None:
        self.local = local
        self.terms = terms
        self.on_plane = on_plane
        queues = local.queues
        self.queue_count = len(queues.limit)
        self.trips_row = self.queue_count
        self.wait_row = self.queue_count + 1

        rows = [*range(self.queue_count), self.trips_row, self.trips_row]
        signs = [1.0] * self.queue_count + [1.0, -1.0]
        other_limits = [local.most_trips, local.least_trips]
        if queues.has_wait_limit:
            rows.append(self.wait_row)
            signs.append(1.0)
            other_limits.append(local.structure.limits.max_wait * _WAIT_SLACK)
        self.row = np.array(rows)
        self.sign = np.array(signs)
        self.limit: Floats = np.concatenate([queues.limit, other_limits])
        self.can_bind = np.concatenate([queues.is_capped, [True] * len(other_limits)])

    def at(self, multipliers: Multipliers) -> "DualSolution":
        """Evaluate the dual at multipliers that may have been found for another box."""
        busiest = self.local.queues.pole * BUSIEST_TANGENT
        tangent_load = np.minimum(multipliers.tangent_load, busiest)
        return DualSolution(self, replace(multipliers, tangent_load=tangent_load))


class DualSolution:
    """The dual at some multipliers, and what the types choose there. With `held`, b keeps that solution's price.

    Attributes:
        value: The dual, not smoothed. It only estimates a bound: `bounds/` makes a valid one from these prices.
        reduced: The table of reduced costs. Each type's least is 0.
        psi: Psi and its two derivatives at the tangents' loads, as 3 by queues. The fleet's includes the priced wait.
        load_price: By queue, the price of a.
        moment_price: By queue, the price of b.
        trips_price: The price of T.
        wait_price: The multiplier of `max_wait`, or 0.
        peak_wait: `QueueCosts.peak_wait` at the fleet's tangent. It is set only with `max_wait`.
        wait_change: The table of the change in the wait, with the queue's a held fixed. Likewise.
    """

    def __init__(self, dual: Dual, multipliers: Multipliers, held: "DualSolution | None" = None) -> None:
        self.dual = dual
        self.local = dual.local
        self.multipliers = multipliers
        self.psi = dual.local.queues.cost(multipliers.tangent_load)
        self._fresh_moment_price = self._price_of_moments()
        self.moment_price: Floats = held.moment_price if held else self._fresh_moment_price
        signed_multipliers = dual.sign * multipliers.limits
        row_prices = sum_by(dual.row, signed_multipliers)

        # The Lagrangian is `_constant` plus an entry of `_table` for each type. The next three calls build it up.
        self._price_trips_and_moment(float(row_prices[dual.trips_row]), signed_multipliers @ dual.limit)
        self.wait_price = 0.0
        if dual.terms.approach is not None:
            self._price_wait(float(row_prices[dual.wait_row]), dual.terms.approach, held)
        self._price_loads(row_prices[: dual.queue_count])

        points = dual.local.points
        least = points.least(self._table)
        self.reduced: Floats = self._table - points.repeat(least)
        self.value = float(self._constant + least.sum())

    def _price_of_moments(self) -> Floats:
        prices = self.psi[HEIGHT].copy()
        if self.dual.on_plane:
            prices[FLEET] = max(self.tangent_at_centre(), 0.0)
        return prices

    def _price_trips_and_moment(self, trips_price: float, priced_limits: float) -> None:
        local = self.local
        terms = self.dual.terms
        self.trips_price = trips_price
        priced_moment = self.moment_price[FLEET] * terms.moment
        self._table: Floats = terms.cost + trips_price * local.trips_change + priced_moment
        self._constant: float = local.base_cost + trips_price * local.expansion.trips - priced_limits

    def _price_wait(self, wait_price: float, approach: Floats, held: "DualSolution | None") -> None:
        self.wait_price = wait_price
        tangent_load = self.multipliers.tangent_load[FLEET]
        self.peak_wait: Floats = self.local.queues.peak_wait(tangent_load)
        if held:
            self.wait_change: Floats = held.wait_change
        else:
            self.wait_change = approach + self.peak_wait[HEIGHT] * self.dual.terms.moment
        self.psi[:, FLEET] += wait_price * self.peak_wait
        self._table += wait_price * self.wait_change
        self._constant += wait_price * self.local.approach

    def _price_loads(self, cap_prices: Floats) -> None:
        local = self.local
        expansion = local.expansion
        height, slope, _ = self.psi * np.maximum(expansion.moment, 0)
        self.load_price: Floats = slope + cap_prices
        self._table += self.load_price[FLEET] * self.dual.terms.load
        if self.dual.queue_count > 1:
            stations = local.structure.stations
            queue = stations.station + 1
            priced_load = stations.load * self.load_price[queue]
            priced_moment = stations.moment * self.moment_price[queue]
            self._table += local.linear_in_features(stations.by_type(priced_load + priced_moment))
        intercepts = height.sum() - slope @ self.multipliers.tangent_load
        self._constant += intercepts + self.load_price @ expansion.load

    def tangent_at_centre(self) -> float:
        """The height of the tangent of the fleet's Psi at the centre's load."""
        height, slope, _ = self.psi[:, FLEET]
        distance = self.local.expansion.load[FLEET] - self.multipliers.tangent_load[FLEET]
        return height + slope * distance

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
        return mean_reduced_cost / self.multipliers.temperature + _LEAST_SMOOTHING_RATIO

    @property
    def smoothing_error(self) -> float:
        """About what the smoothing costs the dual."""
        return self.smoothing_ratio * self.multipliers.temperature

    @property
    def held_price_error(self) -> float:
        """About what it costs that b keeps the price of an earlier solution."""
        fresh = self._fresh_moment_price
        held = self.moment_price
        errors = (fresh - held) ** 2 / np.maximum(fresh + held, TINY)
        return float(self.local.expansion.moment @ errors)

    @property
    def load_curvature(self) -> Floats:
        """By queue, the second derivative of its cost by its load."""
        return self.psi[CURVATURE] * np.maximum(self.local.expansion.moment, 0)

    @property
    def lot_price(self) -> Floats:
        """By type, what one more part in its lot costs, as far as the features show it."""
        structure = self.local.structure
        stations = structure.stations
        by_visit = stations.moment[LOT] * self.moment_price[stations.station + 1]
        by_type = sum_by(stations.part, by_visit, stations.types)
        return structure.feature_cost[LOT] + by_type

    def slope_from(self, other: "DualSolution") -> float:
        """About the dual's slope here, for a unit step that leads from the other's multipliers to these."""
        table_change = float(self.shares @ (self._table - other._table))
        return table_change + float(self._constant) - float(other._constant)

    def second_order_cost(self, change: Floats) -> Floats:
        """For a table of changes in the features, the table of what each costs the queues beyond its price."""
        local = self.local
        stations = local.structure.stations
        curvature = self._curvature_with_limits()
        by_visit = stations.load**2 * curvature[stations.station + 1]
        by_feature = stations.by_type(by_visit)
        load_slope = local.expansion.load_slope[: local.box.types]
        by_feature[LOADS] += curvature[FLEET] * load_slope**2
        return column_dot(local.points.repeat(by_feature), change**2) / 2

    def _curvature_with_limits(self) -> Floats:
        """`load_curvature`, where a cap or a `max_wait` that binds counts as a sharp curve."""
        local = self.local
        cap_prices = self.multipliers.limits[: self.dual.queue_count]
        of_caps = _LIMIT_CURVATURE * (cap_prices / local.queues.limit)
        curvature = self.load_curvature + of_caps
        if self.wait_price:
            of_wait = _LIMIT_CURVATURE * self.wait_price * local.structure.limits.max_wait
            curvature[FLEET] += of_wait / local.expansion.load[FLEET] ** 2
        return curvature

    @cached_property
    def _weights(self) -> Floats:
        exponents = np.maximum(self.reduced / -self.multipliers.temperature, _LEAST_EXPONENT)
        # The mixtures only steer the search, and single precision is much quicker.
        return np.exp(exponents, dtype=np.float32).astype(float)

    @cached_property
    def _total_weights(self) -> Floats:
        return self.local.points.total(self._weights)
