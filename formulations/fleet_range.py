"""Which fleet sizes are worth trying, and what can be proven of those that are left out."""

import math

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.variables import Variables
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.schema.values import whole_units
from tbsmip.wip.measures import Measures, of_fleet
from tbsmip.wip.models import Model

# The trial plans, whose best cost caps the fleet, combine so many values of each kind. More would give a tighter cap,
# and take longer before the search begins.
_TRIAL_FLEETS = 240
_TRIAL_SIZES = 8
_TRIAL_LOTS = 5
# A budget for up to this many vehicles is searched in full, which is what a proof for an unknown cost takes.
_SMALL_BUDGET = 64
# By square-root staffing, a load hardly waits if the fleet exceeds its work a by this many times sqrt(a) + 1.
_AMPLE_SAFETY_FACTOR = 4
# A cost is raised by this share before it caps the fleet, so that rounding cannot cut off a plan that ties with it.
_COST_ROUNDING = 1e-9


class FleetRange:
    """The range of each fleet's size, for given ranges of the batches and lots.

    Args:
        model: The WIP model.
        variables: The layout of a candidate.
        tariff: The cost as data, or None for a user's own cost.
        lower: The least value of each of the variables' `sizes_and_lots`.
        upper: The greatest value of each.
        affordable: The most vehicles that the budget buys.
    """

    def __init__(
        self, model: Model, variables: Variables, tariff: Tariff | None, lower: Ints, upper: Ints, affordable: int
    ) -> None:
        self._model = model
        self._variables = variables
        self._tariff = tariff
        self._lower = lower
        self._upper = upper
        self._affordable = affordable
        self._fleets = range(len(model.network.fleets))

    def fewest(self) -> Ints:
        """For each fleet, a size below which loaded travel alone overloads it, even at the largest batches."""
        if not self._model.is_queueing:
            return np.ones(len(self._fleets), dtype=np.int64)
        batches, lots = self._variables.lightest(self._upper)
        measures = self._model(batches, self._each_fleet_at([1]), lots)
        loads = [of_fleet(measures, fleet).loaded_load[0] for fleet in self._fleets]
        # No larger fleet is accepted, and a load beyond that may not fit into an integer.
        return np.clip(np.floor(loads), 1, MAX_DEVICES + 1).astype(np.int64)

    def most(self, top: int) -> int:
        """The largest size of any fleet to try first, for the `top` best plans. Only `least_cost_with` proves it."""
        if self._tariff is None:
            most = self._most_for_unknown_cost()
        else:
            costs = np.sort(self._trial_costs(self._tariff))
            cost_to_beat = costs[top - 1] if top <= len(costs) else math.inf
            most = self.most_within(cost_to_beat)
        return max(1, min(most, self._affordable))

    def most_within(self, cost: float) -> int:
        """The most vehicles that a plan of at most this cost can have."""
        left_for_vehicles = cost + _COST_ROUNDING * abs(cost) - self._least_holding_cost()
        if self._tariff is None or not math.isfinite(left_for_vehicles):
            return MAX_DEVICES
        return whole_units(left_for_vehicles, self._tariff.device_rate, MAX_DEVICES)

    def least_cost_with(self, devices: int) -> float:
        """A lower bound on the cost of every plan with this many vehicles or more."""
        if devices > self._affordable:
            return math.inf
        if self._tariff is None:
            return -math.inf
        return self._least_holding_cost() + self._tariff.device_rate * devices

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
        longest_trip = max(fleet.loaded_time.max() for fleet in self._model.network.fleets)
        most_in_transit = workload.demand * workload.legs * longest_trip
        most_misplaced = (self._tariff.by_place.worked_on - lowest) @ most_in_transit
        return float(least_cost - most_misplaced)

    def _most_for_unknown_cost(self) -> int:
        """A size at which loads hardly wait, even at the smallest batches; or the whole budget, if that is near it."""
        measures = self._measure(self._lower, [1])
        ample = 1
        for fleet, pool in enumerate(self._model.network.fleets):
            load = float(of_fleet(measures, fleet).fleet_load[0])
            spare = math.ceil(_AMPLE_SAFETY_FACTOR * math.sqrt(load)) + _AMPLE_SAFETY_FACTOR
            ample = max(ample, pool.limits.fewest_servers(load) + spare)
        is_budget_near = self._affordable <= max(_SMALL_BUDGET, 2 * ample)
        return self._affordable if is_budget_near else ample

    def _trial_costs(self, tariff: Tariff) -> Floats:
        """The costs of different plans, with all batches alike and fleets of every scale. Infinite if infeasible."""
        ladder = np.geomspace(1, MAX_DEVICES, _TRIAL_FLEETS).round().astype(np.int64)
        most_in_each = max(1, self._affordable // len(self._fleets))
        fleet_sizes = np.unique(np.minimum(ladder, most_in_each))
        costs = []
        for trial in np.unique(self._trials(), axis=0):
            measures = self._measure(trial, fleet_sizes)
            costs.append(np.where(measures.overload > 0, np.inf, tariff.costs(measures).total))
        return np.concatenate(costs)

    def _trials(self) -> Ints:
        """Rows of `sizes_and_lots` in which all types have about the same batch, and lots at like places in range."""
        variables = self._variables
        if not len(self._lower):
            return self._lower[None, :]
        lots: np.ndarray = self._lower[None, variables.lots]
        if len(variables.lot_types):
            lots = np.geomspace(self._lower[variables.lots], self._upper[variables.lots], _TRIAL_LOTS).round()
        smallest = variables.batches(self._lower).min()
        largest = variables.batches(self._upper).max()

        trials = []
        for size in np.geomspace(smallest, largest, _TRIAL_SIZES).round():
            values = variables.encode(size)[variables.sizes]
            trials += [np.append(values, row) for row in lots]
        within_bounds = np.clip(trials, self._lower, self._upper).astype(np.int64)
        return variables.canonical(within_bounds)

    def _measure(self, sizes_and_lots: Ints, fleet_sizes: Ints | list[int]) -> Measures:
        batches = self._variables.batches(sizes_and_lots)
        lots = self._variables.lot_sizes(sizes_and_lots, batches)
        return self._model(batches, self._each_fleet_at(fleet_sizes), lots)

    def _each_fleet_at(self, sizes: Ints | list[int]) -> Ints:
        """Plans by fleets: a row for each size, in which all fleets have that size."""
        return np.array([sizes] * len(self._fleets)).T
