"""A box's first centre and reference sizes: a local optimum, found by successive linearisation (steps 2 and 11)."""

import numpy as np

from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.boxes.segments import Focus
from tbsmip.solvers.exact.dual.ascent import maximise_dual
from tbsmip.solvers.exact.dual.lagrangian import Dual, DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.dual.multipliers import first_multipliers
from tbsmip.solvers.exact.tree.candidates import CandidateScorer
from tbsmip.solvers.exact.tree.centre import Guess, WarmStart
from tbsmip.solvers.exact.tree.reference_sizes import SizeSearch, first_sizes

# The most sizes of the fleets that are tried, the most expansions for each, and the Newton steps in each of those.
# More of them give a better centre, and take longer.
_MOST_SIZES = 12
_MOST_ROUNDS = 10
_STEPS_IN_A_ROUND = 4
# The first and the last tolerance of a search for a centre, as shares of the cost.
_FIRST_TOLERANCE = 0.03
_LAST_TOLERANCE = 1e-4
# Each round multiplies the tolerance by a factor between these two. It falls faster when the dual has moved little.
_SLOWEST_SHRINKING = 0.3
_FASTEST_SHRINKING = 0.03
# A cost near 0 counts as this share of the first estimate, so that the last tolerance can be reached.
_LEAST_COST = 1e-3
# To choose between sizes, a centre need only be right to this share of the cost of a vehicle.
_VEHICLE_SHARE = 0.03
# A dual of this many times the first estimate of the cost suggests that the box is infeasible.
_INFEASIBLE_FACTOR = 1e6


def find_centre(structure: Structure, box: Box, scorer: CandidateScorer, earlier: Guess | None) -> WarmStart:
    """Find a local optimum of a box, from any `earlier` guess, and score the candidates on the way."""
    linearisation = _Linearisation(structure, box, scorer, earlier)
    sizes = SizeSearch(box, is_warm=earlier is not None)
    with scorer.deferred():
        start, solution = linearisation.converge()
        for _ in range(_MOST_SIZES * box.has_open_fleet):
            devices = sizes.next_sizes(solution)
            if devices == start.devices:
                break
            linearisation.restart(start.with_sizes(structure, devices), solution)
            start, solution = linearisation.converge()
    if scorer.cutoff == np.inf:
        scorer.score_cheapest(start.devices, solution.local.points, solution.reduced, np.inf)
    return start


class _Linearisation:
    """Expands the cost on a sample of a box, maximises the dual, moves to its mixtures, and repeats."""

    def __init__(self, structure: Structure, box: Box, scorer: CandidateScorer, earlier: Guess | None) -> None:
        self._structure = structure
        self._box = box
        self._scorer = scorer
        self._local = self._first_model(earlier)
        self._is_sample = len(self._local.points.part) < box.counts.sum()
        self._scale = _rough_cost(self._local)
        self._tolerance = self._scale * _FIRST_TOLERANCE
        self._multipliers = first_multipliers(self._local, self._tolerance)
        rates = [each.fleet.device_cost for each in self._local.fleets if each.box.is_open]
        self._fleet_tolerance = _VEHICLE_SHARE * min(rates, default=0.0)

    @property
    def _hopeless(self) -> float:
        return min(self._scorer.cutoff + self._scale, self._scale * _INFEASIBLE_FACTOR)

    def converge(self) -> tuple[WarmStart, DualSolution]:
        """Go on until the dual has settled, or shows that these sizes are hopeless."""
        scorer = self._scorer
        value = np.inf
        for _ in range(_MOST_ROUNDS):
            local = self._local
            tolerance = self._tolerance
            trusted = local.in_trust_region() if value < np.inf else local
            dual = Dual(trusted, local.tangents)
            target = self._hopeless
            solution = maximise_dual(dual, self._multipliers, tolerance, target, _STEPS_IN_A_ROUND, scorer.check_stop)
            scorer.score(local.devices, local.points, solution.cheapest)

            movement = abs(solution.value - value)
            value = solution.value
            cost = max(abs(value), _LEAST_COST * self._scale)
            last_tolerance = max(_LAST_TOLERANCE * cost, self._fleet_tolerance)
            shrunk = _SLOWEST_SHRINKING * min(tolerance, movement)
            self._tolerance = max(last_tolerance, shrunk, _FASTEST_SHRINKING * tolerance)
            start = WarmStart.of(solution, self._tolerance)
            if max(movement, tolerance / 2) < last_tolerance or value > target:
                break
            self._move_to(start)
        return start, solution

    def restart(self, start: WarmStart, last: DualSolution) -> None:
        """Move to other sizes. The multipliers of a `last` solution that was hopeless are of no use."""
        self._move_to(start)
        if last.value > self._hopeless:
            self._tolerance = self._scale * _FIRST_TOLERANCE
            self._multipliers = first_multipliers(self._local, self._tolerance)

    def _move_to(self, start: WarmStart) -> None:
        points = self._sample(start.focus) if self._is_sample else self._local.points
        self._local = LocalModel.about(self._structure, self._box, points, start.centre, start.devices)
        self._multipliers = start.multipliers

    def _first_model(self, earlier: Guess | None) -> LocalModel:
        """Expand about the earlier centre, or else about the box's geometric middle."""
        structure = self._structure
        box = self._box
        if earlier:
            devices = earlier.sizes_in(box)
            return LocalModel.about(structure, box, self._sample(earlier.focus), earlier.centre, devices)
        points = self._sample(Focus.middle_of(structure, box))
        least, greatest = points.feature_range
        middle = np.sqrt(least * greatest)
        sizes = first_sizes(box, Expansion(structure, middle)) if box.has_open_fleet else box.most_devices
        return LocalModel.about(structure, box, points, middle, sizes)

    def _sample(self, focus: Focus) -> Breakpoints:
        return Breakpoints.of(self._structure, self._box, focus, self._scorer.check_stop, sample=True)


def _rough_cost(local: LocalModel) -> float:
    """The order of magnitude of the cost, for setting tolerances. It is never 0."""
    points = local.points
    at_centre = np.sum(local.structure.feature_cost * local.expansion.centre)
    least_own_cost = points.least(points.cost).sum()
    return (abs(local.base_cost) + at_centre + least_own_cost) or 1.0
