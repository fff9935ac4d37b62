import csv
import json
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import tbsmip
from support.names import PARTS, STATIONS, TITLE, oddly_named
from support.plants import line
from tbsmip.files.writing import csv_files
from tbsmip.studies import save_table

QUICK = {
    "fleet": [],
    "solvers": ["--solvers", "exact,genetic:published:population=10", "--seeds", "1"],
    "validation": ["--sizes", "4-5", "--loads", "300", "--replications", "2"],
    "sensitivity": ["--scales", "0.9,2", "--factors", "demand"],
    "containers": ["--capacities", "2,6"],
}


@pytest.fixture
def odd(tmp_path):
    tbsmip.save(oddly_named(), tmp_path / "odd.json")
    return tmp_path / "odd.json"


@pytest.mark.parametrize("name", QUICK)
def test_a_study_prints_and_saves_the_same_rows(cli, tmp_path, odd, name):
    command = ["study", name, odd, *QUICK[name], "--workers", "1"]
    printed = cli(*command, "--json", "-o", tmp_path / "t.json")
    assert (printed.status, printed.json["study"]) == (0, name)
    assert json.loads((tmp_path / "t.json").read_text(encoding="utf-8")) == printed.json
    shown = cli(*command, "-o", tmp_path / "t.csv", "--plot", tmp_path / "t.svg")
    assert shown.out.startswith(f"{TITLE}: {name} study")
    assert "\x1b" not in shown.out
    assert (tmp_path / "t.svg").read_text(encoding="utf-8").rstrip().endswith("</svg>")
    cli(*command, "-o", tmp_path / "t.xlsx")
    numbers = pd.DataFrame(printed.json["rows"]).select_dtypes("number")
    for saved in (pd.read_csv(tmp_path / "t.csv"), pd.read_excel(tmp_path / "t.xlsx")):
        assert list(saved.columns) == list(printed.json["rows"][0])
        pd.testing.assert_frame_equal(saved[numbers.columns], numbers, check_dtype=False)


def test_names_stay_text_in_the_terminal_a_csv_and_a_workbook(cli, tmp_path, odd):
    command = ["study", "validation", odd, *QUICK["validation"], "--workers", "1", "-o"]
    shown = cli(*command, tmp_path / "t.csv").out
    assert all(name in shown for name in STATIONS.values())
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {"<b>", "[red]", "$x$", "'=1+1"} <= {row["station"] for row in csv.DictReader(file)}
    cli(*command, tmp_path / "queues.xlsx")
    cli("study", "fleet", odd, "--devices", "2", "-o", tmp_path / "fleet.xlsx")
    sheets = [sheet for name in ("queues", "fleet") for sheet in openpyxl.load_workbook(tmp_path / f"{name}.xlsx")]
    kinds = {(cell.value, cell.data_type) for sheet in sheets for row in sheet for cell in row}
    assert {("=1+1", "s"), (PARTS["Housing"], "s")} <= kinds
    assert "f" not in {kind for _, kind in kinds}


def test_a_workbook_takes_more_batch_sizes_than_one_cell_holds(tmp_path):
    table = pd.DataFrame({"devices": [1], "batches": [(100_000,) * 5_000]})
    table.attrs = {"study": "fleet", "parts": [f"P{index}" for index in range(5_000)]}
    save_table(table, tmp_path / "t.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "t.xlsx")["batches"].values)[1] == (1, *(100_000,) * 5_000)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(text):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(csv_files, "csv_safe", full_disk)
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "t.csv").write_text("old")
    with pytest.raises(tbsmip.InputError, match="No space"):
        save_table(pd.DataFrame({"a": [1]}), folder / "t.csv")
    assert [path.read_text() for path in folder.iterdir()] == ["old"]


@pytest.mark.parametrize("study", [*QUICK, "validation --radius 1"])
def test_a_plant_with_no_answer_exits_1_and_says_why(cli, tmp_path, study):
    tbsmip.save(line(parts=[{"name": "Shaft", "demand": 2.0, "route": ["In", "Lathe", "Out"]}]), tmp_path / "p.json")
    options = [*QUICK.get(study, [])[:2] * (study == "solvers"), "--workers", "1", "--plot", tmp_path / "p.svg"]
    outcome = cli("study", *study.split(), tmp_path / "p.json", *options, "-o", tmp_path / "t.xlsx")
    assert outcome.status == 1
    assert 'station "Lathe" would be 200.0% busy' in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fleet --devices 0", "devices: found 0"),
        ("fleet --devices 5-2", "rising ranges"),
        ("fleet --devices ,", "at least one"),
        ("fleet --today 1,2", "4 part types"),
        ("fleet --target-utilization 80", "0.8 for 80%"),
        ("fleet --problem p3", "use p1 or p2"),
        ("fleet --workers 0", "workers: found 0"),
        ("fleet --time-limit nan", "time limit"),
        ("fleet -o t.txt", ".csv, .json, .xlsx"),
        ("fleet -o nowhere/t.csv", "folder does not exist"),
        ("fleet -o odd.json", "the plant itself"),
        ("fleet --plot t.doc", ".pdf, .svg, .png"),
        ("solvers --solvers genetik", 'did you mean "genetic"'),
        ("solvers --solvers genetic:populaton=5", 'did you mean "population"'),
        ("solvers --seeds 0", "seeds: found 0"),
        ("validation --part Gear", 'no part "Gear"'),
        ("validation --radius 1 --sizes 3", "varies every part type"),
        ("validation --sample 5", "goes with a radius"),
        ("sensitivity --factors sped", 'did you mean "speed"'),
        ("sensitivity --factors device_cost --problem p1", "use p3"),
        ("sensitivity --scales 1e40", "out of range"),
        ("containers --capacities inf", "capacities: found inf"),
    ],
)
def test_bad_input_exits_2_with_a_remedy(cli, odd, monkeypatch, arguments, words):
    monkeypatch.chdir(odd.parent)
    outcome = cli("study", *arguments.split(), "odd.json")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_locked_output_is_found_before_the_study_runs(cli, tmp_path, monkeypatch):
    def locked(path, mode="r", *arguments, really=Path.open, **options):
        if path.name == "t.xlsx":
            raise PermissionError(13, "Permission denied")
        return really(path, mode, *arguments, **options)

    (tmp_path / "t.xlsx").write_text("old")
    monkeypatch.setattr(Path, "open", locked)
    outcome = cli("study", "fleet", "workshop", "--cache", tmp_path / "runs", "-o", tmp_path / "t.xlsx")
    assert (outcome.status, "close it" in outcome.err) == (2, True)
    assert not (tmp_path / "runs").exists()


def test_an_output_locked_during_the_study_loses_nothing_else(cli, tmp_path, monkeypatch):
    def locked(draft, target, really=os.replace):
        if Path(target).name == "t.csv":
            raise PermissionError(13, "Permission denied")
        really(draft, target)

    (tmp_path / "t.csv").write_text("old")
    monkeypatch.setattr(os, "replace", locked)
    outcome = cli(
        "study", "fleet", "workshop", "--devices", "2", "-o", tmp_path / "t.csv", "--plot", tmp_path / "t.svg"
    )
    assert (outcome.status, "close it" in outcome.err, "Cheapest" in outcome.out) == (2, True, True)
    assert ((tmp_path / "t.csv").read_text(), (tmp_path / "t.svg").exists()) == ("old", True)


def test_of_many_types_the_table_shows_those_that_change_most(cli):
    command = ["study", "fleet", "jobshop-20a", "--devices", "1,4", "--workers", "1"]
    few, many = (row["batches"] for row in cli(*command, "--json").json["rows"])
    most = max(range(20), key=lambda index: few[index] / many[index])
    (note,) = [line for line in cli(*command).out.splitlines() if "8 of 20 types that change most" in line]
    assert f"P{most + 1}" in note.rstrip(".").replace(",", "").split()
