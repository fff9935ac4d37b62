"""A plant with limits, fleets, a tour and shared trips must open whole for ever. Never change handling_keys/."""

import csv
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import tbsmip
from tbsmip.files.writing.plan_file import save_plan
from tbsmip.files.writing.result_tables import save_table

FILES = Path(__file__).parent / "handling_keys"
PINNED = {
    "name": "Valve works", "time_unit": "min", "distance_unit": "m", "hours_per_day": 16, "max_wip": 900,
    "fleet": {"speed": 60, "congestion": 0.02},
    "fleets": [
        {
            "name": "Tugger", "devices": 1, "tour": ["Store", "Line 1"], "interval": 30, "stop_time": 0.25,
            "loads_per_trip": 12,
        },
        {
            "name": "AMR", "devices": 2, "serves": ["Store", "Lathe"], "carries": ["Body", "Stem, long"],
            "loads_per_trip": 2, "dispatch": "sttf", "device": 0.05, "device_price": 40000,
        },
        {"name": "Forklift", "devices": 1, "speed": 120},
    ],
    "stations": [
        {"name": "Dock", "kind": "io", "max_queue": 60},
        {"name": "Store", "kind": "io"},
        {"name": "Lathe", "time": 1.5, "max_utilization": 0.85, "max_queue": 120},
        {"name": "Line 1", "time": 2},
    ],
    "parts": [
        {
            "name": "Body", "demand": 0.25, "route": ["Dock", "Store", "Lathe", "Store", "Line 1", "Store"],
            "max_lead_time": 3 * 16 * 60,
        },
        {"name": "Stem, long", "demand": 0.125, "route": ["Store", "Lathe", "Store"]},
    ],
    "flows": [
        {"from": "Store", "to": "Line 1", "trips": 0.05, "scv": 0},
        {"from": "Lathe", "to": "Store", "trips": 0.025, "fleet": "Forklift"},
    ],
    "distances": {
        "stations": ["Dock", "Store", "Lathe", "Line 1"],
        "matrix": [[0, 80, 100, None], [80, 0, 25, 120], [100, 25, 0, None], [None, 150, None, 0]],
    },
    "vehicle_types": [{"name": "Fast AMR", "fleet": "AMR", "speed": 90}],
}  # fmt: skip


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "plant.xlsx", "plant"])
def test_each_file_type_loads_to_the_pinned_values(name):
    assert tbsmip.load(FILES / name).to_dict() == PINNED


def test_the_travel_times_load_to_the_pinned_values():
    distances = tbsmip.load(FILES / "timed").to_dict()["distances"]
    assert distances == {"stations": ["A", "B"], "matrix": [[0, 2.5], [2, 0]], "unit": "min"}


def test_check_gives_each_fleet_its_moves_and_its_work():
    found = tbsmip.check(FILES / "plant.toml")
    tugger, amr, forklift = found.fleets
    assert (tugger.tour, tugger.drive_time, tugger.interval) == (("Store", "Line 1"), (120 + 150) / 60, 30)
    assert amr.moves == (("Store", "Lathe"), ("Lathe", "Store"))
    assert forklift.moves == (("Dock", "Store"), ("Lathe", "Store"))

    # In loads of 10, there are 0.025 of Body and 0.0125 of Stem a minute.
    tugger, amr, forklift = found.loads[1].fleets
    assert (tugger.loads, amr.loads, forklift.loads) == pytest.approx((2 * 0.025 + 0.05, 2 * 0.0375, 0.025 + 0.025))
    assert amr.loaded == pytest.approx(2 * 0.0375 * 25 / 60)
    assert amr.workload == pytest.approx(1.5 * amr.loaded)  # Half of the calls come from the other station.
    assert forklift.loaded == pytest.approx(0.025 * (80 + 25) / 120)
    assert tugger.workload == pytest.approx((4.5 + 2 * 0.25) / 30, rel=0.02)  # Nearly every stop has work.


def test_check_prints_the_tour_and_the_limits(cli):
    lines = [" ".join(line.split()) for line in cli("check", FILES / "plant").out.splitlines()]
    assert "tour Store > Line 1 > Store" in lines
    assert 'max_lead_time of part "Body" 2,880 min' in lines
    assert "AMR: device_price 40,000" in lines
    limits = cli("check", FILES / "plant", "--json").json["limits"]
    assert limits[2] == {"key": "max_utilization", "owner": "station", "name": "Lathe", "limit": 0.85}


def test_a_plan_is_written_with_its_fleets_stops_and_limits(tmp_path):
    plant = tbsmip.Plant(**PINNED)
    for name in ("plan.json", "plan.xlsx"):
        save_plan(plant, tbsmip.evaluate(plant, 10), {"devices": 4}, tmp_path / name)
    data = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert [(fleet["name"], fleet["devices"]) for fleet in data["fleets"]] == [
        ("Tugger", 1),
        ("AMR", 2),
        ("Forklift", 1),
    ]
    assert [fleet["trips_per_hour"] for fleet in data["fleets"][::2]] == pytest.approx([2, 3], rel=1e-3)
    # Every 30 minutes the line gets 0.75 loads of Body and 1.5 of the flow, and sends the 0.75 back.
    line = data["stops"][1]
    assert (line["delivered"], line["picked_up"], line["containers"]) == pytest.approx((2.25, 0.75, 3), rel=1e-3)
    lathe = data["limits"][2]
    assert (lathe["name"], lathe["value"], lathe["kept"]) == ("Lathe", 0.375 * 1.5, True)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["plan", "fleets", "stops", "limits", "summary"]
    assert [cell.value for cell in book["stops"][3]] == list(line.values())


def test_a_plan_without_parts_is_a_table_of_its_fleets(tmp_path):
    fleets = [{"name": "Tugger", "tour": ["Store", "Line 1"], "loads_per_trip": 4}, {"name": "Forklift"}]
    plant = tbsmip.Plant(**PINNED).replace(parts=[], fleets=fleets, vehicle_types=None)
    save_plan(plant, tbsmip.evaluate(plant, devices=[1, 2]), {"devices": 3}, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [(row["name"], row["devices"]) for row in csv.DictReader(file)] == [("Tugger", "1"), ("Forklift", "2")]


def test_a_study_gets_a_sheet_with_a_column_for_each_fleet(tmp_path):
    table = pd.DataFrame({"devices": [3, 4], "fleets": [(2, 1), (3, 1)]})
    table.attrs = {"study": "fleet", "fleets": ["AMR", "Forklift"]}
    save_table(table, tmp_path / "study.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "study.xlsx")["fleets"].values
    assert list(rows) == [("devices", "AMR", "Forklift"), (3, 2, 1), (4, 3, 1)]
