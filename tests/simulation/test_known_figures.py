"""Figures from other simulations of the same system: Bozer and Kim's (1994), and long runs of an independent one."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import tbsmip

TEN_BEST = {
    "233222": 39.525,
    "233232": 39.835,
    "233322": 39.531,
    "333222": 40.238,
    "233223": 39.796,
    "223332": 40.663,
    "223233": 40.776,
    "323332": 40.315,
    "223333": 41.036,
    "223323": 41.042,
}


def assert_agrees(plant, batches, wip, standard_error, utilization):
    found = tbsmip.simulate(plant, batches, replications=20, loads=30_000)
    assert found.half_width.total < 0.015 * wip
    assert found.wip.total == pytest.approx(wip, abs=3 * np.hypot(standard_error, found.half_width.total / 2.09))
    assert found.utilization == pytest.approx(utilization, abs=0.003)


def test_the_shipped_plants_agree_with_long_runs():
    assert_agrees(tbsmip.load("layout1-flow2"), [2, 3, 3, 2, 2, 2], 40.3101, 0.0437, 0.7689)
    assert_agrees(tbsmip.load("workshop"), [5, 4, 3, 6], 37.2386, 0.0207, 0.7449)


def test_the_bilge_ulusoy_plants_agree_with_long_runs(data):
    assert_agrees(tbsmip.load(data / "plants/bilge-ulusoy-1-1.toml"), [3, 2, 3, 3, 3], 23.0734, 0.0318, 0.6732)
    assert_agrees(tbsmip.load(data / "plants/bilge-ulusoy-4-4.toml"), [5, 4, 4, 5, 4], 34.5588, 0.0244, 0.6928)


@pytest.mark.parametrize(("last_batch", "published"), [(1, 0.8507), (5, 0.7130), (10, 0.6901)])
def test_the_published_utilizations(last_batch, published):
    found = tbsmip.simulate(tbsmip.load("layout1-flow1"), [1, 1, 1, 1, 1, last_batch], replications=4)
    assert found.utilization == pytest.approx(published, abs=0.01)


@pytest.mark.parametrize(("batches", "published"), TEN_BEST.items())
def test_the_published_wip_of_the_ten_best(batches, published):
    found = tbsmip.simulate(tbsmip.load("layout1-flow2"), map(int, batches), loads=15_000)
    assert found.wip.total == pytest.approx(published, abs=2)


@pytest.mark.parametrize("devices", [1, 2, 4])
def test_the_models_output_waits_are_within_the_published_15_percent(devices):
    handling = 0.0025 * devices
    fleet = {"devices": devices, "speed": 200 / devices, "pickup_time": handling, "deposit_time": handling}
    plant = tbsmip.load("layout1-flow1").replace(fleet=fleet)
    both = tbsmip.evaluate(plant, 1), tbsmip.simulate(plant, 1, replications=4)
    model, found = ([each.output_wait for each in one.stations if each.output_wait] for one in both)
    assert model == pytest.approx(found, rel=0.15)


@pytest.mark.slow
def test_model_and_simulation_rank_the_neighbours_of_the_optimum_alike():
    """The report found 0.9432 over all of them. This takes a sample, so it compares on Fisher's scale."""
    plant = tbsmip.load("layout1-flow2")
    rows = np.random.default_rng(0).integers(1, [5, 6, 6, 5, 5, 5], (60, 6))
    estimate = tbsmip.wip_model(plant)(rows, 3)
    rows, totals = rows[estimate.utilization < 0.98], estimate.total[estimate.utilization < 0.98]
    found = [tbsmip.simulate(plant, row, replications=2, loads=30_000).wip.total for row in rows]
    standard_error = np.sqrt(1.06 / (len(rows) - 3))
    assert np.arctanh(spearmanr(totals, found).statistic) == pytest.approx(np.arctanh(0.9432), abs=2 * standard_error)


def test_the_wafer_fab_fills_its_long_routes_before_anything_is_counted(data):
    plant = tbsmip.load(data / "plants/fab.json")
    found, model = tbsmip.simulate(plant, [4, 5], replications=2, loads=2_000), tbsmip.evaluate(plant, [4, 5])
    assert found.warm_up > 2 * max(part.lead_time for part in found.parts)
    assert found.wip.total == pytest.approx(model.wip.total, rel=0.06)
    assert found.utilization == pytest.approx(model.utilization, abs=0.04)
