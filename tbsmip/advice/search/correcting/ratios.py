"""Estimates of simulated figures over the model's. A noisy one is drawn toward what similar ones show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats

# With fewer ratios than this, their spread says too little to pool them.
_FEWEST_POOLED = 10
# The model's errors in the lead times are taken to differ between part types by at least this much.
_LEAST_SPREAD = 0.01


class Ratios(NamedTuple):
    """Some mean ratios and their standard errors. One that was never seen is NaN, and one seen once has no error."""

    mean: Floats
    error: Floats

    def toward(self, expected: "Ratios", spread: float) -> "Ratios":
        """These ratios and the expected ones, each weighted by its precision.

        Args:
            expected: What other runs show.
            spread: The standard deviation by which a true ratio may differ from that.
        """
        doubt = spread**2 + np.nan_to_num(expected.error) ** 2
        weight = np.nan_to_num(doubt / (doubt + self.error**2))
        mean = expected.mean + weight * np.nan_to_num(self.mean - expected.mean)
        return Ratios(mean, np.sqrt(doubt * (1 - weight)))

    def where(self, is_own: Bools, others: "Ratios") -> "Ratios":
        """These ratios in some places, and the others in the rest."""
        return Ratios(np.where(is_own, self.mean, others.mean), np.where(is_own, self.error, others.error))

    def or_exact(self) -> "Ratios":
        """Where the runs show nothing, the model is taken to be right."""
        return Ratios(np.nan_to_num(self.mean, nan=1.0), np.nan_to_num(self.error))


def mean_ratios(rows: Sequence[Floats]) -> Ratios:
    """The mean of each column of some independent rows, without its NaNs."""
    values = np.array(rows)
    seen = np.count_nonzero(~np.isnan(values), axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(values, axis=0) / seen
        variance = np.nansum((values - mean) ** 2, axis=0) / (seen - 1)
        return Ratios(mean, np.sqrt(variance / seen))


def pooled_over(ratios: Ratios, are_alike: Bools) -> Ratios:
    """Draw those that are alike toward their median, each as far as its noise outweighs their spread.

    This is empirical Bayes. It gives a rare type, which a run hardly sees, the error of the common ones.
    """
    known = are_alike & np.isfinite(ratios.error)
    if np.count_nonzero(known) < _FEWEST_POOLED:
        return ratios
    means = ratios.mean[known]
    noise = ratios.error[known] ** 2
    centre = np.median(means)
    beyond_noise = (means - centre) ** 2 - noise
    precision = 1 / (_LEAST_SPREAD**2 + noise)
    variance = np.average(beyond_noise, weights=precision)
    spread = np.sqrt(max(variance, _LEAST_SPREAD**2))

    ones = np.ones(len(known))
    pooled = ratios.toward(Ratios(centre * ones, 0 * ones), spread)
    return pooled.where(are_alike, ratios)
