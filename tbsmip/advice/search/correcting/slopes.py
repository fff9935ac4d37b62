"""The slopes of the model's errors by the sizes, fitted to blocks of runs by a Bayesian regression."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbsmip.advice.search.correcting.regressors import Features
from tbsmip.arrays import TINY, Floats
from tbsmip.network.caps import Cap
from tbsmip.wip.measures import Measures

# No correction takes more than this share of a queue's cost away, so that a search cannot gain by overloading it.
_MOST_QUEUE_REMOVED = 0.7
# The fit averages over these factors on the expected errors, and these ratios of the noise to the spread of the runs.
_PRIOR_SCALES = np.array([0.125, 0.25, 0.5, 1.0, 2.0])
_NOISE_SHARES = np.geomspace(0.02, 1.2, 16)


@dataclass(frozen=True)
class Slopes:
    """How the errors change with the sizes.

    Attributes:
        features: The functions of a plan.
        of_cost: Their coefficients in the simulated cost less the model's.
        of_caps: Those of the features of the sizes in the logarithm of a capped figure's ratio, as features by caps.
    """

    features: Features
    of_cost: Floats
    of_caps: Floats

    def cost(self, measures: Measures) -> Floats:
        return self.features(measures) @ self.of_cost

    def cap_factors(self, measures: Measures) -> Floats:
        """What the slopes make of each capped figure, as plans by caps."""
        return np.exp(self.features.of_sizes(measures) @ self.of_caps)


def fit_slopes(
    features: Features,
    caps: Sequence[Cap],
    rows: Sequence[Floats],
    cost_errors: Sequence[Floats],
    cap_ratios: Sequence[Floats],
) -> Slopes:
    """Fit all errors. The plans of a block ran on the same random numbers, so only their differences count.

    Args:
        features: The features.
        caps: The plant's caps.
        rows: For each block, the features of its plans.
        cost_errors: For each block, its plans' errors in the cost.
        cap_ratios: For each block, the simulated figures over the model's, as plans by caps. NaN is no figure.
    """
    design = np.vstack([_contrasts(block) for block in rows])
    of_cost = _regress(design, np.concatenate([_contrasts(block) for block in cost_errors]), features.cost_prior)
    of_cost[: features.queues] = np.maximum(of_cost[: features.queues], -_MOST_QUEUE_REMOVED)

    cap_errors = np.nan_to_num(np.vstack([_contrasts(np.log(block)) for block in cap_ratios]))
    of_caps = np.zeros((len(of_cost), len(caps)))
    for column, cap in enumerate(caps):
        prior = features.cap_prior(cap)
        if prior.any():
            of_caps[:, column] = _regress(design, cap_errors[:, column], prior)
    return Slopes(features, of_cost, of_caps[features.queues :])


def _regress(design: Floats, observed: Floats, prior: Floats) -> Floats:
    """The posterior mean of a Bayesian linear regression, so that what the runs do not show stays 0.

    The noise and the scale of the prior are not known, and are averaged over by their likelihood.
    """
    scaled = design * prior
    eigenvalues, vectors = np.linalg.eigh(scaled @ scaled.T)
    rotated = vectors.T @ observed

    # These arrays are of scales by noises by observations.
    prior_variances = _PRIOR_SCALES[:, None, None] ** 2
    mean_square = np.mean(observed**2)
    noise_variances = _NOISE_SHARES[:, None] ** 2 * mean_square + TINY
    variances = prior_variances * np.maximum(eigenvalues, 0) + noise_variances

    deviance_terms = np.log(variances) + rotated**2 / variances
    deviances = deviance_terms.sum(axis=2, keepdims=True)
    likelihoods = np.exp((deviances.min() - deviances) / 2)
    weighted = likelihoods * prior_variances * rotated / variances
    mean_weights = weighted.sum(axis=(0, 1)) / likelihoods.sum()

    scaled_slopes = scaled.T @ (vectors @ mean_weights)
    return prior * scaled_slopes


def _contrasts(block: Floats) -> Floats:
    """Helmert's contrasts of the rows: one fewer, free of what all share, and with independent, equal noise."""
    contrasts = []
    for count in range(1, len(block)):
        from_earlier = block[count] - block[:count].mean(axis=0)
        contrasts.append(from_earlier * np.sqrt(count / (count + 1)))
    return np.array(contrasts)
