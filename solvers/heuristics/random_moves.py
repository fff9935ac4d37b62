"""Random candidates and random steps, for the genetic algorithm, annealing and random search."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from tbsmip.arrays import Bools, Ints
from tbsmip.solvers.heuristics.space import Space

SamplingName: TypeAlias = Literal["uniform", "log"]
Sampling: TypeAlias = Callable[[Space, np.random.Generator, int], Ints]

# As shares of a range on the log scale: the standard deviation of a variable around its row's level, and the most by
# which a row's lots lie off that level. Larger values give more varied rows, whose loads differ less.
_SCATTER = 0.1
_LOT_OFFSET = 0.3
# The mean step from the lower bound. It is above 1, so that a longer step is possible there too.
_LEAST_MEAN_STEP = 1.1


def anywhere(space: Space, rng: np.random.Generator, count: int) -> Ints:
    """So many candidates, in which each variable is uniform over its range."""
    shape = count, len(space.lower)
    rows = rng.integers(space.lower, space.upper, shape, endpoint=True)
    return space.nearest(rows)


def mostly_small(space: Space, rng: np.random.Generator, count: int) -> Ints:
    """So many candidates, drawn on the log scale.

    Each row scatters around a level of its own, as long rows of independent values would all be alike in load. The
    fleets are drawn independently of that level.
    """
    variables = len(space.lower)
    fleets = len(space.fleets)
    levels = rng.random((count, 1))
    scatter = rng.normal(0, _SCATTER, (count, variables))
    lot_offsets = rng.uniform(-_LOT_OFFSET, _LOT_OFFSET, levels.shape)
    fleet_levels = rng.random((count, fleets))

    shares = levels + scatter
    shares[:, space.lots] += lot_offsets
    shares[:, space.fleets] = fleet_levels
    return space.on_log_scale(shares.clip(0, 1))


SAMPLINGS: dict[str, Sampling] = {"uniform": anywhere, "log": mostly_small}


def stepped(space: Space, rng: np.random.Generator, rows: Ints, chosen: Bools, reach: float) -> Ints:
    """A copy of some candidates in which some entries have taken a random step, up or down.

    Args:
        space: The candidates' ranges. An entry that stands at a bound steps away from it.
        rng: The source of the steps, whose lengths are geometric.
        rows: The candidates.
        chosen: Which entries step, in the shape of `rows`.
        reach: The mean step is about 1 + `reach` times the entry's distance from its lower bound.
    """
    entries = np.nonzero(chosen)
    _, variables = entries
    value = rows[entries]
    unit = space.units(rows)[entries]
    lower = space.lower[variables]
    upper = space.upper[variables]

    above_lower = np.maximum(value - lower, 0)
    mean_units = _LEAST_MEAN_STEP + reach * above_lower / unit
    length = unit * rng.geometric(1 / mean_units)
    prefers_up = rng.random(len(value)) < 0.5
    can_go_up = value + unit <= upper
    must_go_up = value - unit < lower
    goes_up = np.where(prefers_up, can_go_up, must_go_up)

    moved = rows.copy()
    moved[entries] += np.where(goes_up, length, -length)
    return space.nearest(moved)
