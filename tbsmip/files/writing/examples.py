"""The plants that the templates show. The keys that stand here, blank or not, are those that a template leads with."""

from tbsmip.plant.raw import Data

_STATIONS = ["Goods in", "Saw", "Lathe", "Dispatch"]
_DISTANCES = {"stations": _STATIONS, "matrix": [[0, 30, 55, 80], [30, 0, 25, 50], [55, 25, 0, 35], [80, 50, 35, 0]]}
_TOP = {"format": 1, "name": "My plant", "time_unit": "min", "distance_unit": "m"}
_VEHICLE = {"speed": 40.0, "pickup_time": 0.5, "deposit_time": 0.5}

SHOP: Data = {
    **_TOP,
    "currency": None,
    "hours_per_day": None,
    "days_per_week": None,
    "fleet": {"devices": 2, **_VEHICLE, "dispatch": "fcfs", "peak": 1.2},
    "costs": {"wip": 1.0, "device": 2.0, "processor_wip": 1.0, "handling_wip": 3.0},
    "stations": [
        {"name": "Goods in", "kind": "io"},
        {"name": "Saw", "time": 1.5, "setup": None},
        {"name": "Lathe", "machines": 2, "time": 4.0},
        {"name": "Dispatch", "kind": "io"},
    ],
    "parts": [
        {"name": "Shaft", "demand": 0.25, "route": _STATIONS, "max_batch": 20, "lot": None, "today": None},
        {
            "name": "Flange",
            "demand": 0.15,
            "route": ["Goods in", "Lathe", "Saw", "Dispatch"],
            "times": [3.0, 2.0],
            "setups": [1.0, 0.0],
            "max_batch": 20,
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
    "fleet": {**_VEHICLE, "dispatch": "sttf", "peak": 1.2, "availability": None, "max_wait": None},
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
