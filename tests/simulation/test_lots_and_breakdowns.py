"""Lots, schedules and breakdowns, where queueing theory is exact."""

import dataclasses
import math

import numpy as np
import pytest
from scipy.optimize import brentq

import tbsmip
from support.plants import varied_plant
from support.simulated import assert_near, without_travel
from tbsmip.network.build import network_of
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario


def one_station(demand, batch=1, lot=None, release_scv=1.0, **station):
    shaft = {"name": "Shaft", "demand": demand, "route": ["Dock", "Lathe", "Dock"], "lot": lot}
    plant = without_travel([{"name": "Lathe", **station}], [shaft], release_scv=release_scv)
    return tbsmip.simulate(plant, batch, loads=25_000).stations[1]


@pytest.mark.parametrize("scv", [0.0, 0.3, 2.0])
def test_d_m_1_and_gamma_m_1_wait_as_the_root_of_their_transform_says(scv):
    def transform(rate):
        return math.exp(-rate / 0.6) if scv == 0 else (1 + rate * scv / 0.6) ** (-1 / scv)

    root = brentq(lambda chance: transform(1 - chance) - chance, 0.01, 0.99)
    assert_near(one_station(0.6, release_scv=scv, time=1.0), "wait", root / (1 - root))


def test_each_type_of_a_level_schedule_starts_at_a_random_phase():
    """Two types come once in 4, and take 1. A load waits if the other came within 1 before it: 1/8 on average."""
    parts = [{"name": name, "demand": 0.25, "route": ["Dock", "Lathe", "Dock"]} for name in "AB"]
    plant = without_travel([{"name": "Lathe", "time": 1.0, "scv": 0.0}], parts, release_scv=0.0)
    lathe = tbsmip.simulate(plant, 1, replications=200, loads=20, workers=1).stations[1]
    assert lathe.wait == pytest.approx(1 / 8, abs=1.5 * lathe.half_width.wait)
    assert lathe.half_width.wait < 0.03


@pytest.mark.parametrize(("repair_time", "scv"), [(5.0, 0.0), (0.02, 0.0), (2.0, 1.0)])
def test_m_g_1_with_interruptions_waits_as_gaver_says(repair_time, scv):
    lathe = one_station(0.4, 2, time=1.0, setup=0.5, scv=scv, availability=0.8, repair_time=repair_time)
    mean, variance = 2.5 / 0.8, 2 * scv / 0.8**2 + 2 * 0.2 * repair_time * 2.5 / 0.8
    assert_near(lathe, "utilization", 0.2 * mean)
    assert_near(lathe, "setup_share", 0.2 * 0.5 / 0.8)
    assert_near(lathe, "wait", 0.2 * (mean**2 + variance) / (2 * (1 - 0.2 * mean)))


def test_lots_are_the_jobs_of_an_m_g_1_queue_whatever_their_loads():
    lathe = one_station(0.4, 3, lot=10, time=1.0, setup=2.0, load_time=0.5)
    assert_near(lathe, "wait", 0.04 * (14**2 + 10) / (2 * (1 - 0.04 * 14)))
    assert lathe.late_share == 0


def test_a_lot_equal_to_its_load_is_the_same_as_no_lot():
    plant, batches = tbsmip.load("workshop"), [5, 4, 3, 6]
    parts = [part | {"lot": batch} for part, batch in zip(plant.to_dict()["parts"], batches, strict=True)]
    without, given = (tbsmip.simulate(each, batches, loads=500) for each in (plant, plant.replace(parts=parts)))
    assert dataclasses.replace(given, warnings=()) == without
    assert without.lots == without.batches


def test_a_lot_that_is_to_be_chosen_must_be_given():
    shaft = {"name": "Shaft", "demand": 0.4, "route": ["Dock", "Lathe", "Dock"], "max_lot": 20}
    plant = without_travel([{"name": "Lathe", "time": 1.0}], [shaft], costs={"cycle_stock": True})
    with pytest.raises(tbsmip.InputError, match="--lots"):
        tbsmip.simulate(plant, 2)
    found = tbsmip.simulate(plant, 2, lots=8, loads=100)
    assert (found.lots, found.parts[0].lot, found.stock) == ((8,), 8, 3.5)


def test_late_loads_add_to_a_stations_busy_time_but_cannot_overload_it():
    """By mean times the lathe may begin with the first load, but the saws are far from steady.

    While the lathe's queue is long, every load is there before its lot's turn.
    """
    stations = [{"name": "Saw", "time": 1.0, "machines": 50, "scv": 8.0}, {"name": "Lathe", "time": 1.0, "scv": 0.0}]
    shaft = {"name": "Shaft", "demand": 0.9, "route": ["Dock", "Saw", "Lathe", "Dock"], "lot": 4}
    found = tbsmip.simulate(without_travel(stations, [shaft]), 1, loads=30_000)
    lathe = found.stations[2]
    assert found.stable
    assert lathe.late_share > 0.03
    assert lathe.utilization - lathe.late_share == pytest.approx(0.9, abs=0.01)
    assert "Late loads" in str(found)


@pytest.mark.parametrize("seed", range(12))
def test_with_lots_and_empties_nothing_is_lost_or_left_behind(seed):
    rng, data = np.random.default_rng(seed), varied_plant(seed).to_dict()
    for part in data["parts"]:
        part.update(demand=part["demand"] / 3, min_batch=1, lot=int(rng.integers(4, 30)), empties_per_trip=3)
    for station in data["stations"]:
        if "utilization" in station:
            station["utilization"] /= 3
    data["fleet"].update(dispatch=["fcfs", "mod-fcfs", "sttf"][seed % 3], max_utilization=1)
    plant = tbsmip.Plant(**data)
    devices = math.ceil(tbsmip.evaluate(plant, 4, 1, dispatch="fcfs").utilization / 0.6)
    found = tbsmip.simulate(plant, 4, devices, replications=2, loads=15_000)
    model = tbsmip.evaluate(plant, 4, devices)
    plan = tbsmip.Plan(found.batches, found.lots, devices)
    assert found.stable
    time = found.replications * found.loads / Scenario(network_of(plant), plan).release_rate
    for flow, expected in zip(found.from_to, model.from_to, strict=True):
        spread = math.sqrt(8 * expected.trips / time)  # A lot has up to 8 loads.
        assert flow.trips == pytest.approx(expected.trips, abs=4 * spread)
    for part, given, expected in zip(found.parts, plant.parts, model.parts, strict=True):
        assert part.wip == pytest.approx(given.demand * part.trips / expected.trips * part.lead_time, rel=0.02)
    for station, expected in zip(found.stations, model.stations, strict=True):
        assert station.utilization - station.late_share == pytest.approx(expected.utilization, rel=0.12)

    # Once the releases stop, every load and ticket must come free.
    scenario = Scenario(network_of(plant), plan)
    run, end = Run(scenario, seed, stream=0), 500 / scenario.release_rate
    run.advance(end)
    run.state.sources["gap"] = 1e30
    run.advance(1e6 * end)
    assert run.state.unused.ends["length"].tolist() == [len(run.state.loads)]
    assert (run.state.free_machines == scenario.network.machines).all()
