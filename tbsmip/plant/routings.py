"""The traffic equations: how often a part type's lots and parts come to each stop, and how many must be made."""

import graphlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant.schema.entries import Part, Station

# Shares that are meant to add up to 1 may miss it by this much, as three thirds written with six digits do.
SHARE_ROUNDING = 1e-5


class Step(NamedTuple):
    """A way from one stop of a route to another, and the share of the lots that take it. Stops count from 0."""

    origin: int
    destination: int
    share: float


def steps_of(stops: int, branches: Iterable[tuple[int, int, float]]) -> list[Step]:
    """All the ways through a route, in the order of their origins. The lots that no branch takes go to the next stop.

    Args:
        stops: The route's length.
        branches: Each branch's `after`, `to` and `share`, with positions from 1, as a file gives them.
    """
    shares_by_origin: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for after, to, share in branches:
        shares_by_origin[after - 1][to - 1] += share

    steps = []
    for origin in range(stops - 1):
        shares = shares_by_origin[origin]
        rest = 1 - sum(shares.values())
        if rest > SHARE_ROUNDING:
            shares[origin + 1] += rest
        total = sum(shares.values())
        steps += [Step(origin, to, share / total) for to, share in sorted(shares.items()) if share > 0]
    return steps


class Routing:
    """The flows on one route, for each part that is started on it.

    Args:
        steps: The ways between its stops. From each stop there must be a way to the last.
        scrap: For each stop, the chance that a part is scrapped there.
    """

    def __init__(self, steps: Sequence[Step], scrap: Floats) -> None:
        self.steps = steps
        self.scrap = scrap
        self._is_chain = all(step.destination == step.origin + 1 for step in steps)

    @classmethod
    def of(cls, part: Part, stations: Mapping[str, Station]) -> "Routing":
        """The routing of a part type, given the plant's stations by name."""
        own_scraps = iter(part.scraps or ())
        scrap = np.zeros(len(part.route))
        for stop, name in enumerate(part.route):
            if stations[name].kind == "process":
                own = next(own_scraps, None)
                scrap[stop] = stations[name].scrap if own is None else own
        branches = [(branch.after, branch.to, branch.share) for branch in part.branches]
        return cls(steps_of(len(part.route), branches), scrap)

    def arrivals(self, power: int = 1) -> Floats:
        """For each stop, the sum over a lot's passes of p^power, with p the chance that a part has come so far.

        The power 0 counts the passes, as if nothing were scrapped. The power 1 counts the parts that arrive.
        """
        kept = (1 - self.scrap) ** power
        if self._is_chain:
            return np.cumprod(np.append(1.0, kept[:-1]))
        released = np.zeros(len(kept))
        released[0] = 1.0
        return np.maximum(np.linalg.solve(self._balance(kept).T, released), 0.0)

    def chance_to_finish(self) -> Floats:
        """For each stop, the chance that a part which arrives there will reach the end."""
        kept = 1 - self.scrap
        if self._is_chain:
            return np.cumprod(kept[::-1])[::-1]
        finished = np.zeros(len(kept))
        finished[-1] = 1.0
        return np.maximum(np.linalg.solve(self._balance(kept), finished), 0.0)

    def _balance(self, kept: Floats) -> Floats:
        """I - P, where P has the chance to go from the stop of each row to that of each column."""
        balance = np.eye(len(kept))
        for origin, destination, share in self.steps:
            balance[origin, destination] -= share * kept[origin]
        return balance


def users_first(parts: Sequence[Part]) -> list[int]:
    """The part types' indices, each before those of its components."""
    index_of = {part.name: index for index, part in enumerate(parts)}
    bill = {index: [index_of[name] for name in part.components] for index, part in enumerate(parts)}
    components_first = graphlib.TopologicalSorter(bill).static_order()
    return list(components_first)[::-1]


def total_demand(parts: Sequence[Part], yields: Floats) -> Floats:
    """The good parts of each type that are needed per time unit: its own demand, and what other types use.

    Args:
        parts: The part types.
        yields: For each, the share of the started parts that finish.
    """
    demand = np.array([part.demand for part in parts], dtype=float)
    if not any(part.components for part in parts):
        return demand
    index_of = {part.name: index for index, part in enumerate(parts)}
    for user in users_first(parts):
        started = demand[user] / yields[user]
        for name, quantity in parts[user].components.items():
            demand[index_of[name]] += started * quantity
    return demand


def parts_arriving(parts: Sequence[Part], stations: Sequence[Station]) -> dict[str, float]:
    """By name, the parts per time unit that come to each station."""
    by_name = {station.name: station for station in stations}
    arrivals = [Routing.of(part, by_name).arrivals() for part in parts]
    yields = np.array([by_stop[-1] for by_stop in arrivals])
    started = total_demand(parts, yields) / yields

    rates = dict.fromkeys(by_name, 0.0)
    for part, rate, by_stop in zip(parts, started.tolist(), arrivals, strict=True):
        for name, share in zip(part.route, by_stop.tolist(), strict=True):
            rates[name] += rate * share
    return rates
