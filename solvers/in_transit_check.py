"""Find out whether the classic model's published estimate of the parts in transit has changed the answer."""

import contextlib
import copy

import numpy as np

from tbsmip.errors import quote
from tbsmip.formulations.linear_problems import stated_tariff
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import best_of
from tbsmip.solvers.search import BudgetSpent, Search
from tbsmip.text import percent
from tbsmip.wip.classic import ClassicModel

# The check may score this many variables in all, which takes a few hundredths of a second.
_MOST_CELLS = 400_000
# A candidate counts as at least so many variables, which caps the evaluations in a small plant.
_FEWEST_CELLS_A_CANDIDATE = 100
# The answer itself and one other plan.
_FEWEST_EVALUATIONS = 2
# The warning gives the saving to 0.01%, so a smaller one is not worth a warning.
_NOTICEABLE_SAVING = 1e-4
# From here on, one decimal of a percentage shows the saving.
_LEAST_WITH_ONE_DECIMAL = 0.001


def on_in_transit(search: Search) -> list[str]:
    """A warning if a plan near the search's answer is better once the parts in transit are counted exactly."""
    problem = search.formulation
    answer = search.incumbent
    if not isinstance(problem, Problem) or answer is None:
        return []
    exact = _with_exact_in_transit(problem)
    if exact is None:
        return []

    cells = max(len(answer), _FEWEST_CELLS_A_CANDIDATE)
    nearby = Search(exact, evaluations=max(_MOST_CELLS // cells, _FEWEST_EVALUATIONS))
    start = best_of(nearby, answer)
    with contextlib.suppress(BudgetSpent):
        descend(nearby, start)
    saving = 1 - nearby.objective / start.cost if start.cost > 0 else 0.0
    if saving > _NOTICEABLE_SAVING and _is_dearer_by_estimate(search, nearby):
        return [_warning(saving)]
    return []


def _with_exact_in_transit(problem: Problem) -> Problem | None:
    """A copy of the problem that counts the parts in transit exactly, or None if that cannot change its cost."""
    tariff = stated_tariff(problem)
    if tariff is None or not isinstance(problem.model, ClassicModel) or problem.model.exact_in_transit:
        return None
    # The estimate only moves parts between the machines and the vehicles.
    rates = tariff.by_place
    if (rates.worked_on == rates.riding).all():
        return None
    model = copy.copy(problem.model)
    model.exact_in_transit = True
    exact = copy.copy(problem)
    exact.model = model
    return exact


def _is_dearer_by_estimate(search: Search, nearby: Search) -> bool:
    """Whether the estimate is what spoke against the better plan. If not, the solver has merely missed it."""
    _, better = nearby.best[0]
    costs, _ = search.formulation.score(np.array([better]))
    return bool(costs[0] > search.objective)


def _warning(saving: float) -> str:
    amount = percent(saving) if saving >= _LEAST_WITH_ONE_DECIMAL else f"{saving:.2%}"
    return (
        f"the published estimate of the parts in transit has changed the choice: counted exactly, another plan "
        f"costs at least {amount} less; set {quote('exact_in_transit')} to true in the costs"
    )
