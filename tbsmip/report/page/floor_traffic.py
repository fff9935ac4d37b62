"""Lays a from-to chart on the shop floor: along its aisles, or straight where it has none."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant.floor import Floor

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The names of two points of the floor.
Way: TypeAlias = tuple[str, str]
# For each station, the names of its points.
StationPoints: TypeAlias = Sequence[Sequence[str]]

# More straight lines than this would hide each other.
_MOST_STRAIGHT_LINES = 60
# Each aisle is made longer by this share of all aisles, so that a point always lies farther than the one before it.
_ADDED_LENGTH = 1e-9


class FloorTraffic(NamedTuple):
    """The trips per time unit on each way, and how many of the chart's trips that accounts for."""

    by_way: dict[Way, float]
    trips_placed: float


def floor_traffic(floor: Floor, trips: Floats, starts: StationPoints, ends: StationPoints) -> FloorTraffic:
    """Find the traffic between the points of a floor.

    Args:
        floor: The points and the aisles.
        trips: The trips per time unit, with a row for each origin and a column for each destination.
        starts: For each station, the points at which its trips start.
        ends: For each station, the points at which trips to it end.
    """
    if floor.paths:
        return _along_aisles(floor, trips, starts, ends)
    return _straight(trips, starts, ends)


def _straight(trips: Floats, starts: StationPoints, ends: StationPoints) -> FloorTraffic:
    """Join the stations' first points by straight lines, and keep only the heaviest."""
    has_start = [bool(points) for points in starts]
    has_end = [bool(points) for points in ends]
    placed = np.where(np.outer(has_start, has_end), trips, 0.0)
    staying = float(np.trace(placed))
    np.fill_diagonal(placed, 0.0)

    heaviest_cells = np.argsort(-placed, axis=None)[:_MOST_STRAIGHT_LINES]
    by_way: defaultdict[Way, float] = defaultdict(float)
    for cell in heaviest_cells.tolist():
        origin, destination = divmod(cell, len(ends))
        rate = float(placed[origin, destination])
        if rate > 0:
            by_way[starts[origin][0], ends[destination][0]] += rate
    return FloorTraffic(dict(by_way), staying + sum(by_way.values()))


def _along_aisles(floor: Floor, trips: Floats, starts: StationPoints, ends: StationPoints) -> FloorTraffic:
    """Put every trip on its shortest way."""
    from scipy.sparse.csgraph import dijkstra

    node_of = _number_points(floor)
    names = list(node_of)
    graph = _aisle_graph(floor, node_of)
    end_nodes = [[node_of[point] for point in points] for points in ends]

    by_way: defaultdict[Way, float] = defaultdict(float)
    trips_placed = 0.0
    for origin, points in enumerate(starts):
        if not (points and trips[origin].any()):
            continue
        sources = [node_of[point] for point in points]
        distance, predecessor, _ = dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)
        arriving = _trips_ending_at(trips[origin], end_nodes, distance)
        trips_placed += sum(arriving)
        # From the farthest node inward, each one hands the trips that reach it to the node before it.
        for node in np.argsort(-distance).tolist():
            before = predecessor[node]
            if arriving[node] and before >= 0:
                arriving[before] += arriving[node]
                by_way[names[before], names[node]] += arriving[node]

    drawable = {way: rate for way, rate in by_way.items() if set(way) <= floor.points.keys()}
    return FloorTraffic(drawable, trips_placed)


def _number_points(floor: Floor) -> dict[str, int]:
    """A node for each point, and for each end of an aisle that has no position."""
    node_of = {name: node for node, name in enumerate(floor.points)}
    for start, end, _ in floor.paths:
        node_of.setdefault(start, len(node_of))
        node_of.setdefault(end, len(node_of))
    return node_of


def _aisle_graph(floor: Floor, node_of: dict[str, int]) -> "csr_array":
    """The length of the shortest aisle from the node of each row to the node of each column."""
    from scipy.sparse import csr_array

    total_length = sum(aisle.length for aisle in floor.paths) or 1.0
    added_length = _ADDED_LENGTH * total_length
    lengths = {}
    longest_first = sorted(floor.paths, key=lambda aisle: aisle.length, reverse=True)
    for start, end, length in longest_first:  # Of two aisles between the same points, the shorter one stays.
        edge = node_of[start], node_of[end]
        lengths[edge] = length + added_length
    rows, columns = np.array(list(lengths), dtype=np.int32).T
    size = len(node_of)
    return csr_array((list(lengths.values()), (rows, columns)), shape=(size, size))


def _trips_ending_at(trips: Floats, end_nodes: list[list[int]], distance: Floats) -> list[float]:
    """For each node, the trips from one origin that end there. A trip ends at its destination's nearest node."""
    ending = [0.0] * len(distance)
    for destination in np.flatnonzero(trips):
        nearest = min(end_nodes[destination], key=lambda node: distance[node], default=None)
        if nearest is not None and math.isfinite(distance[nearest]):
            ending[nearest] += float(trips[destination])
    return ending
