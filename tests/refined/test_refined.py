import itertools

import numpy as np
import pytest

import tbsmip
from support.plants import line, varied_plant
from tbsmip.wip.refined import visit_sums
from tbsmip.wip.refined import waits as refined

DOORS = [{"name": "In", "kind": "io"}, {"name": "Out", "kind": "io"}]


def shop(stations, *routes, demand=0.8):
    """Trips take no time, so only the stations shape the flow."""
    names = [each["name"] for each in DOORS + stations]
    return line(
        stations=DOORS + stations,
        parts=[{"name": n, "demand": demand, "route": ["In", *route, "Out"]} for n, route in enumerate(routes)],
        distances={"stations": names, "matrix": np.zeros((len(names), len(names)))},
    )


def waits(plant, batches, model):
    return [station.wait for station in tbsmip.evaluate(plant, batches, model=model).stations[2:]]


def test_it_is_the_classic_model_in_a_jackson_network_where_that_is_exact():
    stations = [{"name": "A", "time": 0.3}, {"name": "B", "time": 0.9, "machines": 3}, {"name": "C", "time": 0.2}]
    plant = shop(stations, "ABAC", "CCB", "BA", demand=0.7)
    assert waits(plant, 1, "refined") == pytest.approx(waits(plant, 1, "classic"))


def test_a_station_that_only_poisson_releases_feed_keeps_its_exact_wait():
    plant = shop([{"name": "A", "time": 1.0, "scv": 0.5}, {"name": "B", "time": 1.0}], "AB")
    assert waits(plant, 4, "refined")[0] == pytest.approx(0.2 * (16 + 2) / (2 * 0.2))


def test_the_wait_downstream_follows_the_variability_upstream():
    def second_wait(scv):
        return waits(shop([{"name": "A", "time": 1.0, "scv": scv}, {"name": "B", "time": 1.0}], "AB"), 1, "refined")[1]

    assert second_wait(0) < second_wait(0.5) < second_wait(1) < second_wait(3)
    assert second_wait(1) == pytest.approx(4)


def test_a_busier_source_smooths_more_and_an_idle_one_not_at_all():
    def second_wait(time):
        return waits(shop([{"name": "A", "time": time}, {"name": "B", "time": 1.0}], "AB"), 5, "refined")[1]

    assert second_wait(1.2) < second_wait(1.0) < second_wait(0.5) < second_wait(0.0)
    assert second_wait(0.0) == pytest.approx(0.16 * (25 + 5) / (2 * 0.2))


def test_a_return_with_constant_times_has_its_heavy_traffic_wait():
    """The work owed is that of M/D/1 with twice the time. A third of it is second visits that have yet to queue."""
    plant = shop([{"name": "A", "time": 0.6, "scv": 0.0}], "AA")
    assert waits(plant, 1, "refined") == pytest.approx([2 / 3 * 0.8 * 1.2**2 / (2 * 0.04)])


@pytest.mark.parametrize("seed", range(40))
def test_any_plant_gets_consistent_measures(seed):
    plant, rng = varied_plant(seed), np.random.default_rng(seed)
    rows, fleets = rng.integers(1, 30, (50, len(plant.parts))), rng.integers(1, 60, 50)
    model = tbsmip.wip_model(plant, "refined")
    ours, classic = model(rows, fleets), tbsmip.wip_model(plant)(rows, fleets)
    assert (ours.overload == classic.overload).all()
    assert (np.isfinite(ours.total) == classic.stable).all()
    assert (ours.total >= model.workload.least_wip(rows.min(axis=0)).sum()).all()

    ours = model(rows[classic.stable], fleets[classic.stable])
    demand = np.array([part.demand for part in plant.parts])
    assert ours.input_queues + ours.processors + ours.output_queues + ours.in_transit == pytest.approx(ours.total)
    assert ours.lead_time @ demand == pytest.approx(ours.total)
    assert ours.output_queue.sum(axis=1) == pytest.approx(ours.output_queues)
    assert (ours.station_wait >= 0).all()
    assert (ours.fleet_wait >= 0).all()


@pytest.mark.parametrize("seed", range(8))
def test_a_score_does_not_depend_on_how_it_is_computed(seed, monkeypatch):
    plant = varied_plant(seed)
    rows, fleets = np.random.default_rng(seed).integers(3, 12, (40, len(plant.parts))), np.arange(1, 41)
    model = tbsmip.wip_model(plant, "refined")
    one_by_one = [model(row, fleet).total[0] for row, fleet in zip(rows, fleets, strict=True)]
    assert model(rows[-1], fleets).total[-1] == pytest.approx(one_by_one[-1])
    assert model(rows, 40).total[-1] == pytest.approx(one_by_one[-1])
    monkeypatch.setattr(refined, "_BLOCK", 1)
    for share in (0.0, 2.0):
        monkeypatch.setattr(visit_sums, "_SPARSE_SHARE", share)
        assert tbsmip.wip_model(plant, "refined")(rows, fleets).total == pytest.approx(one_by_one)


@pytest.mark.parametrize("unit", [1e-20, 1e20])
def test_the_time_unit_changes_no_wip(unit):
    data = tbsmip.load("workshop").to_dict()
    for entry in (*data["stations"], *data["parts"], data["fleet"]):
        for key in entry.keys() & {"time", "setup", "times", "setups", "pickup_time", "deposit_time"}:
            entry[key] = np.multiply(entry[key], unit).tolist()
        for key in entry.keys() & {"demand", "speed", "empty_speed"}:
            entry[key] /= unit
    scaled, plain = (
        tbsmip.evaluate(each, 5, model="refined") for each in (tbsmip.Plant(**data), tbsmip.load("workshop"))
    )
    assert scaled.wip.total == pytest.approx(plain.wip.total)


def test_a_plant_with_no_processing_stop_has_only_its_fleet():
    plant = line(parts=[{"name": "Shaft", "demand": 0.3, "route": ["In", "Out"]}])
    assert tbsmip.evaluate(plant, 1, model="refined").wip == pytest.approx(tbsmip.evaluate(plant, 1).wip)


def test_in_transit_is_the_exact_value():
    parts = [{"name": "Near", "demand": 0.2, "route": ["In", "Lathe", "Out"]}]
    parts += [{"name": "Far", "demand": 0.1, "route": ["In", "Out"]}]
    found = tbsmip.evaluate(line(parts=parts), [1, 7], model="refined")
    assert found.wip.in_transit == pytest.approx(0.2 * (0.5 + 0.5) + 0.1 * 1.0)


@pytest.mark.parametrize("problem", ["p1", "p2", "p3"])
def test_the_default_solver_finds_the_enumerated_best_but_claims_no_proof(problem):
    plant = tbsmip.load("workshop")
    found = tbsmip.solve(plant, problem, model="refined")
    proven = tbsmip.solve(plant, problem, model="refined", solver="enumeration")
    assert (found.status, found.solver, found.bound, proven.status) == ("feasible", "local-search", None, "optimal")
    assert (found.batches, found.devices) == (proven.batches, proven.devices)


def test_p3s_range_of_fleets_holds_the_best_answer():
    plant = tbsmip.load("workshop").replace(costs={"device": 0.05})
    rows = np.array(list(itertools.product(range(1, 3), range(1, 3), range(2, 4), range(1, 3))))
    model = tbsmip.wip_model(plant, "refined")
    best = min((model(rows, fleet).total + 0.05 * fleet).min() for fleet in range(5, 60))
    assert tbsmip.solve(plant, "p3", model="refined").objective == pytest.approx(best)


def test_the_genetic_solver_takes_it_as_a_black_box_and_the_exact_one_declines(cli):
    answer = cli("solve", "layout1-flow2", "--model", "refined", "--solver", "genetic", "--json").json
    assert (answer["model"], answer["batches"]) == ("refined", [2, 3, 3, 2, 2, 2])
    assert cli("solve", "layout1-flow2", "--model", "refined", "--solver", "exact").status == 2


def test_an_overloaded_choice_is_explained_as_by_the_classic_model(cli):
    outcome = cli("evaluate", "layout1-flow2", "--batches", 1, "--model", "refined", "--json")
    assert (outcome.status, outcome.json["wip"]["total"]) == (1, None)
    assert outcome.json["reasons"] == cli("evaluate", "layout1-flow2", "--batches", 1, "--json").json["reasons"]
