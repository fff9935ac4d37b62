"""A plant with two fleets, whose right figures are those of two separate plants: two halls that share nothing."""

import numpy as np

import tbsmip

DISTANCES = [[0, 40, 70], [30, 0, 25], [55, 45, 0]]


def hall(name, fleet=None, **part_keys):
    """A dock and two machines, with two part types. The west hall is the busier, and has the slower vehicles."""
    dock, saw, mill = (f"{name} {station}" for station in ("dock", "saw", "mill"))
    is_west = name == "west"
    keys = {"max_batch": 4, **part_keys}
    return tbsmip.Plant(
        fleet={"devices": 3 if is_west else 2, "speed": 30 if is_west else 50, "pickup_time": 0.2, **(fleet or {})},
        costs={"device": 0.8},
        stations=[{"name": dock, "kind": "io"}, {"name": saw, "time": 1.0, "setup": 0.5}, {"name": mill, "time": 1.5}],
        parts=[
            {"name": f"{name} bar", "demand": 0.2 if is_west else 0.1, "route": [dock, saw, mill, dock], **keys},
            {"name": f"{name} pin", "demand": 0.15, "route": [dock, saw, dock], **keys},
        ],
        distances={"stations": [dock, saw, mill], "matrix": DISTANCES},
    )


def joined(west, east):
    """One plant with both halls, in which each hall has its own fleet."""
    stations = [station.name for station in (*west.stations, *east.stations)]
    matrix = np.full((6, 6), 500)
    matrix[:3, :3] = matrix[3:, 3:] = DISTANCES
    return tbsmip.Plant(
        fleets=[
            {"name": "west", "serves": stations[:3], **west.to_dict()["fleet"]},
            {"name": "east", "serves": stations[3:], **east.to_dict()["fleet"]},
        ],
        costs=west.costs,
        stations=[*west.stations, *east.stations],
        parts=[*west.parts, *east.parts],
        distances={"stations": stations, "matrix": matrix},
    )
