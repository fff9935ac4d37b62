"""The model of shared trips."""

import numpy as np
import pytest
from scipy.stats import poisson

import tbsmip
from support.halls import hall
from tbsmip.wip.dispatch.chain import QUEUE_LENGTHS
from tbsmip.wip.dispatch.sharing_tables import SharingTables, TableRows


def flows(lanes, matrix, **fleet):
    names = list("ABCD")[: len(matrix)]
    return tbsmip.Plant(
        fleet={"speed": 1, "travel_scv": 0.25, **fleet},
        stations=[{"name": name, "kind": "io"} for name in names],
        parts=[],
        flows=[{"from": start, "to": end, "trips": trips} for (start, end), trips in lanes.items()],
        distances={"stations": names, "matrix": matrix},
    )


@pytest.mark.parametrize("places", [2, 3, 6])
@pytest.mark.parametrize("density", [0.013, 0.7, 4.0])
def test_the_tables_hold_the_sums_over_a_poisson_number_of_mates(places, density):
    tables = SharingTables(places, np.ones((1, len(QUEUE_LENGTHS))))
    rows = TableRows(np.array([[density]]), np.array([0]))
    second_place = (QUEUE_LENGTHS == 2)[None, :].astype(float)

    came = np.arange(100)
    chance = poisson.pmf(came, 2 * density)
    loads = np.minimum(came + 1, places)
    ranks = loads * (loads - 1) / 2
    # The k-th of N to come does so, on average, after the share k / (N + 1) of the wait.
    waited = loads - ranks / (came + 1)
    for table, per_trip in (tables.calling, 1), (tables.mates_ahead, chance @ ranks), (tables.waiting, chance @ waited):
        assert rows.read(second_place, table).item() == pytest.approx(per_trip / (chance @ loads), rel=0.01)


@pytest.mark.parametrize("rule", ["fcfs", "sttf", "mod-fcfs"])
def test_a_fleet_with_little_to_do_shares_nothing(rule):
    single = tbsmip.evaluate(hall("east", {"dispatch": rule}), 4, 4)
    shared = tbsmip.evaluate(hall("east", {"dispatch": rule, "loads_per_trip": 4}), 4, 4)
    assert shared.fleets[0].mean_loads == pytest.approx(1, abs=1e-3)
    assert shared.utilization == pytest.approx(single.utilization, rel=1e-3)
    assert shared.pickup_wait == pytest.approx(single.pickup_wait, rel=0.01)


def test_a_fleet_is_stable_if_full_trips_would_do():
    """Each trip takes 2, so 5.9 loads a time unit keep 11.8 / 3 vehicles busy."""
    plant = flows({"AB": 5.9}, [[0, 1], [1, 0]], loads_per_trip=3)
    enough = tbsmip.evaluate(plant, devices=4)
    assert enough.feasible
    assert enough.fleets[0].mean_loads == pytest.approx(2.95, abs=0.02)
    (reason,) = tbsmip.evaluate(plant, devices=3).reasons
    assert reason.endswith("131.1% busy under fcfs dispatch, even with every trip full; it needs 4 vehicles")


def test_a_trip_is_paid_once_however_many_share_it():
    plant = flows({"AB": 3}, [[0, 1], [1, 0]], loads_per_trip=3)
    found = tbsmip.wip_model(plant)([], 4)
    assert found.calls == pytest.approx(3)
    assert found.trips < 2
    # A trip is loaded for 1 and empty for 1. The chain takes long queues in runs, which costs it a little accuracy.
    assert found.loaded_load == pytest.approx(found.trips)
    assert found.fleet_load == pytest.approx(2 * found.trips, rel=0.005)


@pytest.mark.parametrize("rule", ["fcfs", "mod-fcfs", "sttf"])
@pytest.mark.slow
def test_the_queue_is_near_the_simulators(rule):
    lanes = {"AB": 0.3, "BC": 0.25, "CA": 0.2, "AC": 0.1, "DB": 0.15}
    matrix = [[0, 2, 3, 2], [2, 0, 2, 3], [3, 2, 0, 2], [2, 3, 2, 0]]
    plant = flows(lanes, matrix, devices=3, loads_per_trip=3, dispatch=rule)
    (model,) = tbsmip.evaluate(plant).fleets
    (played,) = tbsmip.simulate(plant, loads=30_000, replications=4, workers=1).fleets
    assert played.mean_loads > 1.1
    assert model.utilization == pytest.approx(played.utilization, abs=0.04)
    assert model.mean_loads == pytest.approx(played.mean_loads, rel=0.1)
    assert model.pickup_wait == pytest.approx(played.pickup_wait, rel=0.2)


def test_a_lone_idle_vehicle_takes_a_whole_lot_along():
    """A lot of 4 loads calls every 100 time units, and takes one trip of 2 there and back."""
    plant = tbsmip.Plant(
        fleet={"devices": 1, "speed": 1, "loads_per_trip": 4},
        stations=[{"name": "A", "kind": "io"}, {"name": "B", "kind": "io"}],
        parts=[{"name": "Box", "demand": 0.04, "lot": 4, "route": ["A", "B"]}],
        distances={"stations": ["A", "B"], "matrix": [[0, 1], [1, 0]]},
    )
    found = tbsmip.evaluate(plant, 1)
    # The model counts one load of a group as a single, and the other three as three quarters of a trip.
    assert 2 / 100 <= found.utilization <= 1.75 * 2 / 100 * 1.01
