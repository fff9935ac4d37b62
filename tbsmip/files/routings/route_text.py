"""A route in one cell: "Saw > Lathe > Wash", or "1-5-6".

The separators are tried in turn, and the first that splits the text into known stations holds. A station's name may
itself hold the separator, so "Saw-Pre-wash" is read too. A text that can be split in two ways is refused.
"""

import re
from typing import NamedTuple

from tbsmip.files.cells.absent import Unreadable
from tbsmip.files.cells.names import Names
from tbsmip.plant import input_limits

# In order of preference. Each is a group, so that splitting keeps it for a name that holds it.
_SEPARATORS = [
    re.compile(f"({pattern})") for pattern in ("->|=>|[>→⇒➔]", "[;|\n]", ",", "[-\N{EN DASH}\N{EM DASH}]", "/", r"\s+")
]
_MOST_STOPS_SHOWN = 12


class _Chain(NamedTuple):
    """A route as a linked list, so that several readings can share their last stops."""

    stop: str
    rest: "_Chain | None"


class RouteText:
    """Splits routes into the names of those `stations`."""

    def __init__(self, stations: Names) -> None:
        self._stations = stations
        self._most_pieces = {}  # Into how many pieces each separator cuts any one name.
        names = [*stations, *stations.aliases]
        for separator in _SEPARATORS:
            cuts = [len(separator.findall(name)) for name in names]
            self._most_pieces[separator] = 1 + max(cuts, default=0)

    def split(self, text: str) -> list[str] | Unreadable:
        """The route's stops. If no split finds them all, that which finds the most is left for validation to judge."""
        best_guess = [text]
        for separator, most in self._most_pieces.items():
            most_cuts = input_limits.MAX_STOPS * most
            pieces = separator.split(text.strip(), maxsplit=most_cuts)
            if len(pieces) > 2 * most_cuts and not self._known(best_guess):
                return Unreadable(text, input_limits.over_limit("stops in a route", input_limits.MAX_STOPS))
            routes = self._readings(pieces, most)
            if len(routes) == 1:
                return routes[0]
            if routes:
                both = " or ".join(_shown(route) for route in routes)
                return Unreadable(text, f"it could be {both}; list the stops one by one, or rename a station")
            stops = [piece.strip() for piece in pieces[::2]]
            guess = [self._stations.find(stop) or stop for stop in stops]
            if self._is_better(guess, best_guess):
                best_guess = guess
        return best_guess

    def _is_better(self, guess: list[str], best: list[str]) -> bool:
        """More known stations are better. With as many, any split is better than none."""
        gain = self._known(guess) - self._known(best)
        return gain > 0 or (gain == 0 and len(best) == 1)

    def _known(self, stops: list[str]) -> int:
        return sum(self._stations.find(stop) is not None for stop in stops)

    def _readings(self, pieces: list[str], most: int) -> list[list[str]]:
        """Up to two ways to join neighbouring pieces into names, by dynamic programming from the route's end.

        Args:
            pieces: The texts at the even indexes, with the separators between them.
            most: The most texts that one name can consist of.
        """
        count = len(pieces) // 2 + 1
        # ways[start] holds the readings of the texts from `start` on. Past the end there is one, with no stops.
        ways: list[list[_Chain | None]] = [[] for _ in range(count)]
        ways.append([None])
        for start in reversed(range(count)):
            last_end = min(start + most, count)
            for end in range(start + 1, last_end + 1):
                if not ways[end]:
                    continue
                joined = "".join(pieces[2 * start : 2 * end - 1])
                if name := self._stations.find(joined):
                    for rest in ways[end]:
                        ways[start].append(_Chain(name, rest))
            del ways[start][2:]  # Two are enough to show that the text is ambiguous.
        return [_stops_of(way) for way in ways[0]]


def _stops_of(chain: _Chain | None) -> list[str]:
    stops = []
    while chain:
        stops.append(chain.stop)
        chain = chain.rest
    return stops


def _shown(route: list[str]) -> str:
    return " > ".join(f"[{stop}]" for stop in route[:_MOST_STOPS_SHOWN])
