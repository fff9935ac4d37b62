"""What some runs of one plan show of the figures that the plant's caps limit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from tbsmip.arrays import Bools, Floats
from tbsmip.evaluation.limit_figures import LimitMeasures
from tbsmip.network.caps import Cap
from tbsmip.network.limits import ROUNDING
from tbsmip.simulation.results.statistics import RISK, RunningMean

# With more caps than this in doubt, no run can clear them all, and the corrected model has to be believed.
_MOST_TOLD_APART = 4


@dataclass(frozen=True)
class CapFigures:
    """Each array has an entry for each cap.

    Attributes:
        caps: The caps.
        mean: The mean figure. It is infinite under an overload, and NaN if no run saw it, as with a very rare type.
        half_width: That of the mean's 95% interval, or 0 if there is none.
        runs: The number of runs.
    """

    caps: tuple[Cap, ...]
    mean: Floats
    half_width: Floats
    runs: int

    def over(self, caution: float = 0.0) -> Bools:
        """Which caps are broken with so many half-widths added to each mean. Below 0, they must be surely broken."""
        values = np.array([cap.value for cap in self.caps])
        return self.mean + caution * self.half_width > values * (1 + ROUNDING)

    @property
    def has_many_in_doubt(self) -> bool:
        """Whether more than a few figures read over their caps, but by less than their half-widths."""
        in_doubt = self.over() & ~self.over(-1.0)
        return bool(np.count_nonzero(in_doubt) > _MOST_TOLD_APART)

    @property
    def luck(self) -> float:
        """The half-widths by which the worst figure is expected to read too high, of those that are near their caps.

        The largest of n errors lies at about the quantile n / (n + 1), which for a single one is 0. Without this
        allowance, no plan would pass a limit on each of hundreds of types.
        """
        near = np.count_nonzero(self.over(1.0))
        if near <= 1 or self.runs <= 1:
            return 0.0
        freedom = self.runs - 1
        worst = stdtrit(freedom, near / (near + 1))
        return float(worst / stdtrit(freedom, 1 - RISK / 2))

    def as_limits(self, caution: float) -> tuple[LimitMeasures, ...]:
        """Each cap beside its figure. It counts as kept unless it is `over` with this caution."""
        limits = []
        for cap, mean, half_width, is_over in zip(
            self.caps, self.mean.tolist(), self.half_width.tolist(), self.over(caution).tolist(), strict=True
        ):
            value = mean if np.isfinite(mean) else None
            limits.append(
                LimitMeasures(cap.key, cap.owner, cap.name, cap.value, value, not is_over, half_width or None)
            )
        return tuple(limits)


def cap_figures(caps: tuple[Cap, ...], runs: Sequence[Floats]) -> CapFigures:
    """The means of some runs, each of which has a figure for each cap."""
    figures = np.reshape(runs, (len(runs), len(caps)))
    is_endless = np.isinf(figures).any(axis=0)
    running = RunningMean()
    for row in np.where(is_endless, 0.0, figures):
        running.add(row)
    mean = np.where(is_endless, np.inf, running.value)
    return CapFigures(caps, mean, np.nan_to_num(running.half_width()), len(runs))
