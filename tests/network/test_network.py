"""The network states a plant, and the models and the black-box solvers read nothing else."""

import dataclasses

import numpy as np
import pytest

import tbsmip
from support.halls import hall, joined
from tbsmip.formulations import P1, P3
from tbsmip.network.build import network_of
from tbsmip.network.plan import plan_of
from tbsmip.network.routes import NONE
from tbsmip.network.subnetwork import subnetwork


def test_a_plant_becomes_pools_visits_and_moves():
    saw = {"name": "Saw", "time": 2, "machines": 3, "availability": 0.8}
    bar = {"name": "Bar", "demand": 0.1, "route": ["In", "Saw", "Saw", "Out"], "times": [None, 4]}
    plant = tbsmip.Plant(
        fleet={"speed": 10, "pickup_time": 1, "availability": 0.5, "reserve": 1},
        stations=[{"name": "In", "kind": "io"}, saw, {"name": "Out", "kind": "io"}],
        parts=[{**bar, "empties_per_trip": 5}],
        flows=[{"from": "Saw", "to": "In", "trips": 0.3}],
        distances={"stations": ["Saw", "In", "Out"], "matrix": [[0, 30, 40], [20, 0, 50], [60, 70, 0]]},
    )
    network = network_of(plant)
    pools = [(pool.name, pool.servers, pool.limits.reserve) for pool in network.pools]
    assert pools == [("In", 1, 0), ("Saw", 3, 0), ("Out", 1, 0), ("fleet", None, 1)]
    assert network.visits.pool.tolist() == [0, 1, 1, 2]
    assert network.visits.mean_time.tolist() == [0, 2 / 0.8, 4 / 0.8, 0]
    assert network.visit_rate.tolist() == [0.1] * 4

    # Two legs, as the second cut needs no trip. Then the empties, five to a trip, and the fixed flow.
    moves = network.moves
    assert moves.origin.tolist() == [0, 1, 2, 1]
    assert moves.destination.tolist() == [1, 2, 0, 0]
    assert moves.from_visit.tolist() == [0, 2, NONE, NONE]
    assert moves.share.tolist() == [1, 1, 0.2, 1]
    assert moves.trips(np.array([0.05])) == pytest.approx([0.05, 0.05, 0.01, 0.3])
    assert network.move_time.tolist() == [(distance / 10 + 1) / 0.5 for distance in (20, 40, 70, 30)]


def test_a_subnetwork_is_the_network_of_those_part_types():
    plant = tbsmip.load("workshop")
    part = subnetwork(network_of(plant), np.array([1, 3]))
    expected = network_of(plant.replace(parts=[plant.parts[1], plant.parts[3]]))
    for table in ("parts", "visits", "moves"):
        np.testing.assert_equal(dataclasses.asdict(getattr(part, table)), dataclasses.asdict(getattr(expected, table)))


def test_a_plan_has_a_count_for_each_fleet():
    plan = tbsmip.Plan((2,), (4,), 3)
    assert plan.fleets == (3,)
    assert dataclasses.replace(plan, devices=5) == plan_of([2], [4], [5])
    two = plan_of([2], [4], [3, 1])
    assert (two.devices, two.fleets) == (4, (3, 1))
    with pytest.raises(tbsmip.InputError, match="the fleets have 4"):
        dataclasses.replace(two, devices=5)


def test_a_flow_of_two_at_a_visit_is_two_visits(monkeypatch):
    """The classic model sums over the visits, so it cannot tell these two networks apart."""
    once = hall("east")
    parts = once.to_dict()["parts"]
    parts[1]["route"] = ["east dock", "east saw", "east saw", "east dock"]
    twice = tbsmip.wip_model(once.replace(parts=parts))([2, 3], 2)

    network = network_of(once)
    flow = network.visits.flow.copy()
    flow[network.visits.first[1] + 1] = 2
    network = dataclasses.replace(network, visits=dataclasses.replace(network.visits, flow=flow))
    monkeypatch.setattr("tbsmip.wip.queueing_model.network_of", lambda plant: network)
    doubled = tbsmip.wip_model(once)([2, 3], 2)
    for measure in ("total", "station_load", "station_wait", "lead_time"):
        assert getattr(doubled, measure) == pytest.approx(getattr(twice, measure))


@pytest.mark.parametrize("lots", [{}, {"lot": 8}], ids=["loads", "lots"])
@pytest.mark.parametrize("rule", ["fcfs", "sttf"])
@pytest.mark.parametrize("model", ["classic", "refined"])
def test_two_fleets_in_two_halls_are_two_plants(model, rule, lots):
    halls = hall("west", {"dispatch": rule, "peak": 1.1}, **lots), hall("east", **lots)
    west, east = (tbsmip.wip_model(each, model)([3, 3], each.fleet.devices) for each in halls)
    both = tbsmip.wip_model(joined(*halls), model)([3, 3, 3, 3], [[3, 2]])

    for measure in ("total", "input_queues", "processors", "output_queues", "in_transit", "trips", "devices"):
        assert getattr(both, measure) == pytest.approx(getattr(west, measure) + getattr(east, measure)), measure
    for measure in ("station_wait", "output_wait", "output_queue", "lead_time", "part_wip"):
        assert getattr(both, measure) == pytest.approx(np.hstack([getattr(west, measure), getattr(east, measure)]))
    assert both.utilization == pytest.approx((3 * west.utilization + 2 * east.utilization) / 5)
    waited = west.trips * west.pickup_wait + east.trips * east.pickup_wait
    assert both.pickup_wait == pytest.approx(waited / (west.trips + east.trips))


def test_only_the_overloaded_fleet_is_blamed():
    west = hall("west")
    found = tbsmip.evaluate(joined(west, hall("east")), 1, {"west": 1, "east": 4})
    (alone,) = tbsmip.evaluate(west, 1, 1).reasons
    assert found.reasons == (alone.replace("a fleet", 'fleet "west"'),)


@pytest.mark.parametrize("problem", [P1, P3])
def test_enumeration_finds_each_halls_own_optimum(problem):
    halls = hall("west"), hall("east")
    west, east = (tbsmip.solve(each, problem, solver="exact") for each in halls)
    both = tbsmip.solve(joined(*halls), problem, solver="enumeration")
    assert (both.status, both.batches, both.devices) == (
        "optimal",
        west.batches + east.batches,
        west.devices + east.devices,
    )
    assert both.objective == pytest.approx(west.objective + east.objective)
