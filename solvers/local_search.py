"""Descend from the classic model's best answers, under a model, rule or formulation that has no algebra."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arguments import whole_number
from tbsmip.arrays import Ints
from tbsmip.formulations.linear_problems import formulate, stated_objective
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import has_structure
from tbsmip.solvers.exact.solver import Exact
from tbsmip.solvers.heuristics.polish import improve_all
from tbsmip.solvers.heuristics.scoring import best_of, graded, probes
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.inner_search import InnerSearch
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import store

# The models differ by far more than this, so a closer proof would only cost time.
_CLASSIC_GAP = 1e-3
# The classic answers are only starts, so most of the time and the evaluations are kept for improving them.
_MOST_CLASSIC_SECONDS = 10.0
_CLASSIC_SHARE = 0.25
# Each start costs a descent.
_MOST_STARTS = 1_000


@dataclass(frozen=True)
class LocalSearch:
    """Improves the warm start, the best classic answers and the best choice of like batches. It proves nothing.

    Attributes:
        starts: How many of the exact solver's answers, under the classic model and fcfs, it starts from.
    """

    name = "local-search"

    starts: int = 3

    def __post_init__(self) -> None:
        store(self, starts=whole_number("starts", self.starts, least=0, most=_MOST_STARTS))

    def __call__(self, search: Search) -> None:
        best_probe = best_of(search, probes(search))
        starts = [] if search.start is None else [search.start]
        starts += self._classic_answers(search)
        starts.append(best_probe.candidate)
        improve_all(search, starts)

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


def _adopt(search: Search, other: Search) -> list[Ints]:
    """Bring another search's answers within this one's bounds, and score them here."""
    if not other.best:
        return []
    rows = np.array([candidate for _, candidate in other.best])
    answers = Space(search).nearest(rows)
    graded(search, answers)
    return list(answers)
