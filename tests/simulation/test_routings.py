"""Scrap, branches and components in the simulator, against theory and against laws of conservation."""

import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import tbsmip
from support.simulated import MARGIN, assert_near, played, without_travel
from tbsmip.instances.crewed_shops import with_crews
from tbsmip.instances.handling_shops import with_fleets, with_shared_trips, with_tour
from tbsmip.instances.routed_shops import routed_shop, with_breakdowns
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.simulation.kernel import scrap, streams
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario

INDEPENDENT_RUNS = json.loads(Path(__file__).with_name("independent_routings.json").read_text())


def one_type(stations, route, crews=(), **part):
    """A plant without a fleet."""
    return tbsmip.Plant(
        stations=[{"name": "Dock", "kind": "io"}, *({"name": name} | keys for name, keys in stations.items())],
        parts=[{"name": "P", "route": ["Dock", *route, "Dock"]} | part],
        crews=[{"name": name, "workers": 1} for name in crews],
    )


def branch(after, to, share):
    return {"after": after, "to": to, "share": share}


@pytest.mark.parametrize("case", INDEPENDENT_RUNS, ids=lambda case: case["plant"]["name"])
def test_the_figures_are_those_of_an_independent_simulation(case):
    found = tbsmip.simulate(tbsmip.Plant(**case["plant"]), case["batches"], precision=0.015, workers=1)
    assert found.wip.total == pytest.approx(case["wip"], abs=MARGIN * found.half_width.total)
    for part, lead_time, wip in zip(found.parts, case["lead_times"], case["by_part"], strict=True):
        assert_near(part, "lead_time", lead_time)
        assert_near(part, "wip", wip)
    for crew, utilization in zip(found.crews, case.get("crews", []), strict=True):
        assert_near(crew, "utilization", utilization)
    assert_near(found.fleets[0], "utilization", case["fleets"][0]["utilization"])


def test_the_hub_cell_has_its_published_figures():
    """MPX's manual gives the parts started in a year of 210 days, and the shares of time in percent."""
    found = tbsmip.simulate(tbsmip.load("hub-cell"), workers=1)
    assert sum(part.started for part in found.parts) * 210 * 480 == pytest.approx(198_512, rel=0.001)
    machines = [each.utilization - each.worker_wait_share for each in found.stations if each.kind == "process"]
    assert np.multiply(machines, 100) == pytest.approx([63.3, 80.0, 77.7, 65.6, 27.1, 79.3, 45.1], abs=0.3)
    assert [100 * crew.utilization for crew in found.crews] == pytest.approx([60.3, 70.3, 68.6, 48.2], abs=0.2)


def test_the_published_rework_loop_takes_2_81_hours():
    """FabTime's example. W1 sees 1.25 lots an hour, Rework 0.25 and W2 1, and each can do 2."""
    stations = {name: {"time": 0.5} for name in "ARB"}
    plant = one_type(stations, "ARB", demand=1, branches=[branch(2, 4, 0.8), branch(3, 2, 1)])
    found = tbsmip.simulate(plant, 1)
    assert_near(found.parts[0], "lead_time", 1.25 / 0.75 + 0.25 / 1.75 + 1)


def test_single_parts_with_scrap_and_rework_give_the_jackson_network():
    """Of the parts that leave B, 0.8 are good and a quarter of those go back to A, which scraps a tenth.

    So a started part makes 1 / (1 - 0.9 x 0.8 x 0.25) = 1 / 0.82 passes, and finishes with the chance 0.54 / 0.82.
    """
    stations = {"A": {"time": 0.7, "scrap": 0.1, "setup_cost": 3.0}, "B": {"time": 0.5, "scrap": 0.2}}
    found = tbsmip.simulate(one_type(stations, "AB", demand=0.54, branches=[branch(3, 2, 0.25)]), 1)
    (part,) = found.parts
    assert_near(part, "started", 0.82)
    assert_near(part, "wip", 0.7 / 0.3 + 0.45 / 0.55)
    assert_near(found.stations[1], "utilization", 0.7)
    assert found.setup_cost == pytest.approx(3.0, abs=MARGIN * found.setup_cost_half_width)
    # A part that finishes has made as many passes, as each pass ends its life with the same chance.
    assert_near(part, "lead_time", (0.7 / 0.3 + 0.5 / 0.55) / 0.82)


def test_a_load_that_has_shrunk_takes_less_time_and_holds_fewer_parts():
    """Nothing queues. B gets N ~ Binomial(4, 1/2) parts, with E N = 2 and E N² = 5, and no load in 1 case of 16."""
    ample = {"machines": 50, "scv": 0.0, "time": 1.0}
    stations = {"A": ample | {"scrap": 0.5}, "B": ample | {"setup": 3.0}}
    found = tbsmip.simulate(one_type(stations, "AB", demand=2), 4)
    at_b = found.stations[2]
    assert_near(at_b, "utilization", (3 * 15 / 16 + 2) / 50)
    assert_near(at_b, "setup_share", 3 * 15 / 16 / 50)
    assert_near(at_b, "input_queue", 3 * 2 + (5 - 2) / 2)
    assert_near(at_b, "in_process", (5 + 2) / 2)
    assert_near(found.parts[0], "lead_time", 4 + 3 + 5 / 2)


def test_a_machine_waits_for_a_load_only_until_that_has_ended():
    """A finishes the two parts of a lot at 1 and 2, and keeps each with the chance 1/2. B takes 1, and sets up in 1/2.

    B can begin with the first. If that is good, B has finished it at 2.5, and the second at 3.5. If only the second is
    good, it is finished at 3.5 too. B never stands waiting.
    """
    stations = {"A": {"time": 1.0, "scrap": 0.5}, "B": {"time": 1.0, "setup": 0.5}}
    stations = {name: keys | {"machines": 50, "scv": 0.0} for name, keys in stations.items()}
    found = tbsmip.simulate(one_type(stations, "AB", demand=1, lot=2), 1)
    assert_near(found.parts[0], "lead_time", 3.0)
    assert_near(found.stations[2], "utilization", (0.5 * 3 / 4 + 1) / 50)
    assert found.stations[2].late_share == 0


def test_a_lot_that_is_to_gather_its_loads_starts_when_the_last_has_ended():
    """B is so quick that it wants both loads. So it begins at 2, whichever of them A has scrapped."""
    stations = {"A": {"time": 1.0, "scrap": 0.5}, "B": {"time": 1e-6}}
    stations = {name: keys | {"machines": 50, "scv": 0.0} for name, keys in stations.items()}
    found = tbsmip.simulate(one_type(stations, "AB", demand=1, lot=2), 1, replications=2, loads=1000)
    assert found.parts[0].lead_time == pytest.approx(2, rel=1e-5)


def test_a_lot_starts_by_the_machine_that_it_came_from():
    """F needs 3 of the 4 loads behind S, and only 1 behind the dock. Half of the lots come from each."""
    stations = [
        {"name": "S", "scv": 0.0, "time": 2.0, "setup": 1.0, "machines": 50},
        {"name": "F", "scv": 0.0, "time": 1.0, "machines": 50},
    ]
    part = {"name": "P", "demand": 0.1, "route": ["Dock", "S", "F", "Dock"], "lot": 12, "branches": [branch(1, 3, 0.5)]}
    found = tbsmip.simulate(without_travel(stations, [part]), 3, replications=4)
    by_s = (22 + 25 + 28 + 31) / 4
    straight = (3 + 6 + 9 + 12) / 4
    assert_near(found.parts[0], "lead_time", (by_s + straight) / 2)
    assert found.stations[2].late_share == 0


def test_a_lot_takes_a_branch_whole_and_waits_for_its_own_tail_in_a_loop():
    """Each pass holds the one machine for a setup and three loads, 7 in all. The first load is back after 3."""
    station = {"name": "S", "scv": 0.0, "time": 1.0, "setup": 1.0}
    part = {"name": "P", "demand": 1e-12, "route": ["Dock", "S", "Dock"], "lot": 6, "branches": [branch(2, 2, 0.75)]}
    found = played(without_travel([station], [part]), 2, 1, releases=[0], seed=4)
    passes = round(found.setup_share[1] * 100)
    assert passes > 1
    assert found.station_utilization[1] == pytest.approx(7 * passes / 100)
    assert found.lead_time[0] == pytest.approx(7 * (passes - 1) + 5)
    assert found.station_wait[1] == pytest.approx(4 * (passes - 1) / passes)


def test_components_are_more_releases_and_lengthen_the_critical_path():
    """Top starts 2 parts for each good one. Each uses 3 of Mid and 1 of Slow, and each Mid uses 2 of Low."""
    times = {"Top": 1.0, "Mid": 2.0, "Low": 4.0, "Slow": 5.0}
    stations = [{"name": name, "time": time, "scv": 0.0, "machines": 200} for name, time in times.items()]
    parts = {name: {"name": name, "route": ["Dock", name, "Dock"]} for name in times}
    parts["Top"] |= {"demand": 1, "scraps": [0.5], "components": {"Mid": 3, "Slow": 1}}
    parts["Mid"] |= {"components": {"Low": 2}}
    plant = tbsmip.Plant(stations=[{"name": "Dock", "kind": "io"}, *stations], parts=list(parts.values()))
    found = tbsmip.simulate(plant, 1, replications=4)
    assert [part.started for part in found.parts] == pytest.approx([2, 6, 12, 2], rel=0.03)
    assert [part.critical_path for part in found.parts] == pytest.approx([7, 6, 4, 5])


@pytest.mark.parametrize("count", [1, 40, 129, 2000])
def test_the_scrap_of_two_stops_is_binomial_at_each(count, monkeypatch):
    """The second stop scraps its share of what the first has left, however many that were."""
    for module in scrap, streams:
        for name, step in list(vars(module).items()):
            monkeypatch.setattr(module, name, getattr(step, "py_func", step))
    with np.errstate(over="ignore"):
        keys = [streams.subkey(np.uint64(7), index) for index in range(600)]
        first = np.array([scrap.count_below(key, count, -math.log(0.9)) for key in keys])
        both = np.array([scrap.count_below(key, count, -math.log(0.9 * 0.5)) for key in keys])
    rng = np.random.default_rng(1)
    for scrapped, trials, chance in (first, count, 0.1), (both - first, count - first, 0.5):
        # A draw within each step of the distribution function makes the values exactly uniform.
        binomial = stats.binom(trials, chance)
        shares = rng.uniform(binomial.cdf(scrapped - 1), binomial.cdf(scrapped))
        assert stats.kstest(shares, "uniform").pvalue > 0.001


def without_fleet(shop):
    data = shop.plant.to_dict()
    parts = [part | {"empties_per_trip": None} for part in data["parts"]]
    return shop.replace(fleet=dict.fromkeys(data["fleet"]), costs={"device": None}, distances=None, parts=parts)


HANDLING = {
    "one fleet": lambda shop: shop,
    "several fleets": with_fleets,
    "a tour": with_tour,
    "shared trips": with_shared_trips,
    "no fleet": without_fleet,
}


@pytest.mark.parametrize("handling", HANDLING)
def test_all_keys_together_conserve_parts_trips_and_work(handling):
    """The rates follow from the traffic equations, which the simulator does not use to move a load."""
    shop = with_crews(with_breakdowns(routed_shop(5, "given", seed=len(handling), max_batch=4)))
    parts = shop.plant.to_dict()["parts"]
    parts[0] |= {"lot": parts[0]["lot"] + 1, "empties_per_trip": 3}
    plant = HANDLING[handling](shop.replace(parts=parts)).plant
    batches = shop.plan.batches
    devices = [fleet.devices + (fleet.tour is None) for fleet in plant.all_fleets] or None
    found = tbsmip.simulate(plant, batches, devices, replications=4, loads=150_000)
    model = tbsmip.evaluate(plant, batches, devices)
    assert found.stable
    assert [part.started for part in found.parts] == pytest.approx([part.started for part in model.parts], rel=0.06)
    assert [part.trips for part in found.parts] == pytest.approx([part.trips for part in model.parts], rel=0.06)
    own_work = [(each.utilization - each.late_share - (each.worker_wait_share or 0)) for each in found.stations]
    offered = [each.utilization - (each.worker_wait_share or 0) for each in model.stations]
    assert own_work == pytest.approx(offered, abs=0.02)

    # Once the releases stop, every load, ticket, machine and worker must come free.
    scenario = Scenario(network_of(plant), choose_plan(plant, batches, devices))
    run = Run(scenario, seed=1, stream=0)
    end = 5000 / scenario.release_rate
    run.advance(end)
    run.state.sources["gap"] = 1e30
    run.advance(10 * end)
    assert run.state.unused.ends["length"].tolist() == [len(run.state.loads)]
    assert (run.state.free_machines == scenario.network.machines).all()
    assert not run.state.crews["busy"].any()


def test_two_plans_share_their_branches_and_their_scrap():
    """On common random numbers, a difference varies far less than it would between independent runs."""
    shop = routed_shop(5, seed=2)
    larger = [batch + 1 for batch in shop.plan.batches]
    one, other = (
        np.array(tbsmip.simulate(shop.plant, batches, replications=20, loads=3000).replication_wip)
        for batches in (shop.plan.batches, larger)
    )
    assert np.var(one - other) < (np.var(one) + np.var(other)) / 3


def test_ways_that_no_part_takes_and_a_crew_without_work_do_no_harm():
    """A fifth of the lots go to the bin, which scraps all. No way leads to C, and B takes no time."""
    stations = {
        "A": {"time": 0.4},
        "Bin": {"time": 1.0, "scrap": 1.0},
        "C": {"time": 1.0, "crew": "Idle"},
        "B": {"time": 0.0, "crew": "Quick"},
    }
    plant = one_type(stations, stations, ["Idle", "Quick"], demand=0.8, lot=3, branches=[branch(2, 5, 0.8)])
    found = tbsmip.simulate(plant, 2, replications=4)
    assert_near(found.parts[0], "started", 1.0)
    assert_near(found.stations[2], "utilization", 0.2)
    assert [(crew.utilization, crew.wait) for crew in found.crews] == [(0, 0), (0, 0)]
    assert (found.stations[3].utilization, found.stations[3].wait) == (0, 0)


def test_without_numba_routings_and_crews_give_the_same_run():
    script = """
from tbsmip.instances.crewed_shops import with_crews
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.network.build import network_of
from tbsmip.simulation.runs.run import Run, Scenario
shop = with_crews(routed_shop(4, "given", max_batch=300))
scenario = Scenario(network_of(shop.plant), shop.plan)
run = Run(scenario, 0, 0)
run.start_counting(50 / scenario.trip_rate)
while run.now < 1000 / scenario.trip_rate:
    run.advance(1000 / scenario.trip_rate)
print(run.trips, round(run.parts_by_stage().sum(), 6), run.crew_time().round(6), run.state.histograms.queues.any())
"""
    printed = []
    for preamble in "import sys; sys.modules['numba'] = None", "":
        command = [sys.executable, "-W", "error", "-c", preamble + script]
        printed.append(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    assert printed[0] == printed[1]
