"""Floor plans for the library's plants: the stations, and the whole metres between them."""

import math
from dataclasses import dataclass

import numpy as np

from tbsmip.instances.draws import Draws

DOCKS_IN = ("In 1", "In 2")
DOCKS_OUT = ("Out 1", "Out 2")

# The library's plants depend on all of these numbers, so none may change. Lengths are in metres.
_LOOP_SEGMENT = (8, 25)
_CROSS_AISLE = (20, 40)
_STATIONS_PER_CROSS_AISLE = 10
_NO_AISLE = 10**6  # Longer than any path, so that no shortest path takes it.
_BAY_WIDTH = 25
_BAY_DEPTH = 20
_X_IN_BAY = (0, 15)
_Y_IN_BAY = (0, 8)


@dataclass(frozen=True)
class FloorPlan:
    """The stations of a plant, and the distances between them.

    Attributes:
        names: All stations, from the inbound docks to the outbound ones.
        workplaces: Those that have machines.
        stores: Those that only hold parts.
        metres: The from-to chart, in the order of `names`.
    """

    names: list[str]
    workplaces: list[str]
    stores: list[str]
    metres: list[list[int]]


def floor_plan(draws: Draws, workplaces: int, stores: int, one_way: bool) -> FloorPlan:
    """Lay out the docks and this many workplaces and stores, along a one-way loop or on a grid of two-way aisles."""
    store_names = [f"Store {index + 1}" for index in range(stores)]
    workplace_names = [f"S{index + 1}" for index in range(workplaces)]
    names = [*DOCKS_IN, *store_names, *workplace_names, *DOCKS_OUT]
    lay_out = _one_way_loop if one_way else _two_way_aisles
    metres = lay_out(draws, len(names))
    return FloorPlan(names, workplace_names, store_names, metres)


def _one_way_loop(draws: Draws, stations: int) -> list[list[int]]:
    """The stations in order along a one-way loop, which a one-way cross aisle cuts short every ten stations or so."""
    metres = np.full((stations, stations), _NO_AISLE)
    np.fill_diagonal(metres, 0)
    for here in range(stations):
        following = (here + 1) % stations
        metres[here, following] = draws.whole(*_LOOP_SEGMENT)

    # The cross aisles are evenly spaced, join stations that face each other, and alternate in direction.
    cross_aisles = stations // _STATIONS_PER_CROSS_AISLE
    one_side = stations // 2
    for aisle in range(cross_aisles):
        near = (aisle + 1) * one_side // (cross_aisles + 1)
        far = stations - 1 - near
        length = draws.whole(*_CROSS_AISLE)
        if aisle % 2:
            metres[near, far] = length
        else:
            metres[far, near] = length
    return _shortest_paths(metres).tolist()


def _shortest_paths(metres: np.ndarray) -> np.ndarray:
    """Floyd and Warshall's algorithm, on a square matrix of the aisles' lengths."""
    for via in range(len(metres)):
        to_via = metres[:, [via]]
        from_via = metres[[via]]
        metres = np.minimum(metres, to_via + from_via)
    return metres


def _two_way_aisles(draws: Draws, stations: int) -> list[list[int]]:
    """The stations in bays, column by column, on a grid of two-way aisles. There are about two columns to a row."""
    rows = max(2, math.isqrt(stations // 2))
    places = []
    for index in range(stations):
        column, row = divmod(index, rows)
        x = _BAY_WIDTH * column + draws.whole(*_X_IN_BAY)
        y = _BAY_DEPTH * row + draws.whole(*_Y_IN_BAY)
        places.append((x, y))
    metres = []
    for x, y in places:
        metres.append([abs(x - to_x) + abs(y - to_y) for to_x, to_y in places])
    return metres
