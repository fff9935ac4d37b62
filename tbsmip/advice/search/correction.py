"""What the simulation has shown of the refined model's errors, in a form that a search can add to the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Floats
from tbsmip.network.plan import Plan
from tbsmip.wip.measures import Measures

# Before any run, the model's error is expected to be about this share of each queue's cost,
_QUEUE_ERROR = 0.2
# and its slope by the logarithm of a size about this share of a holding cost: the plant's, and that type's own.
_COMMON_ERROR = 0.04
_OWN_ERROR = 0.1
# With more part types than this, the runs cannot tell one type's slope from another's.
_MOST_TYPES_APART = 40
# A slope is trusted for sizes up to e to this power from those at which it was measured.
_TRUSTED_LOG_RANGE = 0.5
# No correction takes more than this share of a queue's cost away, so that a search cannot gain by overloading it.
_MOST_QUEUE_REMOVED = 0.7
# The fit tries these factors on the expected errors, and these ratios of the noise to the spread of the runs.
_PRIOR_SCALES = np.array([0.25, 0.5, 1.0, 2.0, 4.0])
_NOISE_SHARES = np.geomspace(0.02, 1.2, 16)


class Features:
    """The functions of a plan in which the model's error is taken to be linear.

    They are the model's own cost of each queue, and the logarithms of the batches and lots against a centre.

    Args:
        task: The task.
        centre: The plan about which the error is fitted.

    Attributes:
        queues: The number of features that are the costs of queues. They come first.
        prior: The expected size of each feature's coefficient.
    """

    def __init__(self, task: Task, centre: Plan) -> None:
        workload = task.model.workload
        rates = task.tariff.by_place
        self._station_weights = (rates.waiting * workload.demand) @ workload.visit_counts
        self._fleet_weight = (rates.calling * workload.demand) @ workload.legs
        self._centre = np.log([*centre.batches, *centre.lots])
        self._has_own_lot = task.network.parts.has_lot
        self.queues = len(self._station_weights) + 1

        type_wip = np.nan_to_num(task.measure([centre]).type_wip[0], posinf=0.0)
        type_costs = task.tariff.holding.mean(axis=1) * type_wip
        holding = max(type_costs.sum(), TINY)
        self._shares = type_costs / holding
        self._is_by_type = len(type_costs) <= _MOST_TYPES_APART
        priors = [np.full(self.queues, _QUEUE_ERROR), np.full(2, _COMMON_ERROR * holding)]
        if self._is_by_type:
            priors += [_OWN_ERROR * type_costs, _OWN_ERROR * type_costs * self._has_own_lot]
        self.prior: Floats = np.concatenate(priors)

    def __call__(self, measures: Measures) -> Floats:
        """The features, as plans by features."""
        logs = np.log(np.hstack([measures.batches, measures.lots])) - self._centre
        log_batches, log_lots = np.hsplit(np.clip(logs, -_TRUSTED_LOG_RANGE, _TRUSTED_LOG_RANGE), 2)
        columns = [
            measures.station_wait * self._station_weights,
            measures.pickup_wait * self._fleet_weight,
            log_batches @ self._shares,
            log_lots @ (self._shares * self._has_own_lot),
        ]
        if self._is_by_type:
            columns += [log_batches, log_lots]
        return np.column_stack(columns)


@dataclass(frozen=True)
class Slopes:
    """How the model's error in the cost changes with the sizes."""

    features: Features
    coefficients: Floats

    def __call__(self, measures: Measures) -> Floats:
        return self.features(measures) @ self.coefficients


@dataclass(frozen=True)
class FleetErrors:
    """The simulation against the model, with one number of vehicles.

    Attributes:
        cost: The simulated cost less the model's, with its `Slopes`.
        wait: The simulated wait for a pick-up over the model's, where the limits must hold.
        utilization: The same ratio of the utilisations.
    """

    cost: float = 0.0
    wait: float = 1.0
    utilization: float = 1.0


@dataclass(frozen=True)
class Correction:
    """All that is known of the model's errors. The default is to know none.

    Attributes:
        by_fleet: The errors with each number of vehicles that was simulated.
        saturation: The fleet's simulated saturated load over the model's.
        slopes: How the error in the cost changes with the sizes.
    """

    by_fleet: dict[int, FleetErrors] = field(default_factory=dict)
    saturation: float = 1.0
    slopes: Slopes | None = None

    def with_vehicles(self, devices: int) -> FleetErrors:
        """The errors with this number of vehicles, or else with the nearest that was simulated."""
        if not self.by_fleet:
            return FleetErrors()
        nearest = min(self.by_fleet, key=lambda simulated: abs(simulated - devices))
        return self.by_fleet[nearest]


def fit_slopes(features: Features, rows: Sequence[Floats], errors: Sequence[Floats]) -> Slopes:
    """Fit the error by Bayesian linear regression, so that what the runs do not show stays as the model has it.

    The plans of a block ran on the same random numbers, so only their differences count. The noise, and the scale of
    the prior, are those that make the errors likeliest.

    Args:
        features: The features.
        rows: For each block, the features of its plans.
        errors: For each block, its plans' simulated costs less the model's.
    """
    design = np.vstack([_contrasts(block) for block in rows]) * features.prior
    observed = np.concatenate([_contrasts(block) for block in errors])
    eigenvalues, vectors = np.linalg.eigh(design @ design.T)
    eigenvalues = np.maximum(eigenvalues, 0)
    rotated = vectors.T @ observed

    # The variances of the rotated errors, as scales by noises by observations.
    noises = _NOISE_SHARES * np.sqrt(np.mean(observed**2)) + TINY
    variances = _PRIOR_SCALES[:, None, None] ** 2 * eigenvalues + noises[:, None] ** 2
    deviances = (np.log(variances) + rotated**2 / variances).sum(axis=2)
    scale, noise = np.unravel_index(deviances.argmin(), deviances.shape)

    weights = vectors @ (rotated / variances[scale, noise])
    coefficients = _PRIOR_SCALES[scale] ** 2 * features.prior * (design.T @ weights)
    coefficients[: features.queues] = np.maximum(coefficients[: features.queues], -_MOST_QUEUE_REMOVED)
    return Slopes(features, coefficients)


def _contrasts(block: Floats) -> Floats:
    """Helmert's contrasts of the rows: one fewer, free of what all share, and with independent, equal noise."""
    contrasts = []
    for count in range(1, len(block)):
        from_earlier = block[count] - block[:count].mean(axis=0)
        contrasts.append(from_earlier * np.sqrt(count / (count + 1)))
    return np.array(contrasts)
