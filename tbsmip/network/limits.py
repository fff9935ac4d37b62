"""The limits that a pool must keep. The models, the solvers and the simulator all read them from here."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats

# A load within this share of a limit is on it: rounding must not decide whether a plan is feasible.
ROUNDING = 1e-12


def is_stable(servers: ArrayLike, load: ArrayLike) -> Bools:
    """Whether so many servers keep up with a load, which is the mean number of them that the work keeps busy."""
    return np.less(load, np.multiply(servers, 1 - ROUNDING))


def fewest_servers(load: float) -> int:
    """The fewest machines or vehicles that keep up with a load."""
    return math.floor(load / (1 - ROUNDING)) + 1


def share_over(figure: Floats, cap: Floats | float) -> Floats:
    """The share of each figure that lies above its cap: 0 within the cap, and rising to 1 for an endless figure."""
    most = cap * (1 + ROUNDING)
    allowed_share = np.ones(np.shape(figure))
    np.divide(most, figure, out=allowed_share, where=figure > most)
    return 1 - allowed_share


@dataclass(frozen=True)
class Limits:
    """What is asked of a pool. At the peak, and without its reserve, it must keep up and stay under both caps.

    The defaults ask only that it keeps up.

    Attributes:
        max_utilization: The largest share of their time that the servers may be busy.
        max_wait: The longest mean wait for a server.
        peak: The factor on the rate of work at which the limits must hold.
        reserve: The number of servers that are out of service.
    """

    max_utilization: float = 1.0
    max_wait: float = math.inf
    peak: float = 1.0
    reserve: int = 0

    @property
    def is_stressed(self) -> bool:
        """Whether the limits are to hold at more than the normal flow, or with fewer than all servers."""
        return self.peak != 1 or self.reserve > 0

    @property
    def conditions(self) -> list[str]:
        """The peak and the reserve in words, for a message. Empty if there is neither."""
        conditions = []
        if self.peak != 1:
            conditions.append(f"at its peak of {self.peak:g} times the flow")
        if self.reserve:
            conditions.append(f"without its reserve of {self.reserve}")
        return conditions

    def most_load(self, servers: ArrayLike) -> Floats:
        """The largest load at the normal flow that keeps `max_utilization`, if service times do not depend on it."""
        in_service = np.subtract(servers, self.reserve)
        return in_service * (self._cap / self.peak)

    def fewest_servers(self, load: float) -> int:
        """The fewest servers that carry this normal load within `max_utilization`. `max_wait` may need more."""
        peak_load = load * self.peak
        within_cap = math.ceil(peak_load / self._cap)
        return max(fewest_servers(peak_load), within_cap) + self.reserve

    def utilization_excess(self, utilization: Floats) -> Floats:
        """How far each utilisation at the peak is over `max_utilization`, or 0."""
        return np.maximum(utilization - self._cap, 0)

    def wait_excess(self, wait: Floats) -> Floats:
        """How far each wait at the peak is over `max_wait`: 0 within it, and rising to 1 for an endless wait."""
        if self.max_wait == math.inf:
            return np.zeros(np.shape(wait))
        return share_over(wait, self.max_wait)

    @property
    def _cap(self) -> float:
        return min(self.max_utilization * (1 + ROUNDING), 1.0)
