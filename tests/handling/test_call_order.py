"""The refined model's empty trips for each of several fleets."""

import pytest

import tbsmip

DOCKS = ["A", "B", "C", "D"]


def two_lanes(lot):
    """One vehicle serves the lanes A to B and B to A, so it drives back empty only if a lane calls twice running."""
    matrix = [[0 if start == end else 1 for end in DOCKS] for start in DOCKS]
    lanes = {"East": ["A", "B"], "West": ["B", "A"]}
    parts = [{"name": name, "demand": 0.1, "route": route, "lot": lot} for name, route in lanes.items()]
    return tbsmip.Plant(
        fleets=[{"name": "Near", "serves": ["A", "B"], "devices": 1}, {"name": "Far", "devices": 1}],
        fleet={"speed": 1},
        stations=[{"name": name, "kind": "io"} for name in DOCKS],
        parts=[*parts, {"name": "Other", "demand": 0.1, "route": ["B", "D"]}],
        distances={"stations": DOCKS, "matrix": matrix},
    )


def utilization(plant, model):
    return tbsmip.evaluate(plant, 1, model=model).fleets[0].utilization


def test_independent_calls_have_the_classic_empty_trip():
    assert utilization(two_lanes(lot=1), "refined") == pytest.approx(0.2 * (1 + 1 / 2))


def test_a_vehicle_goes_back_for_each_later_load_of_a_lot():
    """Three of a lot's four loads follow one of their own lane, and the first does so half the time."""
    on_paper = 0.2 * (1 + 3 / 4 + 1 / 4 / 2)
    assert utilization(two_lanes(lot=4), "refined") == pytest.approx(on_paper, abs=0.04)
    assert utilization(two_lanes(lot=4), "classic") == pytest.approx(0.2 * (1 + 1 / 2))
