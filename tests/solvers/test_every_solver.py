"""One suite for every solver that is meant to find the optimum of a small plant, against enumeration."""

import functools
import json

import pytest

import tbsmip
from support.plants import line, varied_plant
from support.small_shops import small_shop
from support.solving import at_utilization, in_other_units

PROVERS = ("exact", "enumeration")
PROBLEMS = ("p1", "p2", "p3")

pytestmark = pytest.mark.parametrize(
    "solver", [*PROVERS, "local-search", *(pytest.param(name, marks=pytest.mark.slow) for name in ("genetic", "mip"))]
)


@functools.cache
def enumerated(plant, problem, **options):
    return tbsmip.solve(plant, problem, solver="enumeration", **options)


def check(solver, plant, problem="p1", start=None, **options):
    truth = enumerated(plant, problem, **options)
    result = tbsmip.solve(plant, problem, solver=solver, start=start, **options)
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.solver == solver
    assert [each.objective for each in result.top] == pytest.approx([each.objective for each in truth.top], rel=1e-6)
    if not truth.feasible:
        assert result.status in (["infeasible"] if solver in PROVERS else ["infeasible", "unknown"])
        assert result.reasons
    elif solver in PROVERS:
        assert result.status == "optimal"
    else:
        assert (result.status, result.bound, result.gap) == ("feasible", None, None)
        assert tbsmip.evaluate(plant, result.batches, result.devices, lots=result.lots).feasible
    return result


@pytest.mark.parametrize("common_batch", [False, True])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_workshop_with_its_setups_cap_and_budget(solver, problem, common_batch):
    check(solver, tbsmip.load("workshop"), problem, common_batch=common_batch)


def test_published_optimum(solver):
    assert check(solver, tbsmip.load("layout1-flow2"), devices=3).batches == (2, 3, 3, 2, 2, 2)


@pytest.mark.parametrize("seed", range(9))
def test_random_plants_with_every_feature(solver, seed):
    check(solver, varied_plant(seed), PROBLEMS[seed % 3])


@pytest.mark.parametrize("seed", range(8))
def test_random_plants_with_sizes_lots_flows_and_limits(solver, seed):
    check(solver, small_shop(seed), [*PROBLEMS, "fleet"][seed % 4], common_batch=seed == 5)


def test_flows_alone(solver):
    assert check(solver, tbsmip.load("flows"), "fleet").devices == 6


def test_a_cap_that_binds(solver):
    plant = tbsmip.generate(4, seed=3)
    cap = 0.7 * enumerated(plant, "p1").utilization
    assert check(solver, plant.replace(fleet={"max_utilization": cap})).utilization <= cap


@pytest.mark.parametrize("idle", [1e-2, 1e-4, 1e-7])
def test_a_fleet_near_saturation_at_the_largest_batches(solver, idle):
    assert check(solver, at_utilization(tbsmip.generate(4, seed=1), 10, 1 - idle)).utilization > 0.98


@pytest.mark.parametrize("problem", ["p1", "p2"])
def test_batches_from_1_to_1000(solver, problem):
    assert max(check(solver, tbsmip.generate(2, max_batch=1000, setups=True, seed=2), problem).batches) > 100


def test_one_type_with_one_size(solver):
    part = {"name": "Shaft", "demand": 0.5, "route": ["In", "Lathe", "Out"], "min_batch": 4, "max_batch": 4}
    assert len(check(solver, line(parts=[part]), top=3).top) == 1


def test_a_plant_without_travel(solver):
    check(solver, line(distances={"stations": ["In", "Lathe", "Out"], "matrix": [[0] * 3] * 3}))


@pytest.mark.parametrize("utilization", [1.001, 5])
def test_an_overloaded_fleet_is_explained(solver, utilization):
    result = check(solver, at_utilization(tbsmip.generate(3), 10, utilization))
    assert "fleet" in result.reasons[0]


def test_an_overloaded_station_is_explained(solver):
    result = check(solver, line(parts=[{"name": "Shaft", "demand": 1.5, "route": ["In", "Lathe", "Out"]}]))
    assert "Lathe" in result.reasons[0]


@pytest.mark.parametrize("problem", ["p1", "p3"])
def test_the_ten_best(solver, problem):
    assert len(set(check(solver, tbsmip.load("workshop"), problem, top=10).top)) == 10


@pytest.mark.parametrize("start", [1, 6])
def test_a_poor_or_infeasible_warm_start_does_no_harm(solver, start):
    check(solver, tbsmip.load("workshop"), start=start)


@pytest.mark.parametrize(("ticks", "money"), [(3_600_000, 1), (1 / 1440, 1e6)])
def test_units_do_not_change_the_answer(solver, ticks, money):
    plant = tbsmip.load("workshop")
    result, best = tbsmip.solve(in_other_units(plant, ticks, money), "p3", solver=solver), enumerated(plant, "p3")
    assert (result.batches, result.devices) == (best.batches, best.devices)
    assert result.objective == pytest.approx(best.objective * money / ticks)


@pytest.mark.parametrize(("name", "problem"), [("fab", "p1"), ("fab-setups", "p1"), ("fab", "p3")])
@pytest.mark.slow
def test_wafer_fabs(solver, data, name, problem):
    check(solver, tbsmip.load(data / "plants" / f"{name}.json"), problem, common_batch=problem == "p3")
