"""The work on one node: bound its box, tighten it, and repeat while that pays (step 9)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.cap_ceilings import further_slack
from tbsmip.solvers.exact.bounds.cap_floors import within_caps
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.bounds.joint_bound import joint_bound, may_bound_jointly
from tbsmip.solvers.exact.bounds.lagrangian_bound import lagrangian_bound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.bounds.tightening import tightened_fleet, with_tightened_trips
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.dual.ascent import maximise_dual
from tbsmip.solvers.exact.dual.cap_model import without_waits
from tbsmip.solvers.exact.dual.lagrangian import Dual, DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.tree.backoff import Backoff
from tbsmip.solvers.exact.tree.candidates import CandidateScorer
from tbsmip.solvers.exact.tree.centre import WarmStart, recentre
from tbsmip.solvers.exact.tree.gap_sources import GapSources

# The most rounds of bounding, moves of the centre before them, and Newton steps in each. More of them give a sharper
# bound and so fewer nodes, but make each node slower.
_MOST_ROUNDS = 12
_MOST_FIRST_MOVES = 3
_NEWTON_STEPS = 4
# The dual is maximised to within this share of the gap.
_TOLERANCE = 0.05
# A round that leaves this share of the gap or more has stalled.
_STALL = 0.75
# A round has not stalled if the caps have dropped points whose shares in the mixtures add up to more than this.
_DROPPED_SHARE = 0.5
# Nor has it if the slack that it found is priced at more than this share of the gap.
_SLACK_SHARE = 0.03
# Within this share of the cutoff, the costlier ways to end a search may pay.
_SMALL_GAP = 1e-3
# The dual cannot be maximised to a tolerance of 0. So the gap is at least this share of the cutoff, and at least this.
_LEAST_RELATIVE_GAP = 1e-12
_LEAST_GAP = 1e-100
# Segments are cut anew once they account for more than one part in this many of the gap.
_SEGMENT_GAP_PARTS = 5
# A centre that is off by a share s of the trips costs the bound about s^2 times the priced load, divided by this.
_OFF_CENTRE_DIVISOR = 10
# A type whose centre turns back makes only this share of its move, which damps oscillation.
_DAMPING = 0.5
# A range of T calls for a split if its ends are this factor apart, and the gap is over one part in this many of the
# cutoff. The slabs and the fleets' sizes do if they account for these shares of the gap.
_WIDE_TRIPS = 3
_WIDE_GAP_PARTS = 100
_SLAB_SHARE = 0.7
_SIZE_SHARE = 0.8
# A shortlist is tried if the box is at most this much larger than the list, in logarithms. It scores many candidates,
# so a box that is much larger gets one only after the bounds have stalled.
_LIST_EXCESS = 4
_LIST_EXCESS_WHEN_STALLED = 12


def is_small_gap(gap: float, cutoff: float) -> bool:
    """Whether so little is left that the costlier ways to end a search may pay."""
    return gap <= _SMALL_GAP * abs(cutoff)


@dataclass(frozen=True)
class PruningRule:
    """What a node's bound is held against.

    Attributes:
        structure: The cost that is bounded.
        cutoff: Gives the cost above which candidates do not matter. It falls as better ones are found.
        can_prune: Says whether a bound ends the node.
        report: Is told each new bound on the node.
    """

    structure: Structure
    cutoff: Callable[[], float]
    can_prune: Callable[[float], bool]
    report: Callable[[float], None] = lambda bound: None


class NodeSolver:
    """Raises the bound of one box and tightens the box, in rounds.

    Attributes:
        box: What is left of the box.
        points: Its breakpoints. Those of the box that it begins with are made, unless they are passed.
        bound: A lower bound on it.
        gap: About how far that is below the cutoff.
        start: The latest centre and multipliers, for the node's children to start from.
    """

    def __init__(
        self,
        rule: PruningRule,
        box: Box,
        points: Breakpoints | None,
        start: WarmStart,
        gap: float,
        curvatures: Sequence[Curvature],
        scorer: CandidateScorer,
        joint_backoff: Backoff,
    ) -> None:
        self._rule = rule
        self._structure = rule.structure
        self._curvatures = curvatures
        self._scorer = scorer
        self._joint_backoff = joint_backoff
        self.box = box
        self.start = start
        self.bound = -math.inf
        self.gap = self._above_zero(gap)
        self._last_move: Floats | float = 0.0
        self._tries_joint_bound = True
        self.points: Breakpoints
        self._known: Relaxation
        self._first_order: DualSolution
        self._remainders: list[Remainders]
        self._use_breakpoints(points)

    def run(self, is_centred: bool) -> GapSources | None:
        """Return what the remaining gap is due to, or None if the node is pruned.

        `is_centred` says that the warm start was found for this box, and not for its parent.
        """
        if not is_centred and not self._move_centre_into_box():
            return None
        last_gap = math.inf
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            if not self._expand():
                return None
            sources, latest = self._raise_bound()
            # Most boxes end in their first round, and so need no second bound.
            if last_gap < math.inf or not is_centred:
                self._try_joint_bound()
            if self._rule.can_prune(self.bound):
                return None

            is_stalled = not rounds_left or self.gap >= _STALL * last_gap or self._needs_a_split(sources)
            is_coarse = self.points.has_segments and sources.segments > self.gap / _SEGMENT_GAP_PARTS
            cutoff = self._rule.cutoff()
            kept = self._known.may_reach(self.points, cutoff) & latest.may_reach(self.points, cutoff)
            if self._structure.caps and self._known.bound <= cutoff:
                has_gained = self._tighten_caps(sources.solution, kept)
                is_stalled = is_stalled and not (has_gained and rounds_left)
            if not self._tighten(kept) or self._prune_by_shortlist(is_stalled):
                return None
            if is_coarse or not is_stalled:
                self._recentre()

            # The shortlist may have lowered the cutoff enough to make another round worth while.
            gap = self._current_gap()
            if is_stalled and gap >= _STALL * self.gap:
                break
            if is_coarse and not is_stalled:
                self.box = self.points.enclosing_box(self.box)
                self._use_breakpoints(None)
            last_gap = self.gap
            self.gap = min(self.gap, gap)
        self.box = self.points.enclosing_box(self.box)
        self.points = self.points.in_enclosing_box()
        return sources

    def bound_in(self, part: Box) -> float:
        """A lower bound on a part of the box that is left."""
        return max(self.bound, self._known.bound_in(part))

    def _use_breakpoints(self, points: Breakpoints | None) -> None:
        """Take these breakpoints of the box, or else make them. `_known` is the best relaxation so far on them."""
        self.points = points or Breakpoints.of(self._structure, self.box, self.start.focus, self._scorer.check_stop)
        self._known = Relaxation.without_waits(self._structure, self.box, self.points)

    def _current_gap(self) -> float:
        return self._above_zero(self._rule.cutoff() - self._known.bound)

    def _above_zero(self, gap: float) -> float:
        return max(gap, _LEAST_RELATIVE_GAP * abs(self._rule.cutoff()), _LEAST_GAP)

    def _move_centre_into_box(self) -> bool:
        """Move the parent's centre until its moves no longer matter. Return whether anything in the box is left."""
        for _ in range(_MOST_FIRST_MOVES):
            if not self._expand():
                return False
            if self._recentre() < self.gap:
                break
        return True

    def _expand(self) -> bool:
        """Expand the cost about the current centre and bound its remainders. Return whether the box holds anything."""
        cutoff = self._rule.cutoff()
        if self._known.bound > cutoff:
            return False
        start = self.start = self.start.with_sizes(self._structure, self.start.sizes_in(self.box))
        local = LocalModel.about(self._structure, self.box, self.points, start.centre, start.devices)
        if any(ranges.most_trips == math.inf for ranges in self.box.fleets):
            local = with_tightened_trips(local, self._known, cutoff)
        self.box = local.box
        if self.box.is_empty:
            return False
        self._first_order = Dual(local, local.tangents).at(start.multipliers)
        self._remainders = []
        for index, curvature in enumerate(self._curvatures):
            self._remainders.append(Remainders(index, curvature, self._first_order, self.gap))
        return True

    def _recentre(self) -> float:
        """Move the centre. Return about what it cost the bound that the centre was so far off."""
        centre = self._first_order.local.expansion.centre
        cutoff = self._rule.cutoff()
        hopeless = cutoff + abs(cutoff) + self.gap
        tolerance = _TOLERANCE * self.gap
        proposed = recentre(self._first_order, self._remainders, tolerance, hopeless, self._scorer.check_stop)

        move = proposed.centre - centre
        turns_back = move[LOADS] * self._last_move < 0
        damped_move = np.where(turns_back, _DAMPING, 1.0) * move
        self.start = replace(proposed, centre=centre + damped_move)
        self._last_move = move[LOADS]

        cost = 0.0
        for remainders in self._remainders:
            fleet = remainders.fleet
            share_of_trips = remainders.distances.trips @ np.abs(move[LOADS]) / fleet.expansion.trips
            load_price, _ = remainders.prices
            cost += share_of_trips**2 * load_price * fleet.expansion.load / _OFF_CENTRE_DIVISOR
        return float(cost)

    def _maximise(self, dual: Dual, tolerance: float) -> DualSolution:
        """Find multipliers for a bound, starting from the current ones."""
        target = self._rule.cutoff() + self.gap
        multipliers = self.start.multipliers
        check_stop = self._scorer.check_stop
        return maximise_dual(dual, multipliers, tolerance, target, _NEWTON_STEPS, check_stop, fit_mixtures=False)

    def _raise_bound(self) -> tuple[GapSources, Relaxation]:
        """Compute the Lagrangian bound of step 6, and score some candidates that its dual solution suggests."""
        rule = self._rule
        dual = Dual(self._first_order.local, [fleet.underestimators() for fleet in self._remainders])
        solution = self._maximise(dual, _TOLERANCE * self.gap)
        if not rule.can_prune(solution.value):
            self._scorer.score_roundings(self._first_order, solution)
        latest = lagrangian_bound(solution, self._known, rule.cutoff(), self.gap, rule.can_prune)
        if latest.bound > self._known.bound:
            self._known = latest
        self._update_bound()
        return GapSources(solution, self._remainders, latest), latest

    def _try_joint_bound(self) -> None:
        """Compute the joint bound of step 6, if only a small gap is left and that bound has not failed here before."""
        cutoff = self._rule.cutoff()
        gap = self.gap
        if not self._tries_joint_bound or not is_small_gap(gap, cutoff) or self._rule.can_prune(self.bound):
            return
        local = self._first_order.local
        if not (may_bound_jointly(self._structure, local.box) and self._joint_backoff.is_due()):
            return
        dual = Dual(local, local.tangents, on_plane=True)
        first_order = self._maximise(dual, _TOLERANCE**2 * gap)
        joint = joint_bound(first_order, self._curvatures, self._known, cutoff, _TOLERANCE * gap)
        self._tries_joint_bound = joint is not None and joint.bound > self._known.bound - gap
        if joint and joint.bound > self._known.bound:
            self._known = joint
            self._update_bound()
        self._joint_backoff.record(has_paid=self.gap < _STALL * gap or self._rule.can_prune(self.bound))

    def _update_bound(self) -> None:
        self.bound = max(self.bound, self._known.bound)
        self.gap = self._current_gap()
        self._rule.report(self.bound)

    def _needs_a_split(self, sources: GapSources) -> bool:
        """Whether most of the gap is due to a range that no tightening of the types will close."""
        gap = self.gap
        has_wide_gap = gap > abs(self._rule.cutoff()) / _WIDE_GAP_PARTS
        for ranges, fleet in zip(self.box.fleets, sources.fleets, strict=True):
            has_wide_trips = ranges.most_trips > _WIDE_TRIPS * ranges.least_trips
            if has_wide_trips and has_wide_gap and fleet.trips > gap / 2:
                return True
        if sum(fleet.sizes for fleet in sources.fleets) > _SIZE_SHARE * gap:
            return True
        return sum(fleet.slabs.sum() for fleet in sources.fleets) > _SLAB_SHARE * gap

    def _tighten_caps(self, solution: DualSolution, kept: Bools) -> bool:
        """Narrow the mask `kept` in place, and raise the points' slack (step 10). Return whether that gains much."""
        cutoff = self._rule.cutoff()
        points = self.points
        kept &= within_caps(solution, self._known, cutoff)
        slack = further_slack(solution, self._remainders, self._known, cutoff)
        self.points = replace(points, slack=points.slack + slack)
        priced_slack = 0.0
        if solution.priced_caps:
            (prices,) = without_waits(solution.local, solution.priced_caps).by_slack
            priced_slack = prices @ points.total(slack * solution.shares)
        return bool(solution.shares @ ~kept > _DROPPED_SHARE or priced_slack > _SLACK_SHARE * self.gap)

    def _tighten(self, kept: Bools) -> bool:
        """Narrow the fleets' ranges (step 7), and drop the points that are not `kept`. Return whether any is left."""
        cutoff = self._rule.cutoff()
        known = self._known
        points = self.points
        fleets = [tightened_fleet(remainders, known, cutoff) for remainders in self._remainders]
        self.box = self.box.with_fleets(fleets).within_budget(self._structure)
        type_has_option = np.logical_or.reduceat(kept, points.starts)
        if self.box.is_empty or not type_has_option.all():
            return False
        if not kept.all():
            self.points = points.only(kept)
            self._known = Relaxation.of(self.points, known.bound, known.reduced[kept], 0.0, known.sizes)
        return True

    def _prune_by_shortlist(self, is_stalled: bool) -> bool:
        """Score the candidates with the least reduced costs, if that may pay. Return whether that ends the node."""
        known = self._known
        cutoff = self._rule.cutoff()
        if known.bound > cutoff:
            return True
        if self.box.has_open_fleet:
            return False
        is_exhaustive = self._points_are_candidates()
        log_excess = math.inf
        if is_exhaustive:
            log_excess = np.log(self.points.counts).sum() - math.log(self._scorer.list_length)
        if is_stalled:
            may_pay = log_excess <= _LIST_EXCESS_WHEN_STALLED or is_small_gap(self.gap, cutoff)
        else:
            may_pay = log_excess <= _LIST_EXCESS
        if not may_pay:
            return False
        bound = known.bound_in(self.box)
        if bound > cutoff:
            return True
        least_left_out = self._scorer.score_cheapest(self.box.most_devices, self.points, known.reduced, cutoff - bound)
        if is_exhaustive:
            self.bound = max(self.bound, bound + least_left_out)
        return self._rule.can_prune(self.bound)

    def _points_are_candidates(self) -> bool:
        """Whether each choice of one point for each type is a candidate, and each candidate is such a choice."""
        if self.points.has_segments:
            return False
        return not (self._structure.shares_size and np.ptp(self.points.value))
