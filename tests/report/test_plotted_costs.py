"""The lines and bars that split a cost, against the WIP and the price of the vehicles."""

import pytest

import tbsmip
from tbsmip import report, studies

HERE = studies.Runner(workers=1, cache=False)
DEVICE_COST = 2.5
# A part in process costs 1 here, so all but the vehicles cost as much as the WIP.
WORKSHOP = tbsmip.load("workshop").replace(costs={"wip": 1.0, "device": DEVICE_COST, "budget": None})
# Weights are drawn for one time unit, and money for a year of work.
PERIODS = [({}, 1), ({"currency": "EUR", "hours_per_day": 24, "days_per_week": 7}, 365 * 24 * 60)]


@pytest.mark.parametrize(("keys", "minutes"), PERIODS)
def test_the_fleet_plot_splits_the_total_into_vehicles_and_the_rest(keys, minutes):
    plant, fleets = WORKSHOP.replace(**keys), [3, 4, 5]
    ax = report.plot_fleet(studies.fleet_study(plant, fleets, runner=HERE))
    lines = {line.get_label(): dict(line.get_xydata()) for line in ax.lines}
    for devices in fleets:
        parts = tbsmip.solve(plant, devices=devices).evaluation.wip.total * minutes
        vehicles = DEVICE_COST * devices * minutes
        assert lines["Other costs"][devices] == pytest.approx(parts)
        assert lines["Vehicles"][devices] == pytest.approx(vehicles)
        assert lines["Total, at the best batches"][devices] == pytest.approx(parts + vehicles)


@pytest.mark.parametrize(("keys", "minutes"), PERIODS)
def test_the_vehicle_plot_stacks_the_rest_on_the_vehicles(keys, minutes):
    offers = [{"name": "Slow", "speed": 30.0, "device": 1.0}, {"name": "Fast", "speed": 90.0, "device": 4.0}]
    plant = WORKSHOP.replace(vehicle_types=offers, **keys)
    table = studies.vehicle_study(plant, runner=HERE)
    bars = {group.get_label(): group for group in report.plot_vehicles(table).containers}
    for index, offer in enumerate(offers):
        vehicles = offer["device"] * table["devices"][index] * minutes
        rest = bars["Parts, trips and setups"][index]
        assert bars["Vehicles"][index].get_width() == pytest.approx(vehicles)
        assert rest.get_x() == pytest.approx(vehicles)
        assert rest.get_width() == pytest.approx(table["wip"][index] * minutes)


@pytest.mark.parametrize(("keys", "minutes"), PERIODS)
def test_the_sensitivity_plot_dots_the_cost_of_the_old_plan(keys, minutes):
    plant = WORKSHOP.replace(**keys)
    ax = report.plot_sensitivity(studies.sensitivity_study(plant, "device_cost", 8, runner=HERE))
    old = tbsmip.solve(plant, "p3")
    new = tbsmip.solve(plant.replace(costs={"device": 8 * DEVICE_COST}), "p3")
    kept_cost = old.evaluation.wip.total + 8 * DEVICE_COST * old.devices
    solid, dotted = ax.lines[:2]
    assert kept_cost > new.objective
    assert list(solid.get_ydata()) == pytest.approx([new.objective * minutes])
    assert list(dotted.get_ydata()) == pytest.approx([kept_cost * minutes])
