"""What the models say of scrap, branches and components, against published figures and sums done another way."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import tbsmip
from support.scrap_shops import scrap_shop
from tbsmip.network.build import network_of
from tbsmip.network.lots import loads_to_start
from tbsmip.wip.stays import OverlappingStays, Stays
from tbsmip.wip.traffic import Traffic

PUBLISHED = Path(__file__).parent / "published"
DOCKS = [{"name": "In", "kind": "io"}, {"name": "Out", "kind": "io"}]
both_models = pytest.mark.parametrize("model", ["classic", "refined"])


def shop(stations, *parts, **keys):
    return tbsmip.Plant(stations=[*DOCKS, *stations], parts=list(parts), **keys)


def part(stops, name="P", **keys):
    return {"name": name, "route": ["In", *stops, "Out"], **keys}


def branch(after, to, share):
    return {"after": after, "to": to, "share": share}


def with_vehicle(plant, trip_time=1.0):
    """One vehicle, for which every loaded trip takes the same time and an empty one takes none."""
    names = [station.name for station in plant.stations]
    loaded = trip_time * (1 - np.eye(len(names)))
    chart = {"stations": names, "matrix": loaded.tolist(), "empty_matrix": (0 * loaded).tolist()}
    return tbsmip.Plant(**plant.to_dict(), fleet={"devices": 1, "speed": 1.0}, distances=chart)


# Published figures


@both_models
def test_the_rework_loop_has_its_published_lead_time(model):
    (lot,) = tbsmip.evaluate(tbsmip.load(PUBLISHED / "rework-loop.toml"), 1, model=model).parts
    assert round(lot.lead_time, 2) == 2.81


@both_models
def test_the_hub_cell_has_its_published_loads(model):
    evaluation = tbsmip.evaluate(
        tbsmip.load(PUBLISHED / "hub-cell.toml"), [40, 30, 44, 30, 80, 80, 1000, 5000], model=model
    )
    minutes_in_a_year = 210 * 480
    assert minutes_in_a_year * sum(each.started for each in evaluation.parts) == pytest.approx(198_512, abs=1)

    # The manual gives setups, running and repairs apart, each rounded, and its crews' loads for other sizes.
    at_work = [100 * (each.utilization - each.worker_wait_share) for each in evaluation.stations[2:]]
    assert at_work == pytest.approx([63.3, 80.0, 77.7, 65.6, 27.1, 79.3, 45.1], abs=0.15)
    crews = [100 * crew.utilization for crew in evaluation.crews]
    assert crews == pytest.approx([60.3, 70.3, 68.6, 48.2], abs=0.25)


@both_models
def test_batches_of_one_with_exponential_times_are_a_jackson_network(model):
    stations = [
        {"name": "A", "time": 0.5, "scrap": 0.1},
        {"name": "B", "time": 1.2, "machines": 2, "scrap": 0.2},
        {"name": "C", "time": 1.0, "scrap": 0.3},
    ]
    # After B, a quarter of the lots go through C and back to A.
    branches = [branch(3, 5, 0.75), branch(4, 2, 1.0)]
    evaluation = tbsmip.evaluate(shop(stations, part("ABC", demand=0.6, branches=branches)), 1, model=model)

    round_trip = 0.9 * 0.8 * 0.25 * 0.7
    at_a = 0.6 / (0.9 * 0.8 * 0.75)
    rates = np.array([at_a, 0.9 * at_a, 0.9 * 0.8 * 0.25 * at_a])
    busy = rates * [0.5, 1.2 / 2, 1.0]
    parts = [busy[0] / (1 - busy[0]), 2 * busy[1] / (1 - busy[1] ** 2), busy[2] / (1 - busy[2])]
    stays = parts / rates
    # A part that finishes has gone round a geometric number of times.
    rounds = round_trip / (1 - round_trip)

    (figures,) = evaluation.parts
    assert figures.started == pytest.approx(at_a * (1 - round_trip))
    assert evaluation.wip.total == pytest.approx(sum(parts), rel=1e-9)
    assert figures.lead_time == pytest.approx(stays[:2].sum() + rounds * stays.sum(), rel=1e-9)


# Scrap


@pytest.mark.parametrize(("batch", "lot"), [(1, 1), (4, 4), (1, 4), (2, 5), (3, 7)])
def test_a_stations_load_and_moment_are_those_of_all_that_can_be_left_of_a_lot(batch, lot):
    setup, load_time, time, scv, survival = 0.7, 0.3, 0.2, 0.5, 0.6
    stations = [
        {"name": "A", "time": 0.01, "scrap": 1 - survival},
        {"name": "B", "time": time, "setup": setup, "load_time": load_time, "scv": scv, "setup_cost": 9.0},
    ]
    plant = with_vehicle(shop(stations, part("AB", demand=0.06, lot=lot, max_batch=lot)))
    measures = tbsmip.wip_model(plant)([batch], 1)

    lot_rate = 0.06 / survival / lot
    load = moment = setups = trips = 0.0
    for is_left in itertools.product([False, True], repeat=lot):
        parts = sum(is_left)
        rate = lot_rate * survival**parts * (1 - survival) ** (lot - parts)
        loads = len({place // batch for place in range(lot) if is_left[place]})
        mean = setup * (parts > 0) + loads * load_time + parts * time
        load += rate * mean
        moment += rate * (mean**2 + parts * time**2 * scv)
        setups += rate * (parts > 0)
        trips += rate * loads

    assert measures.station_load[0, 3] == pytest.approx(load)
    assert measures.station_moment[0, 3] == pytest.approx(moment)
    assert measures.setup_cost[0] == pytest.approx(9.0 * setups)
    assert measures.lot_rate[0, 0] == pytest.approx(lot_rate)
    released_loads = lot_rate * -(-lot // batch)
    evaluation = tbsmip.evaluate(plant, batch)
    assert [flow.trips for flow in evaluation.from_to] == pytest.approx([released_loads, trips, trips])
    assert evaluation.parts[0].trips == pytest.approx(released_loads + 2 * trips)


def test_the_wip_counts_all_parts_and_the_lead_time_those_that_finish():
    stations = [{"name": "A", "time": 1.0, "scrap": 0.5}, {"name": "B", "time": 2.0, "setup": 3.0}]
    plant = with_vehicle(shop(stations, part("AB", demand=1e-8)), trip_time=10.0)
    evaluation = tbsmip.evaluate(plant, 5)
    # Nothing queues. At B, a part's load has itself and half of the other four.
    until_scrapped = 10 + 5 * 1.0
    afterwards = 10 + 3.0 + 3 * 2.0 + 10
    assert evaluation.parts[0].lead_time == pytest.approx(until_scrapped + afterwards, rel=1e-5)
    assert evaluation.wip.total / 1e-8 == pytest.approx(2 * until_scrapped + afterwards, rel=1e-5)
    assert evaluation.wip.in_transit / 1e-8 == pytest.approx(2 * 10 + 10 + 10, rel=1e-5)
    # A part is begun for its own time, and for that of half of the others that are there.
    assert evaluation.wip.processors / 1e-8 == pytest.approx(2 * (1 + 2) * 1.0 + (1 + 1) * 2.0, rel=1e-5)


@both_models
@pytest.mark.parametrize("seed", range(12))
def test_the_wip_adds_up_by_place_by_type_and_by_station(model, seed):
    keys = scrap_shop(seed).to_dict()
    for each in keys["parts"]:
        each["demand"] = each.get("demand", 0) / 2  # Some of these shops are overloaded as they come.
    plant = tbsmip.Plant(**keys)
    parts = network_of(plant).parts
    batches = [sizes[len(sizes) // 2] for sizes in parts.allowed_batches]
    found = tbsmip.wip_model(plant, model)(batches, 8, np.maximum(parts.most_lot, batches))
    total = pytest.approx(found.total[0])
    places = found.input_queues, found.processors, found.output_queues, found.in_transit
    assert found.stable[0]
    assert np.sum(places) == total
    assert found.type_wip.sum() == total
    assert found.part_wip[0].sum(axis=0) == pytest.approx(np.ravel(places))
    assert found.output_queue.sum() == pytest.approx(found.output_queues[0])


# Components


@both_models
def test_components_add_to_the_demand_and_to_the_critical_path(model):
    stations = [{"name": name, "time": time} for name, time in zip("ABCD", [1.0, 0.1, 0.2, 0.02], strict=True)]
    stations[0]["scrap"] = 0.2
    plant = shop(
        stations,
        part("A", "Top", demand=0.4, components={"Left": 2, "Right": 3}),
        part("B", "Left", demand=1.0, components={"Pin": 10}),
        part("C", "Right"),
        part("D", "Pin"),
    )
    top, left, right, pin = tbsmip.evaluate(plant, 1, model=model).parts
    assert [each.demand for each in (top, left, right, pin)] == pytest.approx([0.4, 2.0, 1.5, 20.0])
    assert [each.started for each in (top, left, right, pin)] == pytest.approx([0.5, 2.0, 1.5, 20.0])
    # Each machine is an M/M/1 queue, with a stay of 1 / (its rate - that of its parts).
    assert left.critical_path == pytest.approx(1 / (10 - 2) + 1 / (50 - 20))
    assert top.critical_path == pytest.approx(1 / (1 - 0.5) + 1 / (5 - 1.5))


# Lots in several loads


def stays_of(plant, batch, lot):
    return Traffic(tbsmip.wip_model(plant).workload, [batch], [lot]).stays


def test_after_a_choice_of_machines_a_lot_starts_by_the_machine_that_it_came_from():
    stations = [{"name": "Slow", "time": 4.0}, {"name": "Quick", "time": 1.0}, {"name": "Next", "time": 2.0}]
    keys = {"demand": 1e-3, "lot": 4}
    choice = [branch(1, 3, 0.25), branch(2, 4, 1.0)]
    plant = shop(stations, part(["Slow", "Quick", "Next"], branches=choice, **keys))

    network = network_of(plant)
    at_next = network.feeds.to_visit == 3
    assert network.feeds.from_visit[at_next].tolist() == [1, 2]
    assert network.feeds.share[at_next] == pytest.approx([0.75, 0.25])
    # The slow machine finishes at 4, 8, 12 and 16. A start at 12 needs the last load at 18, and one at 8 at 14.
    assert loads_to_start(network.visits, [1], [4], network.feeds)[0, at_next].tolist() == [3, 1]

    # The loads then leave at 14, 16, 18 and 20; and behind the quick machine at 3, 5, 7 and 9.
    assert stays_of(plant, 1, 4).by_type[0, 0] == pytest.approx(0.75 * 17 + 0.25 * 6)


def test_a_lot_that_is_reworked_waits_until_its_own_last_load_has_left_the_machine():
    stations = [{"name": "Test", "time": 1.0}, {"name": "Repair", "time": 1.0}]
    bench = [branch(2, 4, 0.8), branch(3, 2, 1.0)]
    plant = shop(stations, part(["Test", "Repair"], demand=1e-3, lot=4, branches=bench))
    # Each pass finishes the loads 1 to 4 after its start. The next could start after 2, but the test takes 4. A
    # second repair starts 1 after that, just as the first has ended.
    rounds = 0.2 / 0.8
    assert stays_of(plant, 1, 4).by_type[0, 0] == pytest.approx(2.5 + 4 * rounds)


def test_the_travel_through_a_store_shortens_the_wait_on_return():
    stations = [{"name": "A", "time": 10.0}, {"name": "Store", "kind": "io"}]
    plant = shop(stations, part(["A", "Store"], demand=1e-3, lot=4, branches=[branch(3, 2, 0.5)]))
    # The first load is back 10 + 2 x 3 after the start, and a pass takes 40. The trips are no part of the stays.
    assert stays_of(with_vehicle(plant, trip_time=3.0), 1, 4).by_type[0, 0] == pytest.approx(25 + (40 - 6))


def test_where_a_route_branches_at_once_the_first_trip_is_the_mean_of_both_ways():
    stations = [{"name": "Near", "time": 1.0}, {"name": "Far", "time": 1.0}]
    choice = [branch(1, 3, 0.25), branch(2, 4, 1.0)]
    keys = with_vehicle(shop(stations, part(["Near", "Far"], demand=1e-3, lot=4, branches=choice))).to_dict()
    keys["distances"]["matrix"][0][3] = 9.0
    (fleet,) = tbsmip.wip_model(tbsmip.Plant(**keys)).workload.fleets
    assert fleet.first_trip == pytest.approx([0.75 * 1 + 0.25 * 9])


@pytest.mark.parametrize("seed", range(12))
def test_a_lot_of_one_load_stays_as_long_by_either_formula_and_no_shorter_with_more_loads(seed):
    workload = tbsmip.wip_model(scrap_shop(seed)).workload
    batches = np.full((8, len(workload.demand)), 3.0)
    single = Stays(workload, batches)
    several = OverlappingStays(workload, batches, batches * np.arange(1, 9)[:, None])
    for figure in ("by_type", "good_by_type", "not_begun", "by_station"):
        assert getattr(several, figure)[0] == pytest.approx(getattr(single, figure)[0])
    assert np.diff(several.not_begun, axis=0).min() > -1e-9
    assert np.diff(several.good_by_type, axis=0).min() > -1e-9


# What a planner sees


def test_evaluate_shows_the_new_figures_only_where_a_plant_has_them(cli):
    headings = ["Started per min", "Critical path", "No worker", "Wait for a worker", "Machinists"]
    with_all = cli("evaluate", "hub-cell").out
    plain = cli("evaluate", "lot-shop").out
    assert [heading for heading in headings if heading not in with_all] == []
    assert [heading for heading in headings if heading in plain] == []

    data = json.loads(cli("evaluate", "hub-cell", "--json").out)
    assert list(data["crews"][0]) == ["name", "workers", "utilization", "wait"]
    assert data["parts"][0]["critical_path"] > data["parts"][0]["lead_time"]


def test_the_cost_of_setups_is_shown_per_time_unit():
    plant = shop([{"name": "A", "time": 1.0, "setup_cost": 30.0}], part("A", demand=0.5), time_unit="h")
    assert "Setups   cost 3.000 per h" in str(tbsmip.evaluate(plant, 5))
