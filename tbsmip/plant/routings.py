"""The ways through a part type's route, and how many parts must be made for the types that use it."""

import graphlib
import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.plant.schema.entries import Branch, Part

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
        if origin not in shares_by_origin:
            steps.append(Step(origin, origin + 1, 1.0))
            continue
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
