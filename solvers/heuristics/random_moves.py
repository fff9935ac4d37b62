"""Random candidates and random steps, for the genetic algorithm, annealing and random search."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from tbsmip.arrays import Bools, Ints
from tbsmip.solvers.heuristics.space import Space

SamplingName: TypeAlias = Literal["uniform", "log"]
Sampling: TypeAlias = Callable[[Space, np.random.Generator, int], Ints]


def anywhere(space: Space, rng: np.random.Generator, count: int) -> Ints:
    return space.nearest(rng.integers(space.lower, space.upper, (count, len(space.lower)), endpoint=True))


def mostly_small(space: Space, rng: np.random.Generator, count: int) -> Ints:
    """Each row scatters around a level of its own, as long rows of independent values would all be alike in load."""
    shares = rng.random((count, 1)) + rng.normal(0, 0.1, (count, len(space.lower)))
    shares[:, space.lots] += rng.uniform(-0.3, 0.3, (count, 1))
    if space.fleet is not None:
        shares[:, space.fleet] = rng.random(count)
    return space.on_log_scale(np.clip(shares, 0, 1))


SAMPLINGS: dict[str, Sampling] = {"uniform": anywhere, "log": mostly_small}


def stepped(space: Space, rng: np.random.Generator, rows: Ints, chosen: Bools, reach: float) -> Ints:
    """The `chosen` entries step up or down, and turn back at a bound. The mean step is about 1 + reach x the value."""
    row, variable = np.nonzero(chosen)
    value, unit = rows[row, variable], space.units(rows)[row, variable]
    lower, upper = space.lower[variable], space.upper[variable]
    length = unit * rng.geometric(1 / (1.1 + reach * np.maximum(value - lower, 0) / unit))
    goes_up = np.where(rng.random(len(row)) < 0.5, value + unit <= upper, value - unit < lower)
    moved = rows.copy()
    moved[row, variable] += np.where(goes_up, length, -length)
    return space.nearest(moved)
