"""Where queueing theory is exact, the simulation must agree with it."""

import math

import numpy as np
import pytest

import tbsmip
from support.plants import line, varied_plant
from support.simulated import assert_near


def one_station(demand, batch=1, **station):
    """Trips take no time, so the station sees the Poisson stream of releases."""
    plant = line(
        stations=[{"name": "In", "kind": "io"}, {"name": "Lathe", **station}, {"name": "Out", "kind": "io"}],
        parts=[{"name": "Shaft", "demand": demand, "route": ["In", "Lathe", "Out"]}],
        distances={"stations": ["In", "Lathe", "Out"], "matrix": np.zeros((3, 3))},
    )
    return tbsmip.simulate(plant, batch, loads=40_000)


def test_m_m_1_has_its_means_and_percentiles():
    found = one_station(0.7, time=1.0)
    lathe, shaft = found.stations[1], found.parts[0]
    assert_near(lathe, "utilization", 0.7)
    assert_near(lathe, "wait", 0.7 / 0.3)
    assert_near(lathe, "input_queue", 0.49 / 0.3)
    assert_near(shaft, "wip", 0.7 / 0.3)
    assert_near(shaft, "lead_time_p95", math.log(20) / 0.3)
    assert lathe.input_queue_p95 == lathe.input_loads_p95 == 7  # The least n with 0.7 ** (n + 2) <= 0.05.


def test_m_m_3_waits_as_erlang_says():
    delayed = (2.4**3 / 6 / 0.2) / (1 + 2.4 + 2.4**2 / 2 + 2.4**3 / 6 / 0.2)
    assert_near(one_station(2.4, time=1.0, machines=3).stations[1], "wait", delayed / 0.6)


@pytest.mark.parametrize("scv", [0.0, 0.3, 2.5])
def test_m_d_1_and_m_g_1_wait_as_pollaczek_and_khinchine_say(scv):
    assert_near(one_station(0.6, time=1.0, scv=scv).stations[1], "wait", 0.6 * (1 + scv) / (2 * 0.4))


@pytest.mark.parametrize("batch", [4, 40])
def test_batch_arrivals_queue_as_in_m_x_m_1(batch):
    lathe = one_station(0.6, batch, time=1.0).stations[1]
    assert_near(lathe, "input_queue", 0.6 * (batch + 1) / (2 * 0.4) - 0.6)
    assert_near(lathe, "in_process", 0.6 * (batch + 1) / 2)


def test_the_percentile_of_a_queue_in_parts_is_that_of_m_x_m_1():
    # The balance of flows across each level: mu p(n + 1) = lambda (p(n) + ... + p(n - 3)).
    chances = [0.4]
    while sum(chances) < 0.95:
        chances.append(0.15 * sum(chances[-4:]))
    assert one_station(0.6, 4, time=1.0).stations[1].input_queue_p95 == pytest.approx(len(chances) - 2, abs=1)


def test_a_setup_is_paid_once_a_load():
    lathe = one_station(0.5, 5, time=1.0, setup=2.0).stations[1]
    assert_near(lathe, "utilization", 0.7)
    assert_near(lathe, "wait", 0.1 * (7**2 + 5) / (2 * 0.3))


@pytest.mark.parametrize("dispatch", ["fcfs", "mod-fcfs", "sttf"])
def test_a_fleet_with_no_empty_travel_is_an_m_m_2_queue(dispatch):
    plant = line(
        parts=[{"name": "Shaft", "demand": 3.6, "route": ["In", "Out"]}],
        distances={"stations": ["In", "Out"], "matrix": [[0, 20], [0, 0]]},
    )
    door = tbsmip.simulate(plant, 3, 2, dispatch=dispatch, loads=40_000).stations[0]
    assert_near(door, "output_wait", 0.36 / 0.64)
    assert (door.output_loads_p95, door.output_queue_p95) == (4, 12)  # The least n with 1.25 x 0.6 ** (n + 3) <= 0.05.


@pytest.mark.parametrize("seed", range(12))
def test_littles_law_holds_and_the_parts_add_up(seed):
    plant = varied_plant(seed)
    devices = math.ceil(tbsmip.evaluate(plant, 9, 1).utilization / 0.7)
    dispatch = ["fcfs", "mod-fcfs", "sttf"][seed % 3]
    found = tbsmip.simulate(plant, 9, devices, dispatch=dispatch, replications=2, loads=15_000)
    model = tbsmip.evaluate(plant, 9, devices)
    assert found.stable == all(station.utilization < 1 for station in model.stations)
    if not found.stable:
        return
    for part, given, expected in zip(found.parts, plant.parts, model.parts, strict=True):
        throughput = given.demand * part.trips / expected.trips
        assert throughput == pytest.approx(given.demand, rel=0.1)
        assert part.wip == pytest.approx(throughput * part.lead_time, rel=0.01)
    total, *places = vars(found.wip).values()
    by_station = sum(each.input_queue + each.in_process + each.output_queue for each in found.stations)
    assert [sum(places), sum(part.wip for part in found.parts), by_station + places[-1]] == pytest.approx([total] * 3)
    assert [(flow.origin, flow.destination) for flow in found.from_to] == [
        (flow.origin, flow.destination) for flow in model.from_to
    ]


def test_the_intervals_cover_the_truth_95_times_in_100():
    plant = line(distances={"stations": ["In", "Lathe", "Out"], "matrix": np.zeros((3, 3))})
    runs = [tbsmip.simulate(plant, 1, replications=4, loads=2_000, seed=seed, workers=1) for seed in range(100)]
    assert 88 <= sum(abs(run.wip.total - 1) <= run.half_width.total for run in runs) <= 99
