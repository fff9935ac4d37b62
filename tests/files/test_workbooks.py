import datetime
import re
import struct
import zipfile

import pytest

import tbsmip
from tbsmip.errors import InputWarning
from tbsmip.plant import input_limits

HEADER = ["name", "demand", "route"]
ROUTE = "In > Lathe > Out"
PARTS_SHEET = "xl/worksheets/sheet4.xml"


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[member] = change(parts.get(member, b""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def with_saved_value(path, value):
    return rewrite(path, PARTS_SHEET, lambda xml: re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%d</v>" % value, xml))


def test_numbers_stored_as_text_read_as_in_a_csv_file(workbook, folder):
    assert tbsmip.load(workbook()) == tbsmip.load(folder())


@pytest.mark.usefixtures("with_extras")
def test_cells_are_read_as_they_are_shown(workbook):
    plant = tbsmip.load(
        workbook(
            settings=[
                ["key", "value", "unit"],
                ["time_unit", "min"],
                ["speed", 20],
                ["availability", (0.9, "0%"), "%"],
                ["max_utilization", 80, "%"],
                ["pickup_time", (datetime.time(0, 1, 30), "h:mm:ss")],
            ],
            stations=[["name", "kind"], [5, "I/O"], [(7, "000"), "IO"], [1.5, "io"]],
            parts=[[], [None, "Parts"], [None, *HEADER], [None, 12, 0.5, "5 > 007 > 1.5"]],
            distances=[[None, "5", "007", 1.5], [5.0, None, 1, 2], [(7, "000"), 1, None, 2], ["1.5", 2, 2]],
        )
    )
    assert (plant.fleet.availability, plant.fleet.max_utilization, plant.fleet.pickup_time) == (0.9, 0.8, 1.5)
    assert (plant.parts[0].name, plant.parts[0].route) == ("12", ("5", "007", "1.5"))


def test_a_formula_gives_its_saved_value_and_is_refused_without_one(workbook, problems):
    path = workbook(parts=[[*HEADER, "max_batch"], ["Shaft", 0.5, ROUTE, "=3*4"]])
    [problem] = problems(path)
    assert 'sheet "Parts", cell D2: part "Shaft", max_batch: found "=3*4"; the formula has no saved value' in problem
    assert tbsmip.load(with_saved_value(path, 12)).parts[0].max_batch == 12


def test_formulas_that_were_all_saved_as_0_are_doubted(workbook):
    path = workbook(parts=[[*HEADER, "setups"], ["Shaft", 0.5, ROUTE, "=3*4"]])
    with pytest.warns(InputWarning, match="every formula's saved value is 0"):
        tbsmip.load(with_saved_value(path, 0))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", 1, (datetime.date(2006, 1, 5), "d-m-yy")], "cell C2: part \"A\", route: found \"2006-01-05\"; the spre"),
        (["A", "#DIV/0!", ROUTE], "cell B2: part \"A\", demand: found \"#DIV/0!\"; the cell holds an error"),
        (["A", "1.200", ROUTE], "it could mean 1200 or 1.2000"),
        (["A", True, ROUTE], "found true; it must be a number"),
        (["A", 1, ROUTE, (datetime.time(1, 30), "h:mm")], "hours and minutes, or minutes and seconds"),
    ],
)  # fmt: skip
def test_a_doubtful_cell_is_named(workbook, problems, row, message):
    [problem] = problems(workbook(parts=[[*HEADER, "times"], row]))
    assert message in problem


def test_a_range_that_is_stated_too_small_loses_no_row(workbook):
    path = workbook(parts=[HEADER, ["A", 0.1, ROUTE], ["B", 0.1, ROUTE]])
    rewrite(path, PARTS_SHEET, lambda xml: xml.replace(b'ref="A1:C3"', b'ref="A1:C2"'))
    assert len(tbsmip.load(path).parts) == 2


@pytest.mark.usefixtures("with_extras")
def test_a_toml_plant_may_point_to_a_sheet(workbook, document):
    path = workbook(hall=[["from", "In", "Lathe", "Out"], ["In", 0, 1, 2], ["Lathe", None, 0, 3], ["Out"]])
    assert tbsmip.load(document(distances=f'file = "{path.name}"')).distances.matrix[2] == (21, 13, 0)
    assert tbsmip.load(document(distances=f'file = "{path.name}"\nsheet = "hall"')).distances.matrix[2] == (2, 3, 0)


def test_entities_are_refused(workbook, problems):
    path = rewrite(workbook(), PARTS_SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    assert "it defines XML entities" in problems(path)[0]


@pytest.mark.parametrize("stated_size", [None, 10])
def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(workbook, problems, monkeypatch, stated_size):
    monkeypatch.setattr(input_limits, "MAX_FILE_BYTES", 100_000)
    path = rewrite(workbook(), "filler.xml", lambda _: b" " * 200_000)
    if stated_size:
        path.write_bytes(path.read_bytes().replace(struct.pack("<I", 200_000), struct.pack("<I", stated_size)))
    assert "it unpacks to more than the limit of 100,000 bytes" in problems(path)[0]


@pytest.mark.parametrize("damage", [lambda xml: xml[:-40], lambda xml: xml.replace(b'<row r="2"', b'<row r="x"')])
def test_a_damaged_sheet_is_refused(workbook, problems, damage):
    assert "not a readable workbook" in problems(rewrite(workbook(), PARTS_SHEET, damage))[0]
