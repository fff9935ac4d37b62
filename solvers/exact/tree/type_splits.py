"""Which type's mixture hides the most from the dual, and how to split its options (step 9)."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS, LOTS
from tbsmip.formulations.lot_costs import GOOD_STAY
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.dual.cap_model import without_waits
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.marginal_costs import feature_curvature, hidden_costs
from tbsmip.solvers.exact.numerics import TINY, clamp
from tbsmip.solvers.exact.tree.gap_sources import GapSources
from tbsmip.solvers.exact.tree.symmetry import SymmetryClasses

# Every point counts with at least this share, so that the points outside a type's mixture still have an order.
_LEAST_POINT_SHARE = 1e-9


def scores_of_points(solution: DualSolution, gap: float) -> Floats:
    """The table of the cost that each point's share in its type's mixture hides from the dual.

    It is 0 only at each type's cheapest point.
    """
    points = solution.local.points
    hidden_cost = np.minimum(hidden_costs(solution), gap)
    differs = points.relative_to(points.features, solution.cheapest).any(axis=0)
    return (solution.shares + _LEAST_POINT_SHARE) * hidden_cost + TINY * differs


def split_type(
    box: Box, sources: GapSources, part: int, point_scores: Floats, symmetry: SymmetryClasses
) -> tuple[Box, Box]:
    """Split one type's options between its cheapest point and the other point with the highest score."""
    structure = sources.local.structure
    points = sources.local.points
    pair = _points_to_separate(sources, part, point_scores)
    values = points.value[pair]
    lower = int(box.value_range[0][part])
    upper = int(box.value_range[1][part])

    if structure.is_lot_chosen[part]:
        if halves := _split_stay(box, sources.solution, part):
            return halves
        least_lot, most_lot = box.lot_range(structure, part)
        has_one_value = lower == upper or values[0] == values[1]
        if least_lot < most_lot and (has_one_value or _lots_matter_more(sources.solution, part, pair)):
            middle_lot = int(points.lot[pair].sum()) // 2
            return box.split_lot(structure, part, int(clamp(middle_lot, least_lot, most_lot - 1)))
    # Trips go with 1 / batch, so the harmonic mean halves the range of trips.
    harmonic_mean = 2 / (1 / values).sum()
    last_of_lower_half = int(clamp(harmonic_mean, lower, upper - 1))
    return box.split_value(symmetry.middle_member(box, part), last_of_lower_half)


def _points_to_separate(sources: GapSources, part: int, point_scores: Floats) -> Ints:
    """A type's cheapest point, and its point with the highest score, counting its share of the remainders."""
    solution = sources.solution
    points = sources.local.points
    cheapest = solution.cheapest[part]
    own = np.flatnonzero(points.part == part)
    loads = points.features[LOADS]
    changes_trips = loads[own] != loads[cheapest]
    remainder_scores = solution.shares[own] * sources.types[part] * changes_trips
    other = own[np.argmax(point_scores[own] + remainder_scores)]
    return np.array([cheapest, other])


def _lots_matter_more(solution: DualSolution, part: int, pair: Ints) -> bool:
    """Whether two points differ more by the setups of their lots than by their trips, as the queues feel it."""
    curvature = feature_curvature(solution)[:, part]
    distance = np.diff(solution.local.points.features[: len(curvature), pair])[:, 0]
    costs = curvature * distance**2
    return bool(costs[LOTS] > costs[LOADS])


def _split_stay(box: Box, solution: DualSolution, part: int) -> tuple[Box, Box] | None:
    """If a type's lead time has a price, split its lots into those that stay longer than its mixture, and the rest."""
    local = solution.local
    if not solution.priced_caps or not without_waits(local, solution.priced_caps).by_slack[0, part]:
        return None
    points = local.points
    own = np.flatnonzero(points.part == part)
    stays = points.lot_terms[GOOD_STAY, own]
    shorter = own[stays <= solution.shares[own] @ stays]
    lines = np.flatnonzero(box.part == part)
    is_on_line = box.value[lines, None] == points.value[shorter]
    most_loads = np.max(is_on_line * points.last[shorter], axis=1, initial=0)
    halves = box.split_lines(lines, most_loads)
    return halves if all(half.counts[part] for half in halves) else None
