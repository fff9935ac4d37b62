"""What a workbook shows: merged cells, hidden sheets and rows, units in number formats, and odd styles."""

import re
import zipfile

import openpyxl
import pytest

import tbsmip

PARTS = [["name", "demand"], ["A", 0.1], ["B", 0.1]]
STEPS = ["part", "step", "station"]
SETTINGS = [["time_unit", "min"], ["distance_unit", "m"], ["speed", 20], ["route_start", "In"], ["route_end", "Out"]]


@pytest.fixture
def routed(workbook):
    """A workbook with these routes, changed by `edit(book)` and with these ranges of the routes merged."""

    def write(routes, merged="", edit=None, **changes):
        path = workbook(**{"settings": SETTINGS, "parts": PARTS, "routes": routes} | changes)
        book = openpyxl.load_workbook(path)
        for cells in merged.split():
            book["Routes"].merge_cells(cells)
        if edit:
            edit(book)
        book.save(path)
        return path

    return write


@pytest.mark.parametrize(
    ("routes", "merged"),
    [
        ([[*STEPS, "time", "setup"], ["A", 1, "Lathe", 2, 2], ["B", 1]], "C2:C3 D2:E3"),
        ([[*STEPS, "time", "setup", "unit"], ["A", 1, "Lathe", 120, 120, "s"], ["B", 1, "Lathe", 120, 120]], "F2:F3"),
        (
            [[*STEPS, "Times (s)"], [None, None, None, "Run", "Setup"], ["A", 1, "Lathe", 120, 120], ["B", 1]],
            "A1:A2 B1:B2 C1:C2 D1:E1 C3:C4 D3:E4",
        ),
        (
            [[None, None, None, "s"], [*STEPS, "time", "setup"], ["A", 1, "Lathe", 120, 120], ["B", 1]],
            "D1:E1 C3:C4 D3:E4",
        ),
        (
            [[*STEPS, "time", "setup"], [None, None, None, "s", "min"], ["A", 1, "Lathe", 120, 2], ["B", 1]],
            "A1:A2 B1:B2 C1:C2 C3:C4 D3:D4 E3:E4",
        ),
        ([[*STEPS, "time", None, "setup"], ["A", 1, "Lathe", 120, "s", 2], ["B", 1, "Lathe", 2, "min", 2]], "D1:E1"),
        (
            [["All times in min"], [*STEPS, "time", "setup"], ["A", 1, "In"], ["A", 2, "Lathe", 2, 2], [],
             ["B", 1, "Lathe", 2, 2]],
            "A1:Z1 C3:E3 A4:A5 B4:B5 C4:C5 D4:D5 E4:E5",
        ),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("error", "ignore:.*guessed")
def test_merged_cells_fill_their_range(routed, routes, merged):
    plant = tbsmip.load(routed(routes, merged))
    assert [(part.route, part.times, part.setups) for part in plant.parts] == [(("In", "Lathe", "Out"), (2,), (2,))] * 2


def test_labels_that_are_merged_along_a_chart_say_its_direction(routed):
    def merge(book):
        book["Distances"].merge_cells("B1:E1")
        book["Distances"].merge_cells("A3:A5")

    rows = [["To", "In", 0, 11, 21], [None, "Lathe", 10, 0, 13], [None, "Out", 20, 12, 0]]
    chart = [[None, "From"], [None, None, "In", "Lathe", "Out"], *rows]
    plant = tbsmip.load(routed([STEPS, ["A", 1, "Lathe"], ["B", 1, "Lathe"]], edit=merge, distances=chart))
    assert plant.distances.matrix[0] == (0, 10, 20)


def test_hidden_sheets_rows_and_columns_are_read_and_said_to_be(routed, read):
    def hide(book):
        book["Stations"].sheet_state = "veryHidden"
        book["Parts"].row_dimensions[3].hidden = book["Distances"].row_dimensions[2].hidden = True
        book["Routes"].column_dimensions["D"].hidden = True

    path = routed([[*STEPS, "time"], ["A", 1, "Lathe", 2], ["B", 1, "Lathe", 3]], edit=hide)
    outcome = read(path)
    assert [part.times for part in outcome.plant.parts] == [(2,), (3,)]
    assert [re.search(r'"(\w+)": (.*) is hidden', warning).groups() for warning in outcome.warnings] == [
        ("Stations", "it"),
        ("Parts", "row 3"),
        ("Routes", "column D"),
        ("Distances", "row 2"),
    ]
    assert read(path, ignore="hidden sheets; hidden rows; hidden columns").warnings == []


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (120, '0 "s"'),
        (120, r"0\ \s\e\c"),
        (120, '#,##0.0" s";[Red]-0" x"'),
        (200, 'General" min/100 pcs"'),
        (2, "0.0_)"),
    ],
)
def test_a_number_format_gives_the_unit(routed, value, shown):
    routes = [[*STEPS, "time"], ["A", 1, "Lathe", (value, shown)], ["B", 1, "Lathe", 1]]
    assert tbsmip.load(routed(routes)).parts[0].times == (2,)


def test_number_formats_in_the_other_tables(workbook, read):
    settings = [*SETTINGS[:2], ["speed", (1.5, '0.0 "m/s"')], ["devices", (2, '0 "AGVs"')], ["hours_per_day", 8]]
    settings += [["days_per_week", 7], ["holding_rate", (0.2, '0% "p.a."')], ["device", (6, '[$€-407] 0 "/h"')]]
    parts = [["name", "demand", "route", "max_batch"], [(7, '"P"0'), (480, '0 "/day"'), "In>Out", (5, '0" x"')]]
    chart = [[None, "In", "Out"], ["In", 0, (10, '0 "ft"')], ["Out", (10, "0"), 0]]
    outcome = read(workbook(settings=settings, parts=parts, distances=chart))
    plant = outcome.plant
    assert (plant.fleet.speed, plant.fleet.devices, plant.costs.device) == (90, 2, 0.1)
    assert plant.costs.holding_rate == pytest.approx(0.2 / 365 / 480)
    assert (outcome.part.name, outcome.part.demand, outcome.part.max_batch) == ("7", 1, 5)
    assert (plant.distances.matrix, outcome.doubts) == (((0, 3.048), (10, 0)), [])
    assert 'the unit "x" (in the number format of "max_batch")' in outcome.unused


def test_a_sheets_name_may_give_the_unit(workbook):
    chart = [[None, "In", "Lathe", "Out"], ["In", 0, 1000, 2000], ["Lathe", None, 0, 1200], ["Out"]]
    assert tbsmip.load(workbook(distances=None, **{"distances (cm)": chart})).distances.matrix[0] == (0, 10, 20)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (rb"<patternFill ?/>", b""),
        (rb'<family val="2"', b'<family val="34"'),
        (rb'<color theme="1"', b'<color rgb="red"'),
        (rb"<left ?/>", b'<left style="solid"/>'),
        (rb'<cellStyle name="Normal"', b"<cellStyle"),
        (rb' xfId="0"', b' xfId="0" xxid="3"'),
    ],
)
def test_an_odd_style_does_not_stop_a_workbook_or_lose_its_number_formats(routed, old, new):
    path = routed([[*STEPS, "time"], ["A", 1, "Lathe", (120, '0 "s"')], [], ["B", 1, "Lathe", 1]])
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/styles.xml"], changes = re.subn(old, new, members["xl/styles.xml"])
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    assert changes
    assert tbsmip.load(path).parts[0].times == (2,)
