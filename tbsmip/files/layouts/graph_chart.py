"""Turn a graph of aisles, or a vehicle layout, into the from-to charts of the plant's stations."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import quote, suggest
from tbsmip.files.cells.names import Names
from tbsmip.files.layouts.distance_source import ChartCells, DistanceChart, DistanceOptions, Leg
from tbsmip.files.layouts.graph import Access, Graph, Nodes
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.plant.floor import Aisle, Floor


def chart_of_graph(
    graph: Graph, label: str, stations: Names, options: DistanceOptions, reading: Reading, scale: Fraction = Fraction(1)
) -> DistanceChart:
    """Compute the shortest loaded trips between the stations and, where they may differ, the empty ones.

    A loaded trip leads from a pick-up point to a drop-off point, and an empty trip the other way round.

    Args:
        graph: The ways.
        label: The file or sheet, with which messages start.
        stations: The stations to look for. Those that the graph lacks are left out of the chart.
        options: Gives the points of the stations that name any.
        reading: Takes the problems.
        scale: The factor from the graph's unit to the plant's.
    """
    reading.has_aisles = True
    finder = _PlaceFinder(graph, label, reading)
    access, gaps = finder.locate_stations(stations, options)
    pickups = {name: place.pickups for name, place in access.items()}
    dropoffs = {name: place.dropoffs for name, place in access.items()}

    loaded = graph.shortest_paths(graph.loaded, list(pickups.values()), list(dropoffs.values()))
    np.fill_diagonal(loaded, 0.0)  # No load travels to where it is.
    closed_to_loaded = _use_closed_links(loaded, graph, pickups, dropoffs)
    chart = DistanceChart(
        stations=list(access),
        matrix=_as_cells(loaded, scale),
        locate=fixed(label),
        other_names=[name for name in finder.names() if not stations.find(name)],
        gaps=gaps,
        closed_to_loaded=closed_to_loaded,
        floor=_floor(graph, access, float(scale)),
    )

    has_two_points = pickups != dropoffs or options.pickup_at or options.dropoff_at
    if has_two_points or graph.loaded != graph.empty:
        empty = graph.shortest_paths(graph.empty, list(dropoffs.values()), list(pickups.values()))
        chart.closed_to_empty = _use_closed_links(empty, graph, dropoffs, pickups)
        chart.empty_matrix = _as_cells(empty, scale)
    _add_loops(chart.empty_matrix or chart.matrix, graph, access, float(scale))
    return chart


class _PlaceFinder:
    """Looks a name up among the graph's places, then among their aliases, and then among its nodes."""

    def __init__(self, graph: Graph, label: str, reading: Reading) -> None:
        self._label = label
        self._reading = reading
        nodes = {node: Access.among([node]) for node in graph.nodes()}
        tables = (graph.places, graph.aliases, nodes)
        self._lookups = [(Names(table), table) for table in tables]

    def names(self) -> list[str]:
        names: list[str] = []
        for _, table in self._lookups:
            names += table
        return names

    def locate_stations(self, stations: Names, options: DistanceOptions) -> tuple[dict[str, Access], dict[str, str]]:
        """Return each station's nodes, and what is missing for the stations that have only one of their two points."""
        access = {}
        gaps = {}
        for station in stations:
            pickup = self._find_point(station, "pickup_at", options.pickup_at)
            dropoff = self._find_point(station, "dropoff_at", options.dropoff_at)
            if pickup and dropoff:
                access[station] = Access(pickup.pickups, dropoff.dropoffs)
            elif pickup:
                gaps[station] = "has no point for its dropoff_at"
            elif dropoff:
                gaps[station] = "has no point for its pickup_at"
        return access, gaps

    def _find_point(self, station: str, key: str, stated: Mapping[str, str]) -> Access | None:
        """Find the point that the station names under this key, or else the one with the station's own name."""
        if station not in stated:
            return self._find(station)
        point = stated[station]
        access = self._find(point)
        if access is None:
            what = f"no point {quote(point)}, the {key} of {quote(station)}"
            hint = suggest(point, self.names())
            self._reading.report(f"{self._label}: {what}; {hint}")
        return access

    def _find(self, written: str) -> Access | None:
        for names, table in self._lookups:
            name = names.find(written)
            if name:
                return table[name]
        return None


def _use_closed_links(
    matrix: Floats, graph: Graph, origins: dict[str, Nodes], destinations: dict[str, Nodes]
) -> list[Leg]:
    """Give each trip that has no open way the distance over all links, in place, and return these trips."""
    has_no_way = np.isinf(matrix)
    if graph.loaded == graph.empty or not has_no_way.any():
        return []
    over_all_links = graph.shortest_paths(graph.all_links(), list(origins.values()), list(destinations.values()))
    is_closed = has_no_way & np.isfinite(over_all_links)
    matrix[is_closed] = over_all_links[is_closed]
    names = list(origins)
    return [(names[row], names[column]) for row, column in np.argwhere(is_closed)]


def _as_cells(matrix: Floats, scale: Fraction) -> ChartCells:
    """Convert the distances to the plant's unit, with None where there is no way."""
    scaled = matrix * float(scale.numerator) / float(scale.denominator)
    cells: ChartCells = []
    for row in scaled:
        cells.append([None if math.isinf(distance) else distance for distance in row.tolist()])
    return cells


def _add_loops(matrix: ChartCells, graph: Graph, access: dict[str, Access], scale: float) -> None:
    """A link from a station's only node to itself is the empty trip within that station."""
    for index, place in enumerate(access.values()):
        if place.pickups != place.dropoffs or len(place.pickups) != 1:
            continue
        node = place.pickups[0]
        loop = graph.empty.get((node, node), 0.0)
        matrix[index][index] = loop * scale


def _floor(graph: Graph, access: dict[str, Access], scale: float) -> Floor | None:
    """Return the map, unless a node has no position or all are in one spot."""
    if len(set(graph.positions.values())) < 2:
        return None
    points = {}
    for node in graph.nodes():
        if node not in graph.positions:
            return None
        x, y = graph.positions[node]
        points[node] = (x * scale, y * scale)

    pickups = {}
    dropoffs = {}
    for station, place in access.items():
        if place.pickups:
            pickups[station] = place.pickups
        if place.dropoffs:
            dropoffs[station] = place.dropoffs

    paths = []
    for (start, end), length in graph.all_links().items():
        paths.append(Aisle(start, end, length * scale))
    return Floor(points, pickups, dropoffs, tuple(paths))
