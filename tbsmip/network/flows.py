"""The flows of lots and parts along all routes, from each part type's traffic equations."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints, ratio_or_zero
from tbsmip.network.routes import Steps
from tbsmip.plant.traffic_equations import RouteFlows

# Below this variance, all the lots that come to a stop count as having lost the same share.
_NO_SPREAD = 1e-10


@dataclass(frozen=True, eq=False)
class Flows:
    """The fields of `Visits` and `Steps` that the traffic equations give, and each part type's yield."""

    steps: Steps
    yields: Floats
    scrap: Floats
    flow: Floats
    chance_to_finish: Floats
    passes: Floats
    survival: Floats


def flows_on_chains(part_of_visit: Ints, types: int) -> Flows:
    """The flows where no route has scrap or a branch: each part comes to each stop once."""
    leaving = np.flatnonzero(np.diff(part_of_visit) == 0)
    ones = np.ones(len(part_of_visit))
    zeros = np.zeros(len(part_of_visit))
    return Flows(
        steps=Steps(leaving, leaving + 1, np.ones(len(leaving))),
        yields=np.ones(types),
        scrap=zeros,
        flow=ones,
        chance_to_finish=ones,
        passes=np.column_stack([ones, zeros]),
        survival=np.column_stack([ones, ones]),
    )


def flows_on(routes: RouteFlows) -> Flows:
    """The same flows for each part that is finished, with two kinds of lot for all that come to a stop."""
    yield_by_visit = routes.yields.repeat(routes.last + 1 - routes.first)
    passes, survival = _two_point_distribution(*routes.arrivals)
    return Flows(
        steps=Steps(routes.origin, routes.destination, routes.share),
        yields=routes.yields,
        scrap=routes.scrap,
        flow=routes.arrivals[1] / yield_by_visit,
        chance_to_finish=routes.chance_to_finish,
        passes=passes / yield_by_visit[:, None],
        survival=survival,
    )


def _two_point_distribution(passes: Floats, first: Floats, second: Floats, third: Floats) -> tuple[Floats, Floats]:
    """Two chances of survival, with the passes of each, that have these sums of p^0 to p^3: Gauss's quadrature.

    Returns:
        The passes and the chances, each as visits by 2. The greater chance comes first.
    """
    mean = ratio_or_zero(first, passes)
    variance = ratio_or_zero(second, passes) - mean**2
    variance = np.where(variance > _NO_SPREAD, variance, 0.0)
    third_central = ratio_or_zero(third, passes) - 3 * mean * variance - mean**3

    # The two chances lie evenly about a middle, which the skew moves off the mean.
    shift = ratio_or_zero(third_central, 2 * variance)
    half_gap = np.sqrt(variance + shift**2)
    high = np.minimum(mean + shift + half_gap, 1.0)
    low = np.maximum(mean + shift - half_gap, 0.0)

    # These shares keep the mean, even where rounding has made a chance be cut to 0 or 1.
    share_of_low = np.maximum(ratio_or_zero(high - mean, high - low), 0.0)
    shares = np.column_stack([1 - share_of_low, share_of_low])
    return passes[:, None] * shares, np.column_stack([high, low])
