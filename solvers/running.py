"""Run a solver until its answer covers every fleet that could be better, or as near to that as it gets."""

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import InputError
from tbsmip.formulations.coverage import bound_outside, widened, with_fleets_fixed
from tbsmip.formulations.linear_problems import stated_objective
from tbsmip.formulations.plain_proofs import plainly_infeasible
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.returned_values import ReturnedValueError
from tbsmip.network.caps import shop_caps
from tbsmip.solvers.grid import count_plans
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of
from tbsmip.solvers.inner_search import InnerSearch
from tbsmip.solvers.search import Search, Solver
from tbsmip.text import number

# Each widening of the range of fleets runs the solver again.
_MOST_WIDENINGS = 3
# Where no plan keeps the shop's caps, a descent of so many evaluations looks among the larger fleets first. They are
# searched only if it leaves less than this share of the violation.
_LOOK_AHEAD_EVALUATIONS = 1_000
_MOST_VIOLATION_LEFT = 0.8
# A bound may be this share above a plan's cost, as the tolerances of a solver's own algebra can put it there.
_BOUND_ROUNDING = 1e-6
# Restarts end after so many evaluations for each plan that there is, as they would only score the same ones again.
_MOST_EVALUATIONS_A_PLAN = 20


class Run:
    """One solver's work on one search.

    Attributes:
        search: The search.
        solver: The solver.
        bound_outside: A lower bound on the cost with any of the fleets that were not searched.
    """

    def __init__(self, search: Search, solver: Solver) -> None:
        self.search = search
        self.bound_outside = np.inf
        self.solver = solver

    @property
    def proven(self) -> bool:
        """Whether the solver has a proof, and that also covers the fleets that were left out."""
        search = self.search
        return search.proven and search.undefined is None and search.is_settled_by(self.bound_outside)

    @property
    def bound(self) -> float:
        """A lower bound on the cost of every plan. It is infinite if there is proven to be none."""
        search = self.search
        if search.undefined is not None:
            return -np.inf
        is_empty = search.proven and not search.best
        within_range = np.inf if is_empty else min(search.bound, search.objective)
        return min(within_range, self.bound_outside)

    def go(self) -> None:
        """Search. If Ctrl-C or the budget of evaluations ends that, the attributes are still true."""
        if not self._settle_without_solver():
            self._run_and_widen()
            self._use_up_budget()

    def accept_answer(self, candidate: Ints) -> None:
        """Take over a better plan from elsewhere. Its fleets may lie beyond the range that was searched."""
        search = self.search
        problem = search.formulation
        if isinstance(problem, Problem) and (candidate > search.upper).any():
            search.reopen(with_fleets_fixed(problem, problem._fleets_of(candidate)))
        search.score(candidate)

    def accept_infeasible(self) -> None:
        """Take over a proof from elsewhere that there is no feasible plan."""
        self.search.proven = True
        self.bound_outside = np.inf

    def _settle_without_solver(self) -> bool:
        """Prove a problem that is plainly infeasible, or that has only one plan. Return whether it is such a one."""
        search = self.search
        problem = search.formulation
        if isinstance(problem, Problem) and not search.best and plainly_infeasible(problem):
            search.proven = True
        elif not len(search.lower):  # The fleet is given, and there are flows alone.
            search.score(search.lower)
            search.bound = search.objective
            search.proven = True
        return search.proven

    def _run_and_widen(self) -> None:
        """Run the solver, and again on more fleets for as long as those left out may hold a better answer."""
        search = self.search
        self.bound_outside = bound_outside(search.formulation)
        self._run_solver()
        for _ in range(_MOST_WIDENINGS):
            problem = search.formulation
            if not isinstance(problem, Problem) or not self._should_widen(problem):
                return
            search.reopen(widened(problem, search.cutoff))
            self.bound_outside = bound_outside(search.formulation)
            try:
                self._run_solver()
            except ReturnedValueError:
                raise
            except InputError:
                return  # The wider range is too large for this solver. The answer stands, without a proof.

    def _use_up_budget(self) -> None:
        """Restart a solver that asks for it. This comes last, so that there are evaluations left for wider ranges."""
        search = self.search
        if not search.restarts or search.evaluations_left == np.inf:
            return
        objective = stated_objective(search.formulation)
        if objective and objective.only_counts_devices:  # The rest is for the choice among the batches that tie.
            return
        ample = _MOST_EVALUATIONS_A_PLAN * count_plans(search.formulation)
        evaluations_before = -1
        while evaluations_before < search.evaluations < ample and not (search.stopped or search.proven):
            evaluations_before = search.evaluations
            self._run_solver()

    def _run_solver(self) -> None:
        """Run the solver once. A bound that one of its own answers refutes is dropped, and its proof with it."""
        search = self.search
        try:
            self.solver(search)
        finally:
            if search.bound - search.objective > _BOUND_ROUNDING * abs(search.objective):
                search.warnings.append(
                    f"the solver's bound of {number(search.bound)} is above the cost of a plan that it found, so "
                    "neither the bound nor a proof is reported; mend the solver"
                )
                search.bound = -np.inf
                search.proven = False

    def _should_widen(self, problem: Problem) -> bool:
        search = self.search
        if search.is_settled_by(self.bound_outside) or search.stopped:
            return False
        can_prove_infeasible = search.proven and problem.model.has_algebra
        if not search.best and shop_caps(problem.network) and not can_prove_infeasible:
            return self._more_vehicles_help(problem)
        if search.proven and stated_objective(problem):
            return True
        # No width would give a proof, so only go on while there is no answer, or one has the largest fleet in range.
        if not search.best:
            return True
        fleets = problem.variables.fleets
        answers = np.array([candidate for _, candidate in search.best])
        is_largest = answers[:, fleets] == search.upper[fleets]
        return bool(is_largest.any())

    def _more_vehicles_help(self, problem: Problem) -> bool:
        """Whether larger fleets seem to come clearly nearer to feasible. Often the stations are what breaks a cap."""
        search = self.search
        if search.nearest is None:
            return True
        wider = widened(problem, search.cutoff)
        fleets = problem.variables.fleets
        starts = np.tile(search.nearest, (2, 1))
        starts[1, fleets] = wider.upper[fleets]
        if not problem.measure(starts[:1]).stable[0]:  # Then the trouble is an overload, and not yet the caps.
            return True

        def descend_from_starts(inner: Search) -> None:
            descend(inner, best_of(inner, starts))

        look = InnerSearch(search, wider, top=1, gap=search.gap, most_evaluations=_LOOK_AHEAD_EVALUATIONS)
        look.run(descend_from_starts)
        if look.best or look.nearest is None:
            return True
        has_more_vehicles = (look.nearest[fleets] > search.upper[fleets]).any()
        return bool(has_more_vehicles) and look.least_violation < _MOST_VIOLATION_LEFT * search.least_violation
