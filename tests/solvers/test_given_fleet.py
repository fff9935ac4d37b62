"""The best plan for a given number of vehicles, which studies, reports and advice all ask for in one way."""

import pytest

import tbsmip
from tbsmip.formulations import P1, P3
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions

DEVICES = 6


@pytest.fixture(scope="module")
def plant():
    return tbsmip.load("workshop")


def best_for_fleet(plant, **options):
    return solve_or_stop(plant, SolveOptions(**options).for_fleet(plant, DEVICES))


@pytest.mark.parametrize(
    ("asked", "same_as"), [(None, "p1"), ("p1", "p1"), (P1, "p1"), ("p2", "p2"), ("p3", "p1"), ("fleet", "p1")]
)
def test_the_vehicles_cost_drops_out_of_a_named_problem(plant, asked, same_as):
    found = best_for_fleet(plant, problem=asked)
    expected = tbsmip.solve(plant, same_as, devices=DEVICES)
    assert (found.batches, found.devices) == (expected.batches, DEVICES)
    assert found.objective == pytest.approx(expected.objective)


def test_an_objective_keeps_its_other_rates(plant):
    found = best_for_fleet(plant, problem=tbsmip.Objective(wip=2, trip=30, device=5))
    assert found.stated_objective == tbsmip.Objective(wip=2, trip=30)


def test_a_built_problem_keeps_its_whole_cost_and_is_left_as_it_was(plant):
    problem = P3(plant)
    bounds = problem.lower.tolist(), problem.upper.tolist()
    found = best_for_fleet(plant, problem=problem)
    holding = tbsmip.solve(plant, "p1", devices=DEVICES).objective
    assert (found.status, found.devices) == ("optimal", DEVICES)
    assert found.objective == pytest.approx(holding + DEVICES * plant.costs.device)
    assert (problem.lower.tolist(), problem.upper.tolist()) == bounds


def test_the_other_options_stay(plant):
    found = best_for_fleet(plant, problem="p3", devices=2, solver="enumeration", model="refined", common_batch=True)
    assert (found.devices, found.solver, found.model, found.common_batch) == (DEVICES, "enumeration", "refined", True)


def test_a_plant_of_flows_alone_is_given_the_fleet_too():
    assert best_for_fleet(tbsmip.load("flows")).devices == DEVICES


def test_ctrl_c_is_raised_again_but_a_limit_is_not(plant):
    def interrupted(search):
        raise KeyboardInterrupt

    assert tbsmip.solve(plant, solver=interrupted).stopped == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        solve_or_stop(plant, SolveOptions(solver=interrupted))
    assert solve_or_stop(plant, SolveOptions(solver="random", evaluations=5)).stopped == "evaluations"
