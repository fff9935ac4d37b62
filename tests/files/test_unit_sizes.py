"""The size of every unit that a plant file may use, each from its definition."""

import json

import pytest

import tbsmip
from support.plants import line_data

# By the international agreement of 1959, an inch is 25.4 mm, and a pound is 7,000 grains of 64.79891 mg.
INCH = 25.4 / 1000
POUND = 7000 * 64.79891e-6
METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "in": INCH, "ft": 12 * INCH, "yd": 36 * INCH, "mi": 63_360 * INCH}
KILOGRAMS = {"g": 1e-3, "kg": 1, "t": 1e3, "lb": POUND, "oz": POUND / 16}

# The plant works two shifts of 7 hours on 6 days a week, in a year of 365 days.
CALENDAR = {"hours_per_shift": 7, "hours_per_day": 14, "days_per_week": 6}
YEAR = 365 * 6 / 7 * 14
HOURS = {
    "ms": 1 / 3_600_000,
    "s": 1 / 3600,
    "min": 1 / 60,
    "h": 1,
    "shift": 7,
    "day": 14,
    "week": 84,
    "month": YEAR / 12,
    "quarter": YEAR / 4,
    "year": YEAR,
}


@pytest.fixture
def plant_data():
    return line_data(time_unit="h", distance_unit="m", **CALENDAR)


def loaded(plant_data, folder):
    (folder / "plant.json").write_text(json.dumps(plant_data), encoding="utf-8")
    return tbsmip.load(folder / "plant.json")


@pytest.mark.parametrize(("unit", "metres"), METRES.items())
def test_a_distance_is_converted(plant_data, tmp_path, unit, metres):
    plant_data["distances"]["unit"] = unit
    assert loaded(plant_data, tmp_path).distances.matrix[0][1] == pytest.approx(10 * metres, rel=1e-9)


@pytest.mark.parametrize(("unit", "kilograms"), KILOGRAMS.items())
def test_a_weight_is_converted(plant_data, tmp_path, unit, kilograms):
    plant_data["parts"][0]["weight"] = f"3 {unit}"
    plant_data["fleet"]["capacity"] = f"60 {unit}"
    plant = loaded(plant_data, tmp_path)
    assert plant.parts[0].weight == pytest.approx(3 * kilograms, rel=1e-9)
    assert plant.fleet.capacity == pytest.approx(60 * kilograms, rel=1e-9)


@pytest.mark.parametrize(("unit", "hours"), HOURS.items())
def test_a_time_and_a_rate_are_converted(plant_data, tmp_path, unit, hours):
    plant_data["stations"][1]["time"] = f"3 {unit}"
    plant_data["parts"][0]["demand"] = f"0.2 /{unit}"
    plant = loaded(plant_data, tmp_path)
    assert plant.stations[1].time == pytest.approx(3 * hours, rel=1e-9)
    assert plant.parts[0].demand == pytest.approx(0.2 / hours, rel=1e-9)
