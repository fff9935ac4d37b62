import dataclasses
import math
from collections import Counter

import numpy as np
import pytest

import tbsmip
from tbsmip.instances import library, suite
from tbsmip.instances.best_known import best_known
from tbsmip.instances.draws import Draws
from tbsmip.solvers.grid import count_plans

LARGE = [pytest.param("large", marks=pytest.mark.slow)]


def test_the_suites_hold_their_instances_and_each_has_its_row():
    sizes = Counter(instance.suite for instance in suite("all"))
    assert sizes == {
        "published": 12,
        "small": 24,
        "jobshops": 24,
        "warehouses": 24,
        "large": 8,
        "lots": 8,
        "limits": 12,
        "routings": 8,
    }
    assert list(best_known()) == list(library.library())


def test_the_draws_are_those_that_python_promises():
    draws = Draws(1)
    assert (draws.uniform(0, 1), draws.whole(1, 100)) == (0.13436424411240122, 85)


@pytest.mark.parametrize("name", ["published", "small", "jobshops", "warehouses", "lots", "limits", "routings", *LARGE])
def test_no_instance_has_changed(name):
    assert [each.name for each in suite(name) if each.digest != each.best_known.digest] == []


@pytest.mark.parametrize("name", ["jobshop-100a", "warehouse-200d"])
def test_a_fifth_of_the_types_has_four_fifths_of_the_demand(name):
    demand = sorted((part.demand for part in tbsmip.load(name).parts), reverse=True)
    assert sum(demand[: len(demand) // 5]) / sum(demand) == pytest.approx(0.8, abs=0.02)


def test_the_last_letter_says_whether_the_aisles_are_one_way_and_the_cap_binds():
    loop, grid = (np.array(tbsmip.load(f"jobshop-50{letter}").distances.matrix) for letter in "ad")
    assert (loop != loop.T).mean() > 0.8
    assert (grid == grid.T).all()
    uncapped = tbsmip.solve(tbsmip.load("jobshop-50d").replace(fleet={"max_utilization": 1}))
    assert uncapped.utilization > 0.7


def test_the_small_ones_can_be_enumerated():
    ranges = [tbsmip.formulations.P1(instance.plant) for instance in suite("small")]
    assert max(count_plans(problem) for problem in ranges) <= 8**7


@pytest.mark.slow
def test_enumeration_finds_the_small_ones_best_known_costs():
    other_small_ones = [instance for instance in suite("limits") + suite("routings") if "-6" in instance.name]
    for instance in suite("small") + other_small_ones:
        result = tbsmip.solve(instance.plant, instance.problem, solver="enumeration")
        assert result.objective == pytest.approx(instance.best_known.cost, rel=1e-6), instance.name


@pytest.mark.parametrize("instance", suite("routings"), ids=lambda instance: instance.name)
def test_a_routed_instance_has_what_its_name_says_and_its_stored_optimum(instance):
    plant = instance.plant
    has = {
        "scrap": any(station.scrap for station in plant.stations),
        "branches": any(part.branches for part in plant.parts),
        "components": any(part.components for part in plant.parts) and not all(part.demand for part in plant.parts),
    }
    stem, _ = instance.name.split("-")
    assert has == {feature: stem in (feature, "routed") for feature in has}
    result = tbsmip.solve(plant, instance.problem)
    assert (result.status, instance.best_known.proven) == ("optimal", True)
    assert result.objective == pytest.approx(instance.best_known.cost, rel=2e-6)


KEYS_BY_STEM = {
    "maxwip": {"max_wip"},
    "leadtimes": {"max_lead_time"},
    "utilization": {"max_utilization"},
    "queues": {"max_queue"},
    "alllimits": {"max_wip", "max_lead_time", "max_utilization", "max_queue"},
}


@pytest.mark.parametrize("instance", suite("limits"), ids=lambda instance: instance.name)
def test_the_limits_bind_and_the_best_known_plan_keeps_them(instance):
    known = instance.best_known
    kept = tbsmip.evaluate(instance.plant, known.batches, known.devices, lots=known.lots)
    assert kept.feasible
    assert {limit.key for limit in kept.limits} == KEYS_BY_STEM[instance.name.split("-")[0]]

    # A plan that ignores the limits costs less than any that keeps them can.
    free = tbsmip.solve(tbsmip.Plant(**instance.recipe.shop.data()), instance.problem)
    assert free.objective < known.bound
    assert not tbsmip.evaluate(instance.plant, free.batches, free.devices, lots=free.lots).feasible


def test_the_published_ones_have_the_published_optima():
    known = best_known()
    assert (known["layout1-flow2-c3"].batches, round(known["layout1-flow2-c3"].cost, 3)) == ((2, 3, 3, 2, 2, 2), 44.011)
    assert (known["layout3-c3"].batches, round(known["layout3-c3"].cost, 1)) == ((4, 4, 4, 4, 3), 62.5)


def test_an_instance_loads_and_converts_by_name_but_a_users_own_file_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tbsmip.convert("small-4a", "copy.json")
    assert tbsmip.load("copy.json") == tbsmip.load("small-4a")
    tbsmip.save(tbsmip.load("workshop"), "small-4a/")
    assert tbsmip.load("small-4a").name == "Workshop"
    with pytest.raises(tbsmip.InputError, match='did you mean "jobshop-100'):
        tbsmip.load("jobshop-100")
    with pytest.raises(tbsmip.InputError, match='did you mean "jobshops"'):
        suite("jobshop")


def test_the_check_confirms_a_suite(cli):
    outcome = cli("instances", "--suite", "published", "--check", "--workers", "1")
    assert outcome.status == 0
    assert "12 instances, 12 proven. 0 faults; 12 bounds proven again" in outcome.out


@pytest.mark.slow
def test_the_whole_table_holds(cli):
    outcome = cli("instances", "--check", "--time-limit", "0.3", "--workers", "1", "--json")
    assert (outcome.status, outcome.err) == (0, "")
    assert len(outcome.json["instances"]) == 120


SECOND_BEST = {"batches": (2, 3, 3, 2, 3, 2), "cost": None}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"digest": "0"}, "not the one"),
        ({"cost": 44.02}, "its plan costs 44.0108"),
        ({"batches": (2, 3, 3, 2, 2, 99)}, "out of range"),
        ({"batches": (1,) * 6}, "its plan costs inf"),
        ({"bound": 40.0}, "too low for a proof"),
        (SECOND_BEST, "below its bound"),
    ],
)
def test_the_check_finds_a_false_row(cli, monkeypatch, changes, fault):
    instance = library.library()["layout1-flow2-c3"]
    if changes is SECOND_BEST:
        cost = tbsmip.evaluate(instance.plant, changes["batches"]).wip.total
        changes = changes | {"cost": cost, "bound": cost}
    monkeypatch.setitem(best_known(), instance.name, dataclasses.replace(instance.best_known, **changes))
    monkeypatch.setattr(library, "suite", lambda name: [instance])
    outcome = cli("instances", "--check", "--workers", "1")
    assert outcome.status == 1
    assert fault in outcome.err


def test_a_suite_is_listed_with_its_table(cli):
    rows = cli("instances", "--suite", "lots", "--json").json["instances"]
    assert [row["name"] for row in rows] == [instance.name for instance in suite("lots")]
    assert all(0 <= row["bound"] <= row["cost"] < math.inf for row in rows)
    assert tuple(rows[0]["lots"]) == tuple(part.lot for part in tbsmip.load(rows[0]["name"]).parts)
