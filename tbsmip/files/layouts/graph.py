"""Shortest distances through a network of one-way links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.files.layouts.found import Found
from tbsmip.files.reading.context import fixed
from tbsmip.files.reading.names import Names


@dataclass
class Graph:
    """`places` are reached at any one of their nodes. A station may also go by an alias of one, or by a node's name."""

    links: dict[tuple[str, str], float] = field(default_factory=dict)
    places: dict[str, list[str]] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)

    def link(self, start: str, end: str, length: float) -> None:
        self.links[start, end] = min(length, self.links.get((start, end), length))

    def nodes(self) -> list[str]:
        ends = (node for link in self.links for node in link)
        return list(dict.fromkeys([*ends, *(node for nodes in self.places.values() for node in nodes)]))

    def chart(self, stations: Names, label: str, scale: tuple[int, int] = (1, 1)) -> Found:
        """`scale` is the numerator and denominator of the factor to the plant's unit."""
        kinds = [self.places, self.aliases, {node: [node] for node in self.nodes()}]
        access = _access(stations, kinds)
        matrix = self._shortest(list(access.values())) * float(scale[0]) / float(scale[1])
        rows = [[None if math.isinf(distance) else distance for distance in row.tolist()] for row in matrix]
        others = [name for kind in kinds for name in kind if not stations.find(name)]
        return Found(list(access), rows, fixed(label), others)

    def _shortest(self, groups: Sequence[list[str]]) -> Floats:
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        number = {node: index for index, node in enumerate(self.nodes())}
        ends = np.array([(number[start], number[end]) for start, end in self.links], dtype=np.int32).reshape(-1, 2)
        lengths = np.array(list(self.links.values()), dtype=float)
        network = csr_matrix((lengths, (ends[:, 0], ends[:, 1])), shape=(len(number), len(number)))
        targets = np.array([number[node] for group in groups for node in group], dtype=int)
        owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        matrix = np.full((len(groups), len(groups)), np.inf)
        for index, group in enumerate(groups):
            if group:  # One search a station keeps the memory in proportion to the network.
                reach = dijkstra(network, indices=[number[node] for node in group], min_only=True)
                np.minimum.at(matrix[index], owners, reach[targets])
        return matrix


def _access(stations: Names, kinds: Sequence[Mapping[str, list[str]]]) -> dict[str, list[str]]:
    lookups = [(Names(kind), kind) for kind in kinds]
    access = {}
    for station in stations:
        matches = (kind[name] for names, kind in lookups if (name := names.find(station)))
        if (nodes := next(matches, None)) is not None:
            access[station] = nodes
    return access
