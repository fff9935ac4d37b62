"""P1 to P3: their edges, their warnings, and what they say when nothing is feasible."""

import numpy as np
import pytest

import tbsmip
from support.plants import line, line_data, varied_plant

pytestmark = pytest.mark.parametrize("solver", ["exact", "enumeration"])


def with_lathe(**keys):
    data = line_data()
    data["stations"][1] = {"name": "Lathe", **keys}
    return tbsmip.Plant(**data)


def with_shaft(**keys):
    return line(parts=[line_data()["parts"][0] | keys])


@pytest.mark.parametrize(
    ("plant", "reason"),
    [
        (with_lathe(time=2.5), 'station "Lathe" would be 125.0% busy whatever the batches; it needs 2 machines'),
        (with_lathe(utilization=1.0), 'station "Lathe" would be 100.0% busy'),
        (with_lathe(time=1.0, setup=12.0), "would be 110.0% busy even at the largest batches"),
        (line(fleet={"devices": 1, "speed": 0.8}), "250.0% busy at the least under fcfs dispatch; it needs 3 vehicles"),
        (line(fleet={"devices": 1, "speed": 2.5, "max_utilization": 0.5}), "max_utilization of 50.0%; it needs 2"),
    ],
)
def test_an_overloaded_plant_says_what_would_cure_it(solver, plant, reason):
    result = tbsmip.solve(plant, solver=solver)
    assert (result.status, result.batches, result.objective, result.wip.total) == ("infeasible", None, None, None)
    assert reason in result.reasons[-1]


def test_the_devices_named_are_the_fewest_that_do(solver):
    checked = 0
    for seed in range(120):
        plant = varied_plant(seed, most_candidates=500)
        reasons = tbsmip.solve(plant, solver=solver).reasons
        if len(reasons) == 1 and reasons[0].startswith("a fleet"):
            needed = int(reasons[0].split("it needs ")[1].split()[0])
            assert tbsmip.solve(plant, solver=solver, devices=needed).feasible
            assert not tbsmip.solve(plant, solver=solver, devices=needed - 1).feasible
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize(("budget", "bought"), [(5, "2 vehicles"), (1, "0 vehicles")])
def test_too_small_a_budget_is_named(solver, budget, bought):
    plant = line(fleet={"speed": 0.8}, costs={"device": 2, "budget": budget})
    result = tbsmip.solve(plant, "p3", solver=solver)
    assert result.status == "infeasible"
    assert f"buys {bought}, but the fleet needs 3 vehicles under fcfs dispatch; raise the budget to 6" in "".join(
        result.reasons
    )


def test_p3_needs_no_budget_and_misses_no_fleet(solver):
    plant = line(fleet={"speed": 2.0}, costs={"device": 0.3})
    every = [(tbsmip.evaluate(plant, q, c).wip.total or np.inf) + 0.3 * c for q in range(1, 11) for c in range(1, 60)]
    top = tbsmip.solve(plant, "p3", solver=solver, top=25).top
    assert [each.objective for each in top] == pytest.approx(sorted(every)[:25])


def test_a_fleet_exactly_at_its_cap_is_feasible(solver):
    plant = with_shaft(max_batch=2).replace(fleet={"max_utilization": 0.5})
    assert tbsmip.solve(plant, solver=solver).batches == (2,)


def test_a_common_batch_is_the_best_single_size(solver):
    plant = tbsmip.load("workshop")
    costs = {size: found.wip.total for size in range(2, 7) if (found := tbsmip.evaluate(plant, size)).feasible}
    assert tbsmip.solve(plant, solver=solver, common_batch=True).batches == (min(costs, key=costs.get),) * 4


def test_ranges_that_share_no_size_are_infeasible(solver):
    shaft = line_data()["parts"][0]
    plant = line(parts=[shaft | {"max_batch": 2}, shaft | {"name": "Pin", "min_batch": 3, "demand": 0.1}])
    result = tbsmip.solve(plant, solver=solver, common_batch=True)
    assert result.status == "infeasible"
    assert '"Pin" needs at least 3 and part "Shaft" at most 2' in result.reasons[0]


def test_warnings_name_a_default_max_batch_and_a_busy_fleet(solver):
    slow = {"devices": 1, "speed": 2.1}
    default, busy = tbsmip.solve(line(fleet=slow), solver=solver).warnings
    assert "default max_batch of 10" in default
    assert "95.2% busy" in busy
    assert tbsmip.solve(with_shaft(max_batch=10).replace(fleet=slow), solver=solver).warnings == (busy,)
    assert tbsmip.solve(line(), solver=solver).warnings == ()


@pytest.mark.parametrize(
    ("plant", "wip"),
    [
        (with_shaft(max_batch=1).replace(fleet={"devices": 2000}), 2.0),
        (line(distances={"stations": ["In", "Lathe", "Out"], "matrix": np.zeros((3, 3))}), 1.0),
        (line(stations=[*line_data()["stations"], {"name": "Idle", "utilization": 0.5}]), 3.625),
        (with_shaft(route=["In", "Out"], max_batch=1).replace(fleet={"devices": 2000}), 1.0),
        (line(costs={"wip": 0}), None),
    ],
)
def test_plants_at_the_edge_are_solved(solver, plant, wip):
    result = tbsmip.solve(plant, solver=solver)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(wip or 0)
