"""Which fleet sizes are worth trying, and what can be proven of those that are left out."""

import math

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.budget import affordable_beside, over_budget
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.staffing import Staffing
from tbsmip.formulations.variables import Variables, distinct_rows
from tbsmip.network.pools import FleetPool
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.schema.values import whole_units
from tbsmip.wip.measures import Measures, of_fleet
from tbsmip.wip.models import Model

# The trial plans, whose best cost caps the fleets, combine so many values of each kind. More would give a tighter cap,
# and take longer before the search begins.
_TRIAL_SIZES = 8
_TRIAL_LOTS = 4
# Where every trial breaks a cap, a fleet may be this many times as large as without the caps, and so many more.
_FACTOR_FOR_CAPS = 2
_SPARES_FOR_CAPS = 4
# A budget for up to this many vehicles is searched in full, which is what a proof for an unknown cost takes.
_SMALL_BUDGET = 64
# By square-root staffing, a load hardly waits if the fleet exceeds its work a by this many times sqrt(a) + 1.
_AMPLE_SAFETY_FACTOR = 4
# A cost is raised by this share before it caps the fleet, so that rounding cannot cut off a plan that ties with it.
_COST_ROUNDING = 1e-9


class FleetRange:
    """The range of each fleet's size, for given ranges of the batches and lots. Each array has an entry for each fleet.

    Args:
        model: The WIP model.
        variables: The layout of a candidate.
        tariff: The cost as data, or None for a user's own cost.
        lower: The least value of each of the variables' `sizes_and_lots`.
        upper: The greatest value of each.
        affordable: The most vehicles that a plan may have in all.

    Attributes:
        fewest: No plan with fewer is stable, even at the largest batches.
        largest: No plan with more is feasible, as the budget does not buy them or they would block one another.
    """

    def __init__(
        self, model: Model, variables: Variables, tariff: Tariff | None, lower: Ints, upper: Ints, affordable: int
    ) -> None:
        self._model = model
        self._variables = variables
        self._tariff = tariff
        self._lower = lower
        self._upper = upper
        self._pools = model.network.fleets
        self.fewest: Ints = self._fewest()

        bought = np.minimum(affordable_beside(model.plant, self.fewest), affordable)
        moving = np.array([_most_that_move(pool) for pool in self._pools], dtype=np.int64)
        self.largest: Ints = np.minimum(bought, moving)

    def most(self, top: int) -> Ints:
        """The largest sizes to try first, for the `top` best plans. Only `least_cost_with` proves them."""
        if not self._pools:
            return self.largest
        most = self._most_for_unknown_cost() if self._tariff is None else self._most_by_trials(self._tariff, top)
        return np.maximum(np.minimum(most, self.largest), 1)

    def most_within(self, cost: float) -> Ints:
        """The most vehicles that each fleet can have in a plan of at most this cost."""
        left_for_vehicles = cost + _COST_ROUNDING * abs(cost) - self._least_holding_cost()
        if self._tariff is None or not math.isfinite(left_for_vehicles):
            return self.largest
        allowances = left_for_vehicles - self._least_cost_of_other_fleets(self._tariff)
        by_fleet = zip(allowances, self._tariff.device_rates, strict=True)
        most = [whole_units(allowance, rate, MAX_DEVICES) for allowance, rate in by_fleet]
        return np.minimum(most, self.largest)

    def least_cost_with(self, devices: Ints) -> Floats:
        """For each fleet, a lower bound on the cost of every plan in which it has so many vehicles or more."""
        bounds = np.full(len(devices), -math.inf)
        if self._tariff is not None:
            vehicles = self._tariff.device_rates * devices + self._least_cost_of_other_fleets(self._tariff)
            bounds = self._least_holding_cost() + vehicles
        return np.where(devices > self.largest, math.inf, bounds)

    def _fewest(self) -> Ints:
        if not self._model.is_queueing or not self._pools:
            return np.ones(len(self._pools), dtype=np.int64)
        batches, lots = self._variables.lightest(self._upper)
        measures = self._model(batches, [[1] * len(self._pools)], lots)
        loads = [of_fleet(measures, fleet).least_load[0] for fleet in range(len(self._pools))]
        # No larger fleet is accepted, and a load beyond that may not fit into an integer.
        return np.clip(np.floor(loads), 1, MAX_DEVICES + 1).astype(np.int64)

    def _least_cost_of_other_fleets(self, tariff: Tariff) -> Floats:
        least_costs = tariff.device_rates * self.fewest
        return least_costs.sum() - least_costs

    def _least_holding_cost(self) -> float:
        """What holding would cost at each type's lowest rate if nothing ever queued."""
        if self._tariff is None:
            return -math.inf
        rates = self._tariff.holding
        lowest = rates.min(axis=1)
        if not self._model.is_queueing:
            # A user's function may put any number of parts, even a negative one, in the dearer places.
            is_same_everywhere = (rates == lowest[:, None]).all()
            return 0.0 if is_same_everywhere else -math.inf

        workload = self._model.workload
        smallest_batches = self._variables.batches(self._lower)[0]
        least_cost = lowest @ workload.least_wip(smallest_batches)
        # The published estimate may count parts in transit that are not there, and take them from the processors.
        longest_trip = 0.0
        for pool, most in zip(self._pools, self.largest, strict=True):
            slowdown = float(pool.slowdown(max(most, 1)))
            longest_trip = max(longest_trip, slowdown * pool.loaded_time.max())
        most_in_transit = workload.demand * workload.legs * longest_trip
        most_misplaced = (self._tariff.by_place.worked_on - lowest) @ most_in_transit
        return float(least_cost - most_misplaced)

    def _most_for_unknown_cost(self) -> Ints:
        """Sizes at which loads hardly wait, even at the smallest batches; or the whole budget, if that is near them."""
        measures = self._measure(self._lower, np.ones((1, len(self._pools)), dtype=np.int64))
        ample = np.empty_like(self.largest)
        for fleet, pool in enumerate(self._pools):
            load = float(of_fleet(measures, fleet).fleet_load[0])
            spare = math.ceil(_AMPLE_SAFETY_FACTOR * math.sqrt(load)) + _AMPLE_SAFETY_FACTOR
            ample[fleet] = pool.limits.fewest_servers(load) + spare
        is_budget_near = self.largest <= np.maximum(_SMALL_BUDGET, 2 * ample)
        return np.where(is_budget_near, self.largest, ample)

    def _most_by_trials(self, tariff: Tariff, top: int) -> Ints:
        """The sizes that may beat some trial plans, each of which has the fleets that suit it."""
        trials = self._trials()
        batches = self._variables.batches(trials)
        most = np.maximum(self.largest, 1)
        staffing = Staffing(self._model.classic, tariff, np.minimum(self.fewest, most), most)
        fleets = staffing(batches, self._variables.lot_sizes(trials, batches))
        measures = self._measure(trials, fleets)

        costs = tariff.costs(measures).total
        is_affordable = over_budget(self._model.plant, fleets) == 0
        is_feasible = is_affordable & (measures.overload == 0)
        # Each further vehicle in the best trial makes one more plan, so the top need cost no more than this above it.
        for_the_top = (top - 1) * tariff.device_rate
        if is_feasible.any():
            return self.most_within(costs[is_feasible].min() + for_the_top)
        breaks_only_caps = is_affordable & (measures.fleet_overload == 0) & np.isfinite(costs)
        uncapped_cost = costs[breaks_only_caps].min(initial=math.inf)
        return _FACTOR_FOR_CAPS * self.most_within(uncapped_cost + for_the_top) + _SPARES_FOR_CAPS

    def _trials(self) -> Ints:
        """Rows of `sizes_and_lots` in which all types have about the same batch, and lots at like places in range."""
        variables = self._variables
        if not len(self._lower):
            return self._lower[None, :]
        lots: np.ndarray = self._lower[None, variables.lots]
        if len(variables.lot_types):
            # The least lots are left out, as their setups nearly always overload a station.
            lots = np.geomspace(self._lower[variables.lots], self._upper[variables.lots], _TRIAL_LOTS + 1)[1:].round()
        smallest = variables.batches(self._lower).min()
        largest = variables.batches(self._upper).max()

        trials = []
        for size in np.geomspace(smallest, largest, _TRIAL_SIZES).round():
            values = variables.encode(size)[variables.sizes]
            trials += [np.append(values, row) for row in lots]
        within_bounds = np.clip(trials, self._lower, self._upper).astype(np.int64)
        return distinct_rows(variables.canonical(within_bounds))

    def _measure(self, sizes_and_lots: Ints, fleets: Ints) -> Measures:
        batches = self._variables.batches(sizes_and_lots)
        lots = self._variables.lot_sizes(sizes_and_lots, batches)
        return self._model(batches, fleets, lots)


def _most_that_move(pool: FleetPool) -> int:
    """With more vehicles than this, congestion has stopped them all."""
    if not pool.congestion:
        return MAX_DEVICES
    most = min(math.ceil(1 / pool.congestion) + 1, MAX_DEVICES)
    while np.isinf(pool.slowdown(most)):
        most -= 1
    return most
