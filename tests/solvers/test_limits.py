"""Every solver keeps the search's limits, and says no more than it knows."""

import json
from typing import get_args

import pytest

import tbsmip
from tbsmip.solvers.registry import SolverName

LARGE, ENDLESS = tbsmip.generate(400, fleet_load=0.2), {"top": 1000, "gap": 0, "time_limit": 60}

pytestmark = pytest.mark.parametrize("solver", get_args(SolverName))


def test_a_warm_start_survives_a_stop_at_once(solver):
    plant = tbsmip.load("workshop")
    best = tbsmip.solve(plant, "p3", solver="enumeration")
    assert tbsmip.solve(plant, "p3", solver=solver, start=best, callback=lambda _: True).top == best.top


def test_the_callback_sees_every_improvement(solver):
    seen = []
    result = tbsmip.solve(tbsmip.generate(4, fleet_load=0.2), solver=solver, callback=seen.append, evaluations=300)
    costs = [each.objective for each in seen if each.objective is not None]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(result.objective)
    assert set(result.history) <= set(seen)


def test_the_callback_stops_the_search(solver):
    result = tbsmip.solve(LARGE, solver=solver, **ENDLESS, callback=lambda progress: progress.objective is not None)
    assert result.status == "feasible"
    assert result.evaluations < 10_000


def test_ctrl_c_returns_the_best_so_far(solver):
    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    result = tbsmip.solve(tbsmip.load("layout1-flow2"), solver=solver, callback=interrupt)
    assert result.status == "feasible"
    assert "interrupted" in result.warnings[0]


def test_the_time_limit_returns_the_best_so_far(solver):
    result = tbsmip.solve(LARGE, solver=solver, **ENDLESS | {"time_limit": 0.15})
    assert result.status == "feasible"
    assert "time limit" in result.warnings[0]


@pytest.mark.parametrize("budget", [1, 7, 150])
def test_the_budget_of_evaluations_is_never_exceeded(solver, budget):
    result = tbsmip.solve(LARGE, "p3", solver=solver, **ENDLESS, evaluations=budget)
    assert (result.evaluations, result.stopped) == (budget, "evaluations")
    assert result.status in ("feasible", "unknown")
    json.dumps(result.to_dict(), allow_nan=False)
