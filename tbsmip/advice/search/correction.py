"""What the simulation has shown of the refined model's errors, in a form that a search can add to the model.

There are two errors: the simulated cost less the model's, and the logarithm of the simulated wait for a pick-up over
the model's. Each has a level for each number of vehicles, and slopes by the sizes that all fleets share.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Floats
from tbsmip.network.plan import Plan
from tbsmip.wip.measures import Measures

# Before any run, the error in the cost is expected to be about this share of each queue's cost. Its slope by the
# logarithm of a size is expected to be about this share of a holding cost: the plant's, and that type's own.
_QUEUE_ERROR = 0.1
_COMMON_ERROR = 0.03
_OWN_ERROR = 0.06
# The same slopes of the error in the wait, the second for a type that makes all the trips.
_COMMON_WAIT_ERROR = 0.15
_OWN_WAIT_ERROR = 0.5
# With more part types than this, the runs cannot tell one type's slope from another's.
_MOST_TYPES_APART = 40
# A slope is trusted for sizes up to e to this power from the centre's.
_TRUSTED_LOG_RANGE = 1.1
# No correction takes more than this share of a queue's cost away, so that a search cannot gain by overloading it.
_MOST_QUEUE_REMOVED = 0.7
# The fit averages over these factors on the expected errors, and these ratios of the noise to the spread of the runs.
_PRIOR_SCALES = np.array([0.125, 0.25, 0.5, 1.0, 2.0])
_NOISE_SHARES = np.geomspace(0.02, 1.2, 16)


class Features:
    """The functions of a plan in which the model's errors are taken to be linear.

    They are the model's own cost of each queue, and the logarithms of the batches and lots against a centre's. Each
    type's logarithms come with their absolute values too, so that a step up may have another slope than a step down.

    Args:
        task: The task.
        centre: The plan about which the errors are fitted. The model must find it stable.

    Attributes:
        queues: The number of features that are the costs of queues. They come first.
        cost_prior: The expected size of each feature's coefficient in the error of the cost.
        wait_prior: The same for the error of the wait.
    """

    def __init__(self, task: Task, centre: Plan) -> None:
        workload = task.model.workload
        self._task = task
        self._centre = np.log([*centre.batches, *centre.lots])
        self._has_lot = task.network.parts.has_lot
        self._is_by_type = len(centre.batches) <= _MOST_TYPES_APART
        self.queues = len(task.station_wait_rates) + 1

        measures = task.measure([centre])
        type_costs = task.tariff.holding.mean(axis=1) * measures.type_wip[0]
        holding = max(type_costs.sum(), TINY)
        self._cost_shares = type_costs / holding
        trip_shares = measures.load_rate[0] * workload.legs / measures.trips[0]
        self.cost_prior = self._prior(_QUEUE_ERROR, _COMMON_ERROR * holding, _OWN_ERROR * type_costs)
        self.wait_prior = self._prior(0.0, _COMMON_WAIT_ERROR, _OWN_WAIT_ERROR * trip_shares)

    def __call__(self, measures: Measures) -> Floats:
        """The features, as plans by features."""
        logs = np.log(np.hstack([measures.batches, measures.lots])) - self._centre
        logs = np.clip(logs, -_TRUSTED_LOG_RANGE, _TRUSTED_LOG_RANGE)
        log_batches, log_lots = np.hsplit(logs, 2)
        columns = [
            measures.station_wait * self._task.station_wait_rates,
            measures.pickup_wait * self._task.pickup_wait_rate,
            log_batches @ self._cost_shares,
            log_lots @ (self._cost_shares * self._has_lot),
        ]
        if self._is_by_type:
            columns += [logs, np.abs(logs)]
        return np.column_stack(columns)

    def _prior(self, of_queue: float, common: float, own: Floats) -> Floats:
        priors = [np.full(self.queues, of_queue), np.full(2, common)]
        if self._is_by_type:
            of_logs = np.append(own, own * self._has_lot)
            priors += [of_logs, of_logs / 2]
        return np.concatenate(priors)


@dataclass(frozen=True)
class Slopes:
    """How the errors change with the sizes: the features' coefficients in that of the cost and in that of the wait."""

    features: Features
    of_cost: Floats
    of_wait: Floats

    def cost(self, measures: Measures) -> Floats:
        return self.features(measures) @ self.of_cost

    def log_wait(self, measures: Measures) -> Floats:
        queues = self.features.queues  # Their coefficients are 0, and they may be infinite.
        return self.features(measures)[:, queues:] @ self.of_wait[queues:]


@dataclass(frozen=True)
class Levels:
    """The errors with one number of vehicles, apart from what the `Slopes` add.

    Attributes:
        cost: The simulated cost less the model's.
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
        levels: Those of each number of vehicles that was simulated.
        slopes: How the errors change with the sizes.
        saturation: The fleet's simulated saturated load over the model's.
        caution: A further factor on the wait, for a search that is to stay clear of the limits, or to try them. The
            fleet's load, which is known better, gets a smaller one.
    """

    levels: dict[int, Levels] = field(default_factory=dict)
    slopes: Slopes | None = None
    saturation: float = 1.0
    caution: float = 1.0

    def cost(self, task: Task, measures: Measures, devices: int) -> Floats:
        """The corrected cost of some plans with this number of vehicles."""
        cost = task.tariff.costs(measures).total + self._levels(devices).cost
        return cost + self.slopes.cost(measures) if self.slopes else cost

    def peak_wait(self, measures: Measures, devices: int) -> Floats:
        wait = self.caution * self._levels(devices).wait * measures.peak_pickup_wait
        return wait * np.exp(self.slopes.log_wait(measures)) if self.slopes else wait

    def peak_utilization(self, measures: Measures, devices: int) -> Floats:
        return self._caution_on_load * self._levels(devices).utilization * measures.peak_utilization

    def saturated_load(self, by_model: Floats | float) -> Floats | float:
        return self._caution_on_load * self.saturation * by_model

    @property
    def _caution_on_load(self) -> float:
        return self.caution ** (1 / 3)

    def _levels(self, devices: int) -> Levels:
        """Those of this number of vehicles, or else of the nearest that was simulated."""
        if not self.levels:
            return Levels()
        nearest = min(self.levels, key=lambda simulated: abs(simulated - devices))
        return self.levels[nearest]


def fit_slopes(
    features: Features, rows: Sequence[Floats], cost_errors: Sequence[Floats], wait_errors: Sequence[Floats]
) -> Slopes:
    """Fit both errors. The plans of a block ran on the same random numbers, so only their differences count.

    Args:
        features: The features.
        rows: For each block, the features of its plans.
        cost_errors: For each block, its plans' errors in the cost.
        wait_errors: The same in the wait.
    """
    design = np.vstack([_contrasts(block) for block in rows])
    of_cost = _regress(design, np.concatenate([_contrasts(block) for block in cost_errors]), features.cost_prior)
    of_wait = _regress(design, np.concatenate([_contrasts(block) for block in wait_errors]), features.wait_prior)
    of_cost[: features.queues] = np.maximum(of_cost[: features.queues], -_MOST_QUEUE_REMOVED)
    return Slopes(features, of_cost, of_wait)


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
