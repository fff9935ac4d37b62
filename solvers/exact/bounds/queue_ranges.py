"""The ranges of each queue's a and b among the candidates that matter (step 7)."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import RANGE_SLACK, add_products

# The greatest value is raised by this factor, so that a chord has some length however narrow the range is.
_CHORD_STRETCH = 1 + 1e-6
# The stations' ranges are narrowed by reduced costs only if their tables have at most this many entries in all.
_MOST_ENTRIES = 1_500_000


class SumRange(NamedTuple):
    """What is known of a fleet's a or b among the candidates that matter.

    Attributes:
        least: The true value is at least this, which is 0 or more.
        most: The underestimator is at most this, and so is `least`.
        fall: How far the underestimator can be below the value at the centre.
    """

    least: float
    most: float
    fall: float


def moment_range(solution: DualSolution, index: int, known: Relaxation, cutoff: float) -> SumRange:
    """The range of a fleet's b."""
    fleet = solution.local.fleets[index]
    change = solution.dual.terms[index].moment
    return _sum_range(solution, index, fleet.expansion.moment, change, fleet.streams.loaded_moment, known, cutoff)


def load_range(solution: DualSolution, index: int, known: Relaxation, cutoff: float) -> SumRange:
    """The range of a fleet's a."""
    fleet = solution.local.fleets[index]
    change = solution.dual.terms[index].load
    return _sum_range(solution, index, fleet.expansion.load, change, fleet.streams.loaded_time, known, cutoff)


def _sum_range(
    solution: DualSolution, index: int, centre: float, change: Floats, loaded: Floats, known: Relaxation, cutoff: float
) -> SumRange:
    """A sum is at least its value at the `centre` plus its `change`. It is also at least `loaded` @ x."""
    fleet = solution.local.fleets[index]
    tables = np.array([change, -change, -fleet.linear(loaded)])
    rise, fall, loaded_fall = known.greatest_sums(solution.local.points, tables, cutoff)
    least_loaded = loaded @ fleet.expansion.rates - loaded_fall
    least = max(centre - fall, least_loaded, 0.0) * (1 - RANGE_SLACK)
    most = max(centre + rise, least) * _CHORD_STRETCH
    return SumRange(least, most, fall)


def station_ranges(local: LocalModel, known: Relaxation, cutoff: float) -> Floats:
    """The stations' least and greatest a, and then their least and greatest b, as four rows."""
    stations = local.structure.stations
    points = local.points

    def sums(features: Floats) -> Floats:
        """Each station's a, and then each one's b."""
        return np.append(stations.loads(features), stations.moments(features))

    lows, highs = map(sums, points.feature_range)
    if 0 < len(lows) * len(points.part) <= _MOST_ENTRIES:
        load_slopes = stations.as_matrices(stations.load)
        slopes = np.concatenate([load_slopes, stations.moment_matrices], axis=2)
        tables = np.zeros((len(lows), len(points.part)))
        add_products(tables, slopes.transpose(2, 0, 1), local.change, points.part)
        rise, fall = known.rise_and_fall(points, tables, cutoff)
        at_centre = sums(local.expansion.centre)
        lows = np.maximum(lows, at_centre - fall)
        highs = np.minimum(highs, at_centre + rise)
    highs = np.maximum(highs, lows)
    least_load, least_moment = np.split(lows * (1 - RANGE_SLACK), 2)
    most_load, most_moment = np.split(highs * (1 + RANGE_SLACK), 2)
    return np.array([least_load, most_load, least_moment, most_moment])
