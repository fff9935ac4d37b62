"""The cost of a box's candidates, expanded about a centre into tables that sum over the types (steps 2 and 4)."""

import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.dual.queue_costs import QueueCosts
from tbsmip.solvers.exact.numerics import clamp, column_dot

# The tangents are trusted for a T within this factor of the centre's.
_TRUST_FACTOR = 1.6


@dataclass(frozen=True)
class SeparableTerms:
    """Four tables. A candidate's entries in one, added to the figure at the centre, give its figure.

    Attributes:
        cost: The own costs, and the change in the mix cost.
        load: The change in the fleet's a.
        moment: The change in the fleet's b.
        approach: The change in the part of the wait for a pick-up that is no queueing. None without `max_wait`.
    """

    cost: Floats
    load: Floats
    moment: Floats
    approach: Floats | None


class LocalModel:
    """A box, its breakpoints, and the expansion of the cost about a centre. It has the box's largest fleet.

    Attributes:
        free: The types that have more than one point.
        change: A table of each feature's distance from the centre. Its row `LOADS` is d.
        trips_change: The table of the change in T.
        base_cost: The constant, the cost of the box's fewest vehicles, and the mix cost at the centre.
    """

    def __init__(self, box: Box, points: Breakpoints, expansion: Expansion) -> None:
        structure = expansion.structure
        self.structure = structure
        self.box = box
        self.points = points
        self.expansion = expansion
        self.queues = QueueCosts(structure, box.most_devices)
        self.free: Ints = np.flatnonzero(points.counts > 1)
        self.change: Floats = points.features - points.repeat(expansion.centre)
        self.trips_change = self.linear(structure.streams.trips)
        self.least_trips = box.least_trips
        self.most_trips = box.most_trips
        fleet_cost = structure.device_cost * box.fewest_devices
        self.base_cost = structure.constant + fleet_cost + expansion.mix

    @classmethod
    def about(cls, structure: Structure, box: Box, points: Breakpoints, centre: Floats) -> Self:
        """Expand about a `centre` of features by types, and narrow the box's range of T to that of the points.

        The centre is first moved into the points' range, so that a type with only one point is at its centre.
        """
        least, greatest = points.feature_range
        centre = np.minimum(np.maximum(centre, least), greatest)
        box = box.with_trips(*points.trip_range(structure))
        return cls(box, points, Expansion(structure, centre))

    def in_trust_region(self) -> Self:
        """A copy with only that part of the range of T in which the tangents are trusted. It bounds nothing."""
        trips = clamp(self.expansion.trips, self.least_trips, self.most_trips)
        near = copy.copy(self)
        near.least_trips = max(self.least_trips, trips / _TRUST_FACTOR)
        near.most_trips = min(self.most_trips, trips * _TRUST_FACTOR)
        return near

    @property
    def trips_by_type(self) -> Floats:
        """t, the coefficients of x in T, without that of the fixed flows."""
        return self.structure.streams.trips[: self.box.types]

    def linear(self, slope: Floats) -> Floats:
        """The table of slope @ d, for a slope by stream."""
        by_type = slope[: self.box.types]
        return self.points.repeat(by_type) * self.change[LOADS]

    def linear_in_features(self, slopes: Floats) -> Floats:
        """The table of the change in a linear function of all features, whose slopes are features by types."""
        return column_dot(self.points.repeat(slopes), self.change)

    @cached_property
    def approach(self) -> float:
        """At the centre, the mean empty trip plus the mean wait of a load behind its own lot."""
        expansion = self.expansion
        lag = 0.0
        if self.structure.has_lots:
            pairs = expansion.centre[LOAD_PAIRS] - expansion.centre[LOADS]
            lag = self.structure.streams.lag @ pairs
        empty_travel = expansion.empty_slope @ expansion.rates
        return float(empty_travel + lag / self.queues.in_service) / expansion.trips

    @cached_property
    def tangents(self) -> SeparableTerms:
        """The terms to the first order (step 2). They are right at the centre, and bound nothing."""
        expansion = self.expansion
        cost = self.points.cost + self.linear(expansion.mix_slope)
        load = self.linear(expansion.load_slope)
        moment = self.linear(expansion.moment_slope)
        if self.structure.has_lots:
            moment += self._linear_in_pairs(self.structure.streams.burst)
        approach = None
        if self.queues.has_wait_limit:
            approach = self._approach_change / expansion.trips
        return SeparableTerms(cost, load, moment, approach)

    def lowered_tangents(self, load: Floats, moment: Floats, cost: Floats | float) -> SeparableTerms:
        """The tangents, less a table for each of a, b and the cost."""
        tangents = self.tangents
        approach = None
        if tangents.approach is not None:
            approach = tangents.approach - load / self.expansion.trips
        return SeparableTerms(tangents.cost - cost, tangents.load - load, tangents.moment - moment, approach)

    def underestimators(self, load_remainder: Floats, moment_remainder: Floats, pivot: float) -> SeparableTerms:
        """Terms that are nowhere above the truth, given tables that bound the remainders of a and b (step 4)."""
        terms = self.lowered_tangents(load_remainder, moment_remainder, self.mix_remainder(pivot))
        if terms.approach is None:
            return terms
        approach = self._least_over_trips(self._approach_change - load_remainder)
        return replace(terms, approach=approach)

    def mix_remainder(self, pivot: float) -> Floats:
        """A table that bounds how far the mix cost can fall below its tangent (step 4).

        The mix cost is pivot + (R + the sum of y) / T. If the `pivot` is at most the mix cost at the centre, R / T is
        convex and so above its tangent. Only y / T can then fall short.
        """
        structure = self.structure
        y = self.linear(structure.mix_cost - pivot * structure.streams.trips)
        return y / self.expansion.trips - self._least_over_trips(y)

    @cached_property
    def _approach_change(self) -> Floats:
        """The table of T times the change in `approach`, without the remainder of a."""
        empty_travel = self.linear(self.expansion.empty_slope)
        change = empty_travel - self.approach * self.trips_change
        if self.structure.has_lots:
            lag = self.structure.streams.lag / self.queues.in_service
            change += self._linear_in_pairs(lag)
        return change

    def _linear_in_pairs(self, slope: Floats) -> Floats:
        """The table of the change in slope @ (n x - x), for a slope by type."""
        pairs = self.change[LOAD_PAIRS] - self.change[LOADS]
        return self.points.repeat(slope) * pairs

    def _least_over_trips(self, table: Floats) -> Floats:
        """The least that each entry divided by T can be."""
        return np.minimum(table / self.least_trips, table / self.most_trips)
