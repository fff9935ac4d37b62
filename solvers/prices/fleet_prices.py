"""What one more load of each part type costs in trips, in waits for the fleets, and under the fleets' limits.

No formula for a fleet's queue is assumed. The prices are finite differences of the classic model by the types' rates of
loads, so any rule, tours, shared trips and congestion are priced alike.
"""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.scored_plans import Trial
from tbsmip.solvers.prices.trip_patterns import TripPatterns
from tbsmip.wip.measures import Measures, fleet_states
from tbsmip.wip.models import Model

# In a finite difference, no type's rate of loads is changed by more than this share.
_DIFFERENCE_STEP = 1e-5
# For the curvature, all rates fall by this share and by twice as much. They do not rise, which might overload a fleet.
_FALL = 5e-3
# Directions that add less than this share to the span of the others are dropped.
_LEAST_EIGENVALUE = 1e-9


class FleetCharges(NamedTuple):
    """What the Lagrangian charges for one unit more of each of the fleets' figures.

    Attributes:
        waits: For each fleet, the charge on the wait for a pick-up at each station.
        queue_factors: For each fleet, the wait in its queue in the true model over that in the classic one.
        riding: For each fleet, the charge on a part that is on board.
        trip_time: For each fleet, the charge on the mean time of its loaded trips.
        gaps: The charges on the gaps of the fleets' constraints.
    """

    waits: list[Floats]
    queue_factors: Floats
    riding: Floats
    trip_time: Floats
    gaps: Floats


class LoadPrices(NamedTuple):
    """Loads that are worth x at the prices `by_cohort` add about x + curvature x² / 2 to the Lagrangian."""

    by_cohort: Floats
    curvature: float


class FleetPrices:
    """Takes the gradient of the fleets' part of the Lagrangian by the types' rates of loads.

    A difference for each type would take too long. But a fleet depends on those rates only through a few weighted sums,
    such as the trips that start at each station. The gradient is a combination of the weights of those sums, which are
    called *patterns* here, so one difference for each pattern gives it. Between such *full* gradients, the patterns are
    only each fleet's totals and the last full gradient.

    Args:
        model: The model that is searched.
        trip_cost: The cost of one trip.
    """

    def __init__(self, model: Model, trip_cost: float) -> None:
        network = model.network
        self._classic = model.classic
        self._trip_cost = trip_cost
        self._demand = network.parts.demand
        self._last_gradient = np.zeros(len(self._demand))
        self._patterns = TripPatterns(model.workload, self._demand)

    def at(
        self, trial: Trial, fleets: tuple[int, ...], ceilings: Ceilings, charges: FleetCharges, is_full: bool
    ) -> LoadPrices:
        """The prices of one more load per time unit.

        Args:
            trial: The plan at which the slopes are taken. It must be stable.
            fleets: Its number of vehicles in each fleet.
            ceilings: The limits.
            charges: What the fleets' figures cost.
            is_full: Whether to take the full gradient.
        """
        workload = self._classic.workload
        if not fleets:
            return LoadPrices(np.zeros(len(workload.setup_time)), 0.0)
        load_rate = self.load_rate(trial)
        if workload.network.has_scrap:  # Only then do the patterns depend on the plan.
            self._patterns = TripPatterns(workload, load_rate)
        details = self._patterns.details(load_rate) if is_full else [self._last_gradient]
        patterns = np.column_stack(self._patterns.totals + details)
        directions = _orthonormal(patterns, load_rate)
        steps = _DIFFERENCE_STEP / np.abs(directions).max(axis=1, initial=TINY)

        # Factors on the rates: the plan itself, one fall, two falls, and then a step in each direction.
        falls = _FALL * np.arange(3)[:, None] * np.ones(len(load_rate))
        growth = np.vstack([1 - falls, 1 + steps[:, None] * directions])
        measures = self.measure(load_rate * growth, fleets)
        with np.errstate(invalid="ignore", divide="ignore"):
            values = self._of_waits(measures, charges) + _of_gaps(measures, trial, ceilings, charges.gaps)
            changes = np.nan_to_num(values[1:] - values[0], posinf=0.0, neginf=0.0)
        after_one_fall, after_two_falls, *after_steps = changes

        directional_derivatives = after_steps / steps
        prices = directional_derivatives @ directions
        if is_full:
            self._last_gradient = prices

        second_difference = max(after_two_falls - 2 * after_one_fall, 0.0)
        worth_of_a_fall = _FALL * np.abs(prices) @ load_rate
        curvature = second_difference / max(worth_of_a_fall, TINY) ** 2
        return LoadPrices(self._patterns.by_cohort(prices), curvature)

    def load_rate(self, trial: Trial) -> Floats:
        """f = n D / L, by part type. Under scrap more loads than these are released."""
        released = trial.own(trial.measures.load_rate)
        return released / self._classic.network.parts.started_per_finished

    def measure(self, load_rates: Floats, fleets: tuple[int, ...]) -> Measures:
        """The classic measures at some rates of loads. Only the fleets' mean anything, as the lots are left out."""
        batches = self._demand / load_rates
        return self._classic(batches, [fleets], batches)

    def _of_waits(self, measures: Measures, charges: FleetCharges) -> Floats:
        """What the trips cost, and the parts that wait for them or ride."""
        values = self._trip_cost * measures.trips
        for index, fleet in enumerate(fleet_states(measures)):
            in_queue = charges.queue_factors[index] * fleet.wait[:, None] * fleet.wait_profile
            values = values + (in_queue + fleet.empty_travel) @ charges.waits[index]
            values = values + charges.riding[index] * fleet.parts_on_board
            if charges.trip_time[index]:
                values = values + charges.trip_time[index] * fleet.traffic.per_trip(fleet.loaded_load)
        return values


def _of_gaps(measures: Measures, trial: Trial, ceilings: Ceilings, gap_prices: Floats) -> Floats | float:
    """The charge on the fleets' gaps, if the trial's true figures grow in proportion to those of the first row."""
    if not gap_prices.any():
        return 0.0
    shares = 1 + ceilings.fleet_gaps(measures, len(measures.batches))
    growth = shares / shares[0]
    true_shares = 1 + trial.gaps[ceilings.of_fleets]
    # A wait that is endless at the peak has no slope. There the fleet's capacity constraint gives the price.
    has_slope = np.isfinite(growth).all(axis=0)
    return growth[:, has_slope] @ (gap_prices * true_shares)[has_slope]


def _orthonormal(patterns: Floats, weights: Floats) -> Floats:
    """An orthonormal basis of the columns of `patterns`, as rows, under the inner product Σ weight x y."""
    norms = np.sqrt(weights @ patterns**2)
    is_used = norms > 0
    unit_patterns = patterns[:, is_used] / norms[is_used]
    weighted = weights[:, None] * unit_patterns
    gram_matrix = unit_patterns.T @ weighted

    eigenvalues, vectors = np.linalg.eigh(gram_matrix)
    is_kept = eigenvalues > _LEAST_EIGENVALUE
    lengths = np.sqrt(eigenvalues[is_kept])
    combinations = vectors[:, is_kept] / lengths
    return (unit_patterns @ combinations).T
