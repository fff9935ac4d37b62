"""Lots that move in several loads, against the rules written out one load at a time."""

import math

import numpy as np
import pandas as pd
import pytest

import tbsmip
from support.plants import line, line_data, varied_plant
from tbsmip.formulations import P1
from tbsmip.network.build import network_of
from tbsmip.network.lots import loads_to_start
from tbsmip.wip.measures import PLACES


def shop(work, route=None, machines=1, **part):
    """Stations A, B and so on with (setup, time, load time), no distances, and so little demand that nothing queues."""
    names = "ABCDE"[: len(work)]
    stations = [
        {"name": name, "setup": setup, "time": time, "load_time": load_time, "machines": machines, "scv": 0}
        for name, (setup, time, load_time) in zip(names, work, strict=True)
    ]
    return tbsmip.Plant(
        fleet={"devices": 1, "speed": 1},
        stations=[{"name": "S", "kind": "io"}, *stations],
        parts=[{"name": "P", "demand": 1e-12, "route": list(route or f"S{names}S"), "max_batch": 100, **part}],
        distances={"stations": ["S", *names], "matrix": np.zeros((len(names) + 1,) * 2)},
    )


def fewest_loads(here, before, batch, lot):
    (setup, time, load_time), (_, time_before, load_time_before) = here, before
    loads = math.ceil(lot / batch)
    for needed in range(1, loads + 1):
        lags = {
            j: (min(j * batch, lot) - needed * batch) * time_before + (j - needed) * load_time_before
            for j in range(needed + 1, loads + 1)
        }
        if all(lag <= setup + (j - 1) * (batch * time + load_time) for j, lag in lags.items()):
            return needed


def played_lead_time(work, route, batch, lot):
    sizes = [min(batch, lot - start) for start in range(0, lot, batch)]
    ready, before, free = [0.0] * len(sizes), (0, 0, 0), {}
    for name in route.replace("S", ""):
        here = work["ABCDE".index(name)]
        clock = max(ready[fewest_loads(here, before, batch, lot) - 1], free.get(name, 0)) + here[0]
        for load, size in enumerate(sizes):
            clock = ready[load] = max(clock, ready[load]) + size * here[1] + here[2]
        before, free[name] = here, clock
    return np.dot(sizes, ready) / lot


@pytest.mark.parametrize("seed", range(40))
def test_a_lone_lot_takes_as_long_as_when_it_is_played(seed):
    rng = np.random.default_rng(seed)
    work = [(int(rng.choice([0, 3, 20])), int(rng.integers(1, 6)), int(rng.choice([0, 4]))) for _ in range(3)]
    route = rng.choice(["SABCS", "SASBCS", "SABAS", "SAABS", "SABCABS", "SCBAS"]).item()
    batch = int(rng.integers(1, 12))
    lot = batch + int(rng.integers(0, 50))
    plant = shop(work, route, lot=lot)
    assert tbsmip.evaluate(plant, batch).parts[0].lead_time == pytest.approx(played_lead_time(work, route, batch, lot))

    visited = [work["ABC".index(name)] for name in route if name != "S"]
    needed = [fewest_loads(*pair, batch, lot) for pair in zip(visited, [(0, 0, 0), *visited], strict=False)]
    network = network_of(plant)
    assert loads_to_start(network.visits, [batch], [lot])[0][network.visits.is_process].tolist() == needed


def test_a_lot_pays_one_setup_and_each_load_its_load_time():
    data = line_data()
    data["stations"][1] |= {"time": 0.5, "setup": 30, "load_time": 2, "scv": 0.5, "availability": 0.9, "repair_time": 7}
    data["parts"][0] |= {"lot": 95}
    lathe = tbsmip.evaluate(tbsmip.Plant(**data), 10).stations[1]
    rate, work = 0.5 / 95, 30 + 10 * 2 + 95 * 0.5
    mean, variance = work / 0.9, 95 * 0.5**2 * 0.5 / 0.9**2 + 2 * 0.1 * 7 * work / 0.9
    assert (lathe.utilization, lathe.setup_share) == pytest.approx((rate * mean, rate * 30 / 0.9))
    assert lathe.wait == pytest.approx(rate * (mean**2 + variance) / (2 * (1 - rate * mean)))


def test_the_loads_of_a_lot_queue_for_one_vehicle_as_a_bulk_arrival_does():
    chart = {"stations": ["In", "Lathe", "Out"], "matrix": [[0, 10, 20], [10, 0, 10], [20, 10, 0]]}
    part = {"name": "Box", "demand": 1.0, "route": ["In", "Out"], "lot": 20}
    plant = line(fleet={"devices": 1, "speed": 20, "travel_scv": 0}, parts=[part], distances=chart)
    rate, trip, loads = 1 / 20, 2.0, 4
    for_earlier_lots = rate * (loads * trip) ** 2 / (2 * (1 - rate * loads * trip))
    assert tbsmip.evaluate(plant, 5).pickup_wait == pytest.approx(for_earlier_lots + (loads - 1) * trip / 2 + 1)


@pytest.mark.parametrize("seed", range(15))
def test_a_lot_of_one_load_is_no_lot(seed):
    plant = varied_plant(seed)
    batches = np.array([[part.max_batch for part in plant.parts]] * 2)
    # The second row is split, so the first goes the same way through the model.
    split, plain = tbsmip.wip_model(plant)(batches, 60, batches * [[1], [3]]), tbsmip.wip_model(plant)(batches, 60)
    for name in ("total", "lead_time", "part_wip", "input_queue", "station_wip", "pickup_wait", "overload"):
        assert getattr(split, name)[0] == pytest.approx(getattr(plain, name)[0]), name


@pytest.mark.parametrize("seed", range(15))
def test_the_wip_with_lots_adds_up_by_place_station_and_type(seed):
    plant = varied_plant(seed).replace(costs={"exact_in_transit": True})
    batches = np.array([[part.max_batch for part in plant.parts]])
    measures = tbsmip.wip_model(plant)(batches, 60, 4 * batches + 1)
    places = [getattr(measures, place)[0] for place in PLACES]
    assert min(places) >= 0
    assert measures.part_wip[0].sum(axis=0) == pytest.approx(places)
    assert [measures.type_wip.sum(), sum(places)] == pytest.approx([measures.total[0]] * 2)
    assert [measures.station_wip.sum(), measures.output_queue.sum()] == pytest.approx(places[1:3])


def test_lots_are_needed_where_they_are_chosen_and_hold_a_load():
    plant = shop([(5, 1, 0)], max_lot=50)
    with pytest.raises(tbsmip.InputError, match='part "P" is to be chosen; pass --lots'):
        tbsmip.evaluate(plant, 5)
    with pytest.raises(tbsmip.InputError, match="found 5, but its lot is 4"):
        tbsmip.evaluate(plant, 5, lots=4)
    assert "rules out the lot" in tbsmip.evaluate(plant, 5, lots=60).warnings[0]


def test_every_candidate_is_an_allowed_plan_and_comes_back_from_it():
    shaft = line_data()["parts"][0]
    parts = [
        shaft | {"sizes": [4, 6, 12], "min_lot": 10, "max_lot": 25},
        shaft | {"name": "Pin", "batch_step": 3, "lot": 20},
        shaft | {"name": "Nut", "min_batch": 2, "max_batch": 3},
    ]
    problem = P1(line(parts=parts))
    rows = np.stack(np.meshgrid(*map(np.arange, problem.lower, problem.upper + 1)), axis=-1).reshape(-1, 4)
    plans = {problem.plan(row) for row in rows}
    shafts = [(4, 12), (4, 16), (4, 20), (4, 24), (6, 12), (6, 18), (6, 24), (12, 12), (12, 24)]
    wanted = {((q, pin, nut), (lot, 20, nut)) for q, lot in shafts for pin in (3, 6, 9) for nut in (2, 3)}
    assert {(plan.batches, plan.lots) for plan in plans} == wanted
    assert len(np.unique(problem.variables.canonical(rows), axis=0)) == len(wanted)
    assert all(problem.plan(problem.encode(plan.batches, lots=plan.lots)) == plan for plan in plans)


def test_a_series_is_read_by_its_part_names():
    plant = tbsmip.load("workshop")
    sizes = pd.Series([2, 3, 4, 5], index=[part.name for part in plant.parts])
    assert tbsmip.evaluate(plant, sizes[::-1]).batches == (2, 3, 4, 5)
    assert tbsmip.evaluate(plant, sizes.reset_index(drop=True)).batches == (2, 3, 4, 5)
    with pytest.raises(tbsmip.InputError, match='no part "Axle"'):
        tbsmip.evaluate(plant, sizes.rename({"Shaft": "Axle"}))
