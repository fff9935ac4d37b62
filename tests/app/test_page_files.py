"""The files of the page: mending an export step by step, its mapping, and what is taken away."""

import io
import re
import zipfile

import openpyxl
import pytest

import tbsmip
from support.advised import shop, words_of
from support.served import AS_A_RATE, EXPORT, RATE_SETTING, workbook_bytes
from tbsmip.files.save import plant_text

GEAR_TIMES = pytest.approx([60 / 16, 60 / 8])


def lists_on(answer):
    return re.findall(r'<select id="choice:(.*?)"', answer.text)


def set_rows(site, rows, **more):
    keys, values = zip(*rows, strict=True)
    return site.post(f"/plants/{site.plant.number}/settings", {"key": list(keys), "value": list(values), **more})


def is_read_without_a_word(site):
    reading = site.plant.reading
    return reading.problems + reading.guesses + reading.warnings + reading.unused == ()


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


# Mending


def test_an_unknown_sheet_and_its_unknown_columns_are_named_through_the_lists(site):
    sheets = {title: rows for title, rows in EXPORT.items() if title != "Routing"}
    sheets["Tabelle7"] = [("Export of May",), ("Was", "Op", "Wo", "Run rate"), *EXPORT["Routing"][1:]]
    answer = site.upload({"export.xlsx": workbook_bytes(sheets)})
    assert "sheets.Tabelle7" in lists_on(answer)
    assert "not used" not in answer.text

    named = [("sheets.Tabelle7", "routes")]
    answer = set_rows(site, named)
    assert {"columns.routes.Was", "columns.routes.Wo"} <= set(lists_on(answer))
    assert "Saw; Lathe; Lathe" in words_of(answer.text)
    choices = {"columns.routes.Was": "part", "columns.routes.Wo": "station", RATE_SETTING: AS_A_RATE}
    set_rows(site, named, **{f"choice:{setting}": value for setting, value in choices.items()})
    assert site.plant.plant.parts[1].times == GEAR_TIMES


def test_an_export_without_settings_gets_them_on_the_page(site, tmp_path):
    bare = workbook_bytes({title: rows for title, rows in EXPORT.items() if title != "settings"})
    assert 'value="time_unit"' in site.upload({"export.xlsx": bare}).text
    assert 'no sheet named "settings"' in words_of(set_rows(site, [("speed", "1 m/s")]).text)
    set_rows(site, [(key, str(value)) for key, value in EXPORT["settings"][1:]])
    assert site.plant.plant.fleet.speed == 60

    (tmp_path / "export.xlsx").write_bytes(bare)
    (tmp_path / "export.mapping.csv").write_bytes(site.get("/plants/1/take-away/mapping.csv").data)
    assert tbsmip.load(tmp_path / "export.xlsx") == site.plant.plant


def test_one_mended_csv_file_takes_the_place_of_its_namesake_alone(site, tmp_path):
    tbsmip.save(tbsmip.load("workshop"), tmp_path / "tables")
    files = files_in(tmp_path / "tables")
    site.upload(files | {"parts.csv": b"nonsense"})
    site.upload({"parts.csv": files["parts.csv"]}, "/plants/1/files")
    assert site.plant.plant == tbsmip.load("workshop")


@pytest.mark.parametrize("name", ["chart.csv", "chart.xlsx"])
def test_a_file_that_a_plant_names_can_be_dropped_after_it(site, name):
    document = f'fleet = {{ speed = 1 }}\nflows = [{{ from = "A", to = "B", trips = 0.1 }}]\ndistances = "{name}"'
    workbook = workbook_bytes({"distances": [("from", "A", "B"), ("A", 0, 5), ("B", 5, 0)]})
    site.upload({"plant.toml": document})
    site.upload({name: workbook if name.endswith("xlsx") else "from,A,B\nA,0,5\nB,5,0\n"}, "/plants/1/files")
    site.upload({"newer.toml": document.replace("speed = 1", "speed = 2")}, "/plants/1/files")
    assert (site.plant.plant.fleet.speed, site.plant.plant.distances.matrix[0][1]) == (2, 5)


def test_csv_files_take_the_place_of_a_workbook(site, tmp_path):
    tbsmip.save(tbsmip.load("workshop"), tmp_path / "tables")
    assert "Read from export.xlsx." in site.upload({"export.xlsx": workbook_bytes()}).text
    site.upload(files_in(tmp_path / "tables"), "/plants/1/files")
    assert site.plant.plant == tbsmip.load("workshop")


def test_read_again_picks_up_an_edit_to_the_users_own_file(site, tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(plant_text(shop((0.5,))))
    site.workspace.open_own(str(path))
    path.write_text(plant_text(shop((0.3,))))
    site.post("/plants/1/settings")
    assert site.plant.plant.parts[0].demand == 0.3


def test_ignore_may_stand_in_several_rows(site):
    site.upload({"export.xlsx": workbook_bytes()})
    set_rows(site, [("ignore", "Planner"), ("ignore", "today")])
    assert (site.plant.reading.unused, site.plant.plant.parts[0].today) == ((), None)


def test_the_loads_to_compare_with_the_floor_are_todays(site):
    text = words_of(site.upload({"export.xlsx": workbook_bytes()}).text)
    assert re.findall(r"With setups: (\w+)", text) == ["today"]


# The mapping


@pytest.mark.parametrize("name", ["jan.mapping.csv", "jan.mapping (1).csv"])
def test_the_mapping_reads_an_export_of_another_name_in_the_same_way_month_after_month(site, name):
    site.upload({"jan.xlsx": workbook_bytes()})
    set_rows(site, [(RATE_SETTING, AS_A_RATE), ("speed", "2 m/s")])
    january = site.plant.plant
    assert (january.fleet.speed, january.parts[1].times) == (120, GEAR_TIMES)
    for month in ("feb", "mar"):
        mapping = site.get(f"/plants/{site.plant.number}/take-away/mapping.csv").data
        site.upload({f"{month}.xlsx": workbook_bytes(), name: mapping})
        assert site.plant.plant == january
        assert is_read_without_a_word(site)


def test_a_mapping_can_be_dropped_after_its_export_but_not_alone(site):
    mapping = {"jan.mapping.csv": f"key;value\n{RATE_SETTING};{AS_A_RATE}\n"}
    assert "a mapping is no plant" in site.upload(mapping).text
    site.upload({"feb.xlsx": workbook_bytes()})
    site.upload(mapping, "/plants/1/files")
    assert site.plant.plant.parts[1].times == GEAR_TIMES


def test_a_bad_mapping_gives_its_message(site, tmp_path):
    text = site.upload({"feb.xlsx": workbook_bytes(), "jan.mapping.csv": ""}).text
    assert ("jan.mapping.csv: the file is empty" in text, str(tmp_path) in text) == (True, False)


def test_the_mapping_holds_that_which_lies_beside_the_users_own_file(site, tmp_path):
    (tmp_path / "jan.xlsx").write_bytes(workbook_bytes())
    (tmp_path / "jan.mapping.csv").write_text(f"key,value\n{RATE_SETTING},{AS_A_RATE}\n")
    site.workspace.open_own(str(tmp_path / "jan.xlsx"))
    assert AS_A_RATE in site.get("/plants/1/take-away/mapping.csv").text


# Taking away


def test_the_archive_holds_a_scenarios_files_and_the_mapping(site, tmp_path):
    site.upload({"jan.xlsx": workbook_bytes()})
    set_rows(site, [(RATE_SETTING, AS_A_RATE)])
    set_rows(site, site.plant.settings, advise="")
    site.post("/plants/1/what-if/", {"demand": "20", "devices.fleet": "3", "parts": "Gear", "parts.batch": "7"})
    with zipfile.ZipFile(io.BytesIO(site.get("/plants/1/take-away/1/all.zip").data)) as archive:
        assert archive.namelist() == ["plant.xlsx", "report.html", "plan.xlsx", "for the next export/jan.mapping.csv"]
        archive.extractall(tmp_path / "out")
    plant = tbsmip.load(tmp_path / "out" / "plant.xlsx")
    gear = plant.parts[1]
    assert (plant.fleet.devices, list(plant.allowed_batches(gear)), 60 * gear.demand) == (3, [7], pytest.approx(4.8))


def test_the_plan_has_the_exact_starts_and_not_the_simulated_ones(site):
    """0.5 good parts a minute, of which a fifth is scrapped, take 37.5 starts an hour."""
    data = shop((0.5,)).to_dict()
    data["stations"][1]["scrap"] = 0.2
    site.upload({"plant.toml": plant_text(tbsmip.Plant(**data))})
    site.post("/plants/1/settings", {"advise": ""})
    site.wait_for_runs()
    header, row = openpyxl.load_workbook(io.BytesIO(site.get("/plants/1/take-away/0/plan.xlsx").data))["plan"].values
    assert row[header.index("started_per_hour")] == 37.5
