"""Solve the surrogate, score its answer by the true model, and linearise again about that answer."""

import contextlib
from collections.abc import Iterable
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from tbsmip.arrays import Ints, finite_or_none
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.heuristics.polish import improve_all
from tbsmip.solvers.mip.backends.backend import make_backend
from tbsmip.solvers.mip.backends.external_run import signals_held
from tbsmip.solvers.mip.mip_settings import MipSettings
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.mip.models.grids import FEWEST_SPANNING, FEWEST_VALUES, options_near
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.surrogate_model import SurrogateModel
from tbsmip.solvers.search import Candidate, Search

# Pyomo builds and writes about this many in half a second, during which nothing can watch the clock.
_MOST_BINARIES = 10_000
# Where a type gets too few options to span its range, they stay within a factor of the centre. The first rounds are
# coarse, and use these factors in turn. All later rounds use the final one.
_COARSE_REACHES = (4.0, 2.0, 1.4)
_FINAL_REACH = 1.15

# What a round minimises: the cost, the most by which a cap is broken, or the overload of the busiest queue.
_Goal: TypeAlias = Literal["cost", "excess", "overload"]


class RoundRecord(TypedDict):
    """An entry of `details["rounds"]`. docs/mip.md explains the keys."""

    surrogate_objective: float | None
    objective: float | None
    nodes: int | None


class Rounds:
    """The MIP solver's steps 2 to 4, as docs/mip.md numbers them.

    Args:
        search: A search that `prepare_search` has been called on.
        structure: The problem's algebra.
        settings: The solver's settings.
        model: A model that every round uses. Without it, each round builds one from the options near its centre.

    Attributes:
        backend: What solves each round's model.
        records: The list in `details["rounds"]`, with an entry for each round that gave an answer.
        last_model: The model of the last such round.
    """

    def __init__(
        self, search: Search, structure: Structure, settings: MipSettings, model: SurrogateModel | None = None
    ) -> None:
        self._search = search
        self._structure = structure
        self._settings = settings
        self._given_model = model
        backend_name = search.details["backend"]
        self.backend = make_backend(backend_name, settings.executable, settings.mip_gap, settings.options or {})
        self.records: list[RoundRecord] = search.details["rounds"]
        self.last_model: SurrogateModel | None = None
        self._last_linearisation: Linearisation | None = None
        self._true_costs: dict[Candidate, float] = {}

        types = max(len(structure.lower), 1)
        affordable = _MOST_BINARIES // types
        self._options_per_type = max(min(settings.sizes, affordable), FEWEST_VALUES)
        is_thinned = (structure.upper - structure.lower >= self._options_per_type).any()
        self._has_too_many_types = affordable < FEWEST_SPANNING and bool(is_thinned)

    def run(self, centre: Ints) -> None:
        """Run rounds from this first centre until they settle, and then look near the best answer for a better one."""
        try:
            last_answer = self._settle(centre)
            if self._settings.polish:
                self._polish(last_answer)
            else:
                self._try_runners_up(last_answer)
        finally:
            self._search.details["surrogate_objective"] = self._surrogate_objective()

    @property
    def best_answer(self) -> Candidate | None:
        """The feasible answer of a round that has the least true cost."""
        feasible = {answer: cost for answer, cost in self._true_costs.items() if cost < np.inf}
        return min(feasible, key=lambda answer: feasible[answer], default=None)

    def _settle(self, centre: Ints) -> Ints:
        """Make each answer the next centre, until one repeats or gains nothing. Return the last centre."""
        search = self._search
        visited = {_as_tuple(centre)}
        coarse_rounds = len(_COARSE_REACHES) if self._needs_coarse_rounds() else 0
        for number in range(self._settings.rounds):
            is_coarse = number < coarse_rounds
            reach = self._reach(number, coarse_rounds)
            relaxed = is_coarse and self._has_too_many_types
            answer = self._next_answer(centre, reach, relaxed)
            if answer is None:
                break
            has_settled = _as_tuple(answer) in visited or self._costs_the_same(centre, answer)
            if has_settled and not is_coarse:
                search.details["settled"] = bool(search.best)
                return answer
            visited.add(_as_tuple(answer))
            centre = answer
        return centre

    def _next_answer(self, centre: Ints, reach: float, relaxed: bool) -> Ints | None:
        """The surrogate's best answer. If it has none, which proves nothing, a centre that is nearer to feasible."""
        infeasible = self._infeasible_answers()
        answer = self._round(centre, reach, excluded=infeasible, relaxed=relaxed)
        incumbent = self._search.incumbent
        if answer is None and incumbent is not None:
            is_elsewhere = not np.array_equal(incumbent, centre)
            return self._round(incumbent, reach, excluded=infeasible, relaxed=relaxed) if is_elsewhere else None
        if answer is None and self._structure.caps:
            answer = self._round(centre, reach, excluded=infeasible, goal="excess")
        if answer is None:
            answer = self._round(centre, reach, goal="overload")
        return answer

    def _needs_coarse_rounds(self) -> bool:
        """Whether a round's options may be too few to span the ranges, so that the centre must move in wide steps."""
        if self._given_model is not None:
            return False
        return self._has_too_many_types or bool(self._structure.is_lot_chosen.any())

    @staticmethod
    def _reach(number: int, coarse_rounds: int) -> float:
        """The reach of the round with this number. Where no round is coarse, it never narrows."""
        if number < coarse_rounds:
            return _COARSE_REACHES[number]
        return _FINAL_REACH if coarse_rounds else _COARSE_REACHES[0]

    def _infeasible_answers(self) -> list[Candidate]:
        return [answer for answer, cost in self._true_costs.items() if cost == np.inf]

    def _costs_the_same(self, centre: Ints, answer: Ints) -> bool:
        """Whether the true costs are within the MIP's gap. Among many part types, such answers may never repeat."""
        before = self._true_costs.get(_as_tuple(centre), np.inf)
        after = self._true_costs[_as_tuple(answer)]
        if max(before, after) == np.inf:
            return False
        return abs(before - after) <= self._settings.mip_gap * abs(after)

    def _polish(self, last_answer: Ints) -> None:
        """Run the local search, because the surrogate is exact only at its centre and a neighbour may be better."""
        best = [candidate for _, candidate in self._search.best[:1]]
        improve_all(self._search, [*best, last_answer])

    def _try_runners_up(self, last_answer: Ints) -> None:
        """Cut off every answer so far and solve again, until `patience` answers in a row miss the list of the best."""
        search = self._search
        misses = 0
        while misses < self._settings.patience:
            best_before = search.best
            centre = last_answer if search.incumbent is None else search.incumbent
            answer = self._round(centre, _FINAL_REACH, excluded=self._true_costs)
            if answer is None:
                return
            misses = misses + 1 if search.best == best_before else 0

    def _round(
        self,
        centre: Ints,
        reach: float,
        *,
        excluded: Iterable[Candidate] = (),
        relaxed: bool = False,
        goal: _Goal = "cost",
    ) -> Ints | None:
        """Solve one model, score its answer and record it. Return None if there is no answer before the search stops.

        Args:
            centre: The candidate to linearise about.
            reach: As in `size_grid`.
            excluded: The candidates that may not be the answer.
            relaxed: Whether to solve only the LP relaxation, and round its solution.
            goal: What to minimise.
        """
        search = self._search
        if search.stopped:
            return None
        linearisation = Linearisation(self._structure, centre, self._settings.breakpoints, self._settings.refine)
        with signals_held():  # Pyomo would print an error if Ctrl-C struck while it builds.
            model = self._given_model or self._model_near(centre, reach)
            if search.stopped:
                return None
            if goal == "cost":
                model.minimise_cost(linearisation, excluded)
            elif goal == "excess":
                model.minimise_excess(linearisation, excluded)
            else:
                model.minimise_overload(linearisation)
        with model.relaxed() if relaxed else contextlib.nullcontext():
            reply = self.backend.solve(model.pyomo, search)
        if reply is None:
            return None

        answer = model.plan.chosen()
        cost = self._score(answer)
        self.last_model = model
        self._last_linearisation = linearisation
        surrogate_cost = linearisation.value(answer) if goal == "cost" else None
        record = RoundRecord(surrogate_objective=surrogate_cost, objective=finite_or_none(cost), nodes=reply.nodes)
        self.records.append(record)
        return answer

    def _model_near(self, centre: Ints, reach: float) -> SurrogateModel:
        options = options_near(self._structure, centre, self._options_per_type, reach)
        form = form_of(self._settings.formulation)
        return SurrogateModel(self._structure, options, form)

    def _score(self, answer: Ints) -> float:
        """The answer's true cost. If it is the best so far, a user's model remembers its variables' values."""
        costs, _ = self._search.score(answer)
        cost = float(costs[0])
        self._true_costs[_as_tuple(answer)] = cost
        if self._given_model is not None and cost <= self._search.objective:
            self._given_model.keep_values()
        return cost

    def _surrogate_objective(self) -> float | None:
        """The last surrogate's value for the best answer."""
        best = self._search.incumbent
        if best is None or self._last_linearisation is None:
            return None
        return self._last_linearisation.value(best)


def _as_tuple(candidate: Ints) -> Candidate:
    return tuple(candidate.tolist())
