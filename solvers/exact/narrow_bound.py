"""The bound that is sharpest near the centre, as it lays its losses on the variables that can bear them (step 8)."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.formulations.expansion import FLEET
from tbsmip.solvers.exact.curvature import MOST_RANK
from tbsmip.solvers.exact.region import Region, Relaxation
from tbsmip.solvers.exact.wide_bound import station_terms
from tbsmip.wip.queueing import wait_factor_and_slope

# A variable at a tie has no slack, but must bear some loss. These floors are added to every slack.
_FLEET_FLOORS = (1e-6, 1e-3, 0.03, 0.5)
_STATION_FLOOR = 0.25


@dataclass(frozen=True)
class _Quadratic:
    """value + d @ slope - |d @ concave|^2 + |d @ convex|^2."""

    value: float
    slope: Floats
    concave: Floats
    convex: Floats

    def largest_eigenvalue(self, weights: Floats) -> float:
        """The least lambda >= 0 for which the squares sum to -lambda weights @ d^2 or more, found in the low rank."""
        scaled = np.hstack([self.concave, self.convex]) / np.sqrt(weights)[:, None]
        triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
        signs = np.repeat([1.0, -1.0], [self.concave.shape[1], self.convex.shape[1]])
        return float(max(np.linalg.eigvalsh((triangle * signs) @ triangle.T)[-1], 0) + 1e-13 * np.sum(triangle**2))


def narrow_bound(region: Region, known: Relaxation, cutoff: float) -> Relaxation | None:
    """None where it does not apply."""
    rank = min(len(region.free), region.factors.load.shape[1] + region.factors.moment.shape[1])
    if rank > MOST_RANK or (fleet := _fleet_quadratic(region, known, cutoff)) is None:
        return None
    grid, centre = region.grid, region.at.centre[region.free]
    squares = (grid.inverse_change * centre[:, None]) ** 2
    station_slack = region.slack(squares / (grid.inverse * centre[:, None]))
    value, table = station_terms(region, 1 / (station_slack + _STATION_FLOOR))
    table += fleet.slope[:, None] * grid.inverse_change
    slack, found = region.slack(squares), []
    for floor in _FLEET_FLOORS:
        weights = region.own_cost * (slack + floor)
        loss = fleet.largest_eigenvalue(weights * centre**2) * weights[:, None] * squares
        found.append(region.relaxation(value + fleet.value, table - loss))
    return max(found, key=lambda each: each.bound)


def _fleet_quadratic(region: Region, known: Relaxation, cutoff: float) -> _Quadratic | None:
    """A bound on the fleet's cost and the mix cost's remainder."""
    at, free, factors, trips = region.at, region.free, region.factors, region.at.structure.trips
    load, load_slope = at.load[FLEET], at.load_slope[:, FLEET]
    moment, moment_slope = at.moment[FLEET], at.moment_slope[:, FLEET]
    trips_rise, trips_fall, load_rise, moment_rise, moment_fall = region.greatest_changes(
        np.array([trips, -trips, load_slope, moment_slope, -moment_slope]), known, cutoff
    )
    if moment_fall > moment or not load * moment:
        return None
    least_trips, most_trips = region.least_trips(trips_fall), at.trips + trips_rise

    def most_per_trip(constant: float, slopes: Floats, rise: float) -> float:
        """A bound on max(0, constant + slopes @ x) / T: from its range, or from the largest ratio of one variable."""
        by_range = (constant + slopes @ at.inverse + rise) / least_trips
        by_ratio = max(constant / least_trips, constant / most_trips) + np.max(slopes / trips)
        return max(0.0, min(float(by_range), float(by_ratio)))

    tangent, surcharge = region.prices.tangent[FLEET], region.prices.surcharge[FLEET]
    factor, slope = (at.weight[FLEET] * float(each) for each in wait_factor_and_slope(at.servers[FLEET], tangent))
    height = factor + slope * (load - tangent)
    load_rate = most_per_trip(surcharge, slope * moment_slope, slope * moment_rise)
    moment_rate = most_per_trip(factor - slope * tangent, slope * load_slope, slope * load_rise)
    by_load = np.sqrt(slope * moment / load) / 2 * load_slope[free, None]
    by_moment = np.sqrt(slope * load / moment) / 2 * moment_slope[free, None]
    losses = [factors.load * np.sqrt(load_rate), factors.moment * np.sqrt(moment_rate)]
    return _Quadratic(
        value=height * moment + surcharge * (load - at.load_limit[FLEET]),
        slope=((slope * moment + surcharge) * load_slope + height * moment_slope)[free],
        concave=np.hstack([*losses, factors.mix / np.sqrt(least_trips), by_load - by_moment]),
        convex=np.hstack([factors.mix_gain / np.sqrt(most_trips), by_load + by_moment]),
    )
