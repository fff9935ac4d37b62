"""A box of candidates, and the grid of points at which a bound on it is evaluated."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.slab import Slab

_MOST_POINTS_IN_FULL = 12_000
_STEPS_EACH_SIDE = 8


@dataclass(frozen=True)
class Box:
    """Batch sizes from `lower` to `upper`, with any fleet from `fewest` to `most` devices, and within any `slab`."""

    lower: Ints
    upper: Ints
    fewest: int
    most: int
    slab: Slab | None = None

    @cached_property
    def free(self) -> Bools:
        return self.lower < self.upper

    @cached_property
    def log_size(self) -> float:
        return float(np.log(self.upper - self.lower + 1).sum() + np.log(self.most - self.fewest + 1))

    @property
    def is_empty(self) -> bool:
        return self.fewest > self.most or bool((self.lower > self.upper).any())

    def expand(self, structure: Structure, centre: Ints) -> Expansion:
        """The expansion of a cost that is nowhere in this box above the true one."""
        at = Expansion(structure, centre, self.most)
        if self.slab:
            self.slab.add_to(at)
        return at

    def split_fleet(self) -> tuple["Box", "Box"]:
        middle = int(np.sqrt(self.fewest * self.most))
        return replace(self, most=middle), replace(self, fewest=middle + 1)

    def split_size(self, variable: int) -> tuple["Box", "Box"]:
        middle = int(np.sqrt(self.lower[variable] * self.upper[variable]))
        below, above = self.upper.copy(), self.lower.copy()
        below[variable], above[variable] = middle, middle + 1
        return replace(self, upper=below), replace(self, lower=above)


class Grid:
    """For each free variable, a row of points (Q, x) whose convex hull holds (Q, 1 / Q) for all its sizes (step 5).

    A narrow range is listed `in_full`, padded with its last size. A wide one is cut into spans that grow away from the
    centre, and each span is wrapped in a triangle: its two ends, and the point where their tangents meet.
    A column stands for the sizes from `first` to `last`: one size, or the inside of a span.
    """

    def __init__(self, box: Box, centre: Ints) -> None:
        self.variables: Ints = np.flatnonzero(box.free)
        lower, upper, middle = (each[self.variables, None] for each in (box.lower, box.upper, centre))
        width = int((upper - lower).max(initial=0)) + 1
        self.in_full = width <= 4 * _STEPS_EACH_SIDE or width * len(lower) <= _MOST_POINTS_IN_FULL
        if self.in_full:
            self.first = self.last = np.minimum(lower + np.arange(width), upper)
            self.size: Floats = self.first.astype(float)
            self.inverse: Floats = 1 / self.size
        else:
            self._wrap(np.hstack([_steps(middle, lower)[:, ::-1], middle, _steps(middle, upper)]))
        self.size_change: Floats = self.size - middle
        self.inverse_change: Floats = self.inverse - 1 / middle

    def _wrap(self, ends: Ints) -> None:
        left, right = ends[:, :-1], ends[:, 1:]
        self.size = np.hstack([ends, 2.0 * left * right / (left + right)])
        self.inverse = np.hstack([1 / ends, 2 / (left + right)])
        self.first, self.last = np.hstack([ends, left + 1]), np.hstack([ends, right - 1])
        needs_no_triangle = self.first >= self.last
        self.size[needs_no_triangle] = np.hstack([ends, np.maximum(left, right - 1)])[needs_no_triangle]
        self.inverse[needs_no_triangle] = 1 / self.size[needs_no_triangle]

    def at_most(self, table: Floats, limit: Floats | float) -> Bools:
        """The columns with a size at which a concave function, given at the points, may be `limit` or less."""
        within = table <= limit
        if not self.in_full:
            ends, spans = np.hsplit(within, [2 * _STEPS_EACH_SIDE + 1])
            spans |= ends[:, :-1] | ends[:, 1:]
        return within & (self.first <= self.last)

    def narrowed(self, box: Box, kept: Bools) -> Box:
        """The least box that holds the sizes of the `kept` columns."""
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[self.variables] = np.where(kept, self.first, np.iinfo(np.int32).max).min(axis=1)
        upper[self.variables] = np.where(kept, self.last, 0).max(axis=1)
        return replace(box, lower=np.maximum(lower, box.lower), upper=np.minimum(upper, box.upper))


def _steps(centre: Ints, end: Ints) -> Ints:
    """Sizes from next to the centre out to the end, ever further apart."""
    span, direction = np.abs(end - centre), np.sign(end - centre)
    nearest = np.log1p(1 / centre)
    farthest = np.maximum(np.abs(np.log(end / centre)), nearest)
    distance = nearest * (farthest / nearest) ** np.linspace(0, 1, _STEPS_EACH_SIDE)
    offset = np.abs(np.rint(centre * np.expm1(direction * distance))).astype(np.int64)
    offset = np.minimum(np.maximum(offset, np.arange(1, _STEPS_EACH_SIDE + 1)), span)
    offset[:, -1] = span[:, 0]
    return centre + direction * offset
