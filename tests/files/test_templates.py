"""The templates, in full and in the short form."""

import re

import openpyxl
import pytest

import tbsmip
from tbsmip.plant.schema import KEYS

FORMATS = ["a.toml", "a.json", "a.xlsx", "a"]


@pytest.fixture
def book(cli, tmp_path):
    cli("template", tmp_path / "plant.xlsx")
    return openpyxl.load_workbook(tmp_path / "plant.xlsx")


def test_the_workbook_explains_every_key(book):
    assert book.sheetnames == ["read me", "settings", "stations", "parts", "routes", "distances"]
    settings = {key for key, _, meaning in book["settings"].values if meaning}
    assert settings >= {*KEYS["top"], *KEYS["fleet"], *KEYS["costs"]}
    explained = {sheet.title: {cell.value.split()[0] for cell in sheet[1] if cell.comment} for sheet in book}
    by_stop = {key.name: key.per_stop for key in KEYS["parts"].values() if key.per_stop}
    assert explained["stations"] == set(KEYS["stations"])
    assert explained["parts"] == set(KEYS["parts"]) - {"route", *by_stop}
    assert explained["routes"] >= set(by_stop.values())


def test_the_workbook_leads_with_few_keys_and_hides_no_value(book):
    settings = book["settings"]
    hidden = [row for row in settings.rows if settings.row_dimensions[row[0].row].hidden]
    assert settings.max_row - len(hidden) <= 18
    assert [row[1].value for row in hidden] == [None] * len(hidden)
    for sheet in (book["stations"], book["parts"], book["routes"]):
        folded = [cells for cells in sheet.columns if sheet.column_dimensions[cells[0].column_letter].hidden]
        assert sheet.max_column - len(folded) <= 5
        assert {cell.value for cells in folded for cell in cells[1:]} == {None}


def test_the_workbook_has_lists_to_pick_from(book):
    def offered(title, cell):
        return [rule.formula1 for rule in book[title].data_validations.dataValidation if cell in rule.sqref]

    row = next(cell.row for cell in book["settings"]["A"] if cell.value == "dispatch")
    assert offered("settings", f"B{row}") == ['"fcfs,mod-fcfs,sttf"']
    assert offered("stations", "B40") == ['"process,io"']
    assert "stations!" in offered("routes", "C40")[0]


def test_the_text_names_every_key(cli):
    words = set(re.findall(r"\w+", cli("template").out))
    assert {name for table in ("top", "fleet", "costs", "stations", "parts") for name in KEYS[table]} <= words


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("form", [[], ["--flows"]])
def test_every_format_holds_the_same_plant_and_solves_with_no_warning_of_the_file(cli, tmp_path, name, form):
    (tmp_path / "printed.json").write_text(cli("template", "--json", *form).out)
    cli("template", tmp_path / name, *form)
    written, printed = (tbsmip.load(tmp_path / source) for source in (name, "printed.json"))
    assert written == printed.replace(format=None) or written == printed
    outcome = cli("solve", tmp_path / name)
    assert outcome.status == 0
    assert str(tmp_path) not in outcome.err


def test_the_short_form_is_two_charts_and_sizes_a_fleet(cli, tmp_path):
    cli("template", tmp_path / "plant.xlsx", "--flows")
    assert openpyxl.load_workbook(tmp_path / "plant.xlsx").sheetnames == ["read me", "settings", "flows", "distances"]
    assert sum(flow.trips for flow in tbsmip.load(tmp_path / "plant.xlsx").flows) == pytest.approx(63 / 60)
    assert cli("solve", tmp_path / "plant.xlsx", "--json").json["problem"] == "fleet"
