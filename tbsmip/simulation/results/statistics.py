"""Means and confidence intervals over independent replications, in fixed memory."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.state import Histograms
from tbsmip.simulation.results.observed import Observed, percentiles
from tbsmip.simulation.runs.scenario import Scenario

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


def interval(values: Sequence[float] | Floats, risk: float = RISK) -> tuple[float, float]:
    """The mean of independent values, and its half-width."""
    mean = Mean()
    for value in values:
        mean.add(np.asarray(value))
    return float(mean.value), float(mean.half_width(risk))


class Sample:
    """The replications of one scenario so far. `totals` holds the WIP of each."""

    def __init__(self, scenario: Scenario) -> None:
        self.totals: list[float] = []
        self._scenario = scenario
        self._means: dict[str, Mean] = defaultdict(Mean)
        self._histograms = Histograms(*np.zeros(len(Histograms._fields), np.int64))

    def __len__(self) -> int:
        return len(self.totals)

    def add(self, observed: Observed, histograms: Histograms) -> None:
        for name, values in vars(observed).items():
            self._means[name].add(values)
        self._histograms = Histograms(*map(np.add, self._histograms, histograms))
        self.totals.append(float(observed.total))

    def interval(self, name: str) -> tuple[float, float]:
        """The mean and half-width of one figure for the whole plant."""
        return float(self._means[name].value), float(self._means[name].half_width())

    def values(self) -> Observed:
        """Percentiles are those of all replications together: a mean of short runs' percentiles reads low."""
        means = {name: mean.value for name, mean in self._means.items()}
        return Observed(**means | percentiles(self._scenario, self._histograms))

    def half_widths(self) -> Observed:
        return Observed(**{name: mean.half_width() for name, mean in self._means.items()})
