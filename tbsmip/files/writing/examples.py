"""The plants that the templates show. The keys that stand here, blank or not, are those that a template leads with."""

from tbsmip.plant.raw import Data

_STATIONS = ["Goods in", "Saw", "Lathe", "Dispatch"]
_DISTANCES = {"stations": _STATIONS, "matrix": [[0, 30, 55, 80], [30, 0, 25, 50], [55, 25, 0, 35], [80, 50, 35, 0]]}
_TOP = {
    "format": 1,
    "name": "My plant",
    "time_unit": "min",
    "distance_unit": "m",
    "currency": "EUR",
    "hours_per_day": 16,
    "days_per_week": 5,
}
_VEHICLE = {"speed": 40.0, "pickup_time": 0.5, "deposit_time": 0.5, "travel_scv": 0.1}

PARTS_A_DAY = {"Shaft": 240, "Flange": 150}
VEHICLE_COST_A_YEAR = 12_000
SETUP_COST_AN_HOUR = 40

SHOP: Data = {
    **_TOP,
    "fleet": {"devices": 2, **_VEHICLE, "dispatch": "fcfs", "peak": 1.2},
    "costs": {
        "holding_rate": "25% / year",
        "cycle_stock": True,
        "setup": f"{SETUP_COST_AN_HOUR} / h",
        "device": f"{VEHICLE_COST_A_YEAR} / year",
    },
    "stations": [
        {"name": "Goods in", "kind": "io"},
        {"name": "Saw", "time": 1.5, "setup": 15.0, "scv": 0.25},
        {"name": "Lathe", "machines": 2, "time": 4.0, "setup": 40.0, "scv": 0.25},
        {"name": "Dispatch", "kind": "io"},
    ],
    "parts": [
        {
            "name": "Shaft",
            "demand": f"{PARTS_A_DAY['Shaft']} / day",
            "route": _STATIONS,
            "value": 120.0,
            "max_batch": 20,
            "lot": None,
            "max_lot": 600,
            "today": 5,
            "today_lot": 300,
        },
        {
            "name": "Flange",
            "demand": f"{PARTS_A_DAY['Flange']} / day",
            "route": ["Goods in", "Lathe", "Saw", "Dispatch"],
            "times": [3.0, 2.0],
            "setups": [30.0, 10.0],
            "value": 180.0,
            "max_batch": 20,
            "max_lot": 600,
            "today": 5,
            "today_lot": 200,
        },
    ],
    "distances": _DISTANCES,
}

TRIPS_AN_HOUR = {
    ("Goods in", "Saw"): 15,
    ("Goods in", "Lathe"): 9,
    ("Saw", "Lathe"): 15,
    ("Lathe", "Dispatch"): 24,
}

FLOWS: Data = {
    **_TOP,
    "fleet": {"devices": 5, **_VEHICLE, "dispatch": "sttf", "peak": 1.2, "availability": None, "max_wait": None},
    "costs": {"device": f"{VEHICLE_COST_A_YEAR} / year"},
    "flows": [{"from": start, "to": end, "trips": f"{trips} / h"} for (start, end), trips in TRIPS_AN_HOUR.items()],
    "distances": _DISTANCES,
}


def filled(example: Data) -> Data:
    """A copy of an example without its blank keys."""
    return {key: _filled_value(value) for key, value in example.items() if value is not None}


def _filled_value(value: object) -> object:
    if isinstance(value, dict):
        return filled(value)
    if isinstance(value, list):
        return [_filled_value(item) for item in value]
    return value
