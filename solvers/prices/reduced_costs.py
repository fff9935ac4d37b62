"""The reduced cost of each type's move to each of its options: what it would add to the Lagrangian, at given prices."""

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints, ratio_or_zero
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.options import Options
from tbsmip.solvers.prices.penalties import Penalties
from tbsmip.solvers.prices.pricing import Prices
from tbsmip.solvers.prices.scored_plans import Trial, Trials

# A type's own costs are known exactly. Counting this share of them ranks the moves that change nothing else.
_SHARE_OF_OWN_COSTS = 0.1
# In a fit, the present corrections have this weight, where a measured move has up to 1. It steadies the rare terms.
_WEIGHT_OF_PRESENT_CORRECTIONS = 0.1
# No move counts as further off than this share of its sensitivity, as a few always fall on a jump in the model.
_LARGEST_ERROR = 0.6


class ReducedCosts:
    """Estimates what each move gains, which is minus its reduced cost.

    The reduced cost is the change in the type's own costs, plus the changes in its shared work times their prices, plus
    a second-order term. All figures are as options by part types. The gain is minus infinity for the present option,
    and for one that repeats an earlier row.

    Args:
        trial: The plan from which the types move.
        present: That plan alone, as options.
        options: Where they may move.
        prices: The prices at the trial.
        ceilings: The limits.

    Attributes:
        options: Where the types may move.
        sensitivity: The sum of the sizes of the priced changes. If the prices are off by a share s, a gain is off by up
            to s times this.
    """

    def __init__(self, trial: Trial, present: Options, options: Options, prices: Prices, ceilings: Ceilings) -> None:
        self.options = options
        self._trial = trial
        self._prices = prices
        self._shared = _shared_costs(options, prices) - _shared_costs(present, prices)
        own = _own_costs(options, prices) - _own_costs(present, prices)
        shared_size = np.abs(self._shared).sum(axis=0)
        own_size = _SHARE_OF_OWN_COSTS * np.abs(own)
        self.sensitivity: Floats = shared_size + own_size + TINY

        shared = np.tensordot(prices.corrections, self._shared, 1)
        reduced_cost = own + shared + self._curvature()
        is_move = options.is_first & _differ(options, present)
        self._gain = np.where(is_move, -reduced_cost, -np.inf)

        # A move can change the type's own lead time by too much for a price to hold. So `_gain` leaves that limit out,
        # and the gap that it would have after the move is kept instead.
        columns, types = ceilings.of_kind("max_lead_time", "part")
        self._columns = columns
        self._types = types
        self._longer_stay = options.good_stay - present.good_stay
        growth = self._longer_stay[:, types] / ceilings.value_at(columns)
        self._own_gaps = trial.gaps[columns] + growth

    def lagrangian_gain(self, penalties: Penalties) -> Floats:
        """The fall in the Lagrangian under the penalties that the prices came from."""
        of_lead_times = penalties.only(self._columns)
        present_charges = of_lead_times.charges(self._trial.gaps[self._columns])
        gain = self._gain.copy()
        gain[:, self._types] -= of_lead_times.charges(self._own_gaps) - present_charges
        return gain

    def gain_within_lead_times(self, allowance: float, is_charged: bool = False) -> Floats:
        """The gain of each move that keeps the type's own lead time.

        Args:
            allowance: The share by which a move may break it.
            is_charged: Whether such a breach costs the limit's price.
        """
        breaches = np.maximum(self._own_gaps, 0.0)
        charges = is_charged * self._prices.gaps[self._columns] * breaches
        is_allowed = self._own_gaps < allowance
        gain = self._gain.copy()
        gain[:, self._types] -= np.where(is_allowed, charges, np.inf)
        return gain

    def errors(self, singles: Trials, chosen: Ints, owners: Ints) -> Floats:
        """What to add to the prices' `corrections`, by a least-squares fit to some moves that were scored alone.

        Args:
            singles: The plan after each move.
            chosen: The option of each.
            owners: The part type of each.
        """
        trial = self._trial
        is_stable = singles.cost < np.inf
        types = owners[is_stable]
        moves = chosen[is_stable], types
        added_cost = singles.cost[is_stable] - trial.cost
        added_gaps = singles.gaps[is_stable] - trial.gaps
        measured = added_cost + added_gaps @ self._prices.gaps
        of_own_lead_time = self._prices.caps.lead_time[types] * self._longer_stay[moves]
        estimated = of_own_lead_time - self._gain[moves]

        sensitivity = self.sensitivity[moves]
        errors = (measured - estimated) / sensitivity
        terms = self._shared[:, *moves] / sensitivity
        return _ridge_regression(terms, errors.clip(-_LARGEST_ERROR, _LARGEST_ERROR))

    def _curvature(self) -> Floats:
        """The second-order term: a large type's move shifts the prices against itself."""
        prices = self._prices
        load, _, handling, _ = self._shared
        curvature = prices.loads.curvature * handling**2 / 2
        if prices.caps.utilization.any():  # Then most of the price of the load may be a cap's, which is no wait.
            return curvature
        # Near overload a wait W has the second derivative 2 W'² / W.
        waits = self._trial.own(self._trial.measures.station_wait)
        is_visited = self.options.traffic.workload.visit_counts > 0
        on_the_route = is_visited @ (prices.station_wait * waits)
        return curvature + ratio_or_zero(load**2, on_the_route)


def _ridge_regression(terms: Floats, observed: Floats) -> Floats:
    """The coefficients of the terms, which are as terms by observations."""
    ridge = _WEIGHT_OF_PRESENT_CORRECTIONS * np.eye(len(terms))
    return np.linalg.solve(terms @ terms.T + ridge, terms @ observed).astype(float)


def _differ(options: Options, present: Options) -> Bools:
    is_resized = options.traffic.batches != present.traffic.batches
    return is_resized | (options.traffic.lots != present.traffic.lots)


def _own_costs(options: Options, prices: Prices) -> Floats:
    """What each option costs through its type's own parts, but for the charge on its lead time."""
    costs = options.own_cost + prices.caps.wip * options.traffic.workload.demand * options.stay
    if prices.caps.queue.any():
        costs += options.cost_in_queues(prices.caps.queue)
    if prices.counts_late_loads:
        costs += options.cost_of_late_loads(prices.station_wait)
    return costs


def _shared_costs(options: Options, prices: Prices) -> Floats:
    """The priced work of each option: the stations' loads and moments, and the fleets' loads and bursts.

    Each of the four is as options by part types. The crews' work counts among the first two.
    """
    traffic = options.traffic
    load, moment = options.cost_of_times(traffic.workload, prices.station_load, prices.station_moment)
    if prices.crews:
        crew_load, crew_moment = prices.crews.costs(options)
        load += crew_load
        moment += crew_moment
    handling = options.by_type(traffic.rates.loads * prices.loads.by_cohort)
    bursts = traffic.load_rate * (traffic.loads_in_lot - 1) * prices.bursts
    return np.array([load, moment, handling, bursts])
