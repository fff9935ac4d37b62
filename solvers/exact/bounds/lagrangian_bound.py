"""Turns a dual solution into a valid relaxation, by adding up the bounds on the parts of the cost (step 6)."""

from collections.abc import Callable, Sequence

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.bounds.fleet_bounds import FleetBound, fleet_bounds
from tbsmip.solvers.exact.bounds.fleet_sizes import with_priced_budget
from tbsmip.solvers.exact.bounds.queue_bound import QueueBound, station_bound
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.dual.cap_model import mix_remainders, without_waits
from tbsmip.solvers.exact.dual.lagrangian import DualSolution

# A bound that leaves a gap no more than this share wider than the dual's own is not worth improving.
_SMALL_SHORTFALL = 0.15
# A better bound narrows the range of b and so may sharpen itself. The fleets' bounds are tried at most this often.
_MOST_PASSES = 2
# The mix cost's terms grow with the ratio of the ends of T's range. This share of it counts toward their magnitude.
_TRIPS_RATIO_SHARE = 1e-3


def lagrangian_bound(
    solution: DualSolution, known: Relaxation, cutoff: float, gap: float, is_enough: Callable[[float], bool]
) -> Relaxation:
    """The best of several relaxations at the multipliers of a dual solution.

    Args:
        solution: A solution of the dual of underestimators.
        known: Any earlier relaxation on the same breakpoints.
        cutoff: The result holds for the candidates that cost this or less.
        gap: About how far the bound is below the cutoff.
        is_enough: Says whether a bound ends the work. So does one that is nearly all that the multipliers can give.
    """
    queue_bound = QueueBound(solution)
    others = OtherTerms(solution, queue_bound, gap)
    nearly_all = np.inf
    if cutoff > solution.value:
        nearly_all = solution.value - _SMALL_SHORTFALL * (cutoff - solution.value)

    def ends_the_work(relaxation: Relaxation) -> bool:
        return is_enough(relaxation.bound) or relaxation.bound >= nearly_all

    def merit(relaxation: Relaxation) -> float:
        """A range of sizes may be split next, so its bound at the reference sizes counts as much as its least."""
        return relaxation.bound + relaxation.bound_at(solution.local.devices)

    found: list[Relaxation] = []
    for _ in range(_MOST_PASSES):
        # Start from each fleet's first bound, and try its others in turn.
        fleets = range(len(solution.local.fleets))
        offers = [fleet_bounds(solution, index, queue_bound, known, cutoff, gap) for index in fleets]
        chosen = [next(bounds) for bounds in offers]
        best = others.with_fleets(chosen)
        if ends_the_work(best):
            return best
        may_sharpen = solution.local.box.has_open_fleet
        for index, bounds in enumerate(offers):
            for bound in bounds:
                may_sharpen = True
                trial = [*chosen[:index], bound, *chosen[index + 1 :]]
                relaxation = others.with_fleets(trial)
                if ends_the_work(relaxation):
                    return relaxation
                if merit(relaxation) > merit(best):
                    best = relaxation
                    chosen = trial
        found.append(best)
        halved_the_gap = 0 < cutoff - best.bound < (cutoff - known.bound) / 2
        if not (may_sharpen and halved_the_gap):
            break
        known = best
    return max(found, key=merit)


class OtherTerms:
    """All of a Lagrangian bound except the fleets' m(b), for which there are several bounds to choose from."""

    def __init__(self, solution: DualSolution, queue_bound: QueueBound, gap: float) -> None:
        dual = solution.dual
        local = solution.local
        # The limits on the queues' loads are left out here, as they are part of the queues' own bounds.
        priced_limits = dual.limits.sign * solution.multipliers.limits * dual.limits.value
        priced_limits = priced_limits[dual.queue_count :]
        priced_loads = float(solution.load_price @ local.expansion.load)
        constants = [local.base_cost, priced_loads, *-priced_limits]

        table = dual.cost.copy()
        for index, (fleet, terms) in enumerate(zip(local.fleets, dual.terms, strict=True)):
            constants.append(solution.trips_price[index] * fleet.expansion.trips)
            table += solution.load_price[index] * terms.load + solution.trips_price[index] * fleet.trips_change
            if terms.approach is not None:
                constants.append(solution.wait_price(index) * fleet.approach)
                table += solution.wait_price(index) * terms.approach
        if len(local.structure.stations.machines):
            stations = station_bound(solution, queue_bound, gap)
            constants.append(stations.constant)
            table += stations.table
        if solution.priced_caps:
            linear = without_waits(local, solution.priced_caps)
            constants.append(linear.constant[0])
            table += linear.tables(local)[0] - mix_remainders(local, solution.priced_caps)[0]

        self._local = local
        self._constant = sum(constants)
        self._table = table
        self._magnitude = _magnitude(solution, constants)

    def with_fleets(self, fleets: Sequence[FleetBound], remainder: Floats | None = None) -> Relaxation:
        """Add a bound on each fleet's m(b), and subtract any table of a `remainder` that those leave out."""
        local = self._local
        table = self._table if remainder is None else self._table - remainder
        constant = self._constant
        magnitude = self._magnitude
        sizes = {}
        for index, fleet in enumerate(fleets):
            table = table + fleet.table
            constant += fleet.constant
            magnitude += abs(fleet.constant)
            if fleet.sizes:
                sizes[index] = fleet.sizes
        sizes = with_priced_budget(local.structure, local.box, sizes)
        return Relaxation.of(local.points, constant, table, magnitude, sizes)


def _magnitude(solution: DualSolution, constants: list[float]) -> float:
    """The size of the terms that make up the bound, to which its rounding error is proportional."""
    local = solution.local
    priced_limits = solution.load_price @ local.queues.limit
    magnitude = np.abs(constants).sum() + priced_limits + abs(local.structure.constant)
    for index, fleet in enumerate(local.fleets):
        greatest_mix = max(map(abs, fleet.fleet.mix_range))
        if solution.priced_caps:
            greatest_mix += fleet.streams.range_per_trip(solution.priced_caps.mix[0, index])[1]
        growth = 1 + _TRIPS_RATIO_SHARE * fleet.most_trips / fleet.least_trips
        magnitude += fleet.slowdown * greatest_mix * growth
    return magnitude
