"""Decimal marks, thousands separators and units."""

import pytest

import tbsmip
from tbsmip.errors import InputWarning


def parts(separator, *demands):
    rows = [("name", "demand", "route"), *((f"P{index}", f'"{each}"', "In>Out") for index, each in enumerate(demands))]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    ("separator", "written", "meant"),
    [
        (";", ["12,5", "0,250", "1234,567", ",5"], [12.5, 0.25, 1234.567, 0.5]),
        (";", ["1.234", "1,234", "1.234,5"], [1234, 1.234, 1234.5]),
        (";", ["1.234", "1,234", "1,234.5"], [1.234, 1234, 1234.5]),
        (";", ["1 234,5", "1\xa0234", "1\u202f234", "1'234.5", "1.234.567"], [1234.5, 1234, 1234, 1234.5, 1234567]),
        (",", ["1.234", "12,34,567", "1.5E+03", "\uff11\uff12", "+3."], [1.234, 1234567, 1500, 12, 3]),
        (",", ["1,234", "0.5"], [1234, 0.5]),
        (",", ["1.234"], [1.234]),
        ("\t", ["1.234", "0.5"], [1.234, 0.5]),
        (";", ["12,-", "12.--", "'12'"], [12, 12, 12]),
    ],
)
def test_numbers_are_read_by_the_marks_that_their_file_shows(folder, separator, written, meant):
    assert [part.demand for part in tbsmip.load(folder(parts=parts(separator, *written))).parts] == meant


@pytest.mark.parametrize(
    ("separator", "written"),
    [(";", ["1.234"]), (";", ["1,234"]), (",", ["1,234"]), (",", ["1.234", "0,5"]), (";", ["1,234", "0.5", "0,5"])],
)
def test_a_number_with_two_readings_names_its_cell(folder, problems, separator, written):
    [problem] = problems(folder(parts=parts(separator, *written)))
    assert f'cell B2: part "P0", demand: found "{written[0]}"; it could mean 1234 or 1.2340' in problem


@pytest.mark.parametrize(("mark", "meant"), [("comma", 1234), (".", 1.234)])
def test_decimal_mark_settles_it(folder, mark, meant):
    assert tbsmip.load(folder(parts=parts(";", "1.234"), settings=f"+decimal_mark,{mark}\n")).parts[0].demand == meant


def test_a_file_that_was_saved_in_the_same_way_settles_it_with_a_warning(folder):
    with pytest.warns(InputWarning, match='parts.csv: its decimal mark is taken to be ","'):
        plant = tbsmip.load(folder(parts=parts(";", "1.200"), stations="name;kind;time\nIn;io\nLathe;;0,5\nOut;io"))
    assert plant.parts[0].demand == 1200


def test_a_minus_after_a_number_makes_it_negative(folder, problems):
    places = "station,x,y\nIn,0,0\nLathe,2.5-,4- m\nOut,3,0"
    plant = tbsmip.load(folder(distances=places, settings="+metric,rectilinear\n"))
    assert plant.to_dict()["distances"]["matrix"][1] == [6.5, 0, 9.5]
    [problem] = problems(folder(parts=parts(";", "12,5-")))
    assert 'cell B2: part "P0", demand: found' in problem


@pytest.mark.parametrize(
    "written",
    ["1,2,3", "1.2.3", "12 34", "1_000", "1/2", "3-4", "2024-01-02", "NaN", "1e999", "5 -", "-5-", "5\xb2", "5'"],
)
def test_what_is_no_number_is_refused(folder, problems, written):
    [problem] = problems(folder(parts=parts(";", written)))
    assert 'cell B2: part "P0", demand: found' in problem


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("pickup_time", "30 s", 0.5),
        ("pickup_time", "30s/load", 0.5),
        ("pickup_time", "1,5 Hours", 90),
        ("pickup_time", "600 ms", 0.01),
        ("pickup_time", "0:01:30", 1.5),
        ("pickup_time", "2", 2),
        ("empty_speed", "1.5 m/s", 90),
        ("empty_speed", "6 km per hour", 100),
        ("empty_speed", "100 fpm", 30.48),
        ("availability", "85 %", 0.85),
        ("capacity", "1.5 t", 1500),
    ],
)
def test_a_unit_is_converted_to_the_plants_own(document, key, written, meant):
    assert getattr(tbsmip.load(document(fleet=f'speed = 20\n{key} = "{written}"')).fleet, key) == meant


@pytest.mark.parametrize(
    ("top", "written", "meant"),
    [
        ('time_unit = "min"\nhours_per_day = 24', "400 / day", 400 / 1440),
        ('time_unit = "Hours"\nhours_per_day = 16', "400 parts per day", 25),
        ('time_unit = "h"\nhours_per_day = 8', "400/d", 50),
        ('time_unit = "h"\nhours_per_day = 8\ndays_per_week = 5', "400 pcs/week", 10),
        ('time_unit = "day"\ndays_per_week = 7', "730 / year", 2),
        ('time_unit = "week"', "730 / year", 14),
        ('time_unit = "shift"', "3 / shift", 3),
    ],
)
def test_a_demand_may_be_a_rate_in_any_unit(document, top, written, meant):
    plant = tbsmip.load(document(top=top, parts=f'name = "A"\nroute = "In > Out"\ndemand = "{written}"'))
    assert plant.parts[0].demand == meant


@pytest.mark.parametrize(
    ("top", "written", "meant", "assumed"),
    [
        ('time_unit = "min"', "400 / day", 400 / 1440, "with hours_per_day = 24;"),
        ('time_unit = "day"', "2 / h", 48, "with hours_per_day = 24;"),
        ('time_unit = "h"\nhours_per_day = 8', "56 / week", 1, "with days_per_week = 7;"),
        ('time_unit = "h"', "168 / week", 1, "with hours_per_day = 24 and days_per_week = 7;"),
    ],
)
def test_an_unstated_working_time_is_warned_of_where_it_counts(document, top, written, meant, assumed):
    with pytest.warns(InputWarning, match=assumed):
        plant = tbsmip.load(document(top=top, parts=f'name = "A"\nroute = "In > Out"\ndemand = "{written}"'))
    assert plant.parts[0].demand == meant


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fleet": 'speed = "30 s"'}, '"s" is not a unit for this value; write it as in "1.5 m/s"'),
        ({"fleet": 'speed = 1\npickup_time = "30 m"'}, '"m" is not a unit of time; use one of ms, s, min'),
        ({"fleet": 'speed = 1\npickup_time = "1:30"'}, "hours and minutes, or minutes and seconds"),
        ({"fleet": 'speed = "1 m/s"', "top": 'time_unit = "s"'}, "distance_unit is not set"),
        ({"fleet": 'speed = 1\npickup_time = "3 s"', "top": 'time_unit = "takt"'}, '"takt" is not a known unit'),
        ({"top": "hours_per_day = 25"}, "hours_per_day: found 25; it must be a number from 1 to 24"),
        ({"top": 'decimal_mark = ";"'}, 'decimal_mark: found ";"'),
        (
            {"fleet": 'speed = 1\ncapacity = "2 t"', "parts": 'name = "A"\nroute = "In>Out"\ndemand = 1\nweight = 1'},
            'some weights are in "t" and some have no unit',
        ),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(document, problems, changes, message):
    [problem] = problems(document(**changes))
    assert message in problem
