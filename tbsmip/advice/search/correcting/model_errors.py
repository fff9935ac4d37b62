"""The runs so far, beside the model's figures for the same plans, and the correction that follows from them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.advice.search.correcting.correction import Correction, Levels, nearest_fleets
from tbsmip.advice.search.correcting.ratios import Ratios, mean_ratios, pooled_over
from tbsmip.advice.search.correcting.regressors import Features
from tbsmip.advice.search.correcting.slopes import Slopes, fit_slopes
from tbsmip.advice.search.task import Fleets, Task
from tbsmip.advice.search.trials import Reading, column
from tbsmip.advice.search.verdicts import difference
from tbsmip.arrays import TINY, Floats
from tbsmip.network.plan import Plan

# The model's difference in cost between two neighbouring fleets is taken to be right to about this share of the cost.
_FLEET_ERROR = 0.005
# Its error in the WIP, a lead time or a station's figure is taken to change by about this share with the fleets.
_SHOP_SPREAD = 0.015


class _Errors(NamedTuple):
    """Some runs against the model.

    Attributes:
        plans: The plan of each run.
        cost: For each run, the simulated cost less the model's.
        caps: The simulated figures over the model's, as runs by caps. NaN where either has no figure.
    """

    plans: Sequence[Plan]
    cost: Floats
    caps: Floats


class ModelErrors:
    """Collects the model's errors.

    Attributes:
        saturation: For each fleet, the simulated saturated load over the model's.
        crew_factors: For each crew, the simulated saturation over the model's.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        self._by_fleets: dict[Fleets, _Errors] = {}
        self._blocks: list[_Errors] = []
        self._features: Features | None = None
        self._slopes: Slopes | None = None
        self.saturation: Floats | float = 1.0
        self.crew_factors: Floats | float = 1.0

    def set_fleets(self, plans: Sequence[Plan], blocks: Sequence[Sequence[Reading]]) -> None:
        """Take the runs of one plan for each of some choices of fleets. Earlier ones had other luck, and go."""
        self._by_fleets = {}
        for plan, *runs in zip(plans, *blocks, strict=True):
            errors = self._errors([plan] * len(runs), runs)
            if np.isfinite(errors.cost).all():
                self._by_fleets[plan.fleets] = errors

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
            cap_ratios = [block.caps for block in self._blocks]
            self._slopes = fit_slopes(features, self._task.caps, rows, cost_errors, cap_ratios)

    def correction(self) -> Correction:
        levels = {}
        for fleets, ratios in self._cap_levels().items():
            levels[fleets] = Levels(self._cost_level(fleets), ratios.mean, ratios.error)
        return Correction(levels, self._slopes, self.saturation, crew_factors=self.crew_factors)

    # The caps

    def _cap_levels(self) -> dict[Fleets, Ratios]:
        """The levels with each choice of fleets. Those of the shop's caps lean on the other choices' runs too."""
        samples = self._cap_samples()
        if not samples:
            return {}
        caps = self._task.caps
        is_lead_time = np.array([cap.key == "max_lead_time" for cap in caps], dtype=bool)
        is_of_fleet = np.array([cap.owner == "fleet" for cap in caps], dtype=bool)
        overall = mean_ratios([row for rows in samples.values() for row in rows])
        overall = pooled_over(overall, is_lead_time)

        levels = {}
        for fleets in sorted(samples):
            own = mean_ratios(samples[fleets])
            leaning = own.toward(overall, _SHOP_SPREAD) if len(samples) > 1 else overall
            levels[fleets] = own.where(is_of_fleet, leaning).or_exact()
        return levels

    def _cap_samples(self) -> dict[Fleets, list[Floats]]:
        """For each choice of fleets, a row of ratios for each set of random numbers, less what the slopes explain."""
        samples = {fleets: list(self._unexplained(runs)) for fleets, runs in self._by_fleets.items()}
        for block in self._blocks:
            ratios = mean_ratios(list(self._unexplained(block)))
            samples.setdefault(block.plans[0].fleets, []).append(ratios.mean)
        return samples

    def _unexplained(self, runs: _Errors) -> Floats:
        if self._slopes is None or not self._task.caps:
            return runs.caps
        return runs.caps / self._slopes.cap_factors(self._task.measure(runs.plans))

    # The cost

    def _cost_level(self, fleets: Fleets) -> float:
        """The first fleets' error, and as much of these fleets' difference from it as the noise lets one believe.

        It comes only from runs that all choices of fleets shared.
        """
        if not self._by_fleets:
            return 0.0
        first = next(iter(self._by_fleets.values()))
        base = self._cost_errors(first)
        own = self._cost_errors(self._by_fleets[nearest_fleets(list(self._by_fleets), fleets)])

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
        task = self._task
        measures = task.measure(plans)
        with np.errstate(invalid="ignore"):  # Both may find a plan overloaded.
            cost = column(runs, "cost") - task.tariff.costs(measures).total
            return _Errors(plans, cost, _ratios(column(runs, "capped"), task.capped.figures(measures)))


def _ratios(simulated: Floats, by_model: Floats) -> Floats:
    """They are NaN where either has no figure to compare."""
    has_both = (np.minimum(simulated, by_model) > TINY) & (np.maximum(simulated, by_model) < np.inf)
    return np.where(has_both, simulated, np.nan) / np.where(has_both, by_model, 1.0)
