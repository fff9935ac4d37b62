"""A bound that keeps the fleet's terms and the mix cost together, so that convex parts pay for concave ones (step 6).

It is what proves a plant whose types come in families, all tied at one price.
"""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.formulations.features import LOADS
from tbsmip.solvers.exact.curvature import MOST_WORK, Curvature
from tbsmip.solvers.exact.losses import mobility
from tbsmip.solvers.exact.prices import Response
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.relaxation import Relaxation, on_tangent


def joint_bound(
    plain: Response, curvature: Curvature, known: Relaxation, cutoff: float, gap: float
) -> Relaxation | None:
    """`plain` is a response to the tangents. None where the bound does not apply."""
    region = plain.dual.region
    if region.structure.has_lots or plain.wait_price or not len(region.free):
        return None
    if (squares := _squares(plain, curvature, known, cutoff)) is None:
        return None
    mesh, free, loads = region.mesh, region.free, region.mesh.features[LOADS]
    reach = region.structure.streams.trips[: region.box.types]
    moves = mesh.spread(reach) * (loads - mesh.spread(loads[plain.cheapest]))
    weights = mobility(mesh, plain.reduced, moves, gap) / reach**2
    weights = weights + (weights.max() or 1.0) * 1e-12
    concave, convex = (factor[free] * np.sqrt(weights[free])[:, None] for factor in squares)
    loss = _largest_eigenvalue(concave, convex) * region.change[LOADS] ** 2 / mesh.spread(weights)
    return on_tangent(plain, loss, gap)


def _squares(plain: Response, curvature: Curvature, known: Relaxation, cutoff: float) -> tuple[Floats, Floats] | None:
    """X and Y, such that the cost is at least its tangent - |d @ X|^2 + |d @ Y|^2."""
    region = plain.dual.region
    at, tangents, tangent = region.at, region.tangents, plain.prices.tangent[FLEET]
    load, moment = at.load[FLEET], at.moment[FLEET]
    load_factor, moment_factor = curvature.about(at)
    columns = load_factor.shape[1] + moment_factor.shape[1]
    if len(region.free) * columns * min(len(region.free), columns) > MOST_WORK / 10:
        return None
    tables = np.array([tangents.load, tangents.moment, -tangents.moment])
    load_rise, moment_rise, moment_fall = known.greatest(region.mesh, tables, cutoff)
    if not (load > 0 and moment > max(moment_fall, 0)):
        return None

    height, slope, _ = plain.curves[:, FLEET]
    load_rate = _most_per_trip(region, plain.prices.limits[FLEET], slope * at.moment_slope, slope * moment_rise)
    moment_rate = _most_per_trip(region, height - slope * tangent, slope * at.load_slope, slope * load_rise)
    by_load = np.sqrt(slope * moment / load) / 2 * at.load_slope
    by_moment = np.sqrt(slope * load / moment) / 2 * at.moment_slope

    trips, mix_slope = region.structure.streams.trips, at.mix_slope
    scale = float(np.sqrt(np.abs(mix_slope) @ at.rates / at.trips)) or 1e-100
    mix_loss, mix_gain = (mix_slope / scale + trips * scale) / 2, (mix_slope / scale - trips * scale) / 2

    concave = [load_factor * np.sqrt(load_rate), moment_factor * np.sqrt(moment_rate)]
    concave += [mix_loss / np.sqrt(region.least_trips), by_load - by_moment]
    return np.column_stack(concave), np.column_stack([mix_gain / np.sqrt(region.most_trips), by_load + by_moment])


def _most_per_trip(region: Region, constant: float, slopes: Floats, rise: float) -> float:
    """A bound on max(0, constant + slopes @ x) / T: from its range, or from the largest ratio of one stream."""
    least, most = region.least_trips, region.most_trips
    by_range = (constant + slopes @ region.at.rates + rise) / least
    by_ratio = max(constant / least, constant / most) + np.max(slopes / region.structure.streams.trips)
    return max(0.0, min(float(by_range), float(by_ratio)))


def _largest_eigenvalue(concave: Floats, convex: Floats) -> float:
    """Of concave concave' - convex convex', or 0 if that is larger. It is found in the low rank."""
    triangle = np.asarray(np.linalg.qr(np.hstack([concave, convex]), mode="r"))
    signs = np.repeat([1.0, -1.0], [concave.shape[1], convex.shape[1]])
    return float(max(np.linalg.eigvalsh((triangle * signs) @ triangle.T)[-1], 0) + 1e-13 * np.sum(triangle**2))
