"""Means and confidence intervals over independent replications, in fixed memory."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.state import Histograms
from tbsmip.simulation.results.observed import Observed, percentiles
from tbsmip.simulation.runs.scenario import Scenario

# The chance that an interval misses the true mean. All intervals that are reported are at 95%.
RISK = 0.05


class RunningMean:
    """The mean of arrays that come one at a time, entry by entry, by Welford's method. NaN is no observation."""

    def __init__(self) -> None:
        self._count = np.zeros(())
        self._mean = np.zeros(())
        self._squared_deviations = np.zeros(())

    def add(self, values: Floats) -> None:
        is_seen = ~np.isnan(values)
        deviation = np.where(is_seen, values - self._mean, 0.0)
        self._count = self._count + is_seen
        weight = 1 / np.maximum(self._count, 1)
        self._mean = self._mean + deviation * weight
        self._squared_deviations = self._squared_deviations + deviation**2 * (1 - weight)

    @property
    def value(self) -> Floats:
        """The mean, or NaN where there was no observation."""
        return np.where(self._count > 0, self._mean, np.nan)

    def half_width(self, risk: float = RISK) -> Floats:
        """That of Student's interval, which misses the true mean with the chance `risk`. NaN with under two values."""
        freedom = np.where(self._count > 1, self._count - 1, np.nan)
        variance = self._squared_deviations / freedom
        standard_error = np.sqrt(variance / (freedom + 1))
        return stdtrit(freedom, 1 - risk / 2) * standard_error


def interval(values: Sequence[float] | Floats, risk: float = RISK) -> tuple[float, float]:
    """The mean of independent values, and its half-width."""
    mean = RunningMean()
    for value in values:
        mean.add(np.asarray(value))
    return float(mean.value), float(mean.half_width(risk))


class Figures(NamedTuple):
    """What an experiment has found: its means, and their half-widths."""

    values: Observed
    half_widths: Observed

    def without_values(self) -> "Figures":
        """Figures of the same shapes, for an experiment that was not run."""
        nothing = self.values.keeping()
        return Figures(nothing, nothing)


class Sample:
    """The replications of one scenario so far.

    Attributes:
        totals: The total WIP of each.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.totals: list[float] = []
        self._scenario = scenario
        self._means: dict[str, RunningMean] = defaultdict(RunningMean)
        nothing = np.zeros((), np.int64)
        self._histograms = Histograms(nothing, nothing, nothing, nothing)

    def __len__(self) -> int:
        return len(self.totals)

    def add(self, observed: Observed, histograms: Histograms) -> None:
        """Add one replication."""
        self.totals.append(float(observed.total))
        for name, values in vars(observed).items():
            self._means[name].add(values)
        so_far = self._histograms
        self._histograms = Histograms(
            lead_time=so_far.lead_time + histograms.lead_time,
            pickup_wait=so_far.pickup_wait + histograms.pickup_wait,
            queues=so_far.queues + histograms.queues,
            containers=so_far.containers + histograms.containers,
        )

    def interval(self, name: str) -> tuple[float, float]:
        """The mean and the half-width of one of `Observed`'s figures for the whole plant."""
        mean = self._means[name]
        return float(mean.value), float(mean.half_width())

    def values(self) -> Observed:
        """The means. The percentiles are those of all replications together, as a mean of short runs' reads low."""
        figures = {name: mean.value for name, mean in self._means.items()}
        figures.update(percentiles(self._scenario, self._histograms))
        # The longest of several paths in each replication would read high where they are about as long.
        figures["critical_path"] = self._scenario.network.bill.critical_paths(figures["lead_time"])
        return Observed(**figures)

    def half_widths(self) -> Observed:
        """The half-widths of Student's intervals. `Trust` corrects them."""
        figures = {name: mean.half_width() for name, mean in self._means.items()}
        return Observed(**figures)
