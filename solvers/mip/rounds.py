"""Solve the surrogate, score its answer by the true model, and linearise again."""

from collections.abc import Iterable

import numpy as np

from tbsmip.arrays import Ints, finite_or_none
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.mip.backends import make_backend
from tbsmip.solvers.mip.grids import size_grid
from tbsmip.solvers.mip.linearisation import Linearisation
from tbsmip.solvers.mip.model import MipModel
from tbsmip.solvers.mip.settings import MipSettings
from tbsmip.solvers.mip.signals import signals_held
from tbsmip.solvers.polish import improve_all
from tbsmip.solvers.search import Candidate, Search

# Pyomo builds and writes about this many in a second, during which nothing can watch the clock.
_MOST_BINARIES = 30_000


class Rounds:
    """With a `model`, every round uses it. Without, each builds its own on the sizes near its centre."""

    def __init__(
        self, search: Search, structure: Structure, settings: MipSettings, model: MipModel | None = None
    ) -> None:
        self._search, self._structure, self._settings, self._model = search, structure, settings, model
        self._solve = make_backend(settings.backend, settings.executable, settings.mip_gap, settings.options or {})
        self._costs: dict[Candidate, float] = {}
        self._last: Linearisation | None = None

    def run(self, centre: Ints) -> None:
        search = self._search
        try:
            last = self._settle(centre)
            if self._settings.polish:  # The surrogate is exact only at its centre, so a neighbour may be better.
                improve_all(search, [*(each for _, each in search.best[:1]), last])
            else:
                self._try_runners_up(last)
        finally:
            search.details["surrogate_objective"] = self._surrogate_objective()

    def _settle(self, centre: Ints) -> Ints:
        """Follow the surrogate's answers until one repeats, or promises no gain."""
        search, visited = self._search, {tuple(centre.tolist())}
        for _ in range(self._settings.rounds):
            overloaded = [candidate for candidate, cost in self._costs.items() if cost == np.inf]
            answer = self._round(centre, overloaded)
            if answer is None and not search.best:
                answer = self._round(centre, None)
            if answer is None:
                break
            before, centre = centre, answer
            if tuple(answer.tolist()) in visited or self._is_no_gain(before, answer):
                search.details["settled"] = bool(search.best)
                break
            visited.add(tuple(answer.tolist()))
        return centre

    def _is_no_gain(self, centre: Ints, answer: Ints) -> bool:
        """Among many part types, answers within the MIP's gap of each other may never repeat."""
        before, after = (self._costs.get(tuple(each.tolist()), np.inf) for each in (centre, answer))
        return max(before, after) < np.inf and abs(before - after) <= self._settings.mip_gap * abs(after)

    def _try_runners_up(self, last: Ints) -> None:
        """Cut off all that has been seen, until `patience` answers in a row miss the best."""
        search, misses = self._search, 0
        while misses < self._settings.patience:
            before = search.best
            answer = self._round(last if search.incumbent is None else search.incumbent, self._costs)
            if answer is None:
                return
            misses = misses + 1 if search.best == before else 0

    def _round(self, centre: Ints, excluded: Iterable[Candidate] | None) -> Ints | None:
        """One MIP about `centre`. With None for `excluded` it seeks feasibility in place of a low cost."""
        if self._search.stopped:
            return None
        about = Linearisation(self._structure, centre, self._settings.breakpoints, self._settings.refine)
        with signals_held():  # Pyomo would print an error if Ctrl-C struck while it builds.
            model = self._model or self._model_near(centre)
            if excluded is None:
                model.minimise_overload(about)
            else:
                model.minimise_cost(about, excluded)
        if not self._solve(model.pyomo, self._search):
            return None
        answer = model.chosen()
        cost = self._costs[tuple(answer.tolist())] = float(self._search.score(answer)[0][0])
        if cost <= self._search.objective:
            model.keep_values()
        self._last = about
        surrogate = None if excluded is None else about.value(answer)
        self._search.details["rounds"].append({"surrogate_objective": surrogate, "objective": finite_or_none(cost)})
        return answer

    def _model_near(self, centre: Ints) -> MipModel:
        structure = self._structure
        most = min(self._settings.sizes, _MOST_BINARIES // len(structure.lower))
        ranges = zip(structure.lower.tolist(), structure.upper.tolist(), centre.tolist(), strict=False)
        return MipModel(structure, [size_grid(*each, most) for each in ranges])

    def _surrogate_objective(self) -> float | None:
        best = self._search.incumbent
        return None if best is None or self._last is None else self._last.value(best)
