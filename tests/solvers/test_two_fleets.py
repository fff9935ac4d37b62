"""The heuristics in a network of two fleets. The halls share nothing, so each one's own optimum is the answer."""

import pytest

import tbsmip
from support.halls import hall, joined
from tbsmip.formulations import P3
from tbsmip.solvers import Search
from tbsmip.solvers.heuristics.polish import improve
from tbsmip.solvers.heuristics.scoring import best_of
from tbsmip.solvers.registry import make_solver


def two_halls(fleet=None, **part_keys):
    """P3 for both halls together, and each hall's own proven answer."""
    halls = hall("west", fleet, **part_keys), hall("east", fleet, **part_keys)
    west, east = (tbsmip.solve(each, P3, solver="exact") for each in halls)
    plant = joined(*halls)
    return P3(plant), west, east


def assert_both_optima(search, west, east):
    plan = search.formulation.plan(search.incumbent)
    assert plan.fleets == (west.devices, east.devices)
    assert (plan.batches, plan.lots) == (west.batches + east.batches, west.lots + east.lots)
    assert search.objective == pytest.approx(west.objective + east.objective)


@pytest.mark.parametrize(
    "keys", [{}, {"max_lot": 12}, {"fleet": {"max_utilization": 0.3}}], ids=["plain", "chosen lots", "capped"]
)
@pytest.mark.parametrize("solver", ["local-search", "genetic"])
def test_a_heuristic_finds_each_halls_own_optimum(solver, keys):
    problem, west, east = two_halls(**keys)
    search = Search(problem)
    make_solver(solver)(search)
    assert_both_optima(search, west, east)


@pytest.mark.parametrize("solver", ["local-search", "genetic", "annealing"])
def test_solve_reports_the_sum_of_the_fleets(solver):
    problem, west, east = two_halls()
    both = tbsmip.solve(problem.plant, "p3", solver=solver, evaluations=3_000)
    assert (both.batches, both.devices) == (west.batches + east.batches, west.devices + east.devices)


def test_each_fleet_moves_on_its_own():
    problem, west, east = two_halls({"max_utilization": 0.3})
    search = Search(problem)
    start = problem.upper.copy()
    start[problem.variables.fleets.start] = problem.lower[problem.variables.fleets.start]
    improve(search, best_of(search, start))
    assert_both_optima(search, west, east)
