"""Floor plans for the library's plants, as whole metres between the stations."""

import math

import numpy as np

from tbsmip.instances.draws import Draws


def one_way_loop(draws: Draws, stations: int) -> list[list[int]]:
    """The stations in order along a one-way loop, which a one-way cross aisle cuts short every ten stations or so."""
    metres = np.full((stations, stations), 10**6)
    np.fill_diagonal(metres, 0)
    for here in range(stations):
        metres[here, (here + 1) % stations] = draws.whole(8, 25)
    for aisle in range(stations // 10):
        near = (aisle + 1) * (stations // 2) // (stations // 10 + 1)
        far = stations - 1 - near
        start, end = (near, far) if aisle % 2 else (far, near)
        metres[start, end] = draws.whole(20, 40)
    for via in range(stations):
        metres = np.minimum(metres, metres[:, [via]] + metres[[via]])
    return metres.tolist()


def two_way_aisles(draws: Draws, stations: int) -> list[list[int]]:
    """The stations in bays, column by column, on a grid of two-way aisles."""
    rows = max(2, math.isqrt(stations // 2))
    places = [
        (25 * (index // rows) + draws.whole(0, 15), 20 * (index % rows) + draws.whole(0, 8))
        for index in range(stations)
    ]
    return [[abs(x - other_x) + abs(y - other_y) for other_x, other_y in places] for x, y in places]
