"""A queue's time scale, and how its wait answers to work that is smoother or rougher than a Poisson stream's."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.wip.queueing import wait_factor

# Stands for the rate, load and second moment of a queue that has no work, so that nothing is divided by zero.
TINY = 1e-100
# Keeps a ratio of waits above zero, so that an overloaded queue's wait stays infinite.
LEAST_RATIO = 1e-9


class Queues:
    """The stations, or the fleet, as M/G/m queues. Only `wait` shows that one is overloaded."""

    def __init__(self, servers: ArrayLike, rate: Floats, load: Floats, moment: Floats) -> None:
        self.servers = np.asarray(servers)
        self.rate, self.load, self.moment = (np.maximum(figure, TINY) for figure in (rate, load, moment))
        factor = wait_factor(servers, load)
        self.wait: Floats = factor * moment
        stable = np.isfinite(factor)
        self.spare: Floats = np.where(stable, self.servers - load, 1.0)
        factor = np.where(stable, factor, 0.0)
        self.finite_wait: Floats = factor * moment
        # C: the chance that all servers are busy.
        self.all_busy: Floats = np.minimum(2 * load * self.spare * factor, 1.0)
        # u: the root of the relaxation time, which is how long the queue takes to work off a surge.
        self.root_relaxation: Floats = np.sqrt(self.moment) / self.spare
        self.service: Floats = self.load / self.rate
        self.scv: Floats = self.moment / (self.load * self.service) - 1


def balance(base: Floats | float, change: Floats, reach: Floats | float, own: Floats) -> Floats:
    """The root of r = base + change / (reach + own r).

    r is a queue's wait over the classic one. Something changes the variance of its work, but only over times up to
    `reach`. The queue's `own` time scale shrinks with its wait, so the more it gains, the more of the change it feels.
    """
    slope = own * base - reach
    constant = np.maximum(base * reach + change, 0.0)
    return np.maximum((slope + np.sqrt(slope * slope + 4 * own * constant)) / (2 * own), LEAST_RATIO)


def levelling(queues: Queues, release_scv: float, stream_rate: Floats, by_arrivals: Floats) -> Floats:
    """s: the share of the arrivals' variance that a schedule takes away, at the queues' own time scale.

    A type's releases, at `stream_rate`, look random over a short time and regular over a long one. `by_arrivals` is the
    share of the work's variance that is due to the arrivals. Releases in bursts make the result negative.
    """
    utilization = np.minimum(queues.load / queues.servers, 1.0)
    # A job never waits for one of its own stream in light traffic: it meets the others only.
    others = 1 - np.minimum(stream_rate * queues.servers / queues.rate, 1.0)
    periods = stream_rate * queues.root_relaxation**2 * (2 / utilization - 1) + TINY
    most = (1 - release_scv) * by_arrivals
    ratio = balance(1 - most, most * others, 1.0, periods)
    return (1 - release_scv) * (1 - others / (1 + periods * ratio))


def with_returns(work_share: Floats, cross_share: Floats) -> Floats:
    """R: jobs that come back make the arriving work more variable, but their later work is not yet in the queue."""
    return (1 + 2 * cross_share) / (1 + work_share)
