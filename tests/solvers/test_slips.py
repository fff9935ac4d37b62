"""Slips in a user's own problem or solver. None may end in a false status."""

import numpy as np
import pytest

import tbsmip
from support.plants import line
from support.solving import Bowl
from tbsmip import InputError
from tbsmip.formulations import P3, Problem
from tbsmip.solvers import Search

WORKSHOP = tbsmip.load("workshop")


def solved(plant=WORKSHOP, solver="enumeration", **methods):
    """Solve a problem whose methods are these functions of the measures. By default its cost is the WIP."""
    methods = {"cost": lambda estimate: estimate.total} | methods
    own = type("Own", (Problem,), {name: staticmethod(method) for name, method in methods.items()})
    return tbsmip.solve(plant, own, solver=solver)


@pytest.mark.parametrize("solver", ["enumeration", "genetic"])
@pytest.mark.parametrize("method", ["cost", "excess"])
@pytest.mark.parametrize(
    ("slip", "complaint"),
    [
        (lambda estimate: estimate.lead_time.max() - 30, "gave one number"),
        (lambda estimate: estimate.lead_time.min() - 3000, "gave one number"),
        (lambda estimate: estimate.batches[:, :1].sum(axis=0), r"gave shape \(1,\)"),
        (lambda estimate: estimate.lead_time.max(axis=0), r"gave shape \(4,\)"),
        (lambda estimate: estimate.total[1:], "gave shape"),
        (lambda estimate: estimate.part_wip, "gave shape"),
        (lambda estimate: None, "missing return"),
        (lambda estimate: "low", "real numbers"),
    ],
)
def test_a_wrong_shape_is_an_error(solver, method, slip, complaint):
    with pytest.raises(InputError, match=f"problem own: {method} .*{complaint}"):
        solved(solver=solver, **{method: slip})


@pytest.mark.parametrize("slack", [lambda _: 0, lambda _: -1.0, lambda estimate: -estimate.total])
def test_an_excess_that_is_never_positive_limits_nothing(slack):
    assert solved(excess=slack).batches == tbsmip.solve(WORKSHOP).batches


def test_a_measure_that_all_plans_share_may_be_limited():
    plant = line()  # Without setups, the stations' loads are a single row.
    assert solved(plant, excess=lambda estimate: estimate.station_utilization - 0.99).status == "optimal"
    assert solved(plant, excess=lambda estimate: estimate.station_utilization - 0.01).status == "infeasible"


def test_each_column_is_a_limit_whose_slack_makes_up_for_no_other():
    result = solved(excess=lambda estimate: estimate.batches - np.array([4, 10, 10, 5]))
    parts = WORKSHOP.to_dict()["parts"]
    parts[0]["max_batch"], parts[3]["max_batch"] = 4, 5
    assert result.batches == tbsmip.solve(WORKSHOP.replace(parts=parts)).batches != tbsmip.solve(WORKSHOP).batches


@pytest.mark.parametrize("undefined", [np.nan, -np.inf])
def test_an_undefined_cost_voids_the_proof(undefined):
    some = solved(cost=lambda estimate: np.where(estimate.batches[:, 0] == 5, undefined, estimate.total))
    assert (some.status, some.bound) == ("feasible", None)
    assert "such as 5," in some.warnings[0]
    none = solved(cost=lambda estimate: estimate.total * undefined)
    assert none.status == "unknown"
    assert "NaN" in none.reasons[0]


def test_an_undefined_excess_is_an_error():
    with pytest.raises(InputError, match="excess gave NaN for the candidate"):
        solved(excess=lambda estimate: np.sqrt(-estimate.total))


def test_changing_a_measure_in_place_changes_no_other_answer():
    def over_50(estimate):
        total = estimate.total
        total -= 50
        return total

    assert solved(excess=over_50).objective == pytest.approx(tbsmip.solve(WORKSHOP).wip.total)


@pytest.mark.parametrize(
    ("score", "complaint"),
    [
        (lambda rows: rows[:, 0] * 1.0, "two arrays"),
        (lambda rows: None, "two arrays"),
        (lambda rows: (rows[:, 0], 0.5), r"shape \(\)"),
        (lambda rows: (rows, rows[:, 0]), r"shape \(2, 1\)"),
    ],
)
def test_a_formulation_must_give_two_values_for_each_row(score, complaint):
    bowl = Bowl([1], [1], [2])
    bowl.score = score
    with pytest.raises(InputError, match=complaint):
        tbsmip.solve(line(), bowl)


def test_bounds_must_be_finite():
    with pytest.raises(InputError, match="finite ends"):
        Search(Bowl([1], [1], [np.inf]))


def test_a_problem_that_cannot_be_built_is_explained():
    class Bare(Problem):
        def __init__(self, plant):
            super().__init__(plant)

        def cost(self, estimate):
            return estimate.total

    with pytest.raises(InputError, match="build it yourself"):
        tbsmip.solve(WORKSHOP, Bare)
    with pytest.raises(InputError, match='no method "cost"'):
        tbsmip.solve(WORKSHOP, type("Costless", (Problem,), {}))


def test_floats_are_rounded_to_the_nearest():
    search = Search(Bowl([2, 3], [1, 1], [5, 5]))
    costs, _ = search.score([[1.999999999, 3.4], [0.6, 5.2]])
    assert list(costs) == [1, 1 + 1 + 4]
    assert list(search.incumbent) == [2, 3]


def test_a_row_outside_the_bounds_is_infeasible_and_never_reaches_the_formulation():
    bowl = Bowl([9, 3], [1, 1], [5, 5])
    search = Search(bowl)
    search.upper += 4  # As by a solver that steps from it in place.
    costs, violations = search.score([[5, 3], [6, 3], [9, 3], [np.inf, 3], [5, 0]])
    assert list(costs) == [17, np.inf, np.inf, np.inf, np.inf]
    assert violations[0] == 0 < violations[1] < violations[2] < violations[3]
    assert (list(search.incumbent), bowl.calls[0].max(), bowl.upper.max()) == ([5, 3], 5, 5)


@pytest.mark.parametrize("rows", [[1], [1, 2, 3], [[[1, 2]]], [1, np.nan], [[1, 2], [3]], None])
def test_a_row_must_have_a_number_for_each_variable(rows):
    with pytest.raises(InputError, match="solver: "):
        Search(Bowl([2, 3], [1, 1], [5, 5])).score(rows)


def test_a_bound_above_an_answer_is_dropped_with_its_proof():
    def boastful(search):
        search.score(search.upper)
        search.bound = 2 * search.objective
        search.proven = True

    result = tbsmip.solve(WORKSHOP, solver=boastful)
    assert (result.status, result.bound) == ("feasible", None)
    assert "mend the solver" in result.warnings[0]


def test_a_solver_that_returns_its_answer_is_told_to_score_it():
    result = tbsmip.solve(WORKSHOP, solver=lambda search: search.upper)
    assert result.status == "unknown"
    assert "search.score" in result.reasons[0]


def test_a_start_for_an_unknown_fleet_is_an_error():
    with pytest.raises(InputError, match='no fleet "Crane"'):
        P3(WORKSHOP).encode(3, {"Crane": 2})
