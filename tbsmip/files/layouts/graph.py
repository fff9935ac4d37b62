"""Shortest distances through a network of one-way links, for loaded and for empty vehicles."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import quote, suggest
from tbsmip.files.cells.names import Names
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.reading.context import Reading, fixed
from tbsmip.plant.floor import Aisle, Floor

Links = dict[tuple[str, str], float]


class Access(NamedTuple):
    """The nodes at which a place's loads are taken up, and those at which they are put down."""

    pickups: tuple[str, ...]
    dropoffs: tuple[str, ...]

    @classmethod
    def among(cls, nodes: Iterable[str], pickups: Iterable[str] = (), dropoffs: Iterable[str] = ()) -> "Access":
        """Where a layout names no node for a task, any of the place's will do."""
        nodes = tuple(nodes)
        return cls(tuple(pickups) or nodes, tuple(dropoffs) or nodes)


@dataclass
class Graph:
    """A station goes by the name of one of the `places`, or by an alias of one, or by a node's name."""

    loaded: Links = field(default_factory=dict)
    empty: Links = field(default_factory=dict)
    places: dict[str, Access] = field(default_factory=dict)
    aliases: dict[str, Access] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)

    def link(self, start: str, end: str, length: float, *, loaded: bool = True, empty: bool = True) -> None:
        for links, is_open in ((self.loaded, loaded), (self.empty, empty)):
            if is_open:
                links[start, end] = min(length, links.get((start, end), length))

    def has_link(self, start: str, end: str) -> bool:
        return (start, end) in self.loaded or (start, end) in self.empty

    def nodes(self) -> list[str]:
        ends = (node for link in (*self.loaded, *self.empty) for node in link)
        served = (node for place in self.places.values() for node in (*place.pickups, *place.dropoffs))
        return list(dict.fromkeys([*ends, *served]))

    def dead_ends(self) -> list[str]:
        """The nodes that no vehicle can pass through, from one neighbour to another."""
        before, after = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for start, end in self._any_links():
            after[start].add(end)
            before[end].add(start)
        return [
            node for node in self.nodes() if not (before[node] and after[node]) or len(before[node] | after[node]) < 2
        ]

    def chart(
        self, stations: Names, label: str, options: DistanceOptions, reading: Reading, scale: Fraction = Fraction(1)
    ) -> DistanceChart:
        """`scale` is the factor to the plant's unit."""
        kinds = [self.places, self.aliases, {node: Access.among([node]) for node in self.nodes()}]
        access, gaps = _access(stations, kinds, options, label, reading)
        names = list(access)
        others = [name for kind in kinds for name in kind if not stations.find(name)]
        pickups = [place.pickups for place in access.values()]
        dropoffs = [place.dropoffs for place in access.values()]
        is_split = pickups != dropoffs or self.loaded != self.empty or bool(options.pickup_at or options.dropoff_at)

        trips = {"matrix": (self.loaded, pickups, dropoffs)}
        if is_split:
            trips["empty_matrix"] = (self.empty, dropoffs, pickups)
        charts, closed = {}, {}
        for key, (links, origins, destinations) in trips.items():
            matrix = self._shortest(links, origins, destinations)
            if key == "matrix":
                np.fill_diagonal(matrix, 0.0)  # No load travels to where it is.
            if self.loaded != self.empty and np.isinf(matrix).any():
                by_any_link = self._shortest(self._any_links(), origins, destinations)
                only_closed = np.isinf(matrix) & np.isfinite(by_any_link)
                closed[key] = [(names[row], names[column]) for row, column in np.argwhere(only_closed)]
                matrix = np.where(only_closed, by_any_link, matrix)
            charts[key] = _rows(matrix * float(scale.numerator) / float(scale.denominator))
        self._add_loops(charts.get("empty_matrix", charts["matrix"]), list(access.values()), float(scale))
        floor = self._floor(access, float(scale))
        return DistanceChart(
            names, charts["matrix"], fixed(label), others, gaps, charts.get("empty_matrix"), closed, floor
        )

    def _any_links(self) -> Links:
        return {ends: min(length, self.loaded.get(ends, length)) for ends, length in (self.loaded | self.empty).items()}

    def _add_loops(self, matrix: list[list[float | None]], places: list[Access], scale: float) -> None:
        """A link from a station's only node to itself is the empty trip within that station."""
        for index, place in enumerate(places):
            if place.pickups == place.dropoffs and len(place.pickups) == 1:
                matrix[index][index] = self.empty.get((place.pickups[0], place.pickups[0]), 0.0) * scale

    def _shortest(
        self, links: Links, origins: Sequence[tuple[str, ...]], destinations: Sequence[tuple[str, ...]]
    ) -> Floats:
        """From any node of each origin to the nearest node of each destination."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        number = {node: index for index, node in enumerate(self.nodes())}
        ends = np.array([(number[start], number[end]) for start, end in links], dtype=np.int32).reshape(-1, 2)
        lengths = np.array(list(links.values()), dtype=float)
        network = csr_matrix((lengths, (ends[:, 0], ends[:, 1])), shape=(len(number), len(number)))
        targets = np.array([number[node] for nodes in destinations for node in nodes], dtype=int)
        owners = np.repeat(np.arange(len(destinations)), [len(nodes) for nodes in destinations])
        matrix = np.full((len(origins), len(destinations)), np.inf)
        for index, nodes in enumerate(origins):
            if nodes:  # One search a station keeps the memory in proportion to the network.
                reach = dijkstra(network, indices=[number[node] for node in nodes], min_only=True)
                np.minimum.at(matrix[index], owners, reach[targets])
        return matrix

    def _floor(self, access: Mapping[str, Access], scale: float) -> Floor | None:
        nodes = self.nodes()
        if any(node not in self.positions for node in nodes) or len(set(self.positions.values())) < 2:
            return None
        return Floor(
            points={node: (self.positions[node][0] * scale, self.positions[node][1] * scale) for node in nodes},
            pickups={station: place.pickups for station, place in access.items() if place.pickups},
            dropoffs={station: place.dropoffs for station, place in access.items() if place.dropoffs},
            paths=tuple(Aisle(*ends, length * scale) for ends, length in self._any_links().items()),
        )


def _rows(matrix: Floats) -> list[list[float | None]]:
    return [[None if math.isinf(distance) else distance for distance in row.tolist()] for row in matrix]


def _access(
    stations: Names, kinds: Sequence[Mapping[str, Access]], options: DistanceOptions, label: str, reading: Reading
) -> tuple[dict[str, Access], dict[str, str]]:
    """Each station's nodes, and what is missing for the stations that have only one of their two points."""
    lookups = [(Names(kind), kind) for kind in kinds]

    def place(written: str) -> Access | None:
        return next((kind[name] for names, kind in lookups if (name := names.find(written))), None)

    def point(station: str, key: str, given: Mapping[str, str]) -> Access | None:
        if station not in given:
            return place(station)
        if (named := place(given[station])) is None:
            hint = suggest(given[station], (name for kind in kinds for name in kind))
            reading.report(f"{label}: no point {quote(given[station])}, the {key} of {quote(station)}; {hint}")
        return named

    access, gaps = {}, {}
    for station in stations:
        pickup = point(station, "pickup_at", options.pickup_at)
        dropoff = point(station, "dropoff_at", options.dropoff_at)
        if pickup is not None and dropoff is not None:
            access[station] = Access(pickup.pickups, dropoff.dropoffs)
        elif pickup is not None or dropoff is not None:
            gaps[station] = f"has no point for its {'dropoff_at' if dropoff is None else 'pickup_at'}"
    return access, gaps
