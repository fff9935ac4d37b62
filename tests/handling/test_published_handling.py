"""Three worked examples of fleet sizing, read from their files as they stand."""

from pathlib import Path

import pytest

import tbsmip

MODELS = pytest.mark.parametrize("model", ["classic", "refined"])


def published(name):
    return tbsmip.load(Path(__file__).with_name("published") / f"{name}.toml")


def fewest(plant, model):
    return next(size for size in range(1, 30) if tbsmip.evaluate(plant, devices=size, model=model).feasible)


@MODELS
def test_one_train_serves_the_milk_run_in_27_6_of_each_30_minutes(model):
    found = tbsmip.evaluate(published("milk-run"), devices=1, model=model)
    (train,) = found.fleets
    assert found.feasible
    # 2,000 ft at 264 ft a minute, 9 stops of half a minute, and 40 containers that are each taken up and put down.
    assert train.tour.tour_time == pytest.approx(2000 / 264 + 9 * 0.5 + 40 * (0.1375 + 0.25), rel=1e-4)
    assert round(train.tour.tour_time, 1) == 27.6
    assert train.utilization == pytest.approx(27.576 / 30, rel=1e-4)
    assert (train.trips, train.mean_loads, train.pickup_wait) == pytest.approx((1 / 30, 40, 15))
    assert (train.tour.fill, train.tour.fullest_stretch) == (pytest.approx(40 / 48), ("Market", "S1"))
    assert [stop.containers for stop in train.tour.stops] == [40] + [5] * 8


def test_the_milk_run_takes_12_vehicles_as_single_loads():
    """Each delivery then takes its own stop."""
    single = {"tour": None, "interval": None, "loads_per_trip": None, "stop_time": None, "deposit_time": 0.75}
    assert fewest(published("milk-run").replace(fleet=single), "classic") == 12


@MODELS
def test_congestion_costs_a_fourth_vehicle(model):
    plant = published("congestion")
    assert fewest(plant, model) == 4
    assert fewest(plant.replace(fleet={"congestion": 0}), model) == 3
    assert round(tbsmip.evaluate(plant, devices=4, model=model).utilization, 3) == 0.833


@MODELS
def test_travel_times_need_7_vehicles(model):
    plant = published("travel-times")
    assert fewest(plant, model) == 7
    assert round(tbsmip.evaluate(plant, devices=7, model=model).utilization, 2) == 0.87
