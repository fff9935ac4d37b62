"""The default solver for a model, rule or formulation that has no algebra: prices first, and then steps."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arguments import real_number, whole_number
from tbsmip.arrays import Ints
from tbsmip.formulations.linear_problems import formulate, is_stated, stated_objective
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import has_structure
from tbsmip.network.caps import shop_caps
from tbsmip.solvers.exact.solver import Exact
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.polish import fill_top, improve, improve_all
from tbsmip.solvers.heuristics.scoring import best_of, graded, probes
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.inner_search import InnerSearch
from tbsmip.solvers.prices.fleet_walk import can_price, search_by_prices
from tbsmip.solvers.prices.scored_plans import work_of_a_row
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import store

# The models differ by far more than this, so a closer proof would only cost time.
_CLASSIC_GAP = 1e-3
# The classic answers are only starts, so most of the time and the evaluations are kept for improving them.
_MOST_CLASSIC_SECONDS = 10.0
_CLASSIC_SHARE = 0.25
# Each start costs a descent.
_MOST_STARTS = 1_000
# Up to so many part types, the steps from all starts take a second or two, and may find what prices have missed.
_MOST_TYPES_FOR_ALL_STARTS = 15
# In a larger plant, the steps from the best plan get so many seconds of work. They are left out unless that pays for
# this many evaluations for each variable, which is about two sweeps.
_STEP_SECONDS = 0.8
_FEWEST_STEPS_A_VARIABLE = 15
_MOST_VARIABLES_FOR_ALL_MOVES = 100


@dataclass(frozen=True)
class LocalSearch:
    """Searches by prices where the cost is an objective, and then by steps. It proves nothing.

    Attributes:
        starts: In a small plant, or without prices, the steps also start from so many of the exact solver's answers
            under the classic model and fcfs.
        effort: A factor on the work that it spends on a larger plant before it ends by itself.
    """

    name = "local-search"

    starts: int = 3
    effort: float = 1.0

    def __post_init__(self) -> None:
        store(self, starts=whole_number("starts", self.starts, least=0, most=_MOST_STARTS))
        store(self, effort=real_number("effort", self.effort, zero_allowed=True))

    def __call__(self, search: Search) -> None:
        problem = search.formulation
        if not (isinstance(problem, Problem) and can_price(problem) and _needs_prices(problem)):
            self._step_from_all_starts(search, [])
            return
        priced = search_by_prices(search, self.effort)
        if _is_small(problem) or not is_stated(problem):  # A user's own limit has no price.
            self._step_from_all_starts(search, [priced.candidate])
        else:
            self._step_from_the_best(search, problem, priced.candidate)

    def _step_from_all_starts(self, search: Search, first_starts: list[Ints]) -> None:
        best_probe = best_of(search, probes(search))
        warm_start = [] if search.start is None else [search.start]
        improve_all(search, [*first_starts, *warm_start, *self._classic_answers(search), best_probe.candidate])

    def _step_from_the_best(self, search: Search, problem: Problem, nearest: Ints) -> None:
        evaluations = self.effort * _STEP_SECONDS / work_of_a_row(problem.network)
        if evaluations >= _FEWEST_STEPS_A_VARIABLE * len(nearest) and not search.stopped:
            start = nearest if search.incumbent is None else search.incumbent
            steps = InnerSearch(search, problem, top=search.top, gap=search.gap, most_evaluations=evaluations)
            try:
                steps.run(_step_from_the_start, start)
            finally:  # Ctrl-C must not lose what has been found.
                steps.hand_over()
        fill_top(search)

    def _classic_answers(self, search: Search) -> list[Ints]:
        """The exact solver's best answers under the classic model, scored by the search's own formulation."""
        twin = self._classic_twin(search)
        if twin is None or search.stopped:
            return []
        gap = max(search.gap, _CLASSIC_GAP)
        classic = InnerSearch(
            search, twin, top=self.starts, gap=gap, most_seconds=_MOST_CLASSIC_SECONDS, share=_CLASSIC_SHARE
        )
        try:
            classic.run(Exact())
        finally:  # Ctrl-C must not lose what the exact solver has found.
            answers = _adopt(search, classic)
        return answers

    def _classic_twin(self, search: Search) -> Problem | None:
        """The same objective and variables under the model that the exact solver knows, if there is such a problem."""
        problem = search.formulation
        objective = stated_objective(problem)
        if not (self.starts and objective and isinstance(problem, Problem)):
            return None
        if problem.chooses_fleet != objective.chooses_fleet:
            return None
        plant = problem.plant
        if any(fleet.rule != "fcfs" for fleet in problem.network.fleets):
            plant = plant.with_dispatch("fcfs")
        fleets = problem.given_fleets
        twin = formulate(plant, objective, devices=fleets, common_batch=problem.common_batch, top=self.starts)
        return twin if has_structure(twin) else None


def _is_small(problem: Problem) -> bool:
    return len(problem.network.parts) <= _MOST_TYPES_FOR_ALL_STARTS


def _needs_prices(problem: Problem) -> bool:
    """Steps alone solve a small plant, unless they must find their way between many caps, several fleets or crews."""
    network = problem.network
    return not _is_small(problem) or bool(shop_caps(network)) or len(network.fleets) > 1 or bool(network.crews)


def _step_from_the_start(search: Search) -> None:
    """Few variables are worth the costlier moves too. With many, each single one matters little."""
    assert search.start is not None
    method = improve if len(search.start) <= _MOST_VARIABLES_FOR_ALL_MOVES else descend
    method(search, best_of(search, search.start))


def _adopt(search: Search, other: Search) -> list[Ints]:
    """Bring another search's answers within this one's bounds, and score them here."""
    if not other.best:
        return []
    rows = np.array([candidate for _, candidate in other.best])
    answers = Space(search).nearest(rows)
    graded(search, answers)
    return list(answers)
