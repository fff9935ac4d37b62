"""The point at which the dual is evaluated, and the limits that have a multiplier (step 6)."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import LIMIT_SLACK

# The load of a tangent is at most this share of its queue's pole, where Psi's slope is infinite.
BUSIEST_TANGENT = 1 - 1e-9
# The smoothing error is taken to be at least this many temperatures, so that it is never 0.
LEAST_SMOOTHING_RATIO = 2
# The first tangents are at loads between these shares of the most, away from a price of 0 and from the pole.
_IDLEST_START = 1e-9
_BUSIEST_START = 0.9


@dataclass(frozen=True)
class Multipliers:
    """A point at which to evaluate the dual.

    Attributes:
        tangent_load: By queue, the load at which the slope of its cost is its price. So no curve need be inverted.
        limits: The multipliers of the `PricedLimits`.
        temperature: How strongly the dual is smoothed, in units of cost.
        smoothing_ratio: The last known smoothing error divided by the temperature.
    """

    tangent_load: Floats
    limits: Floats
    temperature: float
    smoothing_ratio: float

    def at_temperature(self, temperature: float) -> "Multipliers":
        return Multipliers(self.tangent_load, self.limits, temperature, self.smoothing_ratio)


class PricedLimits:
    """The limits of a local model that have a multiplier.

    The *rows* are the sums that have a price: each queue's load; for each fleet, T and any wait for a pick-up; and
    then the caps' figures. Limit j reads

        sign[j] * (the sum of row[j]) <= sign[j] * value[j]

    The limits come in the order of their rows. T has two, its greatest and its least value, and each other row one.

    Attributes:
        can_bind: By limit, whether its multiplier may rise above 0.
        trips_rows: Each fleet's row of T. Any row of its wait is the next.
        first_cap_row: The number of rows before those of the caps.
        caps: Where the caps stand among the limits.
    """

    def __init__(self, local: LocalModel) -> None:
        queues = local.queues
        rows = list(range(len(queues.limit)))
        signs = [1.0] * len(rows)
        values = []
        self.trips_rows = []
        for fleet in local.fleets:
            row = rows[-1] + 1
            self.trips_rows.append(row)
            rows += [row, row]
            signs += [1.0, -1.0]
            values += [fleet.most_trips, fleet.least_trips]
            if fleet.has_wait_limit:
                rows.append(row + 1)
                signs.append(1.0)
                values.append(fleet.fleet.limits.max_wait * LIMIT_SLACK)
        self.first_cap_row = len(rows) - len(local.fleets)
        self.caps = slice(len(rows), None)

        if caps := local.structure.caps:
            rows += range(self.first_cap_row, self.first_cap_row + len(caps))
            signs += [1.0] * len(caps)
            values += (caps.values * LIMIT_SLACK).tolist()
        self.row: Ints = np.array(rows, dtype=np.int64)
        self.sign: Floats = np.array(signs)
        self.value: Floats = np.concatenate([queues.limit, values])
        self.can_bind: Bools = np.concatenate([queues.is_capped, np.ones(len(values), dtype=bool)])


def first_tangent_loads(local: LocalModel) -> Floats:
    """Each queue's load at the centre, or a lower one if that is overloaded."""
    queues = local.queues
    idlest = queues.pole * _IDLEST_START
    busiest = np.minimum(queues.limit, queues.pole) * _BUSIEST_START
    return np.clip(local.expansion.load, idlest, busiest)


def first_multipliers(local: LocalModel, tolerance: float) -> Multipliers:
    """The marginal costs at the `first_tangent_loads`. No limit has a price yet."""
    limit_count = len(PricedLimits(local).row)
    # Near the minimum of a parabola, a mixture costs half a temperature more than the minimum.
    ratio = local.box.types / 2 + LEAST_SMOOTHING_RATIO
    return Multipliers(first_tangent_loads(local), np.zeros(limit_count), tolerance / ratio, ratio)
