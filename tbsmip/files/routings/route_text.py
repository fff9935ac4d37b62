"""A route in one cell: "Saw > Lathe > Wash", or "1-5-6"."""

import re
from typing import Any

from tbsmip.files.cells.absent import Unreadable
from tbsmip.files.cells.names import Names
from tbsmip.plant import input_limits

# In order of preference. Each is a group, so that splitting keeps it for a name that holds it.
_SEPARATORS = [
    re.compile(f"({pattern})") for pattern in ("->|=>|[>→⇒➔]", "[;|\n]", ",", "[-\N{EN DASH}\N{EM DASH}]", "/", r"\s+")
]


class RouteText:
    """Splits routes into stations, whose names may themselves hold a separator."""

    def __init__(self, stations: Names) -> None:
        self._stations = stations
        names = [*stations, *stations.aliases]
        self._most_pieces = [
            1 + max((len(separator.findall(name)) for name in names), default=0) for separator in _SEPARATORS
        ]

    def split(self, text: str) -> list[Any] | Unreadable:
        best_guess: list[Any] = [text]
        for separator, most in zip(_SEPARATORS, self._most_pieces, strict=True):
            pieces = separator.split(text.strip(), maxsplit=input_limits.MAX_STOPS * most)
            if len(pieces) > 2 * input_limits.MAX_STOPS * most and not self._known(best_guess):
                return Unreadable(text, input_limits.over_limit("stops in a route", input_limits.MAX_STOPS))
            routes = self._readings(pieces, most)
            if len(routes) > 1:
                first, second = (" > ".join(f"[{stop}]" for stop in route[:12]) for route in routes)
                return Unreadable(
                    text, f"it could be {first} or {second}; list the stops one by one, or rename a station"
                )
            if routes:
                return routes[0]
            guess = [self._stations.resolve(piece.strip()) for piece in pieces[::2]]
            if (self._known(guess), len(best_guess) == 1) > (self._known(best_guess), False):
                best_guess = guess
        return best_guess

    def _known(self, stops: list[Any]) -> int:
        return sum(self._stations.find(stop) is not None for stop in stops)

    def _readings(self, pieces: list[str], most: int) -> list[list[str]]:
        """Up to two ways to join neighbouring pieces into names. Each way is a chain: (a stop, the stops after it)."""
        count = len(pieces) // 2 + 1
        ways: list[list[Any]] = [[] for _ in range(count)] + [[None]]
        for start in reversed(range(count)):
            for end in range(start + 1, min(start + most, count) + 1):
                if ways[end] and (name := self._stations.find("".join(pieces[2 * start : 2 * end - 1]))):
                    ways[start] = [*ways[start], *((name, rest) for rest in ways[end])][:2]
        return [_unchained(way) for way in ways[0]]


def _unchained(way: Any) -> list[str]:
    stops = []
    while way:
        stop, way = way
        stops.append(stop)
    return stops
