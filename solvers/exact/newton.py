"""One of Newton's steps toward the top of the dual."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, sum_by
from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.curvature import MOST_WORK
from tbsmip.solvers.exact.prices import Response

_MOST_GUESSES = 3
# A limit that is broken gets a price that would gain this many tolerances.
_FIRM = 20.0


class Step(NamedTuple):
    """Newton's changes in the `tangent`s and the prices of the `limits`.

    `gain` is the dual's slope along them. `misfit` is what it costs that the blends' loads are not the priced ones.
    """

    tangent: Floats
    limits: Floats
    gain: float
    misfit: float


def newton_step(here: Response, tolerance: float) -> Step:
    """The changes in the tangents and in the limits' prices, and the dual's slope along them.

    The rows' sums fall by `yielding` @ (the rise in their prices). Each price in turn follows its row's sum: a
    queue's by the bend of its cost, and a limit's as by a spring. The step is where the two agree.
    """
    dual, prices, count = here.dual, here.prices, here.dual.trips_row
    sums, yielding = _sums_and_yielding(here)
    bend = here.curves[2] * np.maximum(dual.region.at.moment, 0)
    misfit = sums[:count] - prices.tangent
    excess = dual.sign * (sums[dual.row] - dual.limit)
    # A limit's price moves as if the limit were a spring: one stiff enough to treble it, or to gain a lot at once.
    distance = np.maximum(np.abs(excess), 1e-7 * dual.limit)
    firmness = np.maximum(3 * prices.limits / distance, _FIRM * tolerance / distance**2) * dual.can_bind

    binds = prices.limits + firmness * excess > 0
    for _ in range(_MOST_GUESSES):  # Guess which limits bind after the step. The others' prices fall to 0.
        stiffness = sum_by(dual.row, firmness * binds)
        push = sum_by(dual.row, dual.sign * np.where(binds, firmness * excess, -prices.limits))
        stiffness[:count] += bend
        push[:count] += bend * misfit
        # The rise in the rows' prices is push + stiffness x change.
        change = -yielding @ _solve(stiffness[:, None] * yielding, push)
        limit_step = np.maximum(firmness * (excess + dual.sign * change[dual.row]), -prices.limits)
        if (binds == (binds := limit_step > -prices.limits)).all():
            break

    tangent_step = misfit + change[:count]
    gain = float((bend * misfit) @ tangent_step + excess @ limit_step)
    if (misfit * here.curves[2] > 2 * here.curves[1]).any():  # Psi steepens too fast for the step to foresee it.
        return Step(tangent_step, limit_step, gain, np.inf)
    broken = (excess > 1e-3 * dual.limit) & dual.can_bind
    cost = float(bend @ misfit**2 / 2 + prices.limits @ np.abs(excess))
    return Step(tangent_step, limit_step, gain, np.inf if broken.any() else cost)


def _sums_and_yielding(here: Response) -> tuple[Floats, Floats]:
    """The rows' sums over the blends, and their covariances there divided by the temperature."""
    region, terms, count = here.dual.region, here.dual.terms, here.dual.trips_row
    at, mesh, stations = region.at, region.mesh, region.structure.stations
    tables, rows, sums = [terms.load, region.trips], np.array([FLEET, count]), np.concatenate([at.load, [at.trips]])
    if terms.approach is not None:
        height, slope, _ = here.peak_wait * max(at.moment[FLEET], 0)
        tables, rows = [*tables, here.wait_row + slope * terms.load], np.append(rows, count + 1)
        sums = np.append(sums, region.approach + height + slope * (at.load[FLEET] - here.prices.tangent[FLEET]))
    own, features = len(rows), stations.loading_features
    stacked = np.array([*tables, *region.change[features]])
    means = mesh.total(stacked * here.shares)
    sums[rows] += means[:own].sum(axis=1)
    stacked -= mesh.spread(means)
    weighted = stacked * here.shares

    covariance = np.zeros((len(sums), len(sums)))
    covariance[rows[:, None], rows] = weighted[:own] @ stacked[:own].T
    for index, matrix in enumerate(stations.load_matrices):
        sums[1:count] += means[own + index] @ matrix
        by_type = mesh.total(weighted[own + index] * stacked)
        covariance[rows, 1:count] += by_type[:own] @ matrix
        for other, variance in zip(stations.load_matrices, by_type[own:], strict=True):
            covariance[1:count, 1:count] += _gram(matrix, other, variance)
    covariance[1:count, rows] = covariance[rows, 1:count].T
    return sums, covariance / here.prices.temperature


def _solve(matrix: Floats, right: Floats) -> Floats:
    """(I + matrix)^-1 right. The diagonal grows a little more, as rows may be multiples of one another."""
    matrix.flat[:: len(matrix) + 1] = matrix.diagonal() * (1 + 1e-10) + 1
    return np.asarray(np.linalg.solve(matrix, right), dtype=float)


def _gram(left: Floats, right: Floats, weights: Floats) -> Floats:
    """left' diag(weights) right; or only its diagonal, where the whole would take too long."""
    rows = np.flatnonzero(weights)
    left, right = left[rows] * weights[rows, None], right[rows]
    if left.size * left.shape[1] > MOST_WORK:
        return np.diag(np.einsum("ki,ki->i", left, right))
    return left.T @ right
