"""The advice's simulated figures, against queueing formulas and against long runs on other random numbers."""

import itertools
import math

import pytest

import tbsmip
from support.advised import HOLDING, VEHICLE, erlang_c, shop, shuttle

TODAY = {"today": 12, "today_devices": 3}


def long_run(plant, batches, devices):
    """A `shop`'s cost per minute, and its half-width."""
    simulation = tbsmip.simulate(plant, batches, devices, replications=10, loads=100_000, seed=99)
    return HOLDING * simulation.wip.total + VEHICLE * devices, HOLDING * simulation.half_width.total


def without_times(advice):
    data = advice.to_dict()
    return data | {"seconds": 0, "simulation": data["simulation"] | {"seconds": 0}}


@pytest.fixture(scope="module")
def advice():
    return tbsmip.advise(shop(), **TODAY)


def test_the_plan_is_the_cheapest_in_simulation(advice):
    costs = {}
    for batch, devices in itertools.product(range(4, 13), range(1, 3)):
        if 1.1 * 3.5 / batch < devices:  # It has the default margin.
            simulation = tbsmip.simulate(shop(), batch, devices, replications=4, loads=30_000, seed=99)
            costs[batch, devices] = HOLDING * simulation.wip.total + VEHICLE * devices
    assert costs[advice.plan.batches[0], advice.plan.devices] <= 1.01 * min(costs.values())


def test_the_cost_and_the_saving_are_those_of_long_runs(advice):
    cost, noise = long_run(shop(), advice.plan.batches, advice.plan.devices)
    assert advice.cost_half_width < 0.01 * cost
    assert advice.cost == pytest.approx(cost, abs=advice.cost_half_width + noise)
    todays_cost, todays_noise = long_run(shop(), 12, 3)
    assert advice.saving == pytest.approx(todays_cost - cost, abs=advice.saving_half_width + noise + todays_noise)
    assert advice.cost == pytest.approx(HOLDING * advice.simulation.wip.total + VEHICLE * advice.plan.devices)


def test_each_alternative_costs_what_a_long_run_says(advice):
    priced = [each for each in advice.alternatives if each.cost is not None]
    assert len(priced) >= 3
    for option in priced:
        cost, noise = long_run(shop(dispatch=option.dispatch), option.plan.batches, option.plan.devices)
        assert option.cost == pytest.approx(cost, abs=option.cost_half_width + noise), option.kind


def test_the_fleets_room_is_what_its_trips_leave():
    found = tbsmip.advise(shuttle(0.8, 2, empty_time=0.5), devices=2)  # 0.8 trips of 1.5 min keep 1.2 vehicles busy.
    assert found.best.utilization == pytest.approx(0.6, rel=0.01)
    assert 1 + found.room == pytest.approx(1 / 0.6, rel=0.02)
    assert (found.best.room.bottleneck, found.best.room.one_down) == (None, False)


def test_a_nearest_first_fleet_has_more_room_than_its_utilisation_shows():
    # With loads always waiting, a vehicle leaves the lathe loaded, so a load takes 6 min and not 7.
    found = tbsmip.advise(shop(largest=1, dispatch="sttf"), devices=4)
    assert 1 + found.room == pytest.approx(4 / (0.5 * 6), rel=0.04)
    assert 1 / found.best.utilization < 0.95 * (1 + found.room)


@pytest.mark.parametrize(("max_wait", "devices"), [(2.0, 4), (0.3, 5), (0.06, 6)])
def test_a_plant_of_flows_gets_the_fewest_vehicles_that_keep_the_wait(max_wait, devices):
    def wait(servers):
        return erlang_c(servers, 3.2) / (servers - 3.2) if servers > 3.2 else math.inf

    assert wait(devices) < max_wait < wait(devices - 1)
    found = tbsmip.advise(shuttle(3.2, 8, max_wait=max_wait))
    assert found.plan.devices == devices
    assert found.best.pickup_wait == pytest.approx(wait(devices), rel=0.05)


def test_a_seed_gives_the_same_advice_on_any_number_of_cores(advice):
    alone = tbsmip.advise(shop(), **TODAY, workers=1)
    assert without_times(alone) == without_times(advice)
    assert tbsmip.advise(shop(), **TODAY, seed=1).cost != advice.cost


def test_the_advised_plan_is_kept_once_it_is_todays(advice):
    again = tbsmip.advise(shop(), today=advice.plan.batches, today_devices=advice.plan.devices, seed=5)
    assert (again.keep_today, again.plan, again.saving) == (True, advice.plan, 0)


@pytest.mark.parametrize("stage", ["searching", "racing", "pricing"])
def test_ctrl_c_gives_the_best_advice_so_far(advice, stage):
    pressed = []

    def press_once(progress):
        if progress.stage == stage and progress.done and not pressed:
            pressed.append(progress)
            raise KeyboardInterrupt

    found = tbsmip.advise(shop(), **TODAY, callback=press_once)
    assert found.stopped == "interrupted"
    assert found.cost == pytest.approx(advice.cost, rel=0.05)
    assert found.simulation.loads < advice.simulation.loads
    assert any(warning.startswith("interrupted") for warning in found.warnings)


def test_a_time_limit_gives_the_best_advice_so_far(advice):
    found = tbsmip.advise(shop(), **TODAY, time_limit=0.001)
    assert found.stopped == "time limit"
    assert found.cost == pytest.approx(advice.cost, rel=0.05)
    assert found.cost_half_width > advice.cost_half_width


def test_progress_goes_forward_through_the_stages():
    reports = []
    tbsmip.advise(shop(), callback=reports.append)
    reports = [each for each in reports if each.stage != "compiling"]
    assert list(dict.fromkeys(each.stage for each in reports)) == ["searching", "racing", "pricing"]
    shares = [each.done for each in reports]
    assert shares == sorted(shares)


def test_a_stated_margin_that_a_station_cannot_have_gives_no_advice():
    found = tbsmip.advise(shop(times=[1.6]), margin=0.3)  # The lathe is 80% busy.
    assert not found.feasible
    assert 'station "Lathe" has at most 25%' in found.reasons[0]


def test_the_default_margin_gives_way_at_a_bottleneck_and_names_it():
    found = tbsmip.advise(shop(times=[1.9]), simulate=False)
    assert found.room == pytest.approx(1 / 0.95 - 1)
    assert any('no plan gives station "Lathe" room for 10%' in warning for warning in found.warnings)


def test_a_stated_margin_that_the_fleet_cannot_have_gives_no_advice():
    found = tbsmip.advise(shop(largest=4), margin=0.2, devices=1)  # One vehicle is 87.5% busy.
    assert not found.feasible
    assert "room for 20% more demand with 1 vehicle" in found.reasons[0]


def test_a_cost_that_is_known_only_roughly_gets_a_warning(advice):
    found = tbsmip.advise(shop(times=[1.98], largest=1), devices=6)  # The lathe is 99% busy.
    assert found.cost_half_width > 0.05 * found.cost
    assert any("known only roughly" in warning for warning in found.warnings)
    assert not any("known only roughly" in warning for warning in advice.warnings)


def test_many_part_types_are_sized_as_well_as_by_the_solver():
    types = 80
    plant = shop([0.002 * (1 + index % 9) for index in range(types)], 3, [0.5] * types, setup=1.0, largest=30)
    found = tbsmip.advise(plant, margin=0, devices=3, simulate=False)
    solved = tbsmip.solve(plant, "p1", model="refined", devices=3)
    wip = tbsmip.evaluate(plant, found.plan.batches, 3, model="refined").wip.total
    assert wip <= 1.002 * solved.evaluation.wip.total
