import pandas as pd
import pytest

import tbsmip
from tbsmip.studies import Runner, vehicle_study

HERE = Runner(workers=1, cache=False)
WORKSHOP = tbsmip.load("workshop").replace(costs={"budget": None})
OFFERS = [
    {"name": "Cart", "device": 1.0, "device_price": 9000},
    {"name": "AGV", "speed": 120, "empty_speed": 140, "device": 4.0, "dispatch": "sttf"},
]


def test_each_row_is_the_optimum_with_that_vehicle():
    table = vehicle_study(WORKSHOP.replace(vehicle_types=OFFERS), runner=HERE)
    cart = tbsmip.solve(WORKSHOP.replace(costs={"device": 1.0}), "p3")
    fast = WORKSHOP.replace(fleet={"speed": 120, "empty_speed": 140, "dispatch": "sttf"}, costs={"device": 4.0})
    agv = tbsmip.solve(fast, "p3")
    assert table[["vehicle_type", "dispatch", "devices", "batches", "cost"]].values.tolist() == [
        ["Cart", "fcfs", cart.devices, cart.batches, cart.objective],
        ["AGV", "sttf", agv.devices, agv.batches, agv.objective],
    ]
    assert table["device_cost"].tolist() == [cart.devices, 4 * agv.devices]
    assert table["price"][0] == 9000 * cart.devices
    assert table["extra_cost"].max() == pytest.approx(abs(cart.objective - agv.objective))
    assert table.attrs["summary"]["cheapest"] == ("Cart" if cart.objective < agv.objective else "AGV")


def test_the_dispatch_option_overrides_a_types_own_rule():
    table = vehicle_study(WORKSHOP.replace(vehicle_types=OFFERS[1:]), dispatch="fcfs", runner=HERE)
    truth = tbsmip.solve(WORKSHOP.replace(fleet={"speed": 120, "empty_speed": 140}, costs={"device": 4.0}), "p3")
    assert table.loc[0, ["dispatch", "cost"]].tolist() == ["fcfs", truth.objective]


def test_an_objective_keeps_its_rates_and_takes_each_types_cost():
    objective = tbsmip.Objective(wip=[0.5, 0.2, 0.3, 0.1], device=99)
    table = vehicle_study(WORKSHOP.replace(vehicle_types=OFFERS[:1]), problem=objective, runner=HERE)
    assert table["cost"][0] == tbsmip.solve(WORKSHOP, tbsmip.Objective(wip=objective.wip, device=1.0)).objective


def test_a_type_that_cannot_lift_a_part_does_not_stop_the_others():
    parts = [part | {"weight": 10} for part in WORKSHOP.to_dict()["parts"]]
    plant = WORKSHOP.replace(parts=parts, vehicle_types=[{"name": "Tiny", "capacity": 5}, OFFERS[0]])
    table = vehicle_study(plant, runner=HERE)
    assert table["status"].tolist() == ["infeasible", "optimal"]
    assert table.attrs["findings"][1].startswith('"Tiny" will not do')


def test_without_costs_the_vehicles_are_counted():
    offers = [{"name": "First come"}, {"name": "Nearest", "dispatch": "sttf", "device": 3.0}]
    table = vehicle_study(tbsmip.load("flows").replace(vehicle_types=offers), runner=HERE)
    assert table["devices"].tolist() == [6, 5]
    assert pd.isna(table["device_cost"]).all()
    assert any('"First come" has no "device" cost' in warning for warning in table.attrs["warnings"])


def test_the_plot_stacks_each_types_cost_for_a_year():
    plant = WORKSHOP.replace(vehicle_types=OFFERS[:1], currency="EUR")
    table = vehicle_study(plant, runner=HERE)
    ax = tbsmip.report.plot_vehicles(table)
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(table["cost"][0] * 365 * 24 * 60)
    assert ax.get_xlabel() == "EUR a year"


def test_a_plant_without_offers_is_told_what_to_add(cli):
    outcome = cli("study", "vehicles", "workshop")
    assert outcome.status == 2
    assert 'workshop: "vehicle_types" is missing' in outcome.err
