"""A plant with scrap, branches, components and crews must open whole for ever. Never change routing_keys/."""

import json
from pathlib import Path

import openpyxl
import pytest

import tbsmip
from tbsmip.files.checking.doubts import doubts
from tbsmip.files.writing.plan_file import save_plan

FILES = Path(__file__).parent / "routing_keys"
PINNED = {
    "name": "Pump cell", "time_unit": "min", "hours_per_day": 8,
    "stations": [
        {"name": "Store", "kind": "io"},
        {"name": "Lathe", "setup": 20, "setup_cost": 15, "scrap": 0.2, "crew": "Fitters", "attended": 0.25},
        {"name": "Mill"},
        {"name": "Test", "crew": "Fitters"},
    ],
    "parts": [
        {
            "name": "Pump", "demand": 0.05, "route": ["Store", "Lathe", "Mill", "Test", "Store"], "times": [2, 3, 1],
            "scraps": [0, None, 0.5], "attended": [0.5, None, None], "setup_costs": [40, None, None],
            "branches": [
                {"after": 1, "to": 3, "share": 0.25},
                {"after": 2, "to": 4, "share": 1},
                {"after": 4, "to": 4, "share": 0.4},
            ],
            "components": {"Seal, small": 2},
        },
        {"name": "Seal, small", "route": ["Store", "Lathe", "Store"], "times": [0.5], "max_batch": 50},
    ],
    "crews": [{"name": "Fitters", "workers": 2}],
}  # fmt: skip

# A pump survives a test with 0.5, and is tested again with 0.4. So it makes 1 / (1 - 0.2) = 1.25 tests, and passes with
# 1.25 x 0.5 x 0.6 = 0.375. Each pump that is started takes two seals, of which 80% are good.
PUMPS = 0.05 / 0.375
SEALS = 2 * PUMPS / 0.8


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "plant.xlsx", "plant"])
def test_each_file_type_loads_to_the_pinned_values(name):
    assert tbsmip.load(FILES / name).to_dict() == PINNED


def test_check_gives_the_parts_started_the_branches_and_the_crews():
    found = tbsmip.check(FILES / "plant")
    pump, seal = found.part_flows
    assert (pump.started, pump.good_share, seal.good, seal.started) == pytest.approx((PUMPS, 0.375, 2 * PUMPS, SEALS))
    assert pump.components == {"Seal, small": 2}
    ways = [(branch.after, branch.destination, branch.share) for branch in found.branches]
    assert ways == [(1, "Lathe", 0.75), (1, "Mill", 0.25), (2, "Test", 1), (4, "Test", 0.4), (4, "Store", 0.6)]

    # In lots of 10 and of 50, the fitters set up the lathe, attend a share of its running, and do all tests.
    at_lathe = 0.75 * PUMPS * (20 / 10 + 0.5 * 2) + SEALS * (20 / 50 + 0.25 * 0.5)
    assert found.loads[1].crews == pytest.approx([(at_lathe + 1.25 * PUMPS) / 2])
    assert not found.warnings


def test_check_prints_them_and_names_the_columns_behind_them(cli):
    lines = [" ".join(line.split()) for line in cli("check", FILES / "plant").out.splitlines()]
    assert "Pump 2 x Seal, small 24.00 64.00 37.5%" in lines
    assert "Pump 1 Store 3 Mill 25.0%" in lines
    assert any(line.startswith("Fitters Lathe, Test 2 ") and line.endswith(" 32.1%") for line in lines)
    assert 'routes: "Yield %", "attended", "setup cost", "next step", "share"' in lines
    assert cli("check", FILES / "plant", "--json").json["crews"][0]["stations"] == ["Lathe", "Test"]


def test_a_plan_is_written_with_the_parts_started_and_the_crews(tmp_path):
    plant = tbsmip.Plant(**PINNED)
    for name in ("plan.json", "plan.xlsx"):
        save_plan(plant, tbsmip.evaluate(plant, [10, 50]), {}, tmp_path / name)
    data = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    pump, seal = data["parts"]
    assert (pump["started_per_hour"], seal["started_per_hour"]) == pytest.approx((8, 20))
    assert pump["critical_path_hours"] == pytest.approx(pump["lead_time_hours"] + seal["lead_time_hours"], rel=1e-5)
    assert data["crews"][0]["utilization"] == pytest.approx(0.320833, rel=1e-5)
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames == ["plan", "crews", "summary"]


@pytest.mark.parametrize(
    ("table", "index", "keys", "expected"),
    [
        ("crews", 1, {"name": "Packers", "workers": 1}, 'crew "Packers": it has no work'),
        ("stations", 2, {"attended": 0.5}, 'station "Mill", attended: it has no effect without a crew'),
        ("stations", 1, {"scrap": 0.7}, 'part "Seal, small", scrap: 70% at "Lathe" is very high'),
        ("stations", 2, {"machines": 960}, 'station "Mill", machines: 960 machines have work for 0.1;'),
        ("parts", 0, {"branches": [{"after": 2, "to": 4, "share": 1}]}, 'no lot comes to stop 3 ("Mill")'),
        # A year has 365 days of 8 hours, in which 58,400 seals are started.
        ("parts", 1, {"lot": 240_117}, 'part "Seal, small", lot: it holds up to 4.11 years of demand'),
        (
            "parts",
            1,
            {"route": ["Store", "Lathe", "Mill", "Lathe", "Mill", "Store"], "times": [0.1] * 4},
            'part "Seal, small", route: it repeats itself whole',
        ),
    ],
)
def test_what_is_hardly_meant_is_doubted(table, index, keys, expected):
    entries = [*PINNED[table], {}]
    entries[index] = entries[index] | keys
    (doubt,) = doubts(tbsmip.Plant(**PINNED | {table: [entry for entry in entries if entry]}))
    assert expected in doubt
