"""A directed graph of the ways that loaded and empty vehicles may take, and the shortest paths through it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints

# The length of each one-way link, by the names of its start and end nodes.
Links = dict[tuple[str, str], float]
Nodes = tuple[str, ...]
Point = tuple[float, float]


class Access(NamedTuple):
    """The nodes at which a place's loads are taken up, and those at which they are put down."""

    pickups: Nodes
    dropoffs: Nodes

    @classmethod
    def among(cls, nodes: Sequence[str], pickups: Iterable[str] = (), dropoffs: Iterable[str] = ()) -> "Access":
        """Where a layout names no node for a task, any of the place's `nodes` will do."""
        return cls(
            pickups=tuple(pickups) or tuple(nodes),
            dropoffs=tuple(dropoffs) or tuple(nodes),
        )


@dataclass
class Graph:
    """The ways of a hall, in the unit of its source.

    Attributes:
        loaded: The links that are open to loaded vehicles.
        empty: The links that are open to empty vehicles.
        places: The layout's own stations or locations, by name.
        aliases: The same by other names, which count only where no place has that name.
        positions: The x and y of the nodes that have them.
    """

    loaded: Links = field(default_factory=dict)
    empty: Links = field(default_factory=dict)
    places: dict[str, Access] = field(default_factory=dict)
    aliases: dict[str, Access] = field(default_factory=dict)
    positions: dict[str, Point] = field(default_factory=dict)

    def link(self, start: str, end: str, length: float, *, loaded: bool = True, empty: bool = True) -> None:
        """Add a one-way link for loaded vehicles, empty ones or both. Of parallel links, the shortest is kept."""
        if loaded:
            _keep_shorter(self.loaded, (start, end), length)
        if empty:
            _keep_shorter(self.empty, (start, end), length)

    def has_link(self, start: str, end: str) -> bool:
        return (start, end) in self.loaded or (start, end) in self.empty

    def all_links(self) -> Links:
        """Return the links that are open to any vehicle."""
        links = dict(self.loaded)
        for ends, length in self.empty.items():
            _keep_shorter(links, ends, length)
        return links

    def nodes(self) -> list[str]:
        """Return the nodes that have a link or serve a place, in the order in which they were first named."""
        nodes: list[str] = []
        for ends in (*self.loaded, *self.empty):
            nodes += ends
        for place in self.places.values():
            nodes += place.pickups
            nodes += place.dropoffs
        return list(dict.fromkeys(nodes))

    def dead_ends(self) -> list[str]:
        """Return the nodes that no vehicle can pass through, from one neighbour to another."""
        predecessors = defaultdict(set)
        successors = defaultdict(set)
        for start, end in self.all_links():
            successors[start].add(end)
            predecessors[end].add(start)

        dead_ends = []
        for node in self.nodes():
            before = predecessors[node]
            after = successors[node]
            if not before or not after or len(before | after) < 2:
                dead_ends.append(node)
        return dead_ends

    def shortest_paths(self, links: Links, origins: Sequence[Nodes], destinations: Sequence[Nodes]) -> Floats:
        """Compute by Dijkstra's algorithm the distance from any node of each origin to the nearest of each destination.

        Only these `links` are used. The result has the shape (origins, destinations), and is infinite where there is
        no path.
        """
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        index_of = {node: index for index, node in enumerate(self.nodes())}
        size = len(index_of)
        starts = np.array([index_of[start] for start, _ in links], dtype=np.int32)
        ends = np.array([index_of[end] for _, end in links], dtype=np.int32)
        lengths = np.array(list(links.values()), dtype=float)
        network = csr_matrix((lengths, (starts, ends)), shape=(size, size))

        target_nodes, target_columns = _flatten(destinations, index_of)
        matrix = np.full((len(origins), len(destinations)), np.inf)
        # One search for each origin keeps the memory in proportion to the graph.
        for row, nodes in zip(matrix, origins, strict=True):
            if not nodes:
                continue
            sources = [index_of[node] for node in nodes]
            distances = dijkstra(network, indices=sources, min_only=True)
            np.minimum.at(row, target_columns, distances[target_nodes])
        return matrix


def _keep_shorter(links: Links, ends: tuple[str, str], length: float) -> None:
    links[ends] = min(length, links.get(ends, length))


def _flatten(groups: Sequence[Nodes], index_of: dict[str, int]) -> tuple[Ints, Ints]:
    """Return the index of every node of every group, and beside it the index of its group."""
    node_indices = []
    group_indices = []
    for group, nodes in enumerate(groups):
        for node in nodes:
            node_indices.append(index_of[node])
            group_indices.append(group)
    return np.array(node_indices, dtype=int), np.array(group_indices, dtype=int)
