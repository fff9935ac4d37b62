"""Estimates of what each approximation cost the last bound on a box, in units of cost. They only steer the search."""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.features import LOT
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.marginal_costs import lot_price


class FleetGap:
    """One fleet's part of the gap.

    Attributes:
        remainders: The bounds on its remainders.
        types: By type, the cost of its share of them.
        slabs: By slab, the cost of its secant gap.
        trips: The cost of the range of T.
        sizes: What the bound lost because another size is cheaper than the reference size.
        cheapest_size: That size, or else the reference size.
    """

    def __init__(self, solution: DualSolution, remainders: Remainders, relaxation: Relaxation) -> None:
        local = solution.local
        index = remainders.index
        self.remainders = remainders
        priced_quadratic = remainders.prices @ remainders.quadratic
        self.types: Floats = local.points.total(solution.shares * priced_quadratic * remainders.distances.squares)
        self.slabs: Floats = remainders.prices[0] * remainders.slab_gaps

        tangents = local.fleets[index].tangents
        terms = solution.dual.terms[index]
        lowering = tangents.cost - terms.cost
        if tangents.approach is not None and terms.approach is not None:
            lowering += solution.wait_price(index) * np.abs(tangents.approach - terms.approach)
        self.trips = float(solution.shares @ np.abs(lowering))

        self.sizes = 0.0
        self.cheapest_size = reference = local.devices[index]
        if by_size := relaxation.sizes.get(index):
            self.sizes = by_size.at(reference)
            self.cheapest_size = by_size.cheapest(near=reference)


class GapSources:
    """The parts of the gap that a `relaxation` left, which was made from this `solution` and these `remainders`.

    Attributes:
        fleets: Each fleet's part.
        types: By type, the cost of its share of all remainders.
        segments: The cost of lowering the ends of the segments.
    """

    def __init__(self, solution: DualSolution, remainders: Sequence[Remainders], relaxation: Relaxation) -> None:
        self.solution = solution
        self.local = local = solution.local
        points = local.points
        self.fleets = [FleetGap(solution, each, relaxation) for each in remainders]
        self.types: Floats = sum((fleet.types for fleet in self.fleets), np.zeros(local.box.types))
        if not len(local.structure.stations.machines):
            # What the bound lost against the dual is then due to the ranges of b, which follow those of T.
            lost = max(solution.value - relaxation.bound - sum(fleet.sizes for fleet in self.fleets), 0.0)
            for fleet in self.fleets:
                fleet.trips += lost / len(self.fleets)

        self.segments = 0.0
        if points.has_segments:
            lot_shortfall = points.lot - points.features[LOT]
            lowering = points.lot_cost_gap + points.repeat(lot_price(solution)) * lot_shortfall
            self.segments = float(solution.shares @ lowering)
