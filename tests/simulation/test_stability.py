import pickle

import pytest

import tbsmip
from support.plants import line
from tbsmip.network.build import network_of
from tbsmip.simulation.runs import run as runs
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario


def assert_unstable(found, *words):
    assert not found.stable
    assert not found.feasible
    assert set(vars(found.wip).values()) == set(vars(found.half_width).values()) == {None}
    assert {part.lead_time for part in found.parts} == {station.wait for station in found.stations} == {None}
    assert all(word in found.reasons[0] for word in words)
    assert "unstable" in str(found)


@pytest.mark.slow
def test_a_fleet_that_fcfs_overloads_may_settle_under_sttf():
    plant = tbsmip.load("layout1-flow2")
    assert tbsmip.evaluate(plant, 1, 5).utilization > 1.19
    overloaded = tbsmip.simulate(plant, 1, 5)
    assert_unstable(overloaded, "the fleet under fcfs", "sttf")
    assert overloaded.utilization == pytest.approx(1)
    assert tbsmip.simulate(plant, 1, 5, dispatch="sttf", replications=2).feasible


@pytest.mark.parametrize(("load", "stable"), [(0.98, True), (1.01, False)])
def test_a_fleet_close_to_its_limit_is_told_from_one_just_beyond(load, stable):
    plant = line(parts=[{"name": "Shaft", "demand": load / 2, "route": ["In", "Out"]}])
    assert tbsmip.simulate(plant, 1, replications=2, loads=100).stable == stable


@pytest.mark.parametrize("demand", [1.0, 1.001, 1e9])
def test_an_overloaded_station_is_named(demand):
    plant = line(parts=[{"name": "Shaft", "demand": demand, "route": ["In", "Lathe", "Out"]}])
    assert_unstable(tbsmip.simulate(plant, 1, 4), '"Lathe"', "machine")


def test_no_rule_saves_a_fleet_that_loaded_trips_overload():
    assert_unstable(tbsmip.simulate(tbsmip.load("layout1-flow2"), 1, 2, dispatch="sttf"), "loaded trips alone")


def test_stations_with_time_to_spare_can_still_fail_to_settle():
    """Bramson (1994) showed it for first-come, first-served stations, with many quick visits beside a slow one."""
    quick = [0.001] * 40
    shaft = {"name": "Shaft", "demand": 1.0, "route": ["In", "Lathe", *["Mill"] * 41, "Lathe", "Out"]}
    names = ["In", "Lathe", "Mill", "Out"]
    plant = line(
        stations=[{"name": name, "kind": "io" if name in ("In", "Out") else "process"} for name in names],
        parts=[shaft | {"times": [0.001, 0.92, *quick, 0.92]}],
        distances={"stations": names, "matrix": [[0] * 4] * 4},
    )
    assert tbsmip.evaluate(plant, 1).feasible
    assert_unstable(tbsmip.simulate(plant, 1), "station", "did not settle")


def test_busy_stations_that_are_slow_to_settle_are_not_called_unstable():
    names = ["In", "Out", *(f"S{index}" for index in range(200))]
    plant = line(
        stations=[{"name": name, "time": 0.9} if name[0] == "S" else {"name": name, "kind": "io"} for name in names],
        parts=[{"name": name, "demand": 1.0, "route": ["In", name, "Out"]} for name in names[2:]],
        distances={"stations": names, "matrix": [[0] * 202] * 202},
    )
    found = tbsmip.simulate(plant, 1, replications=4, loads=1_000)
    assert found.wip.total == pytest.approx(200 * 9, rel=0.1)


def test_a_runaway_queue_is_stopped_before_it_fills_the_memory(monkeypatch):
    monkeypatch.setattr(runs, "_MOST_LOADS_WAITING", 1_000)
    found = tbsmip.simulate(tbsmip.load("layout1-flow2"), 1, 4)
    assert_unstable(found, "the fleet")
    assert found.trips < 100_000


def test_a_run_does_not_grow_with_its_length():
    """The first run is long enough for the tables of loads to have doubled, as they do at a peak of the WIP."""
    run, sizes = Run(Scenario(network_of(tbsmip.load("workshop")), tbsmip.Plan((5,) * 4, (5,) * 4, 2)), 0, 0), []
    for end in (1e6, 1e7):
        while run.now < end:
            run.advance(end)
        sizes.append(len(pickle.dumps(run)))
    assert sizes[1] < 1.001 * sizes[0]


def test_the_warm_up_leaves_no_trace_of_the_empty_start():
    """These runs are far shorter than the 100 time units that the plant takes to fill."""
    oven = {"name": "Lathe", "time": 100.0, "scv": 0.0, "machines": 1_000}
    plant = line(stations=[{"name": "In", "kind": "io"}, oven, {"name": "Out", "kind": "io"}])
    found = tbsmip.simulate(plant, 1, 5, loads=5, replications=100)
    assert found.stations[1].in_process == pytest.approx(50, abs=2.5)


def test_a_fleet_over_its_cap_is_stable_but_not_feasible():
    found = tbsmip.simulate(line(fleet={"devices": 2, "speed": 20.0, "max_utilization": 0.3}), 1, loads=2_000)
    assert (found.stable, found.feasible) == (True, False)
    assert found.wip.total > 0
    assert "max_utilization" in found.reasons[0]
