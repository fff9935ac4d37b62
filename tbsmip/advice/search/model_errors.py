"""The runs so far, beside the model's figures for the same plans, and the correction that follows from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.advice.search.correction import Correction, Features, Levels, Slopes, fit_slopes
from tbsmip.advice.search.task import Task
from tbsmip.advice.search.trials import Reading, column
from tbsmip.advice.search.verdicts import difference
from tbsmip.arrays import TINY, Floats
from tbsmip.network.plan import Plan

# The model's difference in cost between two neighbouring fleets is taken to be right to about this share of the cost.
_FLEET_ERROR = 0.005


class _Errors(NamedTuple):
    """Some runs against the model, with an entry for each run. The last two are logarithms of ratios."""

    plans: Sequence[Plan]
    cost: Floats
    wait: Floats
    utilization: Floats


class ModelErrors:
    """Collects the model's errors.

    Attributes:
        saturation: The fleet's simulated saturated load over the model's.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        self._by_fleet: dict[int, _Errors] = {}
        self._blocks: list[_Errors] = []
        self._features: Features | None = None
        self._slopes: Slopes | None = None
        self.saturation = 1.0

    def set_fleets(self, plans: Sequence[Plan], blocks: Sequence[Sequence[Reading]]) -> None:
        """Take the runs of one plan for each of some fleets. Earlier ones are dropped, as they had other luck."""
        self._by_fleet = {}
        for plan, *runs in zip(plans, *blocks, strict=True):
            errors = self._errors([plan] * len(runs), runs)
            if np.isfinite(errors.cost).all():
                self._by_fleet[plan.devices] = errors

    def add_blocks(self, centre: Plan, plans: Sequence[Sequence[Plan]], blocks: Sequence[Sequence[Reading]]) -> None:
        """Take the runs of blocks of plans around a centre, and fit the slopes to all such blocks so far."""
        features = self._features = self._features or Features(self._task, centre)
        for block_plans, runs in zip(plans, blocks, strict=True):
            errors = self._errors(block_plans, runs)
            if len(runs) > 1 and np.isfinite(errors.cost).all():
                self._blocks.append(errors)
        if self._blocks:
            rows = [features(self._task.measure(block.plans)) for block in self._blocks]
            cost_errors = [block.cost for block in self._blocks]
            self._slopes = fit_slopes(features, rows, cost_errors, [block.wait for block in self._blocks])

    def correction(self) -> Correction:
        fleets = {*self._by_fleet, *[block.plans[0].devices for block in self._blocks]}
        levels = {devices: self._levels(devices) for devices in sorted(fleets)}
        return Correction(levels, self._slopes, self.saturation)

    def _levels(self, devices: int) -> Levels:
        """The cost's level comes only from runs that all fleets shared. The others come from every run."""
        runs = [block for block in self._blocks if block.plans[0].devices == devices]
        cost = 0.0
        if self._by_fleet:
            cost = self._cost_level(min(self._by_fleet, key=lambda simulated: abs(simulated - devices)))
        if devices in self._by_fleet:
            runs.append(self._by_fleet[devices])

        waits = np.concatenate([each.wait for each in runs])
        if self._slopes:
            waits = waits - self._slopes.log_wait(self._task.measure([plan for each in runs for plan in each.plans]))
        utilizations = np.concatenate([each.utilization for each in runs])
        return Levels(cost, float(np.exp(waits).mean()), float(np.exp(utilizations).mean()))

    def _cost_level(self, devices: int) -> float:
        """The first fleet's error, and as much of this fleet's difference from it as the noise lets one believe."""
        first = next(iter(self._by_fleet.values()))
        base = self._cost_errors(first)
        own = self._cost_errors(self._by_fleet[devices])

        measures = self._task.measure(first.plans[:1])
        (cost,) = self._task.tariff.costs(measures).total
        extra = difference(own, base).believed(0.0, doubt=_FLEET_ERROR * cost)
        return float(base.mean() + extra.mean)

    def _cost_errors(self, runs: _Errors) -> Floats:
        """Those of the runs of one plan, less what the slopes explain."""
        if self._slopes is None:
            return runs.cost
        return runs.cost - self._slopes.cost(self._task.measure(runs.plans[:1]))

    def _errors(self, plans: Sequence[Plan], runs: Sequence[Reading]) -> _Errors:
        measures = self._task.measure(plans)
        return _Errors(
            plans,
            cost=column(runs, "cost") - self._task.tariff.costs(measures).total,
            wait=_log_ratio(column(runs, "peak_wait"), measures.peak_pickup_wait),
            utilization=_log_ratio(column(runs, "peak_utilization"), measures.peak_utilization),
        )


def _log_ratio(simulated: Floats, by_model: Floats) -> Floats:
    """It is 0 where either has no figure to compare."""
    has_both = (np.minimum(simulated, by_model) > TINY) & (np.maximum(simulated, by_model) < math.inf)
    return np.log(np.where(has_both, simulated, 1.0) / np.where(has_both, by_model, 1.0))
