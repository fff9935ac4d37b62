"""Every unit of length, weight and time that the reader knows, against its definition."""

import json

import pytest

import tbsmip
from support.plants import line_data

# The international yard and pound of 1959 are exactly 0.9144 m and 0.45359237 kg. The other units follow from them.
YARD, POUND = 0.9144, 0.45359237
METRES = {
    "mm millimeter millimetre MMT": 1 / 1000,
    "cm centimeter centimetre CMT": 1 / 100,
    "m meter metre metres MTR": 1,
    "km kilometer kilometre KMT": 1000,
    'in inch inches INH "': YARD / 36,
    "ft foot feet FOT": YARD / 3,
    "yd yard yards": YARD,
    "mi mile miles": 1760 * YARD,
}
KILOGRAMS = {
    "g gram gramm GRM": 1 / 1000,
    "kg kilogram kilogramm KGM": 1,
    "t tonne TNE": 1000,
    "lb lbs pound LBR": POUND,
    "oz ounce": POUND / 16,
}

# Long units count working time. No two of these numbers are alike, and none is the default.
WORKING_TIME = {"hours_per_shift": 7, "hours_per_day": 14, "days_per_week": 6}
CALENDAR = 'time_unit = "min"\ndistance_unit = "m"\n' + "\n".join(f"{key} = {n}" for key, n in WORKING_TIME.items())
DAY = 14 * 60
YEAR = DAY * 6 * 365 / 7
MINUTES = {
    "ms msec millisecond": 1 / 60_000,
    "s sec second seconds Sekunde Sekunden": 1 / 60,
    "min minute Minuten mn": 1,
    "h hr hour HUR Stunde Stunden": 60,
    "shift Schicht": 7 * 60,
    "day d Tag Tage": DAY,
    "week wk WEE Woche Wochen": 6 * DAY,
    "month mo MON mth Monat Monate": YEAR / 12,
    "quarter qtr Quartal": YEAR / 4,
    "year yr y a annum ANN Jahr Jahre": YEAR,
}
METRES_A_MINUTE = {
    "m/s": 60,
    "km/h kph kmh": 1000 / 60,
    "mph": 1760 * YARD / 60,
    "fpm": YARD / 3,
    "fps": 60 * YARD / 3,
}
TIMES_A_MINUTE = {
    "hourly stündlich": 1 / 60,
    "daily täglich": 1 / DAY,
    "weekly wöchentlich": 1 / (6 * DAY),
    "fortnightly": 1 / (12 * DAY),
    "monthly monatlich": 12 / YEAR,
    "quarterly": 4 / YEAR,
    "yearly annual annually jährlich p.a.": 1 / YEAR,
}

FLEET = "devices = 1\nspeed = 20"
SHAFT = 'name = "Shaft"\nroute = ["In", "Lathe", "Out"]'

# Some of these units make a plant that the reader doubts, such as one with a pick-up that takes years.
may_warn = pytest.mark.filterwarnings("ignore::tbsmip.InputWarning")


def spellings(sizes):
    return [(unit, size) for units, size in sizes.items() for unit in units.split()]


def usual_spellings(sizes):
    return [(units.split()[0], size) for units, size in sizes.items()]


@may_warn
@pytest.mark.parametrize(("unit", "metres"), spellings(METRES))
def test_a_length(document, unit, metres):
    distances = f"stations = ['In', 'Lathe', 'Out']\nmatrix = [[0, '3 {unit}', 20], [11, 0, 12], [21, 13, 0]]"
    plant = tbsmip.load(document(distances=distances))
    assert plant.distances.matrix[0][1] == pytest.approx(3 * metres, rel=1e-9)


@may_warn
@pytest.mark.parametrize(("unit", "kilograms"), spellings(KILOGRAMS))
def test_a_weight(document, unit, kilograms):
    fleet = f"{FLEET}\ncapacity = '5000 kg'"
    plant = tbsmip.load(document(fleet=fleet, parts=f"{SHAFT}\ndemand = 0.5\nweight = '3 {unit}'"))
    assert plant.parts[0].weight == pytest.approx(3 * kilograms, rel=1e-9)


@may_warn
@pytest.mark.parametrize(("unit", "minutes"), spellings(MINUTES))
def test_a_time(document, unit, minutes):
    plant = tbsmip.load(document(top=CALENDAR, fleet=f"{FLEET}\npickup_time = '3 {unit}'"))
    assert plant.fleet.pickup_time == pytest.approx(3 * minutes, rel=1e-9)


@may_warn
@pytest.mark.parametrize(("unit", "metres_a_minute"), spellings(METRES_A_MINUTE))
def test_a_speed(document, unit, metres_a_minute):
    plant = tbsmip.load(document(fleet=f"devices = 1\nspeed = '3 {unit}'"))
    assert plant.fleet.speed == pytest.approx(3 * metres_a_minute, rel=1e-9)


@may_warn
@pytest.mark.parametrize(("unit", "times_a_minute"), spellings(TIMES_A_MINUTE))
def test_a_rate(document, unit, times_a_minute):
    plant = tbsmip.load(document(top=CALENDAR, parts=f"{SHAFT}\ndemand = '3 {unit}'"))
    assert plant.parts[0].demand == pytest.approx(3 * times_a_minute, rel=1e-9)


@may_warn
@pytest.mark.parametrize(("code", "minutes"), [("STD", 60), ("SEK", 1 / 60), ("100/HOUR", 60 / 100)])
def test_an_erp_code_of_time(shop, code, minutes):
    routes = f"part,step,station,Run time,Unit\nShaft,10,Saw,3,{code}\nShaft,20,Lathe,1,MIN\n"
    assert tbsmip.load(shop(routes=routes)).parts[0].times[0] == pytest.approx(3 * minutes)


@may_warn
def test_the_erp_code_of_a_tonne(folder):
    parts = "name,demand,route,weight,weight unit\nShaft,0.5,In > Lathe > Out,3,TO\n"
    plant = tbsmip.load(folder(settings="+capacity,5000 kg\n", parts=parts))
    assert plant.parts[0].weight == 3000


@pytest.fixture
def plant_in_hours():
    return line_data(time_unit="h", distance_unit="m", **WORKING_TIME)


def loaded_as_json(plant_data, folder):
    (folder / "plant.json").write_text(json.dumps(plant_data), encoding="utf-8")
    return tbsmip.load(folder / "plant.json")


@pytest.mark.parametrize(("unit", "metres"), usual_spellings(METRES))
def test_the_unit_of_a_whole_chart(plant_in_hours, tmp_path, unit, metres):
    plant_in_hours["distances"]["unit"] = unit
    plant = loaded_as_json(plant_in_hours, tmp_path)
    assert plant.distances.matrix[0][1] == pytest.approx(10 * metres, rel=1e-9)


@pytest.mark.parametrize(("unit", "kilograms"), usual_spellings(KILOGRAMS))
def test_a_weight_and_a_capacity_in_one_unit(plant_in_hours, tmp_path, unit, kilograms):
    plant_in_hours["parts"][0]["weight"] = f"3 {unit}"
    plant_in_hours["fleet"]["capacity"] = f"60 {unit}"
    plant = loaded_as_json(plant_in_hours, tmp_path)
    assert plant.parts[0].weight == pytest.approx(3 * kilograms, rel=1e-9)
    assert plant.fleet.capacity == pytest.approx(60 * kilograms, rel=1e-9)


@pytest.mark.parametrize(("unit", "minutes"), usual_spellings(MINUTES))
def test_a_time_and_a_rate_in_a_plant_that_counts_hours(plant_in_hours, tmp_path, unit, minutes):
    hours = minutes / 60
    plant_in_hours["stations"][1]["time"] = f"3 {unit}"
    plant_in_hours["parts"][0]["demand"] = f"0.2 /{unit}"
    plant = loaded_as_json(plant_in_hours, tmp_path)
    assert plant.stations[1].time == pytest.approx(3 * hours, rel=1e-9)
    assert plant.parts[0].demand == pytest.approx(0.2 / hours, rel=1e-9)
