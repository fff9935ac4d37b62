"""The functions of a plan in which the model's errors are taken to be linear, and how large each slope may be."""

import numpy as np

from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Floats
from tbsmip.network.caps import Cap
from tbsmip.network.plan import Plan
from tbsmip.wip.measures import Measures, of_fleet

# Before any run, the error in the cost is expected to be about this share of each queue's cost. Its slope by the
# logarithm of a size is expected to be about this share of a holding cost: the plant's, and that type's own.
_QUEUE_ERROR = 0.1
_COMMON_ERROR = 0.03
_OWN_ERROR = 0.06
# The same slopes of the error in one queue's wait or length, the second for a type that makes up the whole queue.
_COMMON_WAIT_ERROR = 0.15
_OWN_WAIT_ERROR = 0.5
# With more part types than this, the runs cannot tell one type's slope from another's.
_MOST_TYPES_APART = 40
# A slope is trusted for sizes up to e to this power from the centre's.
_TRUSTED_LOG_RANGE = 1.1


class Features:
    """The model's own cost of each queue, and the logarithms of the batches and lots against a centre's.

    Each type's logarithms come with their absolute values too, so that a step up may have another slope than a step
    down.

    Args:
        task: The task.
        centre: The plan about which the errors are fitted. The model must find it stable.

    Attributes:
        queues: The number of features that are the costs of queues. They come first.
        cost_prior: The expected size of each feature's coefficient in the error of the cost.
    """

    def __init__(self, task: Task, centre: Plan) -> None:
        self._task = task
        self._centre = np.log([*centre.batches, *centre.lots])
        self._has_lot = task.network.parts.has_lot
        self._is_by_type = len(centre.batches) <= _MOST_TYPES_APART
        self.queues = len(task.network.stations) + len(task.network.fleets)

        measures = task.measure([centre])
        self._load_rate = measures.load_rate[0]
        self._wip_shares = _shares(measures.type_wip[0])
        type_costs = task.tariff.holding.mean(axis=1) * measures.type_wip[0]
        self._cost_shares = _shares(type_costs)
        self._trips = [float(of_fleet(measures, fleet).calls[0]) for fleet in range(len(centre.fleets))]
        self.cost_prior = self._prior(_QUEUE_ERROR, _COMMON_ERROR * type_costs.sum(), _OWN_ERROR * type_costs)

    def __call__(self, measures: Measures) -> Floats:
        """The features, as plans by features."""
        task = self._task
        columns = [measures.station_wait * task.station_wait_rates]
        for fleet, rate in enumerate(task.pickup_wait_rates):
            columns.append(of_fleet(measures, fleet).pickup_wait * rate)
        return np.column_stack([*columns, self.of_sizes(measures)])

    def of_sizes(self, measures: Measures) -> Floats:
        """The features that follow the queues. Unlike those, they are finite for an overloaded plan too."""
        logs = np.log(np.hstack([measures.batches, measures.lots])) - self._centre
        logs = np.clip(logs, -_TRUSTED_LOG_RANGE, _TRUSTED_LOG_RANGE)
        log_batches, log_lots = np.hsplit(logs, 2)
        columns = [log_batches @ self._cost_shares, log_lots @ (self._cost_shares * self._has_lot)]
        if self._is_by_type:
            columns += [logs, np.abs(logs)]
        return np.column_stack(columns)

    def cap_prior(self, cap: Cap) -> Floats:
        """As `cost_prior`, for the logarithm of the error in a cap's figure. It is 0 where no slope is to be fitted."""
        workload = self._task.model.workload
        if cap.key == "max_wait":
            trips = self._load_rate * workload.fleets[cap.index].legs
            shares = trips / max(self._trips[cap.index], TINY)
            return self._prior(0.0, _COMMON_WAIT_ERROR, _OWN_WAIT_ERROR * shares)
        if cap.key == "max_queue":
            shares = _shares(workload.demand * workload.visit_counts[:, cap.index])
            return self._prior(0.0, _COMMON_WAIT_ERROR, _OWN_WAIT_ERROR * shares)
        if cap.key == "max_wip":
            return self._prior(0.0, _COMMON_ERROR, _OWN_ERROR * self._wip_shares)
        if cap.key == "max_lead_time" and self._is_by_type:
            shares = self._wip_shares.copy()
            shares[cap.index] = 1.0  # A lead time is all its own type's, and shares the queues with the others.
            return self._prior(0.0, _COMMON_ERROR, _OWN_ERROR * shares)
        return np.zeros(len(self.cost_prior))

    def _prior(self, of_queue: float, common: float, own: Floats) -> Floats:
        priors = [np.full(self.queues, of_queue), np.full(2, common)]
        if self._is_by_type:
            of_logs = np.append(own, own * self._has_lot)
            priors += [of_logs, of_logs / 2]
        return np.concatenate(priors)


def _shares(amounts: Floats) -> Floats:
    return amounts / max(amounts.sum(), TINY)
