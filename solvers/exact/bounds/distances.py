"""How far each point is from the centre, as one number, though scrap gives its type several streams (step 12)."""

import numpy as np

from tbsmip.arrays import Floats, ratio_or_zero, row_dot
from tbsmip.formulations.features import LOADS
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import column_dot

# For each trip, one stream's row of N is about this many times as long as its whole type's.
_STREAM_TO_TYPE = 2.0
# The spread's weight is at most this, so that it does not magnify rounding.
_MOST_WEIGHT = 1e6


class Distances:
    """Writes d @ N as y @ M, where each type's entries of y have a length that one table gives.

    Without scrap a type is one stream, y = d and M = N. Otherwise let w be the streams' shares of their type's trips,
    and split d into its mean delta by those shares, and the spread e = d - delta. Then for any weight kappa > 0,

        y = sqrt(w) (delta + sqrt(kappa) e)        |y|^2 = delta^2 + kappa w @ e^2

    The streams of a type move almost together. So a large kappa adds little to y, and leaves M as short as the sum of
    the type's rows of N.

    Args:
        local: The points and the centre.
        trips: t, by stream. N must have only zeros where this has.

    Attributes:
        trips: By type, the sum of t.
        centre: By type, the mean of x at the centre.
        rates: The table of the mean of x.
        change: The table of delta.
        squares: The table of |y|^2.
    """

    def __init__(self, local: LocalModel, trips: Floats) -> None:
        self._local = local
        self._features = features = local.structure.features
        self.trips: Floats = features.sum_over_streams(trips)
        if not features.is_thinned:
            self.centre: Floats = local.expansion.centre[LOADS]
            self.rates: Floats = local.points.features[LOADS]
            self.change: Floats = local.change[LOADS]
            self.squares: Floats = self.change**2
            return

        points = local.points
        types = features.stream_type
        self._shares = ratio_or_zero(trips[: len(types)], self.trips[types])
        shares = features.stream_slopes(self._shares)
        shares[LOADS, self.trips == 0] = 1
        self.centre = np.sum(shares * local.expansion.centre, axis=0)

        rows = np.r_[LOADS, features.thinned_loads]
        shares_by_point = points.repeat(shares[rows])
        changes = local.change[rows]
        self.change = column_dot(shares_by_point, changes)
        self.rates = points.repeat(self.centre) + self.change
        spread = column_dot(shares_by_point, (changes - self.change) ** 2)

        # This kappa lengthens y and M by about the same factor.
        mean_squares = self.change**2
        ratio = ratio_or_zero(points.total(spread), points.total(mean_squares))
        relative_spread = np.maximum(np.sqrt(ratio), _STREAM_TO_TYPE / _MOST_WEIGHT)
        self._weight = np.maximum(_STREAM_TO_TYPE / relative_spread, 1)
        self.squares = mean_squares + points.repeat(self._weight) * spread

    def rows(self, factor: Floats) -> Floats:
        """M, from a factor N by stream. It has no row for the fixed flows, which never move."""
        features = self._features
        types = features.stream_type
        if not features.is_thinned:
            return factor[: len(types)]
        shares = self._shares[:, None]
        of_type = features.sum_over_streams(factor)[types]
        rest = factor[: len(types)] - shares * of_type
        spread_scale = np.sqrt(shares * self._weight[types, None])
        return np.sqrt(shares) * of_type + ratio_or_zero(rest, spread_scale)

    def squared_lengths(self, rows: Floats) -> Floats:
        """By type, the sum of the squares in its `rows` of M."""
        return self._features.sum_over_streams(row_dot(rows, rows))

    def weighted(self, rows: Floats, weights: Floats) -> Floats:
        """The free types' `rows` of M, each times the root of its type's weight."""
        types = self._features.stream_type
        is_free = self._local.points.counts[types] > 1
        return rows[is_free] * np.sqrt(weights[types[is_free]])[:, None]
