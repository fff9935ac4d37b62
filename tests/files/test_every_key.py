"""A plant with the keys for fleets, lots, costs and breakdowns must open whole for ever. Never change every_key/."""

from pathlib import Path

import pytest

import tbsmip

FILES = Path(__file__).parent / "every_key"
PINNED = {
    "format": 1, "name": "Gear works", "source": "Made up, to pin the keys for fleets, lots, costs and breakdowns",
    "time_unit": "min", "distance_unit": "m", "currency": "EUR",
    "hours_per_day": 16, "days_per_week": 7, "hours_per_shift": 7.5, "release_scv": 0.25,
    "fleet": {
        "devices": 3, "speed": 60, "dispatch": "sttf", "traffic_factor": 0.9, "max_wait": 10, "peak": 1.25,
        "reserve": 1,
    },
    "costs": {  # A year is 350,400 working minutes.
        "wip": 1e-4, "device": 0.0625, "trip": 0.05, "setup": 0.75, "holding_rate": 6.25e-7, "cycle_stock": True,
        "exact_in_transit": True,
    },
    "stations": [
        {"name": "Dock", "kind": "io"},
        {"name": "Hobber", "time": 2, "setup": 20, "availability": 0.95, "repair_time": 30},
        {"name": "Oven", "load_time": 8, "dropoff_at": "Oven in", "pickup_at": "Oven out"},
        {"name": "Store", "kind": "io"},
    ],
    "parts": [
        {
            "name": "Gear", "demand": 0.1, "route": ["Dock", "Hobber", "Oven", "Store"], "load_times": [None, 12],
            "sizes": [10, 20, 40], "lot": 100, "value": 80, "empties_per_trip": 4, "today": 20, "today_lot": 200,
        },
        {
            "name": "Pinion", "demand": 0.05, "route": ["Dock", "Hobber", "Store"], "max_batch": 30, "batch_step": 5,
            "min_lot": 30, "max_lot": 90, "holding_cost": 2e-4, "today": 30,
        },
    ],
    "flows": [{"from": "Hobber", "to": "Dock", "trips": 0.05}],
    "distances": {
        "stations": ["Dock", "Hobber", "Oven", "Store"],
        "matrix": [[0, 30, 50, 90], [100, 0, 20, 60], [65, 95, 0, 25], [40, 70, 90, 0]],
        "empty_matrix": [[0, 30, 65, 90], [100, 0, 35, 60], [80, 110, 15, 40], [40, 70, 105, 0]],
    },
    "vehicle_types": [
        {"name": "Tugger", "speed": 90, "dispatch": "mod-fcfs", "device": 0.075, "device_price": 60000},
        {"name": "Cart", "pickup_time": 0.25},
    ],
}  # fmt: skip


def rounded(value):
    """Converting a unit may cost the last digit."""
    if isinstance(value, dict):
        return {key: rounded(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return float(f"{value:.14g}") if isinstance(value, float) else value


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "plant.xlsx", "plant"])
def test_each_file_type_loads_to_the_pinned_values(name):
    assert rounded(tbsmip.load(FILES / name).to_dict()) == PINNED
