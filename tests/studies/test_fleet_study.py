import math

import pytest

import tbsmip
from support.plants import line, varied_plant
from tbsmip.studies import Runner, fleet_study

HERE = Runner(workers=1, cache=False)


def test_it_gives_the_published_batches_for_each_fleet():
    table = fleet_study(tbsmip.load("layout1-flow2"), runner=HERE).set_index("devices")
    assert table.loc[[1, 2, 3, 5, 6], "batches"].tolist() == [
        (7, 8, 8, 7, 7, 7),
        (3, 4, 4, 4, 4, 3),
        (2, 3, 3, 2, 2, 2),
        (1, 2, 2, 1, 1, 1),
        (1, 1, 2, 1, 1, 1),
    ]
    assert table.loc[[1, 3, 5], "wip"].tolist() == pytest.approx([110.79, 44.01, 31.54], abs=0.005)
    assert table.loc[3, "cost"] == pytest.approx(44.011 + 3 * 4, abs=0.001)


def test_the_saving_is_that_of_one_device_also_across_a_gap():
    table = fleet_study(tbsmip.load("layout1-flow2"), [5, 3], runner=HERE)
    assert math.isnan(table["saving"][0])
    assert table["saving"][1] == pytest.approx((44.01 - 31.54) / 2, abs=0.005)
    assert table["net_saving"][1] == pytest.approx(table["saving"][1] - 4)


@pytest.mark.parametrize("seed", range(12))
def test_the_cheapest_fleet_is_the_answer_to_p3(seed):
    plant = varied_plant(seed, most_candidates=200)
    table, truth = (
        fleet_study(plant, solver="enumeration", runner=HERE),
        tbsmip.solve(plant, "p3", solver="enumeration"),
    )
    assert table.attrs["summary"]["cheapest"] == truth.devices
    assert table.loc[table["cheapest"], "cost"].tolist() == pytest.approx([truth.objective] if truth.feasible else [])


def test_under_p2_it_walks_on_to_a_cheapest_fleet_far_from_that_of_p3():
    plant = line(costs={"processor_wip": 1.0, "handling_wip": 1e9, "device": 1.0}, fleet={"speed": 2.0})
    costs = {size: tbsmip.solve(plant, "p2", devices=size, solver="enumeration").objective for size in range(2, 40)}
    cheapest = fleet_study(plant, problem="p2", solver="enumeration", runner=HERE).attrs["summary"]["cheapest"]
    assert cheapest == min(costs, key=lambda size: costs[size] + size) > tbsmip.solve(plant, "p3").devices + 3


def test_a_fleet_over_the_budget_is_listed_but_never_the_cheapest():
    table = fleet_study(tbsmip.load("workshop").replace(costs={"budget": 5.0}), range(1, 5), runner=HERE)
    assert table["within_budget"].tolist() == [True, True, False, False]
    assert table["cheapest"].tolist() == [False, True, False, False]
    assert table["cost"].idxmin() == 3


def test_the_rule_of_thumb_is_the_workload_over_the_target():
    table = fleet_study(tbsmip.load("layout1-flow2"), [5, 9], today=1, target_utilization=0.7, runner=HERE)
    rule = table.attrs["summary"]["rule_of_thumb"]
    assert rule["workload"] == pytest.approx(6 * 0.9968, abs=1e-3)
    assert rule["devices"] == 9
    assert rule["cost"] == pytest.approx(tbsmip.evaluate(tbsmip.load("layout1-flow2"), 1, 9).wip.total + 9 * 4)
    assert table["rule_of_thumb"].tolist() == [False, True]


def test_without_a_device_cost_no_fleet_is_the_cheapest():
    table = fleet_study(line(), runner=HERE)
    assert table["cost"].notna().all()
    assert not table["cheapest"].any()
    assert "no cost" in table.attrs["findings"][0]


def test_it_finds_the_cheapest_of_hundreds_of_fleets_in_few_solves(data):
    plant = tbsmip.load(data / "plants" / "fab.json")
    table = fleet_study(plant, runner=HERE)
    assert table.attrs["summary"]["cheapest"] == tbsmip.solve(plant, "p3").devices
    assert len(table) < 30


def test_an_objective_prices_the_wip_by_part_and_the_vehicles_too():
    plant, objective = tbsmip.load("workshop"), tbsmip.Objective(wip=[0.5, 0.2, 0.3, 0.1], device=0.8, trip=0.3)
    table, truth = fleet_study(plant, problem=objective, runner=HERE), tbsmip.solve(plant, objective)
    (cheapest,) = table[table["cheapest"]].itertuples()
    assert (cheapest.devices, cheapest.batches) == (truth.devices, truth.batches)
    assert (cheapest.cost, cheapest.device_cost) == pytest.approx((truth.objective, 0.8 * truth.devices))
