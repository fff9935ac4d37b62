"""A bound that keeps the fleet's terms and the mix cost together, so that convex parts pay for concave ones (step 6).

It is what proves a plant whose types come in families, all tied at one price.
"""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.features import LOADS
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.bounds.fleet_bounds import tangent_plane
from tbsmip.solvers.exact.bounds.lagrangian_bound import OtherTerms
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import weights_for_loads
from tbsmip.solvers.exact.bounds.type_weights import made_positive
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.dual.queue_costs import SLOPE
from tbsmip.solvers.exact.numerics import MOST_WORK

# The search can do without this bound, and may ask for it in every round, so it gets less work than other steps.
_MOST_JOINT_WORK = MOST_WORK / 10
# A type's weight is kept above this share of the greatest, so that it can be divided by.
_LEAST_WEIGHT = 1e-12
# The scale of a mix cost that has no slope. It can be divided by, and its square adds nothing.
_NO_SCALE = 1e-100
# The eigenvalue is raised by this share of the sum of all the squares to cover rounding.
_EIGENVALUE_MARGIN = 1e-13


def joint_bound(
    first_order: DualSolution, curvature: Curvature, known: Relaxation, cutoff: float, gap: float
) -> Relaxation | None:
    """The joint bound for the candidates at or below the `cutoff`, or None where it does not apply.

    Args:
        first_order: A solution of the dual of the local model's tangents.
        curvature: The factors of the remainders of a and b.
        known: Any earlier relaxation on the same breakpoints.
        cutoff: The greatest cost that matters.
        gap: About how much the choice of the types' weights may cost.
    """
    local = first_order.local
    if local.structure.has_lots or first_order.wait_price or not len(local.free):
        return None
    fleet_remainders = _fleet_remainders(first_order, curvature, known, cutoff)
    if fleet_remainders is None:
        return None
    mix_concave, mix_convex = _mix_squares(local)
    product_concave, product_convex = _product_squares(first_order)
    # X and Y, as streams by columns: the cost is at least its tangent - |d @ X|^2 + |d @ Y|^2.
    concave = np.column_stack([*fleet_remainders, mix_concave, product_concave])
    convex = np.column_stack([mix_convex, product_convex])

    weights = weights_for_loads(first_order, local.trips_by_type, gap)
    weights = made_positive(weights, _LEAST_WEIGHT)
    scale = np.sqrt(weights[local.free])[:, None]
    eigenvalue = _largest_eigenvalue(concave[local.free] * scale, convex[local.free] * scale)
    remainder = eigenvalue * local.change[LOADS] ** 2 / local.points.repeat(weights)
    others = OtherTerms(first_order, QueueBound(first_order), gap)
    return others.with_fleet(tangent_plane(first_order), remainder)


def _fleet_remainders(
    first_order: DualSolution, curvature: Curvature, known: Relaxation, cutoff: float
) -> tuple[Floats, Floats] | None:
    """N_a and N_b, each times the root of the most that its remainder's price divided by T can be.

    Returns None if they are too large to work with, or if a and b are not sure to be positive.
    """
    local = first_order.local
    expansion = local.expansion
    load_factor, moment_factor = curvature.about(expansion)
    rows = len(local.free)
    columns = load_factor.shape[1] + moment_factor.shape[1]
    if rows * columns * min(rows, columns) > _MOST_JOINT_WORK:
        return None
    tangents = local.tangents
    tables = np.array([tangents.load, tangents.moment, -tangents.moment])
    load_rise, moment_rise, moment_fall = known.greatest_sums(local.points, tables, cutoff)
    stays_positive = expansion.moment[FLEET] > max(moment_fall, 0)
    if not (expansion.load[FLEET] > 0 and stays_positive):
        return None

    # The price of a's remainder grows with b, and that of b's remainder with a.
    height, slope, _ = first_order.psi[:, FLEET]
    cap_price = first_order.multipliers.limits[FLEET]
    intercept = height - slope * first_order.multipliers.tangent_load[FLEET]
    load_price = _most_per_trip(local, cap_price, slope * expansion.moment_slope, slope * moment_rise)
    moment_price = _most_per_trip(local, intercept, slope * expansion.load_slope, slope * load_rise)
    return load_factor * np.sqrt(load_price), moment_factor * np.sqrt(moment_price)


def _product_squares(first_order: DualSolution) -> tuple[Floats, Floats]:
    """Columns X and Y by stream, such that Psi's slope times da db is (d @ Y)^2 - (d @ X)^2."""
    expansion = first_order.local.expansion
    load = expansion.load[FLEET]
    moment = expansion.moment[FLEET]
    slope = first_order.psi[SLOPE, FLEET]
    of_load = np.sqrt(slope * moment / load) / 2 * expansion.load_slope
    of_moment = np.sqrt(slope * load / moment) / 2 * expansion.moment_slope
    return of_load - of_moment, of_load + of_moment


def _mix_squares(local: LocalModel) -> tuple[Floats, Floats]:
    """Columns X and Y by stream, such that the mix cost's remainder -(p @ d) (t @ d) / T >= (d @ Y)^2 - (d @ X)^2."""
    expansion = local.expansion
    mean_slope = np.abs(expansion.mix_slope) @ expansion.rates / expansion.trips
    scale = float(np.sqrt(mean_slope)) or _NO_SCALE
    slope = expansion.mix_slope / scale
    trips = local.structure.streams.trips * scale
    concave = (slope + trips) / 2 / np.sqrt(local.least_trips)
    convex = (slope - trips) / 2 / np.sqrt(local.most_trips)
    return concave, convex


def _most_per_trip(local: LocalModel, constant: float, slopes: Floats, rise: float) -> float:
    """An upper bound on max(0, constant + slopes @ x) / T, where slopes @ d is at most `rise`."""
    at_centre = constant + slopes @ local.expansion.rates
    by_range = float(at_centre + rise) / local.least_trips

    # slopes @ x / T is also a weighted mean of the streams' own ratios.
    ratios = slopes / local.structure.streams.trips
    worst_trips = local.least_trips if constant > 0 else local.most_trips
    by_ratio = float(constant / worst_trips + ratios.max())
    return max(0.0, min(by_range, by_ratio))


def _largest_eigenvalue(concave: Floats, convex: Floats) -> float:
    """The largest eigenvalue of X X' - Y Y', or 0 if that is larger. A QR factorisation keeps the matrix small."""
    columns = np.hstack([concave, convex])
    triangle = np.asarray(np.linalg.qr(columns, mode="r"))
    signs = np.ones(columns.shape[1])
    signs[concave.shape[1] :] = -1.0
    difference = (triangle * signs) @ triangle.T
    largest = np.linalg.eigvalsh(difference)[-1]
    margin = _EIGENVALUE_MARGIN * np.sum(triangle**2)
    return float(max(largest, 0) + margin)
