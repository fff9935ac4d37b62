"""One fleet's terms about a centre, as tables that sum over the types (steps 2 and 4)."""

import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import FleetExpansion
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.boxes.fleet_box import FleetBox
from tbsmip.solvers.exact.numerics import clamp

# The tangents are trusted for a T within this factor of the centre's.
_TRUST_FACTOR = 1.6


@dataclass(frozen=True)
class SeparableTerms:
    """Four tables. A candidate's entries in one, added to the figure at the centre, give its figure.

    Attributes:
        cost: The change in the mix cost.
        load: The change in the fleet's a.
        moment: The change in the fleet's b.
        approach: The change in the part of the wait for a pick-up that is no queueing. None without `max_wait`.
    """

    cost: Floats
    load: Floats
    moment: Floats
    approach: Floats | None


class FleetModel:
    """A fleet's part of a `LocalModel`. Its mix cost and its approach are the least that any size in the box has.

    Args:
        box: The fleet's ranges.
        expansion: Its terms at the centre.
        points: The breakpoints.
        centre: The centre, as features by types.
        change: A table of each feature's distance from the centre.

    Attributes:
        fleet: The fleet.
        streams: Its work.
        slowdown: s of its smallest size.
        mix: Its mix cost at the centre, with that slowdown.
        trips_change: The table of the change in T.
    """

    def __init__(
        self, box: FleetBox, expansion: FleetExpansion, points: Breakpoints, centre: Floats, change: Floats
    ) -> None:
        self.box = box
        self.expansion = expansion
        self.fleet = expansion.fleet
        self.streams = expansion.fleet.streams
        self.has_wait_limit = self.fleet.limits.max_wait < np.inf
        self._points = points
        self._centre = centre
        self._change = change
        self._features = expansion.features
        self._has_lots = expansion.features.has_lots
        self.slowdown = self.fleet.slowdown(box.fewest)
        self.mix = self.slowdown * expansion.mix
        self.trips_change = self.linear(self.streams.trips)
        self.least_trips = box.least_trips
        self.most_trips = box.most_trips

    def in_trust_region(self) -> Self:
        """A copy with only that part of the range of T in which the tangents are trusted. It bounds nothing."""
        trips = clamp(self.expansion.trips, self.least_trips, self.most_trips)
        near = copy.copy(self)
        near.least_trips = max(self.least_trips, trips / _TRUST_FACTOR)
        near.most_trips = min(self.most_trips, trips * _TRUST_FACTOR)
        return near

    def linear(self, slope: Floats) -> Floats:
        """The table of slope @ d, for a slope by stream. Rows of slopes give rows of tables."""
        features = self._features
        table = self._points.repeat(slope[..., : features.types]) * self._change[LOADS]
        if features.is_thinned:
            rows = features.thinned_loads
            slopes = self._points.repeat(features.stream_slopes(slope)[..., rows, :])
            table += np.einsum("...sp,sp->...p", slopes, self._change[rows])
        return table

    @cached_property
    def approach(self) -> float:
        """At the centre, the mean empty trip plus the mean wait of a load behind its own lot."""
        expansion = self.expansion
        lag = 0.0
        if self._has_lots:
            lag = self._lag @ (self._centre[LOAD_PAIRS] - self._centre[LOADS])
        empty_travel = self.peak_slowdown * expansion.empty_slope @ expansion.rates
        return float(empty_travel + lag) / expansion.trips

    @cached_property
    def peak_slowdown(self) -> float:
        """s' of the smallest size."""
        return self.fleet.slowdown(self.box.fewest - self.fleet.limits.reserve)

    @cached_property
    def tangents(self) -> SeparableTerms:
        """The terms to the first order (step 2). They are right at the centre, and bound nothing."""
        expansion = self.expansion
        cost = self.linear(self.slowdown * expansion.mix_slope)
        load = self.linear(expansion.load_slope)
        moment = self.linear(expansion.moment_slope)
        if self._has_lots:
            moment += self._linear_in_pairs(self.streams.burst)
        approach = self._approach_change / expansion.trips if self.has_wait_limit else None
        return SeparableTerms(cost, load, moment, approach)

    def lowered_tangents(self, load: Floats, moment: Floats, cost: Floats | float) -> SeparableTerms:
        """The tangents, less a table for each of a, b and the cost."""
        tangents = self.tangents
        approach = None
        if tangents.approach is not None:
            approach = tangents.approach - load * (self.peak_slowdown / self.expansion.trips)
        return SeparableTerms(tangents.cost - cost, tangents.load - load, tangents.moment - moment, approach)

    def underestimators(self, load_remainder: Floats, moment_remainder: Floats, pivot: float) -> SeparableTerms:
        """Terms that are nowhere above the truth, given tables that bound the remainders of a and b (step 4)."""
        terms = self.lowered_tangents(load_remainder, moment_remainder, self.mix_remainder(pivot))
        if terms.approach is None:
            return terms
        approach = self._least_over_trips(self._approach_change - self.peak_slowdown * load_remainder)
        return replace(terms, approach=approach)

    def mix_remainder(self, pivot: float) -> Floats:
        """A table that bounds how far the mix cost can fall below its tangent (step 4).

        The mix cost is pivot + (R + the sum of y) / T. If the `pivot` is at most the mix cost at the centre, R / T is
        convex and so above its tangent. Only y / T can then fall short.
        """
        return self.ratio_remainder(self.slowdown * self.fleet.mix_cost - pivot * self.streams.trips)

    def ratio_remainder(self, slope: Floats) -> Floats:
        """A table that bounds how far slope @ d / T can fall below slope @ d / T0."""
        y = self.linear(slope)
        return y / self.expansion.trips - self._least_over_trips(y)

    @cached_property
    def _lag(self) -> Floats:
        """The streams' `lag`, times the least s' / c'."""
        reserve = self.fleet.limits.reserve
        least_factor, _ = self.fleet.fetch_factors(self.box.fewest - reserve, self.box.most - reserve)
        return least_factor * self.streams.lag

    @cached_property
    def _approach_change(self) -> Floats:
        """The table of T times the change in `approach`, without the remainder of a."""
        empty_travel = self.linear(self.peak_slowdown * self.expansion.empty_slope)
        change = empty_travel - self.approach * self.trips_change
        if self._has_lots:
            change += self._linear_in_pairs(self._lag)
        return change

    def _linear_in_pairs(self, slope: Floats) -> Floats:
        """The table of the change in slope @ (n x - x), for a slope by type."""
        pairs = self._change[LOAD_PAIRS] - self._change[LOADS]
        return self._points.repeat(slope) * pairs

    def _least_over_trips(self, table: Floats) -> Floats:
        """The least that each entry divided by T can be."""
        return np.minimum(table / self.least_trips, table / self.most_trips)
