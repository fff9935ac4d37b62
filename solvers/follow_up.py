"""Further searches that complete an answer, or find out what to say of it."""

import contextlib
import copy
from collections.abc import Iterator

import numpy as np

from tbsmip.errors import quote
from tbsmip.formulations.linear_problems import formulate, is_stated, stated_objective
from tbsmip.formulations.presets import objective_of
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of
from tbsmip.solvers.registry import default_solver, make_solver
from tbsmip.solvers.search import BudgetSpent, Search
from tbsmip.text import percent
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.models import ModelChoice

_MOST_SECONDS = 5.0
# The look at the exact parts in transit may score this many variables, which takes a few hundredths of a second.
_MOST_CELLS = 400_000
_NOTICEABLE = 1e-4


def choose_among_ties(search: Search, model: ModelChoice) -> None:
    """Where only the vehicles are counted, all batches that they can carry tie. Take those that P1 would."""
    problem, objective = search.formulation, stated_objective(search.formulation)
    if not (isinstance(problem, Problem) and objective and objective.only_counts_devices and is_stated(problem)):
        return
    if search.incumbent is None or not problem.plant.parts or search.stopped:
        return
    *start, devices = search.incumbent.tolist()
    cost = objective_of("p1", problem.plant)
    given = formulate(problem.plant, cost, model=model, devices=devices, common_batch=problem.common_batch)
    given.lower, given.upper = search.lower[:-1], search.upper[:-1]
    among = Search(
        given,
        top=search.top,
        gap=search.gap,
        time_limit=min(search.seconds_left, _MOST_SECONDS),
        evaluations=search.evaluations_left,
        callback=lambda _: search.stopped,
    )
    try:
        with contextlib.suppress(BudgetSpent):
            among.start = np.array(start)
            among.score(among.start)
            make_solver(default_solver(given))(among)
    finally:
        preferred = [(search.objective, (*candidate, devices)) for _, candidate in among.best]
        search.best = [*preferred, *(tie for tie in search.best if tie not in preferred)][: search.top]
        search.evaluations += among.evaluations


def on_in_transit(search: Search) -> Iterator[str]:
    """Say so if a plan nearby is better once the parts in transit are counted exactly."""
    problem, objective, best = search.formulation, stated_objective(search.formulation), search.incumbent
    if not (isinstance(problem, Problem) and objective and best is not None):
        return
    if not isinstance(problem.model, ClassicModel) or problem.model.exact_in_transit:
        return
    _, on_machines, _, riding = objective.holding_rates(problem.plant).T
    if (on_machines == riding).all():
        return
    exact = copy.copy(problem)
    exact.model = model = copy.copy(problem.model)
    model.exact_in_transit = True
    nearby = Search(exact, evaluations=max(_MOST_CELLS // max(len(best), 100), 2))
    chosen = best_of(nearby, best)
    with contextlib.suppress(BudgetSpent):
        descend(nearby, chosen)
    saving = 1 - nearby.objective / chosen.cost if chosen.cost > 0 else 0.0
    if saving > _NOTICEABLE and problem.score(np.array([nearby.best[0][1]]))[0][0] > search.objective:
        amount = percent(saving) if saving >= 0.001 else f"{saving:.2%}"
        yield (
            f"the published estimate of the parts in transit has changed the choice: counted exactly, another plan "
            f"costs at least {amount} less; set {quote('exact_in_transit')} to true in the costs"
        )
