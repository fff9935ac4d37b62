"""Fixed flows, empty containers, two distances and the fleet's limits, under first come, first served."""

import pytest

import tbsmip
from support.plants import line, line_data

CHART = {"stations": ["A", "B"], "matrix": [[0, 30], [30, 0]], "empty_matrix": [[0, 10], [10, 0]]}


def shuttle(trips=1.0, **fleet):
    """Each trip is 1 empty and 3 loaded."""
    flows = [{"from": "A", "to": "B", "trips": trips}]
    return tbsmip.Plant(fleet={"speed": 10, "travel_scv": 0, **fleet}, flows=flows, distances=CHART)


def test_flows_alone_are_an_m_d_1_queue_with_no_wip():
    found = tbsmip.evaluate(shuttle(0.125), devices=1)
    assert (found.utilization, found.loaded_share, found.pickup_wait, found.wip.total) == (0.5, 0.375, 2 + 1, 0)
    assert "Pick-up at" in str(found)
    assert tbsmip.evaluate(shuttle(0.125, traffic_factor=0.8), devices=1).utilization == pytest.approx(0.625)


@pytest.mark.parametrize(
    ("limits", "devices", "named"),
    [
        ({}, 5, "100.0% busy under fcfs dispatch"),
        ({"max_utilization": 0.5}, 8, "over its max_utilization of 50.0%"),
        ({"peak": 1.6}, 7, "at its peak of 1.6 times the flow"),
        ({"reserve": 2}, 7, "without its reserve of 2"),
        ({"max_wait": 1.1}, 7, "over its max_wait of 1.100"),
        ({"peak": 1.5, "reserve": 1, "max_utilization": 0.75}, 9, "85.7% busy"),
    ],
)
def test_the_fewest_vehicles_keep_the_limits_and_one_fewer_names_the_one_that_binds(limits, devices, named):
    plant = shuttle(**limits)
    result = tbsmip.solve(plant)
    assert (result.problem, result.status, result.objective, result.costs) == ("fleet", "optimal", devices, None)
    assert result.utilization == pytest.approx(4 / devices)
    assert tbsmip.solve(plant, "p3").devices == devices

    fewer = tbsmip.solve(plant, devices=devices - 1)
    assert fewer.status == "infeasible"
    assert named in fewer.reasons[0]
    assert f"it needs {devices} vehicles" in fewer.reasons[0]


def test_a_wait_that_is_shorter_than_the_empty_trip_is_kept_by_no_fleet():
    result = tbsmip.solve(shuttle(max_wait=0.9))
    assert result.status == "infeasible"
    assert "no fleet would do" in result.reasons[0]


def test_empty_containers_load_the_fleet_like_a_flow_and_add_no_parts_on_board():
    shaft = line_data()["parts"][0]
    returned = tbsmip.evaluate(line(parts=[shaft | {"empties_per_trip": 4}]), 5)
    flow = tbsmip.evaluate(line(flows=[{"from": "Out", "to": "In", "trips": 0.5 / 5 / 4}]), 5)
    assert (returned.utilization, returned.wip.total) == pytest.approx((flow.utilization, flow.wip.total))
    assert returned.from_to == flow.from_to
    assert returned.wip.in_transit == pytest.approx(0.5)
    assert returned.loaded_share == pytest.approx(0.1 + 0.025)


def test_the_fewest_vehicles_for_parts_come_with_the_best_batches_for_them():
    plant = tbsmip.load("layout1-flow2").replace(fleet={"max_utilization": 0.4})
    fewest = tbsmip.solve(plant, "fleet", top=2)
    assert (fewest.status, fewest.devices, fewest.objective) == ("optimal", 2, 2)
    assert [each.batches for each in fewest.top] == [each.batches for each in tbsmip.solve(plant, devices=2, top=2).top]
    assert tbsmip.solve(plant, devices=1).status == "infeasible"
