"""Descend from the classic model's best answers, under a model or formulation that has no algebra."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.published import formulate, stated_objective
from tbsmip.formulations.structure import has_structure
from tbsmip.plant.choice import whole_number
from tbsmip.solvers.descent import improve_all
from tbsmip.solvers.exact.solver import Exact
from tbsmip.solvers.moves import best_of, probes
from tbsmip.solvers.search import Search
from tbsmip.solvers.settings import store

# The two models differ by far more than this, so a closer proof would only cost time.
_CLASSIC_GAP = 1e-4
_MOST_CLASSIC_SECONDS = 10.0


@dataclass(frozen=True)
class LocalSearch:
    """Improves the warm start, the `starts` best classic answers and the best even choice. It proves nothing."""

    name = "local-search"

    starts: int = 3

    def __post_init__(self) -> None:
        store(self, starts=whole_number("starts", self.starts, least=0, most=1_000))

    def __call__(self, search: Search) -> None:
        even = best_of(search, probes(search))
        warm = [] if search.start is None else [search.start]
        improve_all(search, [*warm, *self._classic_answers(search), even.candidate])

    def _classic_answers(self, search: Search) -> list[Ints]:
        problem = search.formulation
        objective = stated_objective(problem)
        if not (self.starts and objective and isinstance(problem, Problem)):
            return []
        devices, common_batch = problem.devices, problem.common_batch
        if problem.chooses_fleet != objective.chooses_fleet:
            return []
        classic = Search(
            formulate(problem.plant, objective, devices=devices, common_batch=common_batch, top=self.starts),
            top=self.starts,
            gap=max(search.gap, _CLASSIC_GAP),
            time_limit=_MOST_CLASSIC_SECONDS if search.time_limit is None else search.seconds_left / 2,
            callback=lambda _: search.stopped,
        )
        if not has_structure(classic.formulation):
            return []
        try:
            Exact()(classic)
        finally:  # Ctrl-C must not lose what the exact solver has found.
            answers = [np.clip(candidate, search.lower, search.upper) for _, candidate in classic.best]
            if answers:
                search.score(answers)
        return answers
