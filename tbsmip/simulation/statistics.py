"""Means and confidence intervals over independent replications, in fixed memory."""

from collections import defaultdict
from dataclasses import fields

import numpy as np
from scipy.special import stdtrit

from tbsmip.arrays import Floats
from tbsmip.simulation.measures import measure, percentiles
from tbsmip.simulation.run import Run
from tbsmip.simulation.scenario import Scenario
from tbsmip.wip.evaluation import Wip

RISK = 0.05


class Mean:
    """A running mean of arrays, by Welford's method. NaN stands for no observation."""

    def __init__(self) -> None:
        self._count = self._mean = self._squares = np.zeros(())

    def add(self, values: Floats) -> None:
        seen = ~np.isnan(values)
        step = np.where(seen, values - self._mean, 0.0)
        self._count = self._count + seen
        share = 1 / np.maximum(self._count, 1)
        self._mean = self._mean + step * share
        self._squares = self._squares + step**2 * (1 - share)

    @property
    def value(self) -> Floats:
        return np.where(self._count > 0, self._mean, np.nan)

    def half_width(self, risk: float = RISK) -> Floats:
        """Of Student's interval, which misses the true mean with the chance `risk`."""
        freedom = np.where(self._count > 1, self._count - 1, np.nan)
        return stdtrit(freedom, 1 - risk / 2) * np.sqrt(self._squares / freedom / (freedom + 1))


class Sample:
    """The replications of one scenario so far. `history` holds the WIP of each, by place."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.history: dict[str, list[float]] = {place.name: [] for place in fields(Wip)}
        self.totals = self.history["total"]
        self._means: dict[str, Mean] = defaultdict(Mean)
        self._lead_counts = self._queue_counts = np.zeros((), np.int64)

    def add(self, run: Run) -> None:
        measures = measure(self.scenario, run)
        for name, values in measures.items():
            self._means[name].add(values)
        for place, history in self.history.items():
            history.append(float(measures[place]))
        self._lead_counts = self._lead_counts + run.state.tally.lead_counts
        self._queue_counts = self._queue_counts + run.state.tally.queue_counts

    @property
    def precision(self) -> float:
        """The half-width of the total WIP, as a share of it."""
        total = self._means["total"]
        return float(total.half_width() / total.value) if total.value else 0.0

    def values(self) -> dict[str, Floats]:
        """Percentiles are those of all replications together: a mean of short runs' percentiles reads low."""
        means = {name: mean.value for name, mean in self._means.items()}
        return means | percentiles(self.scenario, self._lead_counts, self._queue_counts)

    def half_widths(self) -> dict[str, Floats]:
        return {name: mean.half_width() for name, mean in self._means.items()}
