"""A header is sure, or guessed and said, or in doubt and refused. See `shop` for the values."""

import datetime
import pickle
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

import tbsmip
from tbsmip.files.cells.unit_conversion import fits
from tbsmip.files.headers.columns import AISLES, FLEETS, FLOWS, OPERATIONS, PARTS, STATIONS
from tbsmip.files.headers.header_text import read_header
from tbsmip.files.reading.reading_error import ReadingError
from tbsmip.plant.schema import KEYS

MISREAD = Path(__file__).parent / "misread"
ROUTE = "In > Lathe > Out"


def routes(header, saw, lathe):
    return f"part,step,station,{header}\nShaft,10,Saw,{saw}\nShaft,20,Lathe,{lathe}\n"


def stations(header, saw, lathe):
    return f"name,kind,{header}\nDock,io\nSaw,,{saw}\nLathe,,{lathe}\n"


def case(name):
    (source,) = (MISREAD / name).glob("plant*")
    return source


@pytest.mark.parametrize(
    "name",
    [
        "capacity-as-machines", "frepple-buckets", "group-column", "lead-days-beat-piece-time", "machine-no",
        "mm-ss-header", "odoo-bill-quantity", "one-cell-drops-lots", "operations-and-routing", "per-unit-time-divided",
        "products-and-demand", "std-beats-mean", "thousands-format",
    ],
)  # fmt: skip
def test_an_export_gives_the_plant_that_the_documented_form_gives(read, name):
    right = read(MISREAD / name / "right").plant
    plant = read(case(name)).plant
    assert plant.model_dump(exclude={"name"}) == right.model_dump(exclude={"name"})


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("run-rate", '"Run rate" is taken as time (12 is 12 min a part)'),
        ("batch-time-twice", '"Batch time" is taken as load_time (5 is 5 min a load)'),
        ("frepple-buckets", "not for a resource of type buckets"),
        ("struck-row", 'sheet "routes": row 3 is struck out'),
    ],
)
def test_what_may_be_misread_is_named(read, name, words):
    assert [words in warning for warning in read(case(name)).warnings].count(True) == 1


def test_all_guesses_come_in_one_message_and_as_data(shop, read, cli):
    table = "Artikel,WC,Machine (s)\nShaft,Saw,30\nShaft,Lathe,36\n"
    home = shop(routes=table, parts=None, Items="name,Qty/day\nShaft,480\n")
    [warning] = read(home).warnings
    assert warning.count(" is taken as ") == 5
    guesses = {guess["header"]: guess for guess in cli("check", home, "--json").json["guesses"]}
    assert {header: guess["key"] for header, guess in guesses.items()} == {
        "Artikel": "part", "WC": "station", "Machine (s)": "time", "Qty/day": "demand", "Items.csv": "parts"
    }  # fmt: skip
    time = guesses["Machine (s)"]
    assert (time["table"], time["column"], time["unit"]) == ("routes", "C", "s")
    assert time["examples"] == ["30 is 0.5 min a part", "36 is 0.6 min a part"]
    assert guesses["Qty/day"]["examples"] == ["480 is 1 per min"]


def test_a_guess_can_be_changed_to_any_of_its_choices(shop):
    home = shop(routes=routes("time,Batch time (s)", "0.5,30", "0.6,90"))
    (guess,) = tbsmip.check(home).guesses
    assert {"setup", "ignore"} <= set(guess.choices)
    changed = tbsmip.check(home, columns={guess.setting.removeprefix("columns."): "setup"})
    assert (changed.guesses, changed.plant.parts[0].setups) == ((), (0.5, 1.5))


def test_a_rate_that_was_taken_for_a_time_is_corrected_by_one_of_the_choices():
    (guess,) = tbsmip.check(case("run-rate")).guesses
    assert guess.choices[:5] == ("time", "time (s)", "time (min)", "time (h)", "time (parts per hour)")
    assert tbsmip.load(case("run-rate"), columns={"Run rate": guess.choices[4]}).parts[0].times == (5, 6)


@pytest.mark.parametrize("columns", [STATIONS, PARTS, OPERATIONS, FLOWS, FLEETS, AISLES])
def test_every_choice_names_its_key_and_a_unit_that_fits(columns):
    for choice in columns.choices():
        header = read_header(choice, columns)
        key, _, unit = choice.partition(" ")
        assert header.column.in_settings == key
        assert not unit or (header.unit.measures and fits(header.unit, header.column.quantity))


def test_every_alias_in_the_schema_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "file-formats.md").read_text(encoding="utf-8")
    aliases = {alias for keys in KEYS.values() for key in keys.values() for alias in key.aliases}
    assert [alias for alias in sorted(aliases) if not re.search(rf"\b{alias.replace('_', '[ _]')}\b", page)] == []


@pytest.mark.parametrize(
    "table",
    [
        "Part number,Op no,Work center,Cycle time (s),Changeover\nShaft,1,Saw,30,0\nShaft,2,Lathe,36,0\n",
        routes("Run time,Run time unit,Base quantity,Revision", "300,s,10,A", "0.6,min,1,A"),
        routes("Time per piece", 0.5, 0.6),
        "MATNR,VORNR,ARBPL,BMSCH,time\nShaft,0010,Saw,10,5\nShaft,0020,Lathe,10,6\n",
        "Bill of Material,Work Center,Manual Duration\nShaft,Saw,0.5\nShaft,Lathe,0.6\n",
        "Routing No.,Operation No.,No.,Run Time,Lot Size\nShaft,10,Saw,5,10\nShaft,20,Lathe,0.6,0\n",
        "Item,Workstation,Operation Time,Batch Size,Fixed Time\nShaft,Saw,5,10,0\nShaft,Lathe,0.6,1,0\n",
    ],
)
def test_documented_headers_and_checked_dialects_are_read_without_a_word(shop, table):
    assert tbsmip.load(shop(routes=table)).parts[0].times == pytest.approx((0.5, 0.6))


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("MATNR,ARBPL,VGW02\nShaft,Saw,0.5\nShaft,Lathe,0.6\n", "VGW02"),
        ("part,Work center,Machine,Labor\nShaft,Saw,0.5,1\nShaft,Lathe,0.6,1\n", "Machine"),
        ("item,resource,duration_per\nShaft,Saw,30\nShaft,Lathe,36\n", "duration_per"),
        (routes("Cycle time,Parts per cycle", "2,4", "1.2,2"), "Parts per cycle"),
        (routes("Time per unit,Base quantity", "50,100", "60,100"), "Base quantity"),
        (routes("Operation time,Piece time", "50,0.5", "60,0.6"), "Piece time"),
    ],
)
def test_what_nothing_vouches_for_is_said(shop, read, table, header):
    outcome = read(shop(routes=table))
    assert outcome.part.times == pytest.approx((0.5, 0.6))
    assert f'"{header}" is taken as' in outcome.guessed


@pytest.mark.parametrize(
    "table",
    [
        routes("Cycle time,time", "9,0.5", "9,0.6"),
        routes("Duration,Run time", "9,0.5", "9,0.6"),
        routes("Duration,Std run time", "9,0.5", "9,0.6"),
        routes("Processing time (days),sec/pc", "2,30", "3,36"),
        routes("Processing time (h),Minutes per piece", "2,0.5", "3,0.6"),
        routes("Std time,Avg time", "0.1,0.5", "0.1,0.6"),
        routes("time_min,time_max,time_mean", "0.1,0.9,0.5", "0.1,0.9,0.6"),
        routes("Time (std),Time (mean)", "0.1,0.5", "0.1,0.6"),
        routes("Cycle time (s),Hours per piece", "30,0.0083", "36,0.01"),
        routes("time,Scrap", "0.5,12", "0.6,0"),
        routes("Run time,Cycle time", ",0.5", ",0.6"),
        routes("Run time,Cycle time", "0.5,0.5", "0.6,0.6"),
        routes("Time per piece,Qty per cycle", "0.5,4", "0.6,2"),
        routes("Piece time,Batch qty", "0.5,4", "0.6,2"),
        "Product,Quantity,Operations/Work Center,Operations/Duration\nShaft,10,Saw,0.5\n,,Lathe,0.6\n",
    ],
)
def test_a_plain_choice_is_made(shop, read, table):
    assert read(shop(routes=table)).part.times == pytest.approx((0.5, 0.6))


@pytest.mark.parametrize(
    ("tables", "first", "second"),
    [
        ({"routes": routes("Machine time,Op time", "1,2", "1,2")}, "Machine time", "Op time"),
        ({"parts": "name,Forecast per week,Sales per week\nShaft,9,8\n"}, "Forecast per week", "Sales per week"),
        ({"stations": stations("No of machines,Servers", "1,2", "1,2")}, "No of machines", "Servers"),
    ],
)
def test_an_open_choice_is_refused_until_a_setting_makes_it(shop, problems, read, tables, first, second):
    [problem] = problems(shop(**tables))
    key = re.search(rf'both "{first}" and "{second}" could be the (\w+)', problem)[1]
    assert f'"{first}"' in read(shop(**tables), columns={second: key}).unused


@pytest.mark.parametrize(
    ("taken", "other"), [("Run time", "Cycle time"), ("Run time", "Machine time"), ("Unit time", "Time per batch")]
)
def test_the_choice_between_two_times_is_said(shop, read, taken, other):
    outcome = read(shop(routes=routes(f"{other},{taken}", "5,0.5", "6,0.6")))
    assert outcome.part.times == (0.5, 0.6)
    assert f'"{taken}" is taken as time (0.5 is 0.5 min a part; and not "{other}")' in outcome.guessed


def test_units_beside_the_times_are_read_under_any_header(shop, read):
    outcome = read(shop(routes=routes("Run time,Factor unit", "120,Units/Hour", "0.6,Minutes/Unit")))
    assert outcome.part.times == (60 / 120, 0.6)
    assert '"Factor unit" is taken as unit of time' in outcome.guessed


def test_the_lots_size_is_taken_before_its_number(shop, read):
    outcome = read(shop(parts="name,demand,Lot,Lot size\nShaft,1,240117,50\n"))
    assert (outcome.part.lot, 'and not "Lot"' in outcome.guessed) == (50, True)


@pytest.mark.parametrize(
    ("table", "machines"),
    [
        (stations("Production capacity", 2, 3), [1, 2, 3]),
        (stations("Job capacity", 2, 480), [1, 1, 1]),
        (stations("Production capacity per day", 9, 8), [1, 1, 1]),
        (stations("Maximum,Location", '"1,200",Hall', "9,Hall"), [1, 1, 1]),
        (stations("Machines", "S1; S2", "L1"), [1, 1, 1]),
        (stations("Machine ID", 7, 8), [1, 1, 1]),
        (stations("Machine Nr.", 7, 8), [1, 1, 1]),
        ("name,type,maximum,location\nSaw,buckets_week,40,Hall\nLathe,default,3,Hall\n", [1, 3, 1]),
    ],
)
def test_only_a_count_of_machines_is_one(shop, read, table, machines):
    assert [station.machines for station in read(shop(stations=table)).plant.stations] == machines


def test_odoos_capacity_is_not_offered_as_machines(shop, read):
    unused = read(shop(stations=stations("Time Efficiency,Capacity", "100,4", "100,1"))).unused
    assert '"Capacity" (in Odoo it is the pieces in one cycle' in unused


@pytest.mark.parametrize("header", ["Utilization max", "Max allowed utilisation", "Utilization ceiling (%)"])
def test_the_hint_offers_the_limit_on_utilization(shop, read, header):
    assert "(is it max_utilization?)" in read(shop(stations=stations(header, 80, 80))).unused


@pytest.mark.parametrize(
    "table",
    [
        routes("Time (mm:ss)", "00:30", "0:36"),
        routes("Cycle time [min:sec]", "0:30.0", "0:36"),
        routes("Time mm:ss", "00:30", "0:00:36"),
        routes("time,unit", "0:30,mm:ss", "0.6,min"),
        routes("time", "0:30", "0:36").replace("time\n", "time\n,,,mm:ss\n"),
    ],
)
def test_a_header_says_what_the_figures_of_a_duration_are(shop, table):
    assert tbsmip.load(shop(routes=table)).parts[0].times == pytest.approx((0.5, 0.6))


def test_hours_and_minutes(shop):
    assert tbsmip.load(shop(routes=routes("time,Setup (h:mm)", "1,1:30", "1,0"))).parts[0].setups == (90, 0)


def test_minutes_and_seconds_that_a_spreadsheet_took_for_a_time_of_day(workbook):
    typed = (datetime.time(1, 30), "h:mm")
    path = workbook(stations=[["name", "kind", "time (mm:ss)"], ["In", "io"], ["Lathe", None, typed], ["Out", "io"]])
    assert tbsmip.load(path).stations[1].time == 1.5


@pytest.mark.parametrize("cell", ["1.30", "25:30:00"])
def test_a_duration_that_is_not_in_its_columns_form_is_refused(shop, problems, cell):
    [problem] = problems(shop(routes=routes("Time (mm:ss)", "0:30", cell)))
    assert "cell D3" in problem


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("value", (1500, '#,##0.0,"k"'), 1500),
        ("value", (1500, "[$€-407]0.0,\\k"), 1500),
        ("value", (2_500_000, '"$"0.0,,"M"'), 2_500_000),
        ("value", (500, '[>=1000]0.0,"k";0'), 500),
        ("value", (1500, "#,##0,"), 1500),
        ("value (k€)", (1500, "#,##0.0,"), 1500),
        ("value (k€)", (1500, '0.0," k€"'), 1500),
        ("value (k€)", (1.5, "#,##0.0"), 1500),
        ("value", (1.5, '0.0"k"'), 1500),
        ("weight", (1500, '0.0," t"'), 1500),
        ("weight (kg)", (2500, '0.0," kg"'), 2.5),
    ],
)
def test_a_format_that_divides_what_is_shown_changes_no_amount(workbook, header, cell, value):
    settings = [["time_unit", "min"], ["speed", 20], ["holding_rate", "1% / h"]]
    path = workbook(settings=settings, parts=[["name", "demand", "route", header], ["Shaft", 0.5, ROUTE, cell]])
    assert getattr(tbsmip.load(path).parts[0], header.split()[0]) == pytest.approx(value)


@pytest.mark.parametrize(
    ("sheet", "cell", "is_named"),
    [("Parts", "B2", True), ("Parts", "D2", False), ("Settings", "B4", True), ("Distances", "C2", True)],
)
def test_a_struck_out_cell_is_named_if_it_is_read(workbook, read, sheet, cell, is_named):
    path = workbook(parts=[["name", "demand", "route", "Note"], ["Shaft", 0.5, ROUTE, "old"]])
    book = openpyxl.load_workbook(path)
    book[sheet][cell].font = Font(strike=True)
    book.save(path)
    assert [f"row {cell[1]} is struck out" in doubt for doubt in read(path).doubts] == [True] * is_named


def three_parts(header, *cells):
    rows = [f"P{number},0.1,{ROUTE},{cell}" for number, cell in enumerate(cells)]
    return "\n".join([f"name,demand,route,{header}", *rows])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lot", (100, "tbd", 50)),
        ("lot", (100, "12.5", "")),
        ("sizes", ("5; 10", "5; x", 10)),
        ("today", (5, -5, 5)),
        ("Gross weight", (5, "heavy", 5)),
        ("min_batch,lot", ("5,10", "5,2", "5,10")),
    ],
)
def test_a_bad_cell_among_good_ones_is_an_error_at_its_row(folder, header, cells, recwarn):
    with pytest.raises(ReadingError) as refusal:
        tbsmip.load(folder(parts=three_parts(header, *cells)))
    assert {(Path(place.sheet).name, place.row) for place in refusal.value.places} == {("parts.csv", 3)}


def test_a_bad_cell_among_the_operations_is_an_error(shop, problems):
    [problem] = problems(shop(routes=routes("time,load_time", "1,2", "1,crane")))
    assert "cell E3" in problem


@pytest.mark.parametrize("cells", [("L-17", 18, "L-19"), ["L-17"] * 450], ids=["mostly", "beyond the listed faults"])
def test_a_column_that_is_mostly_something_else_is_passed_over(folder, read, cells):
    outcome = read(folder(parts=three_parts("lot", *cells)))
    assert ({part.lot for part in outcome.plant.parts}, '"lot" (cell D2' in outcome.unused) == ({None}, True)


def test_an_error_has_its_place_and_the_columns_as_data(workbook, recwarn):
    path = workbook(parts=[["Artikel", "demand", "route"], ["Shaft", "many", ROUTE]])
    with pytest.raises(ReadingError) as refusal:
        tbsmip.check(path)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert error.places == ((error.problems[0], f'{path}, sheet "Parts"', "B", 2),)
    assert [guess.header for guess in error.guesses] == ["Artikel"]


def test_after_an_error_no_good_column_is_listed_as_unused(cli, shop):
    outcome = cli("check", shop(parts="name,Colour\nShaft,red\n", routes=routes("time,Note", "1,a", "1,b")))
    (unused,) = [line for line in outcome.err.splitlines() if "not used" in line]
    assert (outcome.status, re.findall('"(.*?)"', unused)) == (2, ["Note"])


def test_a_sheet_without_the_tables_columns_gives_way(shop, read):
    home = shop(Operations="Operation,Workstation\nCut,Saw\n")
    (home / "routes.csv").rename(home / "Routing.csv")
    outcome = read(home)
    assert (outcome.part.times, '"Operations.csv"' in outcome.unused) == ((0.5, 0.6), True)


ITEMS = "Item,Description,Lot size\nShaft,Drive shaft,40\nBolt,M8,\n"


@pytest.mark.parametrize("name", ["Shaft", "drive shaft"])
def test_a_list_of_items_takes_its_demands_from_another_table(shop, read, name):
    outcome = read(shop(parts=ITEMS, Forecast=f"Weekly demand\nitem,demand\n{name},2400\nTotal,2400\n"))
    (shaft,) = outcome.plant.parts
    assert (shaft.name, shaft.demand, shaft.lot) == ("Shaft", 1, 40)
    assert '"Forecast.csv" is taken as demands' in outcome.guessed


@pytest.mark.filterwarnings("ignore:.*no demand for")
@pytest.mark.parametrize(
    ("rows", "cause"),
    [("Shaft,many", "Demand.csv, cell B2"), ("Shaft,1\nShaft,2", "cell A3: part"), ("Shaft,1\nPin,2", '"Pin"')],
)
def test_a_fault_among_the_demands_is_named_there(shop, problems, rows, cause):
    [problem] = problems(shop(parts=ITEMS, Demand=f"item,demand\n{rows}\n"))
    assert cause in problem
