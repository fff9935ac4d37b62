"""Warnings of values that are legal but hardly meant."""

from pathlib import Path

import pytest

import tbsmip
from tbsmip.files.checking.doubts import doubts
from tbsmip.files.writing import examples
from tbsmip.instances.shipped import shipped_plants

NAMES = ["In", "Lathe", "Out"]
YEAR = 16 * 60 * 5 * 365 / 7
SHAFT = {"name": "Shaft", "demand": 0.1, "route": NAMES}
EXAMPLE = examples.filled(examples.SHOP)
FIRST_TEMPLATES_COSTS = {"wip": 1, "device": 2, "processor_wip": 1, "handling_wip": 3}


def shop(lathe=None, part=None, scale=1, **changes):
    costs = {"wip": 12 / YEAR, "device": 22_000 / YEAR} | changes.pop("costs", {})
    return tbsmip.Plant(
        time_unit="min",
        distance_unit="m",
        hours_per_day=16,
        days_per_week=5,
        fleet={"speed": 60},
        costs=costs,
        stations=[
            {"name": "In", "kind": "io"},
            {"name": "Lathe", "time": 1, **(lathe or {})},
            {"name": "Out", "kind": "io"},
        ],
        parts=[SHAFT | (part or {})],
        distances={"stations": NAMES, "matrix": [[scale * 30 * abs(i - j) for j in range(3)] for i in range(3)]},
    ).replace(**changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fleet": {"speed": 1.5}}, "1.5 m per min is 0.025 m/s, very slow"),
        ({"fleet": {"empty_speed": 5000}}, "very fast"),
        ({"vehicle_types": [{"name": "Tug", "speed": 2}]}, 'vehicle type "Tug", speed'),
        ({"fleet": {"pickup_time": 30}}, "30 min is very long"),
        ({"scale": 1000}, "the longest is 60,000 m"),
        ({"fleet": {"availability": 0.1}}, "10.0% is very low"),
        ({"fleet": {"peak": 20}}, "for 20% more, write 1.2"),
        ({"lathe": {"availability": 0.05}}, 'station "Lathe", availability'),
        ({"lathe": {"scv": 50}}, 'station "Lathe", scv'),
        ({"part": {"demand": 400}}, "400 times what the machines can do"),
        ({"costs": {"device": 85_000}}, "85,000 is charged every min"),
        ({"costs": {"device": 85_000, "wip": None}}, "a purchase price belongs in device_price"),
        ({"costs": {"device": 30}}, "30 is charged every min"),
        ({"costs": {"wip": 12}}, "more than a vehicle at 22,000"),
        ({"costs": {"wip": None}}, "the default of 1 per time unit"),
        ({"costs": {"wip": 12, "device": None}, "currency": "EUR"}, "a bare cost is per min"),
        ({"costs": {"budget": 150_000}}, "give device_price"),
        ({"costs": {"holding_rate": 0.2}, "part": {"value": 80}}, "holding_rate: it is 5,005,714% a year"),
        ({"lathe": {"repair_time": 30}}, "no effect without an availability"),
        ({"lathe": {"pickup_at": "P"}}, "pickup_at and dropoff_at have no effect"),
        ({"fleet": {"capacity": 500}}, "no part has a weight"),
        ({"costs": FIRST_TEMPLATES_COSTS}, "would choose your fleet"),
        ({"costs": {"device": 12_000 / YEAR, "setup": 40 / 60}}, "setup = 40 / h are still the template's example"),
        ({"costs": {"device": 2}}, "device: 2 per min is still the template's example"),
        ({"costs": {"processor_wip": 1, "handling_wip": 3}}, "p2 needs your own"),
        ({"fleet": EXAMPLE["fleet"]}, "deposit_time are still the template's example"),
    ],
)
def test_a_slip_is_named(changes, words):
    assert words in doubts(shop(**changes))[0]


@pytest.fixture
def template(cli, tmp_path):
    cli("template", tmp_path / "plant.toml")
    return tbsmip.load(tmp_path / "plant.toml")


@pytest.fixture
def first_template():
    """What `tbsmip template` wrote in the first release."""
    return tbsmip.load(Path(__file__).with_name("first-template.toml"))


@pytest.mark.parametrize("source", ["template", "first_template"])
def test_an_example_part_among_one_s_own_is_named(request, source):
    plant = request.getfixturevalue(source)
    assert doubts(plant) == []
    own = {"name": "Hub", "demand": 0.01, "route": ["Goods in", "Saw", "Dispatch"], "value": plant.parts[0].value}
    found = doubts(plant.replace(parts=[plant.parts[0], own]))
    assert [doubt.split(":")[0] for doubt in found] == ['part "Shaft"', "distances", "fleet", "costs"]


def test_sound_plants_raise_no_doubt():
    in_yen = shop(currency="JPY", costs={"wip": 1800 / YEAR, "device": 3_300_000 / YEAR})
    generated = tbsmip.generate(parts=3, seed=1).replace(costs={"device": 2})
    plants = [shop(), in_yen, generated, *map(tbsmip.load, shipped_plants())]
    assert [doubt for plant in plants for doubt in doubts(plant)] == []


@pytest.mark.parametrize("command", [["solve"], ["evaluate", "--batches", 5], ["convert", "other.json"]])
def test_commands_warn_once(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    tbsmip.save(shop(fleet={"speed": 5, "devices": 9}), "plant.toml")
    assert cli(command[0], "plant.toml", *command[1:]).err.count("very slow for a vehicle") == 1
