"""Descend from the classic model's best answers, under a model, rule or formulation that has no algebra."""

import contextlib
from dataclasses import dataclass

import numpy as np

from tbsmip.arguments import whole_number
from tbsmip.arrays import Ints
from tbsmip.formulations.linear_problems import formulate, stated_objective
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.structure import has_structure
from tbsmip.solvers.exact.solver import Exact
from tbsmip.solvers.heuristics.polish import improve_all
from tbsmip.solvers.heuristics.scoring import best_of, probes
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import BudgetSpent, Search
from tbsmip.solvers.setting_checks import store

# The models differ by far more than this, so a closer proof would only cost time.
_CLASSIC_GAP = 1e-3
_MOST_CLASSIC_SECONDS = 10.0
_CLASSIC_SHARE = 0.25


@dataclass(frozen=True)
class LocalSearch:
    """Improves the warm start, the best classic answers and the best choice of like batches. It proves nothing.

    Attributes:
        starts: How many of the exact solver's answers, under the classic model and fcfs, it starts from.
    """

    name = "local-search"

    starts: int = 3

    def __post_init__(self) -> None:
        store(self, starts=whole_number("starts", self.starts, least=0, most=1_000))

    def __call__(self, search: Search) -> None:
        even = best_of(search, probes(search))
        warm = [] if search.start is None else [search.start]
        improve_all(search, [*warm, *self._classic_answers(search), even.candidate])

    def _classic_answers(self, search: Search) -> list[Ints]:
        twin = self._classic_twin(search)
        if twin is None or search.stopped:
            return []
        classic = Search(
            twin,
            top=self.starts,
            gap=max(search.gap, _CLASSIC_GAP),
            time_limit=min(_CLASSIC_SHARE * search.seconds_left, _MOST_CLASSIC_SECONDS),
            evaluations=float(np.ceil(_CLASSIC_SHARE * search.evaluations_left)),
            callback=lambda _: search.stopped,
        )
        if not has_structure(classic.formulation):
            return []
        try:
            with contextlib.suppress(BudgetSpent):
                Exact()(classic)
        finally:  # Ctrl-C must not lose what the exact solver has found.
            search.evaluations += classic.evaluations
            space = Space(search)
            answers = [space.nearest(np.array([candidate]))[0] for _, candidate in classic.best]
            if answers:
                best_of(search, answers)
        return answers

    def _classic_twin(self, search: Search) -> Problem | None:
        """The same objective and variables under the model that the exact solver knows, if there is such a problem."""
        problem, objective = search.formulation, stated_objective(search.formulation)
        if not (self.starts and objective and isinstance(problem, Problem)):
            return None
        if problem.chooses_fleet != objective.chooses_fleet:
            return None
        plant = problem.plant.with_dispatch("fcfs")
        twin = formulate(plant, objective, devices=problem.devices, common_batch=problem.common_batch, top=self.starts)
        return twin if has_structure(twin) else None
