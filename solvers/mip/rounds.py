"""Solve the surrogate, score its answer by the true model, and linearise again."""

import contextlib
from collections.abc import Iterable

import numpy as np

from tbsmip.arrays import Ints, finite_or_none
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.heuristics.polish import improve_all
from tbsmip.solvers.mip.backends.backend import make_backend
from tbsmip.solvers.mip.backends.external_run import signals_held
from tbsmip.solvers.mip.mip_settings import MipSettings
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.mip.models.grids import FEWEST_SPANNING, options_near
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.surrogate_model import MipModel
from tbsmip.solvers.search import Candidate, Search

# Pyomo builds and writes about this many in half a second, during which nothing can watch the clock.
_MOST_BINARIES = 10_000
_FEWEST_SIZES = 3
# Where a type gets too few options to span its range, they reach this far from the centre in the first rounds.
_REACHES = (4.0, 2.0, 1.4, 1.15)


class Rounds:
    """With a `model`, every round uses it. Without, each builds its own on the options near its centre.

    `latest` is the model of the last round that gave an answer, and `solve` the backend.
    """

    def __init__(
        self, search: Search, structure: Structure, settings: MipSettings, model: MipModel | None = None
    ) -> None:
        self._search, self._structure, self._settings, self._model = search, structure, settings, model
        backend = search.details["backend"]
        self.solve = make_backend(backend, settings.executable, settings.mip_gap, settings.options or {})
        self.latest: MipModel | None = None
        self._costs: dict[Candidate, float] = {}
        self._last: Linearisation | None = None
        room = _MOST_BINARIES // max(len(structure.lower), 1)
        self._sizes = max(min(settings.sizes, room), _FEWEST_SIZES)
        is_cramped = room < FEWEST_SPANNING and np.max(structure.upper - structure.lower) >= self._sizes
        self._is_large = model is None and bool(is_cramped)
        self._is_local = model is None and bool(is_cramped or structure.is_lot_chosen.any())

    def run(self, centre: Ints) -> None:
        search = self._search
        try:
            last = self._settle(centre)
            if self._settings.polish:  # The surrogate is exact only at its centre, so a neighbour may be better.
                improve_all(search, [*(best for _, best in search.best[:1]), last])
            else:
                self._try_runners_up(last)
        finally:
            search.details["surrogate_objective"] = self._surrogate_objective()

    def _settle(self, centre: Ints) -> Ints:
        """Follow the surrogate's answers until one repeats, or promises no gain."""
        search, visited, reaches = self._search, {tuple(centre.tolist())}, list(_REACHES)
        for _ in range(self._settings.rounds):
            overloaded = [candidate for candidate, cost in self._costs.items() if cost == np.inf]
            is_rough = self._is_local and len(reaches) > 1
            answer = self._round(centre, overloaded, reaches[0], relaxed=is_rough and self._is_large)
            if answer is None and not search.best:
                answer = self._round(centre, None, reaches[0])
            if answer is None:
                break
            before, centre = centre, answer
            if not is_rough and (tuple(answer.tolist()) in visited or self._is_no_gain(before, answer)):
                search.details["settled"] = bool(search.best)
                break
            visited.add(tuple(answer.tolist()))
            if is_rough:
                reaches.pop(0)
        return centre

    def _is_no_gain(self, centre: Ints, answer: Ints) -> bool:
        """Among many part types, answers within the MIP's gap of each other may never repeat."""
        before, after = (self._costs.get(tuple(candidate.tolist()), np.inf) for candidate in (centre, answer))
        return max(before, after) < np.inf and abs(before - after) <= self._settings.mip_gap * abs(after)

    def _try_runners_up(self, last: Ints) -> None:
        """Cut off all that has been seen, until `patience` answers in a row miss the best."""
        search, misses = self._search, 0
        while misses < self._settings.patience:
            before = search.best
            answer = self._round(last if search.incumbent is None else search.incumbent, self._costs, _REACHES[-1])
            if answer is None:
                return
            misses = misses + 1 if search.best == before else 0

    def _round(
        self, centre: Ints, excluded: Iterable[Candidate] | None, reach: float, relaxed: bool = False
    ) -> Ints | None:
        """One MIP about `centre`, or its LP relaxation, rounded. With None for `excluded` it seeks feasibility."""
        search, structure, settings = self._search, self._structure, self._settings
        if search.stopped:
            return None
        about = Linearisation(structure, centre, settings.breakpoints, settings.refine)
        with signals_held():  # Pyomo would print an error if Ctrl-C struck while it builds.
            model = self._model or self._model_near(centre, reach)
            if search.stopped:
                return None
            if excluded is None:
                model.minimise_overload(about)
            else:
                model.minimise_cost(about, excluded)
        with model.relaxed() if relaxed else contextlib.nullcontext():
            reply = self.solve(model.pyomo, search)
        if reply is None:
            return None

        answer = model.choices.chosen()
        cost = self._costs[tuple(answer.tolist())] = float(search.score(answer)[0][0])
        if self._model and cost <= search.objective:
            model.keep_values()
        self._last, self.latest = about, model
        surrogate = None if excluded is None else about.value(answer)
        search.details["rounds"].append(
            {"surrogate_objective": surrogate, "objective": finite_or_none(cost), "nodes": reply.nodes}
        )
        return answer

    def _model_near(self, centre: Ints, reach: float) -> MipModel:
        options = options_near(self._structure, centre, self._sizes, reach)
        return MipModel(self._structure, options, form_of(self._settings.formulation))

    def _surrogate_objective(self) -> float | None:
        best = self._search.incumbent
        return None if best is None or self._last is None else self._last.value(best)
