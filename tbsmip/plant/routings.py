"""The traffic equations: how often a part type's lots and parts come to each stop, and how many must be made."""

import graphlib
import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant.schema.entries import Branch, Part, Station

# Shares that are meant to add up to 1 may miss it by this much, as three thirds written with six digits do.
SHARE_ROUNDING = 1e-5


class Step(NamedTuple):
    """A way from one stop of a route to another, and the share of the lots that take it. Stops count from 0."""

    origin: int
    destination: int
    share: float


def steps_of(stops: int, branches: Iterable[Branch]) -> list[Step]:
    """All the ways through a route, in the order of their origins. The lots that no branch takes go to the next stop.

    Args:
        stops: The route's length.
        branches: Its branches, whose positions count from 1.
    """
    shares_by_origin: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for branch in branches:
        shares_by_origin[branch.after - 1][branch.to - 1] += branch.share

    steps = []
    for origin in range(stops - 1):
        shares = shares_by_origin[origin]
        rest = 1 - sum(shares.values())
        if rest > SHARE_ROUNDING:
            shares[origin + 1] += rest
        total = sum(shares.values())
        steps += [Step(origin, to, share / total) for to, share in sorted(shares.items()) if share > 0]
    return steps


def stops_reached(start: int, ways: Iterable[tuple[int, int]]) -> set[int]:
    """The stops to which these ways, each from one stop to another, lead from `start`. It is among them."""
    onward = defaultdict(list)
    for origin, destination in ways:
        onward[origin].append(destination)
    reached = {start}
    waiting = [start]
    while waiting:
        new_stops = set(onward[waiting.pop()]) - reached
        reached |= new_stops
        waiting += new_stops
    return reached


def legs_of(route: Sequence[str], branches: Sequence[Branch]) -> Iterable[tuple[int, int]]:
    """The origin and the destination of each step that some lot takes. Stops count from 0."""
    if not branches:
        return itertools.pairwise(range(len(route)))
    ways = [(step.origin, step.destination) for step in steps_of(len(route), branches)]
    reached = stops_reached(0, ways)
    return [(origin, destination) for origin, destination in ways if origin in reached]


def station_pairs(route: Sequence[str], branches: Sequence[Branch]) -> Iterable[tuple[str, str]]:
    """The stations at the two ends of each of the `legs_of` a route."""
    if not branches:
        return itertools.pairwise(route)
    return [(route[origin], route[destination]) for origin, destination in legs_of(route, branches)]


class Routing:
    """The flows on one route, for each part that is started on it.

    Args:
        steps: The ways between its stops. From each stop there must be a way to the last.
        scrap: For each stop, the chance that a part is scrapped there.
    """

    def __init__(self, steps: Sequence[Step], scrap: Floats) -> None:
        self.steps = steps
        self.scrap = scrap
        jumps = {step.destination for step in steps if step.destination != step.origin + 1}
        self._is_chain = not jumps

        # A join is a stop that a branch leads to, or an end of the route. A section runs from one join to the next.
        # Within it each flow follows from the one before, so only the joins need an equation.
        self._is_join = np.zeros(len(scrap), dtype=bool)
        self._is_join[[0, -1, *jumps]] = True
        self._section = np.cumsum(self._is_join) - 1

    @classmethod
    def of(cls, part: Part, stations: Mapping[str, Station]) -> "Routing":
        """The routing of a part type, given the plant's stations by name."""
        own_scraps = iter(part.scraps or ())
        scrap = np.zeros(len(part.route))
        for stop, name in enumerate(part.route):
            if stations[name].kind == "process":
                own = next(own_scraps, None)
                scrap[stop] = stations[name].scrap if own is None else own
        return cls(steps_of(len(part.route), part.branches), scrap)

    def arrivals(self, power: int = 1) -> Floats:
        """For each stop, the sum over a lot's passes of p^power, with p the chance that a part has come so far.

        The power 0 counts the passes, as if nothing were scrapped. The power 1 counts the parts that arrive.
        """
        kept = (1 - self.scrap) ** power
        if self._is_chain:
            return np.cumprod(np.append(1.0, kept[:-1]))
        from_join, between_joins = self._solve(kept)
        return between_joins[0, self._section] * from_join

    def chance_to_finish(self) -> Floats:
        """For each stop, the chance that a part which arrives there will reach the end."""
        kept = 1 - self.scrap
        if self._is_chain:
            return np.cumprod(kept[::-1])[::-1]
        _, between_joins = self._solve(kept)
        chance = np.zeros(len(kept))
        chance[self._is_join] = between_joins[:, -1]
        for origin, destination, share in reversed(self.steps):
            if not self._is_join[origin]:
                chance[origin] += kept[origin] * share * chance[destination]
        return chance

    def _solve(self, kept: Floats) -> tuple[Floats, Floats]:
        """Solve the traffic equations, given the share that goes on from each stop.

        Returns:
            For each stop, the share of the flow at its section's join that gets there. And (I - P)^-1, joins by joins:
            the arrivals at the column's join that follow from one at the row's. It is infinite if a loop is closed.
        """
        from_join = self._is_join.astype(float)
        balance = np.eye(self._section[-1] + 1)
        for origin, destination, share in self.steps:
            flow = from_join[origin] * kept[origin] * share
            if self._is_join[destination]:
                balance[self._section[origin], self._section[destination]] -= flow
            else:
                from_join[destination] = flow
        try:
            # The transpose needs no pivoting, so a stop that no lot reaches gets exactly 0.
            between_joins = np.linalg.inv(balance.T).T
        except np.linalg.LinAlgError:
            between_joins = np.full(balance.shape, np.inf)
        # Only a loop that is closed but for rounding gives a negative entry, and a huge one.
        return from_join, np.abs(between_joins)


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
