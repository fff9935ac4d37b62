"""The sums of the dual's rows over the types' mixtures, and how those answer to the rows' prices (step 6).

The smoothed dual's Hessian is minus the covariance of the rows' sums, if each type draws a point from its mixture,
divided by the temperature.
"""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints, ratio_or_zero, sum_by
from tbsmip.solvers.exact.dual.cap_model import figures_of_mixtures, with_waits
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.numerics import MOST_WORK, column_dot

# One step moves the multipliers of at most this many caps. Its work grows with the cube of their number.
_MOST_CAPS_IN_A_STEP = 250
# A cap without a multiplier takes part once its figure reaches this share of it, as the step may take it over.
_NEAR_CAP = 0.97
# The caps' covariances are estimated from about this many points, and at least this many for each type.
_SAMPLED_POINTS = 1_500
_SAMPLED_FOR_A_TYPE = 8
# A point with less than this share is too rare to count in full.
_RARE_SHARE = 1e-5


class Sensitivity(NamedTuple):
    """Some of the dual's rows: all that come before the caps, and those of some caps.

    Attributes:
        sums: Their sums over the mixtures.
        matrix: How far each sum falls for a unit rise in each price.
        caps: The caps among them.
    """

    sums: Floats
    matrix: Floats
    caps: Ints


class _StationLoads(NamedTuple):
    """The stations' loads change by about `offset` plus the change in some `features` times their `matrices`."""

    features: list[int]
    matrices: Floats
    offset: Floats | float = 0.0


def sensitivity_of(solution: DualSolution) -> Sensitivity:
    """The rows that a Newton step from this solution is to work on."""
    local = solution.local
    points = local.points
    sums, rows, tables = _fleet_rows(solution)

    # The fleets' rows have tables of their own. The stations' loads follow from the tables of a few features.
    loads = _station_loads(solution)
    stacked = np.vstack([*tables, local.change[loads.features]])
    means = points.total(stacked * solution.shares)
    sums[rows] += means[: len(rows)].sum(axis=1)
    station_rows = slice(len(local.fleets), solution.dual.queue_count)
    sums[station_rows] += loads.offset
    for feature, matrix in enumerate(loads.matrices, start=len(rows)):
        sums[station_rows] += means[feature] @ matrix

    caps, figures = _caps_in_play(solution)
    if len(caps):
        covariance = _covariance_with_caps(solution, stacked, rows, loads.matrices, caps)
    else:
        stacked -= points.repeat(means)
        covariance = _covariance(solution, stacked, rows, loads.matrices)
    return Sensitivity(np.concatenate([sums, figures]), covariance / solution.multipliers.temperature, caps)


def _station_loads(solution: DualSolution) -> _StationLoads:
    """The thinned features are many. Each is replaced by its regression on its kind's own, in its type's mixture."""
    local = solution.local
    points = local.points
    features = local.structure.features
    stations = local.structure.stations
    if not (features.is_thinned and stations.loading_features):
        return _StationLoads(stations.loading_features, stations.load_matrices)

    means = points.total(local.change * solution.shares)
    offset = stations.total(stations.load, means)
    kinds = np.unique(features.kind_of_row[stations.loading_features]).tolist()
    matrices = []
    for kind in kinds:
        rows = np.flatnonzero(features.kind_of_row == kind)  # The first is the kind's own.
        deviation = local.change[kind] - points.repeat(means[kind])
        covariances = points.total(local.change[rows] * (solution.shares * deviation))
        variance = points.total(solution.shares * deviation**2)
        # Scrap never makes a feature change faster, so a slope above 1 is rounding.
        slopes = np.clip(ratio_or_zero(covariances, variance), 0, 1)
        by_visit = column_dot(stations.load[rows], slopes[:, stations.part])
        (matrix,) = stations.as_matrices(by_visit[None])
        offset -= means[kind] @ matrix
        matrices.append(matrix)
    return _StationLoads(kinds, np.array(matrices), offset)


def _fleet_rows(solution: DualSolution) -> tuple[Floats, Ints, list[Floats]]:
    """The sums at the centre but for the caps'; the rows of the fleets' a, T and waits; and their tables of changes."""
    dual = solution.dual
    local = solution.local
    other_sums = []
    rows = []
    tables = []
    for index, fleet in enumerate(local.fleets):
        load_change = dual.terms[index].load
        trips_row = dual.limits.trips_rows[index]
        other_sums.append(fleet.expansion.trips)
        rows += [index, trips_row]
        tables += [load_change, fleet.trips_change]
        if wait := solution.waits.get(index):
            height, slope, _ = wait.peak_wait * max(fleet.expansion.moment, 0)
            distance = fleet.expansion.load - solution.multipliers.tangent_load[index]
            other_sums.append(fleet.approach + height + slope * distance)
            rows.append(trips_row + 1)
            tables.append(wait.change + slope * load_change)
    return np.concatenate([local.expansion.load, other_sums]), np.array(rows, dtype=np.int64), tables


def _covariance(solution: DualSolution, deviations: Floats, rows: Ints, matrices: Floats) -> Floats:
    """The covariances of the sums of all rows but the caps'.

    `deviations` are tables less each type's mean: first those of the fleets' `rows`, then those of the features on
    which the stations' loads depend, by these `matrices`.
    """
    local = solution.local
    size = solution.dual.limits.first_cap_row
    fleets = slice(len(rows))
    weighted = deviations * solution.shares
    covariance = np.zeros((size, size))
    covariance[rows[:, None], rows] = weighted[fleets] @ deviations[fleets].T

    stations = slice(len(local.fleets), solution.dual.queue_count)
    features = list(enumerate(matrices, start=len(rows)))
    for feature, matrix in features:
        by_type = local.points.total(weighted[feature] * deviations)
        covariance[rows, stations] += by_type[fleets] @ matrix
        for other, other_matrix in features:
            covariance[stations, stations] += _gram(matrix, other_matrix, by_type[other])
    covariance[stations, rows] = covariance[rows, stations].T
    return covariance


def _gram(left: Floats, right: Floats, weights: Floats) -> Floats:
    """left' diag(weights) right, for matrices of types by stations; or only its diagonal, if all would take long."""
    rows = np.flatnonzero(weights)
    left = left[rows] * weights[rows, None]
    right = right[rows]
    if left.size * left.shape[1] > MOST_WORK:
        return np.diag(column_dot(left, right))
    return left.T @ right


def _caps_in_play(solution: DualSolution) -> tuple[Ints, Floats]:
    """The caps that have a multiplier or are nearly reached, or those of them that are furthest off; their figures."""
    caps = solution.local.structure.caps
    if caps is None:
        return np.zeros(0, dtype=np.int64), np.zeros(0)
    figures = figures_of_mixtures(solution.local, solution.linear_waits, solution.dual.terms, solution.shares)
    excess = figures / caps.values - 1
    is_priced = solution.multipliers.limits[solution.dual.limits.caps] > 0
    in_play = np.flatnonzero(is_priced | (excess > _NEAR_CAP - 1))
    if len(in_play) > _MOST_CAPS_IN_A_STEP:
        error = np.where(is_priced, np.abs(excess), excess)
        in_play = np.sort(in_play[np.argsort(-error[in_play])[:_MOST_CAPS_IN_A_STEP]])
    return in_play, figures[in_play]


def _covariance_with_caps(solution: DualSolution, stacked: Floats, rows: Ints, matrices: Floats, caps: Ints) -> Floats:
    """The covariances of the rows with those of some caps, from a sample. The rest is as in `_covariance`."""
    local = solution.local
    structure = local.structure
    assert structure.caps is not None
    some, shares = _sample(solution)
    part = local.points.part[some]
    first_cap_row = solution.dual.limits.first_cap_row
    tables = np.zeros((first_cap_row + len(caps), len(some)))
    tables[rows] = stacked[: len(rows), some]
    for feature, matrix in enumerate(matrices, start=len(rows)):
        tables[len(local.fleets) : solution.dual.queue_count] += matrix[part].T * stacked[feature, some]
    figures = structure.caps.each(caps)
    _, tables[first_cap_row:] = with_waits(local, figures, solution.linear_waits, solution.dual.terms, some)

    _, starts, counts = np.unique(part, return_index=True, return_counts=True)
    means = np.add.reduceat(tables * shares, starts, axis=1)
    deviations = (tables - means.repeat(counts, axis=1)) * np.sqrt(shares)
    return deviations @ deviations.T


def _sample(solution: DualSolution) -> tuple[Ints, Floats]:
    """Systematic sampling: the points with large shares and some of the others, with the shares that they stand for."""
    points = solution.local.points
    shares = solution.shares
    types = len(points.counts)
    wanted = max(_SAMPLED_POINTS, _SAMPLED_FOR_A_TYPE * types)
    least_share = _RARE_SHARE if np.count_nonzero(shares > _RARE_SHARE) <= wanted else types / wanted
    running_count = np.floor(np.cumsum(np.minimum(shares / least_share, 1)))
    some = np.flatnonzero(np.diff(running_count, prepend=0))
    weights = np.maximum(shares[some], least_share)
    part = points.part[some]
    return some, weights / sum_by(part, weights)[part]
