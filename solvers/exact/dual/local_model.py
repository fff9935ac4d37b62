"""The cost of a box's candidates, expanded about a centre into tables that sum over the types (steps 2 and 4)."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.dual.fleet_model import FleetModel, SeparableTerms
from tbsmip.solvers.exact.dual.queue_costs import Queues
from tbsmip.solvers.exact.numerics import column_dot


class LocalModel:
    """A box, its breakpoints, and the expansion of the cost about a centre.

    Attributes:
        devices: Each fleet's *reference size*, which lies in the box. The dual is that of these sizes.
        queues: The queues with those sizes.
        fleets: Each fleet's tables.
        free: The types that have more than one point.
        change: A table of each feature's distance from the centre. Its rows of `LOADS` are d.
        base_cost: The constant, and for each fleet its mix cost at the centre and the cost of its reference size.
    """

    def __init__(self, box: Box, points: Breakpoints, expansion: Expansion, devices: Sequence[int]) -> None:
        structure = expansion.structure
        self.structure = structure
        self.box = box
        self.points = points
        self.expansion = expansion
        self.devices = tuple(devices)
        self.queues = Queues(structure, devices, devices)
        self.free: Ints = np.flatnonzero(points.counts > 1)
        self.change: Floats = points.features - points.repeat(expansion.centre)

        self.fleets: list[FleetModel] = []
        self.base_cost = structure.constant
        for ranges, at_centre, size in zip(box.fleets, expansion.fleets, devices, strict=True):
            model = FleetModel(ranges, at_centre, points, expansion.centre, self.change)
            self.fleets.append(model)
            self.base_cost += model.fleet.device_cost * size + model.mix

    @classmethod
    def about(cls, structure: Structure, box: Box, points: Breakpoints, centre: Floats, devices: Sequence[int]) -> Self:
        """Expand about a `centre` of features by types, and narrow the box's ranges of T to those of the points.

        The centre is first moved into the points' range, so that a type with only one point is at its centre.
        """
        least, greatest = points.feature_range
        centre = np.minimum(np.maximum(centre, least), greatest)
        fleets = []
        for ranges, fleet in zip(box.fleets, structure.fleets, strict=True):
            fleets.append(ranges.with_trips(*points.trip_range(structure.features, fleet.streams)))
        return cls(box.with_fleets(fleets), points, Expansion(structure, centre), devices)

    def in_trust_region(self) -> Self:
        """A copy with only those parts of the ranges of T in which the tangents are trusted. It bounds nothing."""
        near = copy.copy(self)
        near.fleets = [fleet.in_trust_region() for fleet in self.fleets]
        return near

    @property
    def tangents(self) -> list[SeparableTerms]:
        """Each fleet's terms to the first order."""
        return [fleet.tangents for fleet in self.fleets]

    def linear_in_features(self, slopes: Floats) -> Floats:
        """The table of the change in a linear function of all features, whose slopes are features by types."""
        return column_dot(self.points.repeat(slopes), self.change)
