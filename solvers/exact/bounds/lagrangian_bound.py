"""Turns a dual solution into a valid relaxation, by adding up the bounds on the parts of the cost (step 6)."""

from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.bounds.fleet_bounds import fleet_bounds
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound, station_bound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation, SeparableSum
from tbsmip.solvers.exact.dual.lagrangian import DualSolution

# A bound that leaves a gap no more than this share wider than the dual's own is not worth improving.
_SMALL_SHORTFALL = 0.15
# A better bound narrows the range of b and so may sharpen itself. The fleet's bounds are tried at most this often.
_MOST_PASSES = 2
# The mix cost's terms grow with the ratio of the ends of T's range. This share of it counts toward their magnitude.
_TRIPS_RATIO_SHARE = 1e-3


def lagrangian_bound(
    solution: DualSolution, known: Relaxation, cutoff: float, gap: float, is_enough: Callable[[float], bool]
) -> Relaxation:
    """The best of several relaxations at the multipliers of a dual solution.

    Args:
        solution: A solution of the dual of underestimators.
        known: Any earlier relaxation on the same breakpoints.
        cutoff: The result holds for the candidates that cost this or less.
        gap: About how far the bound is below the cutoff.
        is_enough: Says whether a bound ends the work. So does one that is nearly all that the multipliers can give.
    """
    queue_bound = QueueBound(solution)
    others = OtherTerms(solution, queue_bound, gap)
    nearly_all = np.inf
    if cutoff > solution.value:
        nearly_all = solution.value - _SMALL_SHORTFALL * (cutoff - solution.value)

    found: list[Relaxation] = []
    for _ in range(_MOST_PASSES):
        found_before = len(found)
        for fleet in fleet_bounds(solution, queue_bound, known, cutoff, gap):
            relaxation = others.with_fleet(fleet)
            if is_enough(relaxation.bound) or relaxation.bound >= nearly_all:
                return relaxation
            found.append(relaxation)
        best = max(found, key=lambda each: each.bound)
        chord_was_enough = len(found) == found_before + 1
        halved_the_gap = 0 < cutoff - best.bound < (cutoff - known.bound) / 2
        if chord_was_enough or not halved_the_gap:
            break
        known = best
    return best


class OtherTerms:
    """All of a Lagrangian bound except the fleet's m(b), for which there are several bounds to choose from."""

    def __init__(self, solution: DualSolution, queue_bound: QueueBound, gap: float) -> None:
        dual = solution.dual
        local = solution.local
        terms = dual.terms
        # The queues' caps are left out here, as they are part of the queues' own bounds.
        priced_limits = dual.sign * solution.multipliers.limits * dual.limit
        priced_limits = priced_limits[dual.queue_count :]
        priced_loads = float(solution.load_price @ local.expansion.load)
        priced_trips = solution.trips_price * local.expansion.trips
        constants = [local.base_cost, priced_loads, priced_trips, *-priced_limits]

        table = terms.cost + solution.load_price[FLEET] * terms.load
        table += solution.trips_price * local.trips_change
        if terms.approach is not None:
            constants.append(solution.wait_price * local.approach)
            table += solution.wait_price * terms.approach
        if dual.queue_count > 1:
            stations = station_bound(solution, queue_bound, gap)
            constants.append(stations.constant)
            table += stations.table

        self._points = local.points
        self._constant = sum(constants)
        self._table = table
        self._magnitude = _magnitude(solution, constants)

    def with_fleet(self, fleet: SeparableSum, remainder: Floats | None = None) -> Relaxation:
        """Add a bound on the fleet's m(b), and subtract any table of a `remainder` that it leaves out."""
        table = self._table + fleet.table
        if remainder is not None:
            table -= remainder
        constant = self._constant + fleet.constant
        magnitude = self._magnitude + abs(fleet.constant)
        return Relaxation.of(self._points, constant, table, magnitude)


def _magnitude(solution: DualSolution, constants: list[float]) -> float:
    """The size of the terms that make up the bound, to which its rounding error is proportional."""
    local = solution.local
    structure = local.structure
    priced_caps = solution.load_price @ local.queues.limit
    of_constants = np.abs(constants).sum() + priced_caps + abs(structure.constant)
    greatest_mix = np.max(np.abs(structure.mix_cost / structure.streams.trips))
    growth = 1 + _TRIPS_RATIO_SHARE * local.most_trips / local.least_trips
    return of_constants + greatest_mix * growth
