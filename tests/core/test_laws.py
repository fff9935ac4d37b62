"""Laws that the classic model must obey on any plant."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tbsmip
from support.formulas import PlainModel, plain_wait
from support.plants import in_time_unit, line, varied_plant
from tbsmip.wip.queueing import wait, wait_factor, wait_factor_and_slope

seeds = st.integers(0, 10_000)


def stable_choice(seed):
    """A plant with enough devices and machines for some random batches."""
    plant, rng = varied_plant(seed), np.random.default_rng(seed)
    batches = [int(rng.integers(part.min_batch, part.max_batch + 1)) for part in plant.parts]
    first, data = tbsmip.evaluate(plant, batches), plant.to_dict()
    for station, measures in zip(data["stations"], first.stations, strict=True):
        station["machines"] = max(measures.machines, int(measures.utilization * measures.machines * 1.05) + 1)
    data["fleet"]["devices"] = int(first.utilization * first.devices * 1.05) + 1
    return tbsmip.Plant(**data), batches


@given(seeds)
def test_the_arrays_agree_with_a_plain_loop(seed):
    plant, rng = varied_plant(seed), np.random.default_rng(seed)
    batches, devices = rng.integers(1, 15, (8, len(plant.parts))), rng.integers(1, 60, 8)
    expected = [PlainModel(plant).total(row, int(fleet)) for row, fleet in zip(batches.tolist(), devices, strict=True)]
    assert tbsmip.wip_model(plant)(batches, devices).total == pytest.approx(expected, rel=1e-9)


@given(seeds)
def test_littles_law_and_the_parts_add_up(seed):
    plant, batches = stable_choice(seed)
    found = tbsmip.evaluate(plant, batches)
    total, *places = astuple(found.wip)
    assert sum(p.demand * m.lead_time for p, m in zip(plant.parts, found.parts, strict=True)) == pytest.approx(total)
    assert sum(places) == pytest.approx(total)
    assert sum(station.output_queue for station in found.stations) == pytest.approx(found.wip.output_queues)
    assert sum(flow.trips for flow in found.from_to) == pytest.approx(sum(part.trips for part in found.parts))
    assert found.loaded_share + found.empty_share == pytest.approx(found.utilization)


@given(seeds, st.sampled_from([1 / 60, 60_000.0, 1e-7]))
def test_the_time_unit_changes_no_wip_and_no_answer(seed, factor):
    plant, batches = stable_choice(seed)
    other = in_time_unit(plant, factor)
    assert astuple(tbsmip.evaluate(other, batches).wip) == pytest.approx(astuple(tbsmip.evaluate(plant, batches).wip))
    assert tbsmip.solve(other).batches == tbsmip.solve(plant).batches


@given(seeds)
def test_the_order_of_stations_parts_and_distances_changes_nothing(seed):
    plant, batches = stable_choice(seed)
    data, order = plant.to_dict(), np.random.default_rng(seed).permutation(len(plant.stations))
    distances = {
        "stations": np.array(data["distances"]["stations"])[order],
        "matrix": np.array(data["distances"]["matrix"])[np.ix_(order, order)],
    }
    other = plant.replace(stations=data["stations"][::-1], parts=data["parts"][::-1], distances=distances)
    expected = astuple(tbsmip.evaluate(plant, batches).wip)
    assert astuple(tbsmip.evaluate(other, batches[::-1]).wip) == pytest.approx(expected)


def lathe(**keys):
    return line(stations=[{"name": "In", "kind": "io"}, {"name": "Lathe", **keys}, {"name": "Out", "kind": "io"}])


@given(st.integers(1, 40), st.floats(0.05, 0.98))
def test_single_parts_at_exponential_machines_wait_as_in_mmc(machines, busy):
    load, time = busy * machines, busy * machines / 0.5
    full = load**machines / math.factorial(machines) / (1 - busy)
    delayed = full / (full + sum(load**n / math.factorial(n) for n in range(machines)))
    station = tbsmip.evaluate(lathe(time=time, machines=machines), 1, 5).stations[1]
    assert station.wait == pytest.approx(delayed * time / (machines - load), rel=1e-9)


@given(st.integers(1, 10), st.floats(0, 4), st.floats(0, 0.9))
def test_loads_at_one_machine_wait_as_in_mg1(batch, scv, setup):
    rate, mean, variance = 0.5 / batch, setup + batch, batch * scv
    station = tbsmip.evaluate(lathe(time=1.0, scv=scv, setup=setup), batch, 5).stations[1]
    assert station.wait == pytest.approx(rate * (variance + mean**2) / (2 * (1 - rate * mean)))


def test_the_line_worked_out_on_paper():
    # Two legs of 0.5 at 0.25 loads a minute; the empty way is 0.75 to In and 0.25 to the lathe.
    found = tbsmip.evaluate(line(), 2)
    assert (found.loaded_share, found.empty_share) == pytest.approx((0.25, 0.25))
    assert found.stations[0].output_wait == pytest.approx(0.875 + 0.75)
    assert astuple(found.wip) == pytest.approx((3.625, 1.0, 0.75, 1.375, 0.5))


def test_a_negative_share_at_the_processors_is_warned_of():
    # The classic model gives the single parts' long trips the mean batch size.
    plant = line(
        fleet={"devices": 20, "speed": 1.0},
        stations=[{"name": "In", "kind": "io"}, {"name": "Near", "time": 0.01}, {"name": "Far", "time": 0.01}],
        parts=[
            {"name": "Bulk", "demand": 1.0, "route": ["In", "Near", "In"]},
            {"name": "Single", "demand": 0.1, "route": ["In", "Far", "In"]},
        ],
        distances={"stations": ["In", "Near", "Far"], "matrix": [[0, 0.1, 20], [0.1, 0, 20], [20, 20, 0]]},
    )
    classic, refined = (tbsmip.evaluate(plant, [10, 1], model=model) for model in ("classic", "refined"))
    assert classic.wip.processors < 0
    assert "processors' share below 0" in classic.warnings[0]
    assert refined.wip.in_transit == pytest.approx(1.0 * 0.2 + 0.1 * 40)
    assert refined.warnings == ()


def test_erlangs_delay_probability_needs_no_factorials():
    servers, load = np.array([500, 200]), np.array([487, 190])
    assert 2 * load * (servers - load) * wait_factor(servers, load) == pytest.approx([0.446475, 0.365264], abs=5e-7)
    assert wait(100_000, 99_500.0, 1.0) == pytest.approx(plain_wait(100_000, 99_500.0, 1.0), rel=1e-8)


@pytest.mark.parametrize("servers", [1, 2, 3, 7, 25, 26, 500])
def test_the_wait_factor_rises_and_is_convex_with_the_stated_slope(servers):
    loads = servers * np.linspace(0.3 if servers > 100 else 0.001, 0.999, 400)
    factor, slope = wait_factor_and_slope(servers, loads)
    step = servers * 1e-7
    assert slope == pytest.approx(
        (wait_factor(servers, loads + step) - wait_factor(servers, loads - step)) / (2 * step), rel=1e-5
    )
    assert (np.diff(factor) > 0).all()
    assert (np.diff(slope) > 0).all()
