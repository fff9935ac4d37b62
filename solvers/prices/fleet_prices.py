"""What one more load of each part type costs in trips, in waits for the fleets, and under the fleets' limits.

No formula for a fleet's queue is assumed. The prices are finite differences of the classic model by the types' rates of
loads, so any rule, tours, shared trips and congestion are priced alike.
"""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, sum_by
from tbsmip.network.network import Network
from tbsmip.network.pools import Tour
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.scored_plans import Trial
from tbsmip.wip.measures import Measures, fleet_states
from tbsmip.wip.models import Model
from tbsmip.wip.workload import Workload

# In a finite difference, no type's rate of loads is changed by more than this share.
_DIFFERENCE_STEP = 1e-5
# For the curvature, all rates fall by this share and by twice as much. They do not rise, which might overload a fleet.
_FALL = 5e-3
# Directions that add less than this share to the span of the others are dropped.
_LEAST_EIGENVALUE = 1e-9
# The price of a shared trip is fitted by these powers of the root of its lane's rate.
_POWERS_OF_A_LANES_ROOT = (1, 2, 3)


class FleetCharges(NamedTuple):
    """What the Lagrangian charges for one unit more of each of the fleets' figures.

    Attributes:
        waits: For each fleet, the charge on the wait for a pick-up at each station.
        queue_factors: For each fleet, the wait in its queue in the true model over that in the classic one.
        riding: For each fleet, the charge on a part that is on board.
        gaps: The charges on the gaps of the fleets' constraints.
    """

    waits: list[Floats]
    queue_factors: Floats
    riding: Floats
    gaps: Floats


class LoadPrices(NamedTuple):
    """Loads that are worth x at the prices `by_type` add about x + curvature x² / 2 to the Lagrangian."""

    by_type: Floats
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
        by_fleet = range(len(network.fleets))
        self._totals = [_totals(network, fleet) for fleet in by_fleet]
        self._ends = [_ends(network, fleet) for fleet in by_fleet]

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
        if not fleets:
            return LoadPrices(self._last_gradient, 0.0)
        load_rate = trial.own(trial.measures.load_rate)
        details = self._details(load_rate) if is_full else [self._last_gradient]
        patterns = np.column_stack(self._totals + details)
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
        return LoadPrices(prices, curvature)

    def measure(self, load_rates: Floats, fleets: tuple[int, ...]) -> Measures:
        """The classic measures at some rates of loads. Only the fleets' mean anything, as the lots are left out."""
        batches = self._demand / load_rates
        return self._classic(batches, [fleets], batches)

    def _details(self, load_rate: Floats) -> list[Floats]:
        """The patterns of a full gradient beside the totals, each as part types by sums."""
        workload = self._classic.workload
        network = workload.network
        patterns = list(self._ends)
        for fleet, pool in enumerate(network.fleets):
            if pool.tour:
                patterns.append(_past_first_stop(network, fleet, pool.tour))
            elif pool.loads_per_trip > 1:
                patterns.append(_busy_lanes(network, fleet, load_rate))
        if any(pool.tour for pool in network.fleets):
            patterns.append(_station_work(workload, load_rate))
        return patterns

    def _of_waits(self, measures: Measures, charges: FleetCharges) -> Floats:
        """What the trips cost, and the parts that wait for them or ride."""
        values = self._trip_cost * measures.trips
        for index, fleet in enumerate(fleet_states(measures)):
            in_queue = charges.queue_factors[index] * fleet.wait[:, None] * fleet.wait_profile
            values = values + (in_queue + fleet.empty_travel) @ charges.waits[index]
            values = values + charges.riding[index] * fleet.parts_on_board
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


def _own_moves(network: Network, fleet: int) -> Ints:
    moves = network.moves
    return np.flatnonzero((moves.fleet == fleet) & ~moves.is_fixed_flow)


def _totals(network: Network, fleet: int) -> Floats:
    """A row for each type, with the trips that one of its loads asks of a fleet, their time, and their squared time."""
    moves = network.moves
    own = _own_moves(network, fleet)
    by_move = [moves.flow[own] * network.move_time[own] ** power for power in range(3)]
    return np.column_stack([sum_by(moves.part[own], values, len(network.parts)) for values in by_move])


def _ends(network: Network, fleet: int) -> Floats:
    """A row for each type, with those trips by the station at which they start, and then by that at which they end."""
    moves = network.moves
    own = _own_moves(network, fleet)
    part = moves.part[own]
    flow = moves.flow[own]
    pickups = network.by_part_and_station(part, moves.origin[own], flow)
    dropoffs = network.by_part_and_station(part, moves.destination[own], flow)
    return np.hstack([pickups, dropoffs])


def _past_first_stop(network: Network, fleet: int, tour: Tour) -> Floats:
    """One column, with those trips that ride past a tour's first stop. With the ends, it gives the loads aboard."""
    moves = network.moves
    own = _own_moves(network, fleet)
    place = np.zeros(len(network.stations))
    place[tour.stops] = np.arange(len(tour.stops))
    passes = place[moves.origin[own]] > place[moves.destination[own]]
    trips = sum_by(moves.part[own], moves.flow[own] * passes, len(network.parts))
    return trips[:, None]


def _station_work(workload: Workload, load_rate: Floats) -> Floats:
    """A row for each type, with the derivatives by its rate of loads of each station's lots, load and second moment.

    These three set how evenly a station sends its loads on, and so how often a train is full. The sums are those of
    `Workload`, with a lot of one load. A type with a lot of its own gets 0, as its batch leaves that lot as it is.
    """
    load = workload.setup_time + workload.load_time
    fall_in_batch = workload.demand / load_rate**2
    of_more_lots = workload.setup_moment + workload.load_moment + workload.load_square
    moment = of_more_lots - fall_in_batch[:, None] * workload.batch_moment
    derivatives = np.hstack([workload.visit_counts, load, moment])
    derivatives[workload.network.parts.has_lot] = 0.0
    return derivatives


def _busy_lanes(network: Network, fleet: int, load_rate: Floats) -> Floats:
    """A row for each type, with its trips weighted by how busy their lanes are, as loads share trips on a busy lane.

    A pattern for each lane would be exact, but there are too many. So the price of a lane is fitted by a polynomial,
    whose linear term depends on the station where the lane starts.
    """
    moves = network.moves
    is_own = moves.fleet == fleet
    lane = moves.origin * len(network.stations) + moves.destination
    lane_rate = sum_by(lane, moves.trips(load_rate) * is_own)

    own = _own_moves(network, fleet)
    part = moves.part[own]
    root_of_rate = np.sqrt(lane_rate[lane[own]])
    columns = []
    for power in _POWERS_OF_A_LANES_ROOT:
        trips = moves.flow[own] * root_of_rate**power
        time = trips * network.move_time[own]
        columns.append(sum_by(part, trips, len(network.parts)))
        columns.append(sum_by(part, time, len(network.parts)))
    by_origin = network.by_part_and_station(part, moves.origin[own], moves.flow[own] * root_of_rate)
    return np.column_stack([*columns, by_origin])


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
