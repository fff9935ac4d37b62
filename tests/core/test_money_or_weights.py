"""Costs are shown as money only where every part type has a price."""

import pytest

import tbsmip
from support.plants import line
from tbsmip.plant.display_units import Units
from tbsmip.studies import Runner, fleet_study

NAMES = ("Gear", "Pin")
ROUTE = ["In", "Lathe", "Out"]
# 8 hours on 5 days of 7, in minutes.
YEAR = 60 * 8 * 365 * 5 / 7


def shop(costs, **price):
    """A shop with a currency and working hours. Its two part types have the `price` that is passed."""
    parts = [{"name": name, "demand": 0.1, "route": ROUTE, **price} for name in NAMES]
    return line(time_unit="min", currency="EUR", hours_per_day=8, days_per_week=5, parts=parts, costs=costs)


@pytest.mark.parametrize(
    ("costs", "price", "unpriced"),
    [
        ({}, {}, NAMES),
        ({"holding_rate": 0.001}, {}, NAMES),
        ({"holding_rate": 0.001}, {"value": 40}, ()),
        ({}, {"holding_cost": 1}, ()),
        ({"wip": 1}, {}, ()),
    ],
)
def test_part_types_without_a_price_make_all_costs_weights(costs, price, unpriced):
    units = Units(shop(costs, **price))
    assert units.unpriced_parts == unpriced
    assert units.is_money == (not unpriced)
    assert units.money(2.0) == ("2 per min" if unpriced else "250,000 EUR a year")  # The year has 125,143 min.


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "plant.xlsx", "folder"])
def test_saving_a_plant_gives_no_part_a_price(tmp_path, name):
    tbsmip.save(shop({}), tmp_path / name)
    assert Units(tbsmip.load(tmp_path / name)).unpriced_parts == NAMES


@pytest.mark.parametrize(
    ("costs", "heading", "time_units"), [({}, "Cost per min", 1), ({"wip": 0.02}, "EUR a year", YEAR)]
)
def test_a_study_and_its_plot_give_money_only_with_prices(costs, heading, time_units):
    table = fleet_study(shop(costs), runner=Runner(1, cache=False))
    assert table.attrs["cost_period"] == {"heading": heading, "time_units": pytest.approx(time_units), "is_own": False}


@pytest.mark.parametrize(("costs", "unit"), [({}, "per min"), ({"wip": 0.02}, "EUR per min")])
def test_solve_gives_its_cost_as_the_models_and_points_to_advise(cli, tmp_path, costs, unit):
    tbsmip.save(shop(costs), tmp_path / "plant.toml")
    printed = cli("solve", tmp_path / "plant.toml").out
    (cost_line,) = [text for text in printed.splitlines() if text.startswith("Cost")]
    assert cost_line.split(maxsplit=2)[2] == f"{unit} in this model"
    assert "a year" not in printed
    assert "`tbsmip advise`" in printed.splitlines()[-1]
