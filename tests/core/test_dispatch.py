"""The queue of the nearest-first rules."""

import numpy as np
import pytest

import tbsmip
from benchmarks.fleet_plants import RULES, fleet_plant, simulated_fleets
from support.plants import in_time_unit
from tbsmip.wip.dispatch.sttf import nearest_trip


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("devices", [1, 3, 40])
def test_where_all_empty_trips_are_alike_it_is_the_exact_m_m_c_queue(rule, devices):
    plant = tbsmip.Plant(
        fleet={"devices": devices, "speed": 1.0, "dispatch": rule},
        flows=[{"from": "A", "to": "B", "trips": 0.08 * devices}],
        distances={"stations": ["A", "B"], "matrix": [[0, 10], [10, 0]], "empty_matrix": [[0, 0], [0, 0]]},
    )
    ours, erlang = tbsmip.evaluate(plant), tbsmip.evaluate(plant, dispatch="fcfs")
    assert (ours.utilization, ours.pickup_wait) == pytest.approx((0.8, erlang.pickup_wait), rel=0.01)


def test_the_nearest_of_two_draws_between_two_like_stations():
    half = np.array([0.5, 0.5])
    assert nearest_trip(half, half, np.array([[0.0, 8], [8, 0]]), np.array([1.0, 2, 3])) == pytest.approx([4, 2, 1])


def test_egbelus_shop_needs_13_vehicles_under_fcfs_and_9_under_sttf():
    oldest, nearest = (tbsmip.solve(tbsmip.load("egbelu"), "p3", dispatch=rule) for rule in ("fcfs", "sttf"))
    assert (oldest.devices, nearest.devices) == (13, 9)
    assert nearest.objective < 0.75 * oldest.objective


@pytest.mark.parametrize("rule", RULES)
def test_more_vehicles_shorten_the_wait_in_any_time_unit(rule):
    plant, fleets = tbsmip.generate(8, devices=6, mixed=True).replace(fleet={"dispatch": rule}), np.arange(6, 30)
    waits = tbsmip.wip_model(plant)([4] * 8, fleets).pickup_wait
    assert (np.diff(waits) < 0).all()
    assert tbsmip.wip_model(in_time_unit(plant, 60_000))([4] * 8, fleets).pickup_wait == pytest.approx(60_000 * waits)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))])
def test_the_local_search_matches_enumeration_on_p3(seed):
    plant = tbsmip.generate(3, devices=4, max_batch=6, mixed=True, setups=seed % 2, seed=seed)
    found, truth = (tbsmip.solve(plant, "p3", solver=s, dispatch="sttf") for s in ("local-search", "enumeration"))
    assert (found.status, truth.status) == ("feasible", "optimal")
    assert found.objective == pytest.approx(truth.objective)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_it_is_near_the_simulation_of_unseen_plants(rule):
    pairs = [(tbsmip.evaluate(*case[:2]), found) for case, found in simulated_fleets(rule, range(400_000, 400_016))]
    assert np.median([abs(ours.utilization - found.utilization) for ours, found in pairs]) < 0.01
    assert np.median([abs(ours.pickup_wait / found.pickup_wait - 1) for ours, found in pairs]) < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("seed", [100_006, 300_049])
def test_a_fleet_that_the_simulator_finds_just_overloaded_is_not_called_stable(seed):
    """The first's batches load the lanes otherwise than the usual mix does. The second gains nothing by sweeping."""
    plant, batches = fleet_plant(seed)
    plant = plant.replace(fleet={"dispatch": "sttf"})
    assert not tbsmip.simulate(plant, batches, seed=seed).stable
    assert not tbsmip.evaluate(plant, batches).feasible
