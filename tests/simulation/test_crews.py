"""Crews in the simulator: traces that can be worked out on paper, and queueing theory."""

import math

import numpy as np
import pytest

import tbsmip
from support.simulated import assert_near, played, without_travel
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.simulation.crew_saturation import simulated_crew_saturation
from tbsmip.simulation.results.observed import observe
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Workers
from tbsmip.studies import validation_study
from tbsmip.text import number, percent


def trace(stations, releases, lot=2, batch=2, workers=1, devices=4, trip=0.0):
    """One lot for each of the `releases`, which gives its time and its station. All times are constant."""
    plant = without_travel(
        [{"name": name, "scv": 0.0, "crew": "Crew"} | keys for name, keys in stations.items()],
        [
            {"name": index, "demand": 1e-12, "route": ["Dock", name, "Dock"], "lot": lot}
            for index, (_, name) in enumerate(releases)
        ],
        crews=[{"name": "Crew", "workers": workers}],
        fleet={"speed": 1.0, "travel_scv": 0.0, "pickup_time": trip},
    )
    return played(plant, batch, devices, [time for time, _ in releases])


def cell(demand, machines, workers=1, **station):
    return tbsmip.Plant(
        stations=[{"name": "Dock", "kind": "io"}, {"name": "M", "machines": machines, "crew": "Crew"} | station],
        parts=[{"name": "P", "demand": demand, "route": ["Dock", "M", "Dock"]}],
        crews=[{"name": "Crew", "workers": workers}],
    )


def test_a_worker_stays_for_the_setup_and_a_share_of_the_run():
    """A's lot takes 2 + (1 + 6), and keeps the worker until 5.5. B asked at 1, and so runs from 5.5 to 9.5."""
    stations = {"A": {"time": 3.0, "setup": 2.0, "load_time": 1.0, "attended": 0.5}, "B": {"time": 2.0}}
    found = trace(stations, [(0, "A"), (1, "B")])
    assert found.lead_time.tolist() == [9, 8.5]
    assert found.crew_utilization == pytest.approx([0.095])
    assert found.crew_wait == pytest.approx([4.5 / 2])
    assert found.station_utilization[2] == pytest.approx(0.085)
    assert found.worker_wait_share[2] == pytest.approx(0.045)
    assert found.station_wait[2] == 4.5
    assert found.input_queue[2] == pytest.approx((2 * 4.5 + 2) / 100)


def test_machines_get_the_worker_in_the_order_in_which_they_asked():
    """A's second lot came at 1, before B's. But A asks for it only at 4, and B asked at 2."""
    found = trace({"A": {"time": 2.0}, "B": {"time": 2.0}}, [(0, "A"), (1, "A"), (2, "B")])
    assert found.lead_time.tolist() == [4, 12 - 1, 8 - 2]


def test_late_loads_do_not_keep_the_worker():
    """The one vehicle delivers at 5, 10 and 15. The machine is held from 5 to 17, and its worker from 5 to 11."""
    found = trace({"A": {"time": 1.0}}, [(0, "A")], lot=6, devices=1, trip=5.0)
    assert (found.station_utilization[1], found.crew_utilization[0]) == pytest.approx((0.12, 0.06))


def test_a_machine_that_is_merely_slower_keeps_its_worker_no_longer():
    found = trace({"A": {"time": 1.0, "setup": 1.0, "availability": 0.5}}, [(0, "A")])
    assert (found.station_utilization[1], found.crew_utilization[0]) == pytest.approx((0.06, 0.03))


def test_repairs_do_not_keep_the_worker():
    found = tbsmip.simulate(cell(0.3, machines=1, time=1.0, attended=0.5, availability=0.5, repair_time=2.0), 1)
    assert_near(found.crews[0], "utilization", 0.15)
    assert_near(found.stations[1], "utilization", 0.6)


def test_two_workers_who_never_leave_five_machines_are_the_queue_m_m_2():
    """At a load of 1.5, Erlang's chance to wait is 9/14, so the wait is 9/7."""
    found = tbsmip.simulate(cell(1.5, machines=5, workers=2, time=1.0), 1)
    assert_near(found.stations[1], "wait", 9 / 7)
    assert_near(found.crews[0], "utilization", 0.75)


def interference(machines, setup, run):
    """Ashcroft's formula: the lots per time unit of machines with endless work, a constant setup by one worker, and
    exponential runs without. His Y is the mean number of lots in the worker's busy period."""
    growth = [math.expm1(k * setup / run) for k in range(1, machines)]
    in_a_busy_period = sum(math.comb(machines - 1, k) * math.prod(growth[:k]) for k in range(machines))
    return in_a_busy_period / (in_a_busy_period * setup + run / machines)


def test_a_plant_is_overloaded_although_machines_and_worker_each_have_time_to_spare():
    """Each would be 85% busy, but they wait for one another. So the cell makes only what Ashcroft's formula says."""
    found = tbsmip.simulate(cell(0.85, machines=3, setup=1.0, time=2.0, attended=0.0), 1)
    assert not found.stable
    assert found.crews[0].utilization == pytest.approx(interference(3, 1.0, 2.0), rel=0.003)
    (reason,) = found.reasons
    assert 'station "M"' in reason
    assert f'waits for crew "Crew" for {1 - interference(3, 1.0, 2.0):.1%} of its time' in reason


@pytest.mark.parametrize(("demand", "estimate"), [(0.4, 0.4), (0.78, 1.1), (1.0, 1.0)])
def test_a_crews_saturation_is_the_demand_over_what_it_and_its_machines_can_make(demand, estimate):
    plant = cell(demand, machines=3, setup=1.0, time=2.0, attended=0.0)
    settings = 200_000, 0, Workers(None, 1), lambda _: None
    found = simulated_crew_saturation(network_of(plant), choose_plan(plant, 1), np.array([estimate]), *settings)
    assert found == pytest.approx([demand / interference(3, 1.0, 2.0)], rel=0.01)


@pytest.fixture(scope="module")
def shops():
    """A shop with scrap, branches and short last loads; and the same with a worker who never leaves each machine."""
    shop = routed_shop(5, "given", seed=1, max_batch=4)
    data = shop.plant.to_dict()
    parts = [part | {"lot": part["lot"] + 1} for part in data["parts"]]
    stations = [each | {"crew": "All"} if "machines" in each else each for each in data["stations"]]
    crewed = shop.replace(parts=parts, stations=stations, crews=[{"name": "All", "workers": 100}])
    return shop.replace(parts=parts), crewed


def observed(shop):
    """Some thousand lots, from an empty plant to an empty plant."""
    scenario = Scenario(network_of(shop.plant), choose_plan(shop.plant, shop.plan.batches))
    run = Run(scenario, seed=0, stream=0)
    end = 10_000 / scenario.release_rate
    run.advance(end)
    run.state.sources["gap"] = 1e30
    run.advance(2 * end)
    return observe(scenario, run)


def test_ample_workers_change_nothing(shops):
    without, crewed = map(observed, shops)
    assert crewed.total == pytest.approx(without.total, rel=1e-9)


def test_a_worker_stays_for_just_the_time_that_the_loads_still_to_come_will_draw(shops):
    found = observed(shops[1])
    machines = [station.machines for station in shops[1].plant.stations]
    at_work = (found.station_utilization - found.late_share) @ machines
    assert found.late_share.any()
    assert 100 * found.crew_utilization[0] == pytest.approx(at_work, rel=1e-9)


def test_a_crew_with_more_work_than_time_is_named_without_a_long_run():
    found = tbsmip.simulate(cell(1.2, machines=3, time=1.0), 1)
    assert found.reasons[0].startswith('crew "Crew" would be 120.0% busy')
    assert found.trips < 20_000
    assert found.crews[0].utilization == pytest.approx(1, abs=1e-3)


def test_the_text_shows_the_crews_the_parts_started_and_the_critical_path():
    found = tbsmip.simulate(tbsmip.load("hub-cell"), replications=2, loads=20_000)
    rows = {line.split()[0]: line.split() for line in str(found).splitlines() if line}
    hub, crew, lathe = found.parts[0], found.crews[1], found.stations[3]
    assert {number(hub.started), number(hub.critical_path)} <= set(rows[hub.name])
    assert rows[crew.name][1:4] == ["6", percent(crew.utilization), number(crew.wait)]
    assert percent(lathe.worker_wait_share) in rows[lathe.name]
    assert found.to_dict()["crews"][1]["half_width"]["wait"] > 0


@pytest.mark.parametrize(("demand", "warns"), [(0.82, True), (0.76, False)])
def test_verification_warns_of_a_cell_that_5_percent_more_demand_overloads(demand, warns):
    """By Ashcroft's formula it can make 0.837."""
    plant = cell(demand, machines=3, setup=1.0, time=2.0, attended=0.0)
    plant = plant.replace(parts=[plant.to_dict()["parts"][0] | {"max_batch": 1}])
    checked = tbsmip.verify(plant, tbsmip.solve(plant), replications=2, loads=5000)
    assert any('crew "Crew" and its machines are barely stable' in warning for warning in checked.warnings) == warns


def test_the_validation_study_compares_the_crews_and_the_critical_paths():
    plant = tbsmip.load("hub-cell")
    today = tbsmip.evaluate(plant)
    table = validation_study(plant, batches=today.batches, part="Hub1", sizes=40, loads=20_000, replications=2)
    crews = table[table["measure"] == "crew_utilization"]
    assert crews["crew"].tolist() == [crew.name for crew in plant.crews]
    for column in "simulated", "classic":
        assert crews[column].tolist() == pytest.approx([0.603, 0.703, 0.686, 0.482], abs=0.01)
    paths = table[table["measure"] == "critical_path"]
    assert paths["part"].tolist() == ["Hub1", "Hub2", "Hub3", "Hub4"]
    assert paths["simulated"].tolist() == pytest.approx(paths["refined"].tolist(), rel=0.3)
