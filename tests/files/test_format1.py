"""Files in format 1 must load to these values for ever. Never change the files in format1/."""

import subprocess
import sys
from pathlib import Path

import pytest

import tbsmip

FILES = Path(__file__).parent / "format1"
PINNED = {
    "format": 1,
    "name": "Pump works",
    "source": "Made up, to pin the format",
    "time_unit": "min",
    "distance_unit": "m",
    "fleet": {
        "devices": 3, "speed": 48, "empty_speed": 66.5, "pickup_time": 0.25, "deposit_time": 0.375,
        "travel_scv": 0.2, "availability": 0.95, "max_utilization": 0.9, "capacity": 1200,
    },
    "costs": {
        "wip": 1.5, "processor_wip": 1.25, "handling_wip": 4, "device": 2.5, "device_price": 30000, "budget": 150000,
    },
    "stations": [
        {"name": "Goods in", "kind": "io"},
        {"name": "Säge", "kind": "process", "time": 1.2, "scv": 0.5, "setup": 0.75},
        {"name": "007", "machines": 2, "time": 8},  # 0.6 x 2 machines / 0.15 parts a minute
        {"name": "Dispatch", "kind": "io"},
        {"name": "Spare bay", "kind": "io"},
    ],
    "parts": [
        {
            "name": "Impeller", "demand": 0.125, "route": ["Goods in", "Säge", "007", "Dispatch"],
            "min_batch": 2, "max_batch": 16, "weight": 12.5,
        },
        {
            "name": "Casing, large", "demand": 0.025, "route": ["Goods in", "007", "Säge", "Säge", "Dispatch"],
            "times": [6.5, None, 0.8], "setups": [None, 2, 0],
        },
    ],
    "distances": {
        "stations": ["Dispatch", "Goods in", "Säge", "007", "Spare bay"],
        "matrix": [
            [0, 1040.5, 80, 45, None],
            [110, 0, 22.5, 60, 15],
            [85, 30, 4, 35, None],
            [40, 65, 37.5, 0, None],
            [None, 15, None, None, 0],
        ],
    },
}  # fmt: skip


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "plant.xlsx", "plant", "saved-by-libreoffice.xlsx"])
def test_each_file_type_loads_to_the_pinned_values(name):
    assert tbsmip.load(FILES / name).to_dict() == PINNED


def test_a_plain_toml_plant_needs_no_heavy_library():
    heavy = "{'openpyxl', 'scipy', 'pandas', 'charset_normalizer'}"
    script = f"import sys, tbsmip; tbsmip.load('workshop'); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
