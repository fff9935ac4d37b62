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
    assert settings.max_row - len(hidden) <= 20
    assert [row[1].value for row in hidden] == [None] * len(hidden)
    for sheet in (book["stations"], book["parts"], book["routes"]):
        folded = [cells for cells in sheet.columns if sheet.column_dimensions[cells[0].column_letter].hidden]
        assert sheet.max_column - len(folded) <= 8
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


def test_the_workbook_shows_the_keys_that_change_the_answer_most(book):
    settings = book["settings"]
    shown = {row[0].value for row in settings.rows if not settings.row_dimensions[row[0].row].hidden}
    assert shown >= {"currency", "hours_per_day", "dispatch", "travel_scv", "holding_rate", "setup", "device"}
    for title, keys in {"stations": {"scv", "setup"}, "parts": {"value", "lot", "today", "today_lot"}}.items():
        sheet = book[title]
        assert keys <= {cell.value for cell in sheet[1] if not sheet.column_dimensions[cell.column_letter].hidden}


def yearly_cost(run):
    """The simulated cost of a plan for the template, from the prices that the template states."""
    hours = 16 * 5 * 365 / 7
    holding = 0.0
    for part, value in zip(run.parts, [120, 180], strict=True):
        holding += 0.25 * value * (part.wip + part.lot / 2)
    being_set_up = sum(station.setup_share * station.machines for station in run.stations if station.kind != "io")
    return holding + 40 * hours * being_set_up + 12_000 * run.devices


def test_the_shop_ends_in_a_believable_saving_with_room_for_demand(cli, tmp_path):
    cli("template", tmp_path / "plant.xlsx")
    plant = tbsmip.load(tmp_path / "plant.xlsx")
    best = tbsmip.solve(plant, "p3", model="refined")
    today = tbsmip.simulate(plant, loads=20_000)
    after = tbsmip.simulate(plant, best.batches, best.devices, lots=best.lots, loads=20_000)
    assert 0.1 < 1 - yearly_cost(after) / yearly_cost(today) < 0.3
    for run in (today, after):
        assert run.feasible
        assert max(run.utilization, *(station.utilization or 0 for station in run.stations)) < 1 / 1.1


def test_the_short_form_saves_one_of_todays_five_vehicles(cli, tmp_path):
    cli("template", tmp_path / "plant.xlsx", "--flows")
    plant = tbsmip.load(tmp_path / "plant.xlsx")
    assert (plant.fleet.devices, tbsmip.solve(plant).devices) == (5, 4)
    assert plant.costs.device * plant.time_units_in("year") == pytest.approx(12_000)
