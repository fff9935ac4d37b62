"""Which fleet sizes are worth trying, and what can be proven of those that are left out."""

import math

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.variables import Variables
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.schema.values import whole_units
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import Model

_TRIAL_FLEETS, _TRIAL_SIZES, _TRIAL_LOTS = 240, 8, 5
# A budget for up to this many vehicles is searched in full, which is what a proof for an unknown cost takes.
_SMALL_BUDGET = 64


class FleetRange:
    """For the candidates from `lower` to `upper`, which hold no fleet. `tariff` is None for a user's own cost."""

    def __init__(self, model: Model, variables: Variables, tariff: Tariff | None, lower: Ints, upper: Ints) -> None:
        self._model, self._variables, self._tariff = model, variables, tariff
        self._lower, self._upper = lower, upper
        self.affordable = affordable_devices(model.plant)

    def fewest(self) -> int:
        """Loaded travel alone, at the largest batches, keeps fewer than this busy all the time."""
        if not self._model.is_queueing:
            return 1
        batches, lots = self._variables.lightest(self._upper)
        return max(1, math.floor(self._model(batches, 1, lots).loaded_load[0]))

    def most(self, top: int) -> int:
        """The largest fleet to try first. Only `least_cost_with` proves that it is enough."""
        if self._tariff is None:
            ample = self._ample()
            most = self.affordable if self.affordable <= max(_SMALL_BUDGET, 2 * ample) else ample
        else:
            costs = np.sort(self._trial_costs(self._tariff))
            most = self.most_within(costs[top - 1] if top <= len(costs) else math.inf)
        return max(1, min(most, self.affordable))

    def most_within(self, cost: float) -> int:
        """Any larger fleet is proven to cost more than this."""
        spare = cost + 1e-9 * abs(cost) - self._least_holding_cost()
        if self._tariff is None or not math.isfinite(spare):
            return MAX_DEVICES
        return whole_units(spare, self._tariff.objective.device or 0.0, MAX_DEVICES)

    def least_cost_with(self, devices: int) -> float:
        """A lower bound on the cost of every plan with this many vehicles or more."""
        if devices > self.affordable:
            return math.inf
        if self._tariff is None:
            return -math.inf
        return self._least_holding_cost() + (self._tariff.objective.device or 0.0) * devices

    def _least_holding_cost(self) -> float:
        """What holding would cost at each type's lowest rate if nothing ever waited."""
        if self._tariff is None:
            return -math.inf
        rates, workload = self._tariff.holding, self._model.workload
        lowest = rates.min(axis=1)
        if not self._model.is_queueing:
            return 0.0 if (rates == lowest[:, None]).all() else -math.inf
        least_wip = workload.least_wip(self._variables.batches(self._lower)[0])
        # The published estimate may count parts in transit that are not there, and take them from the processors.
        most_in_transit = workload.demand * workload.legs * workload.network.loaded_time.max()
        _, on_machines, _, _ = rates.T
        return float(lowest @ least_wip - (on_machines - lowest) @ most_in_transit)

    def _ample(self) -> int:
        """A fleet that hardly makes a load wait, even at the smallest batches."""
        load = float(self._measure(self._lower, 1).fleet_load[0])
        return self._model.workload.limits.fewest_devices(load) + math.ceil(4 * math.sqrt(load)) + 4

    def _trial_costs(self, tariff: Tariff) -> Floats:
        """Of different plans, with all batches alike and fleets of every scale. Infinite where one is infeasible."""
        ladder = np.geomspace(1, MAX_DEVICES, _TRIAL_FLEETS).round().astype(np.int64)
        fleets = np.unique(np.minimum(ladder, max(1, self.affordable)))
        costs = []
        for trial in np.unique(self._trials(), axis=0):
            measures = self._measure(trial, fleets)
            costs.append(np.where(measures.overload > 0, np.inf, tariff.costs(measures).total))
        return np.concatenate(costs)

    def _trials(self) -> Ints:
        variables = self._variables
        if not len(self._lower):
            return self._lower[None, :]
        least, most = variables.batches(self._lower).min(), variables.batches(self._upper).max()
        lot_ends = self._lower[variables.lots], self._upper[variables.lots]
        lots = np.geomspace(*lot_ends, _TRIAL_LOTS).round() if len(variables.lot_types) else lot_ends[:1]
        trials = []
        for size in np.geomspace(least, most, _TRIAL_SIZES).round():
            sizes = variables.encode(size)[variables.sizes]
            trials += [np.append(sizes, lot) for lot in lots]
        return variables.canonical(np.clip(trials, self._lower, self._upper).astype(np.int64))

    def _measure(self, candidate: Ints, devices: Ints | int) -> Measures:
        batches = self._variables.batches(candidate)
        return self._model(batches, devices, self._variables.lot_sizes(candidate, batches))
