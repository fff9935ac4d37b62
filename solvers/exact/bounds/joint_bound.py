"""A bound that keeps the fleets' terms and mix costs together, so that convex parts pay for concave ones (step 6).

It is what proves a plant whose types come in families, all tied at one price.
"""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats, total_of
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.bounds.curvature import Curvature
from tbsmip.solvers.exact.bounds.distances import Distances
from tbsmip.solvers.exact.bounds.fleet_bounds import tangent_plane
from tbsmip.solvers.exact.bounds.lagrangian_bound import OtherTerms
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import weights_for_loads
from tbsmip.solvers.exact.bounds.type_weights import made_positive
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.dual.fleet_model import FleetModel
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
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
    first_order: DualSolution, curvatures: Sequence[Curvature], known: Relaxation, cutoff: float, gap: float
) -> Relaxation | None:
    """The joint bound for the candidates at or below the `cutoff`, or None where it does not apply.

    Args:
        first_order: A solution of the dual of the local model's tangents.
        curvatures: For each fleet, the factors of the remainders of a and b.
        known: Any earlier relaxation on the same breakpoints.
        cutoff: The greatest cost that matters.
        gap: About how much the choice of the types' weights may cost.
    """
    local = first_order.local
    has_other_prices = first_order.priced_caps or any(wait.price for wait in first_order.waits.values())
    if not may_bound_jointly(local.structure, local.box) or has_other_prices or not len(local.free):
        return None
    # The columns of X and Y, by stream: the cost is at least its tangent - |d @ X|^2 + |d @ Y|^2.
    concave: list[Floats] = []
    convex: list[Floats] = []
    for index, fleet in enumerate(local.fleets):
        remainders = _fleet_remainders(first_order, index, curvatures[index], known, cutoff)
        if remainders is None:
            return None
        mix_concave, mix_convex = _mix_squares(fleet)
        product_concave, product_convex = _product_squares(first_order, index)
        concave += [*remainders, mix_concave, product_concave]
        convex += [mix_convex, product_convex]

    distances = Distances(local, total_of(fleet.streams.trips for fleet in local.fleets))
    weights = made_positive(weights_for_loads(first_order, distances, distances.trips, gap), _LEAST_WEIGHT)
    rows = [distances.rows(np.column_stack(columns)) for columns in (concave, convex)]
    free_rows = [distances.weighted(each, weights) for each in rows]
    remainder = _largest_eigenvalue(*free_rows) * distances.squares / local.points.repeat(weights)
    others = OtherTerms(first_order, QueueBound(first_order), gap)
    planes = [tangent_plane(first_order, index) for index in range(len(local.fleets))]
    return others.with_fleets(planes, remainder)


def may_bound_jointly(structure: Structure, box: Box) -> bool:
    """Whether there are fleets, each with one size, and no lots."""
    return bool(structure.fleets) and not structure.has_lots and not box.has_open_fleet


def _fleet_remainders(
    first_order: DualSolution, index: int, curvature: Curvature, known: Relaxation, cutoff: float
) -> tuple[Floats, Floats] | None:
    """N_a and N_b, each times the root of the most that its remainder's price divided by T can be.

    Returns None if they are too large to work with, or if a and b are not sure to be positive.
    """
    local = first_order.local
    fleet = local.fleets[index]
    expansion = fleet.expansion
    load_factor, moment_factor = curvature.about(expansion)
    rows = np.count_nonzero(local.points.counts[local.structure.features.stream_type] > 1)
    columns = load_factor.shape[1] + moment_factor.shape[1]
    if rows * columns * min(rows, columns) > _MOST_JOINT_WORK:
        return None
    tangents = fleet.tangents
    tables = np.array([tangents.load, tangents.moment, -tangents.moment])
    load_rise, moment_rise, moment_fall = known.greatest_sums(local.points, tables, cutoff)
    stays_positive = expansion.moment > max(moment_fall, 0)
    if not (expansion.load > 0 and stays_positive):
        return None

    # The price of a's remainder grows with b, and that of b's remainder with a.
    height, slope, _ = first_order.psi[:, index]
    limit_price = first_order.multipliers.limits[index]
    intercept = height - slope * first_order.multipliers.tangent_load[index]
    load_price = _most_per_trip(fleet, limit_price, slope * expansion.moment_slope, slope * moment_rise)
    moment_price = _most_per_trip(fleet, intercept, slope * expansion.load_slope, slope * load_rise)
    return load_factor * np.sqrt(load_price), moment_factor * np.sqrt(moment_price)


def _product_squares(first_order: DualSolution, index: int) -> tuple[Floats, Floats]:
    """Columns X and Y by stream, such that Psi's slope times da db is (d @ Y)^2 - (d @ X)^2."""
    expansion = first_order.local.fleets[index].expansion
    load = expansion.load
    moment = expansion.moment
    slope = first_order.psi[SLOPE, index]
    of_load = np.sqrt(slope * moment / load) / 2 * expansion.load_slope
    of_moment = np.sqrt(slope * load / moment) / 2 * expansion.moment_slope
    return of_load - of_moment, of_load + of_moment


def _mix_squares(fleet: FleetModel) -> tuple[Floats, Floats]:
    """Columns X and Y by stream, such that the mix cost's remainder -(p @ d) (t @ d) / T >= (d @ Y)^2 - (d @ X)^2."""
    expansion = fleet.expansion
    mix_slope = fleet.slowdown * expansion.mix_slope
    mean_slope = np.abs(mix_slope) @ expansion.rates / expansion.trips
    scale = float(np.sqrt(mean_slope)) or _NO_SCALE
    slope = mix_slope / scale
    trips = fleet.streams.trips * scale
    concave = (slope + trips) / 2 / np.sqrt(fleet.least_trips)
    convex = (slope - trips) / 2 / np.sqrt(fleet.most_trips)
    return concave, convex


def _most_per_trip(fleet: FleetModel, constant: float, slopes: Floats, rise: float) -> float:
    """An upper bound on max(0, constant + slopes @ x) / T, where slopes @ d is at most `rise`."""
    at_centre = constant + slopes @ fleet.expansion.rates
    by_range = float(at_centre + rise) / fleet.least_trips

    # slopes @ x / T is also a weighted mean of the streams' own ratios.
    _, greatest_ratio = fleet.streams.range_per_trip(slopes)
    worst_trips = fleet.least_trips if constant > 0 else fleet.most_trips
    by_ratio = float(constant / worst_trips + greatest_ratio)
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
