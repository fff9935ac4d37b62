"""Each study with a user's `Problem`. Most are held against the built-in problem that has the same cost."""

import functools

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import tbsmip
from tbsmip import InputError, Objective
from tbsmip.formulations import P3, Problem
from tbsmip.studies import (
    Runner,
    container_study,
    fleet_study,
    formulation_study,
    front_study,
    sensitivity_study,
    solver_study,
    vehicle_study,
)

HERE = Runner(1, cache=False)
WORKSHOP = tbsmip.load("workshop")
PLANT = WORKSHOP.replace(
    parts=[part | {"max_batch": 5} for part in WORKSHOP.to_dict()["parts"]],
    fleet={"devices": 3},
    costs={"wip": 1.0, "device": 3.0, "device_price": 1, "budget": 7},
    vehicle_types=[{"name": "Slow", "device": 2.0}, {"name": "Fast", "speed": 90, "device": 5.0}],
)


class Wip(Problem):
    def __init__(self, plant, weight=1.0, **options):
        super().__init__(plant, **options)
        self.weight = weight

    def cost(self, estimate):
        return self.weight * estimate.total


class WipAndVehicles(Problem):
    chooses_fleet = True

    def cost(self, estimate):
        return estimate.total + self.plant.all_fleets[0].device * estimate.devices


class LargeFirstBatch(Wip):
    def excess(self, estimate):
        return 4 - estimate.batches[:, 0]


def assert_same(own, built_in, *columns):
    assert own["cost"].notna().any()
    assert_frame_equal(own[["batches", "cost", *columns]], built_in[["batches", "cost", *columns]])


@pytest.mark.parametrize("problem", [Wip, WipAndVehicles, Wip(PLANT), WipAndVehicles(PLANT)])
def test_the_fleet_study_counts_the_vehicles_once(problem):
    own = fleet_study(PLANT, [1, 3, 4, 5], problem=problem, today=4, runner=HERE)
    built_in = fleet_study(PLANT, [1, 3, 4, 5], today=4, runner=HERE)
    assert_same(own, built_in, "cheapest", "net_saving")
    rules = [table.attrs["summary"]["rule_of_thumb"]["cost"] for table in (own, built_in)]
    assert rules[0] == pytest.approx(rules[1])


def test_the_fleet_study_finds_its_own_sizes_in_a_plant_without_any():
    plant = PLANT.replace(fleet={"devices": None})
    table = fleet_study(plant, problem=Wip, runner=HERE)
    assert table.attrs["summary"]["cheapest"] == tbsmip.solve(plant, "p3").devices


@pytest.mark.parametrize("problem", [Wip, WipAndVehicles])
def test_the_vehicle_study(problem):
    own = vehicle_study(PLANT, problem=problem, runner=HERE)
    assert_same(own, vehicle_study(PLANT, runner=HERE), "devices", "cheapest")


@pytest.mark.parametrize(("problem", "name"), [(Wip, "p1"), (WipAndVehicles, "p3")])
def test_the_sensitivity_study(problem, name):
    factors = ["demand", "speed", "device_cost"] if name == "p3" else ["demand"]
    own, built_in = (
        sensitivity_study(PLANT, factors, [0.5, 1.2], problem=each, runner=HERE) for each in (problem, name)
    )
    assert_same(own, built_in, "kept_cost", *(["resized_cost"] if name == "p3" else []))


def test_the_plants_costs_are_no_default_factors_of_ones_own_problem():
    table = sensitivity_study(PLANT, scales=2, problem=Wip, runner=HERE)
    assert table["factor"].tolist() == ["demand", "speed", "handling_time"]


def test_the_container_study():
    own, built_in = (container_study(PLANT, [3, 5], problem=each, runner=HERE) for each in (Wip, "p1"))
    assert_same(own, built_in)


def test_the_front_study():
    own, built_in = (
        front_study(PLANT, points=4, problem=each, today=4, runner=HERE) for each in (WipAndVehicles, "p3")
    )
    assert_same(own, built_in, "wip", "today")


def test_the_front_keeps_ones_own_limit_at_its_lean_end_and_judges_today_by_it():
    table = front_study(PLANT, problem=LargeFirstBatch, today=3, runner=HERE)
    assert tbsmip.solve(PLANT).batches[0] < 4
    assert {batches[0] for batches in table[table["on_front"]]["batches"]} == {4}
    assert table["reason"].iloc[-1] == "it exceeds the limit of problem largefirstbatch"


def test_ones_own_bounds_neither_widen_a_container_nor_end_the_study():
    class Bounded(Wip):
        def __init__(self, plant, **options):
            super().__init__(plant, **options)
            self.lower[0] = 4
            self.upper[-1] = 5

        def cost(self, estimate):
            return 100.0 - estimate.batches.sum(axis=1)

    table = container_study(PLANT, [3, 4], problem=Bounded, runner=HERE)
    assert table["status"].tolist()[:3] == ["infeasible"] * 3
    assert table["batches"].tolist()[3:] == [(4, 4, 4, 4)] * 3


@pytest.mark.parametrize("problem", [functools.partial(Wip, weight=3), Wip(PLANT, 3)])
def test_a_problems_own_arguments_reach_every_case(problem):
    own = sensitivity_study(PLANT, "demand", 1.1, problem=problem, runner=HERE)
    assert_same(own, sensitivity_study(PLANT, "demand", 1.1, problem=Objective(wip=3), runner=HERE))


def test_a_built_problem_keeps_its_fleet_and_its_common_batch():
    own = sensitivity_study(PLANT, "demand", 1.1, problem=Wip(PLANT, devices=5, common_batch=True), runner=HERE)
    assert_same(own, sensitivity_study(PLANT, "demand", 1.1, devices=5, common_batch=True, runner=HERE), "devices")


def test_a_change_that_could_not_be_repeated_is_refused():
    problem = Wip(PLANT)
    problem.upper[0] = 2
    with pytest.raises(InputError, match='lose your value of "upper"'):
        fleet_study(PLANT, 3, problem=problem, runner=HERE)


def test_ones_own_cost_is_not_shown_as_money_a_year():
    table = fleet_study(tbsmip.load("machine-shop"), 2, problem=Wip, solver="random", time_limit=0.1, runner=HERE)
    assert table.attrs["cost_period"]["time_units"] == 1
    assert "EUR" not in " ".join(table.attrs["findings"])


def test_a_case_that_raises_is_a_row_and_the_study_goes_on():
    class Fragile(Wip):
        def cost(self, estimate):
            return estimate.total * (1 / (self.devices - 4))

    table = fleet_study(PLANT, [4, 5], problem=Fragile, runner=HERE)
    assert table["status"].tolist() == ["error", "optimal"]
    assert "ZeroDivisionError: division by zero (test_own_problems.py, line" in table["reason"][0]
    assert table.attrs["warnings"][0] == f"in 1 case, {table['reason'][0]}"


def test_the_solver_study_holds_runs_against_the_problems_own_optimum():
    table = solver_study(PLANT, "random", 1, problem=LargeFirstBatch, evaluations=50, runner=HERE)
    plans = np.indices((2, 5, 5, 5)).reshape(4, -1).T + np.array([4, 1, 1, 1])
    assert table["optimum"][0] == pytest.approx(tbsmip.wip_model(PLANT)(plans, 3).total.min())


def test_the_formulation_study_says_what_the_mip_takes():
    with pytest.raises(InputError, match="mip"):
        formulation_study(PLANT, "convex", "cbc", problem=Wip, runner=HERE)
    table = formulation_study(PLANT, "convex", "cbc", problem=P3, common_batch=True, runner=HERE)
    (run,) = table.attrs["runs"]
    wip = tbsmip.evaluate(PLANT, run["batches"], run["fleets"]).wip.total
    assert table["objective"][0] == pytest.approx(wip + 3.0 * run["fleets"][0])
