"""A box about a centre: the parts of the cost as tables, each a sum over the types (steps 2 and 4)."""

import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.queue_costs import Queues

# The tangents are good for a T within this factor of the centre's.
_TRUST = 1.6


@dataclass(frozen=True)
class Terms:
    """Tables. One entry of each type, added to the figure at the centre, gives:

    Attributes:
        cost: The own costs, and the change in the mix cost.
        load: The fleet's a.
        moment: The fleet's b.
        approach: The part of the wait for a pick-up at the peak that is no queueing. None without `max_wait`.
    """

    cost: Floats
    load: Floats
    moment: Floats
    approach: Floats | None


class Region:
    """`change` is a table of each feature's distance from the centre, and `trips` one of T's."""

    def __init__(self, box: Box, mesh: Mesh, at: Expansion) -> None:
        self.structure, self.box, self.mesh, self.at = at.structure, box, mesh, at
        structure = at.structure
        self.queues = Queues(structure, box.most)
        self.free: Ints = np.flatnonzero(mesh.counts > 1)
        self.change: Floats = mesh.features - mesh.spread(self.at.centre)
        self.trips = self.linear(structure.streams.trips)
        self.least_trips, self.most_trips = box.least_trips, box.most_trips
        self.base = structure.constant + structure.device_cost * box.fewest + self.at.mix

    @classmethod
    def about(cls, structure: Structure, box: Box, mesh: Mesh, centre: Floats) -> Self:
        """The centre is moved into the mesh, so that a type with one point is at it. T gets the mesh's range."""
        least, greatest = mesh.extremes
        box = box.with_trips(*mesh.trip_range(structure))
        return cls(box, mesh, Expansion(structure, np.minimum(np.maximum(centre, least), greatest)))

    def trusted(self) -> Self:
        """With no more of the range of T than the tangents are good for."""
        trips = min(max(self.at.trips, self.least_trips), self.most_trips)
        near = copy.copy(self)
        near.least_trips, near.most_trips = max(self.least_trips, trips / _TRUST), min(self.most_trips, trips * _TRUST)
        return near

    def linear(self, slope: Floats) -> Floats:
        """The table of slope @ d, for a slope by stream."""
        return self.mesh.spread(slope[: self.box.types]) * self.change[LOADS]

    def by_features(self, slopes: Floats) -> Floats:
        """The table for slopes by feature and type."""
        return np.einsum("jp,jp->p", self.mesh.spread(slopes), self.change)

    @cached_property
    def approach(self) -> float:
        """At the centre, the mean empty trip and the wait behind a load's own lot."""
        at, centre = self.at, self.at.centre
        lag = self.structure.streams.lag @ (centre[LOAD_PAIRS] - centre[LOADS]) if self.structure.has_lots else 0.0
        return float(at.empty_slope @ at.rates + lag / self.queues.in_service) / at.trips

    @cached_property
    def tangents(self) -> Terms:
        """The terms to the first order. They are right at the centre, and bound nothing."""
        at, streams = self.at, self.structure.streams
        moment = self.linear(at.moment_slope)
        if self.structure.has_lots:
            moment += self._for_pairs(streams.burst)
        mix = self.linear(at.mix_slope)
        approach = self._approach_change / at.trips if self.queues.has_wait_limit else None
        return Terms(self.mesh.cost + mix, self.linear(at.load_slope), moment, approach)

    def lowered(self, load_loss: Floats, moment_loss: Floats | float, cost_loss: Floats | float) -> Terms:
        """The tangents, less these tables."""
        tangents = self.tangents
        approach = None if tangents.approach is None else tangents.approach - load_loss / self.at.trips
        return Terms(tangents.cost - cost_loss, tangents.load - load_loss, tangents.moment - moment_loss, approach)

    def bounding(self, load_loss: Floats, moment_loss: Floats, pivot: float) -> Terms:
        """Terms that are nowhere above the truth, given tables that bound what a and b lose against their tangents."""
        terms = self.lowered(load_loss, moment_loss, self.mix_loss(self.change[LOADS], pivot))
        if terms.approach is None:
            return terms
        return replace(terms, approach=self._over_trips(self._approach_change - load_loss))

    def mix_loss(self, change: Floats, pivot: float) -> Floats:
        """What the mix cost can lose against its tangent by a change in x. The `pivot` is at most its central value.

        The mix cost is pivot + (rest + the table below) / T. There rest / T is convex, and so above its tangent.
        """
        structure, types = self.structure, self.box.types
        table = self.mesh.spread(structure.mix_cost[:types] - pivot * structure.streams.trips[:types]) * change
        return table / self.at.trips - self._over_trips(table)

    @cached_property
    def _approach_change(self) -> Floats:
        """T times the change in `approach`, but for the remainder of a."""
        change = self.linear(self.at.empty_slope) - self.approach * self.trips
        if self.structure.has_lots:
            change += self._for_pairs(self.structure.streams.lag / self.queues.in_service)
        return change

    def _for_pairs(self, slope: Floats) -> Floats:
        return self.mesh.spread(slope) * (self.change[LOAD_PAIRS] - self.change[LOADS])

    def _over_trips(self, table: Floats) -> Floats:
        return np.minimum(table / self.least_trips, table / self.most_trips)
