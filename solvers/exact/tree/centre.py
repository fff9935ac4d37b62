"""Where to expand the cost (step 2). Any centre gives a valid bound, and the best is where the bound is least."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS, LOT
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints, inserted_at
from tbsmip.solvers.exact.boxes.segments import WIDEST_FIRST_SEGMENT, Focus
from tbsmip.solvers.exact.dual.ascent import maximise_dual
from tbsmip.solvers.exact.dual.lagrangian import Dual, DualSolution, Multipliers, first_multipliers
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.tree.candidates import CandidateScorer

# The most expansions in a search for a centre, the Newton steps in each, and those in a later move of the centre. More
# of them give a better centre, and take longer.
_MOST_ROUNDS = 10
_STEPS_IN_A_ROUND = 4
_STEPS_TO_RECENTRE = 10
# The first and the last tolerance of a search for a centre, as shares of the cost.
_FIRST_TOLERANCE = 0.03
_LAST_TOLERANCE = 1e-4
# Each round multiplies the tolerance by a factor between these two. It falls faster when the dual has moved little.
_SLOWEST_SHRINKING = 0.3
_FASTEST_SHRINKING = 0.03
# A cost near 0 counts as this share of the first estimate, so that the last tolerance can be reached.
_LEAST_COST = 1e-3
# A range of fleets will be split anyway, so its centre need only be right to one part in this many of its cost.
_FLEET_RANGE_PARTS = 10
# A dual of this many times the first estimate of the cost suggests that the box is infeasible.
_INFEASIBLE_FACTOR = 1e6
# A type is nearly tied if the remainder at another point is over one part in this many of that point's reduced cost.
_TIE_PARTS = 4
# The centre of such a type may lie at these shares of the way to that point.
_MIXTURE_SHARES = np.array([0.12, 0.3, 0.5, 0.7, 0.88])


@dataclass(frozen=True)
class WarmStart:
    """A box's best centre, as features by types, with its multipliers and the focus for its segments."""

    centre: Floats
    multipliers: Multipliers
    focus: Focus

    @classmethod
    def of(cls, solution: DualSolution, tolerance: float) -> Self:
        """Centre on a dual solution's mixtures. The segments next to the focus cost about `tolerance` in all."""
        points = solution.local.points
        centre = solution.mean_features
        weighted_values = solution.shares * points.features[LOADS] * points.value
        value = points.total(weighted_values) / centre[LOADS]
        # A segment of relative width w lowers the lot by about w^2 / 4, and the types share the tolerance equally.
        lot_cost = len(value) * solution.lot_price * centre[LOT]
        width = np.sqrt(4 * tolerance / np.maximum(lot_cost, tolerance))
        focus = Focus(value, centre[LOT], np.minimum(width, WIDEST_FIRST_SEGMENT))
        multipliers = replace(solution.multipliers, smoothing_ratio=solution.smoothing_ratio)
        return cls(centre, multipliers, focus)


def find_centre(structure: Structure, box: Box, scorer: CandidateScorer, earlier: WarmStart | None) -> WarmStart:
    """Find a local optimum of a box, and score the candidates on the way.

    `earlier` comes from a box with another fleet, so its centre is used but not its multipliers.
    """
    with scorer.deferred():
        start, solution = _local_optimum(structure, box, scorer, earlier)
    if scorer.cutoff == np.inf:
        scorer.score_cheapest(box, solution.local.points, solution.reduced, np.inf)
    return start


def _local_optimum(
    structure: Structure, box: Box, scorer: CandidateScorer, earlier: WarmStart | None
) -> tuple[WarmStart, DualSolution]:
    """Successive linearisation: expand the cost, maximise the dual, move to its mixtures, and repeat."""
    local = _first_model(structure, box, scorer, earlier)
    points = local.points
    is_sample = len(points.part) < box.counts.sum()
    scale = _rough_cost(local)
    tolerance = scale * _FIRST_TOLERANCE
    multipliers = first_multipliers(local, tolerance)
    fleet_tolerance = box.extra_devices * structure.device_cost / _FLEET_RANGE_PARTS
    value = np.inf
    for _ in range(_MOST_ROUNDS):
        hopeless = min(scorer.cutoff + scale, scale * _INFEASIBLE_FACTOR)
        trusted = local.in_trust_region() if value < np.inf else local
        dual = Dual(trusted, local.tangents)
        solution = maximise_dual(dual, multipliers, tolerance, hopeless, _STEPS_IN_A_ROUND, scorer.check_stop)
        scorer.score(box, points, solution.cheapest)

        movement = abs(solution.value - value)
        value = solution.value
        cost = max(abs(value), _LEAST_COST * scale)
        last_tolerance = max(_LAST_TOLERANCE * cost, fleet_tolerance)
        has_converged = max(movement, tolerance / 2) < last_tolerance
        shrunk = _SLOWEST_SHRINKING * min(tolerance, movement)
        tolerance = max(last_tolerance, shrunk, _FASTEST_SHRINKING * tolerance)
        start = WarmStart.of(solution, tolerance)
        if has_converged or value > hopeless:
            break
        if is_sample:
            points = Breakpoints.of(structure, box, start.focus, scorer.check_stop, sample=True)
        local = LocalModel.about(structure, box, points, start.centre)
        multipliers = start.multipliers
    return start, solution


def _first_model(structure: Structure, box: Box, scorer: CandidateScorer, earlier: WarmStart | None) -> LocalModel:
    """Expand a sample of the box about the earlier centre, or else about the box's geometric middle."""
    focus = earlier.focus if earlier else Focus.middle_of(structure, box)
    points = Breakpoints.of(structure, box, focus, scorer.check_stop, sample=True)
    if earlier:
        return LocalModel.about(structure, box, points, earlier.centre)
    least, greatest = points.feature_range
    middle = np.sqrt(least * greatest)
    return LocalModel.about(structure, box, points, middle)


def _rough_cost(local: LocalModel) -> float:
    """The order of magnitude of the cost, for setting tolerances. It is never 0."""
    points = local.points
    at_centre = np.sum(local.structure.feature_cost * local.expansion.centre)
    least_own_cost = points.least(points.cost).sum()
    return (abs(local.base_cost) + at_centre + least_own_cost) or 1.0


def recentre(remainders: Remainders, tolerance: float, target: float, check_stop: Callable[[], None]) -> WarmStart:
    """Find the point where the bound would be least, if each type's centre could follow its choice.

    A type has no remainder while its centre is at its cheapest point. But a type that is nearly tied would then switch
    to the other point, where its remainder is large. With its centre a share t of the way between the two, the
    remainder is only t (1 - t) times as large. So such mixtures become points of their own, and the usual dual ascent
    chooses among them. The other arguments are those of `maximise_dual`.
    """
    dual = _dual_with_mixtures(remainders)
    multipliers = remainders.first_order.multipliers
    solution = maximise_dual(dual, multipliers, tolerance, target, _STEPS_TO_RECENTRE, check_stop)
    return WarmStart.of(solution, tolerance)


def _dual_with_mixtures(remainders: Remainders) -> Dual:
    """The dual of the tangents on breakpoints that include the mixtures, each lowered by its remainders."""
    local = remainders.local
    first_order = remainders.first_order
    points = local.points
    distance = points.relative_to(points.features[LOADS], first_order.cheapest)
    at_points = remainders.quadratic * distance**2
    remainder_cost = remainders.prices @ at_points
    own, other, share = _mixtures_of_tied_types(first_order, remainder_cost)
    if len(own):
        points = points.with_mixtures(own, other, share)
        local = LocalModel(local.box, points, local.expansion)

    at_mixtures = at_points[:, other] * (share * (1 - share))
    lowering = remainders.linear_tables(local)
    lowering[:, inserted_at(own)] += at_mixtures
    load, moment = lowering
    terms = local.lowered_tangents(load, moment, cost=0.0)
    return Dual(local.in_trust_region(), terms)


def _mixtures_of_tied_types(solution: DualSolution, remainder_cost: Floats) -> tuple[Ints, Ints, Floats]:
    """The arguments of `Breakpoints.with_mixtures`, given the table of what the remainder costs at each point."""
    margin = solution.reduced + solution.multipliers.temperature
    # A type's runner-up is the point whose remainder costs most relative to its margin.
    runner_up = solution.local.points.cheapest(-remainder_cost / margin)
    is_near_tie = remainder_cost > margin / _TIE_PARTS
    tied = np.flatnonzero(is_near_tie[runner_up])
    part = tied.repeat(len(_MIXTURE_SHARES))
    own = solution.cheapest[part]
    other = runner_up[part]
    return own, other, np.tile(_MIXTURE_SHARES, len(tied))
