"""A queue's time scale, and how its wait answers to work that is smoother or rougher than a Poisson stream's."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import TINY, Floats
from tbsmip.wip.queueing import wait_factor

# Keeps a ratio of waits above zero, so that an overloaded queue's wait stays infinite.
LEAST_RATIO = 1e-9


class ClassicQueues:
    """The stations, or a fleet, as the classic model's M/G/m queues. Only `wait` shows that one is overloaded.

    Args:
        servers: m.
        rate: The jobs per time unit.
        load: a.
        moment: b.

    Attributes:
        wait: W, which is infinite for an overloaded queue.
        finite_wait: The same, but 0 for an overloaded queue.
        spare: m - a, the mean number of idle servers.
        all_busy: C, the chance that all servers are busy.
        root_relaxation: u, the root of the relaxation time, which is how long the queue takes to work off a surge.
        service: The mean service time.
        scv: Its variance over the square of its mean.
    """

    def __init__(self, servers: ArrayLike, rate: Floats, load: Floats, moment: Floats) -> None:
        self.servers = np.asarray(servers)
        self.rate: Floats = np.maximum(rate, TINY)
        self.load: Floats = np.maximum(load, TINY)
        self.moment: Floats = np.maximum(moment, TINY)
        self.service: Floats = self.load / self.rate
        self.scv: Floats = self.moment / (self.load * self.service) - 1

        factor = wait_factor(servers, load)
        stable = np.isfinite(factor)
        finite_factor = np.where(stable, factor, 0.0)
        self.wait: Floats = factor * moment
        self.finite_wait: Floats = finite_factor * moment
        self.spare: Floats = np.where(stable, self.servers - load, 1.0)
        self.all_busy: Floats = np.minimum(2 * load * self.spare * finite_factor, 1.0)
        self.root_relaxation: Floats = np.sqrt(self.moment) / self.spare


def in_block(figure: np.ndarray, block: slice) -> np.ndarray:
    """A block of the plans' entries or rows of a figure. One that is the same for all plans stays as it is."""
    return figure[block] if figure.ndim and len(figure) > 1 else figure


def wait_ratio(base: Floats | float, change: Floats, reach: Floats | float, own_scale: Floats) -> Floats:
    """Solve r = r0 + change / (reach + u r) for r, a queue's refined wait divided by its classic wait.

    The queue's time scale shrinks with its wait, so the more it gains, the more of the change it feels.

    Args:
        base: r0, the ratio without the change.
        change: What something upstream does to the variance of the queue's work.
        reach: The root of the longest time over which it does that.
        own_scale: u, the root of the queue's own relaxation time.
    """
    # Multiplied out, the equation is u r² - slope r - constant = 0.
    slope = own_scale * base - reach
    constant = np.maximum(base * reach + change, 0.0)
    discriminant = slope * slope + 4 * own_scale * constant
    root = (slope + np.sqrt(discriminant)) / (2 * own_scale)
    return np.maximum(root, LEAST_RATIO)


def levelling(queues: ClassicQueues, release_scv: float, stream_rate: Floats, by_arrivals: Floats) -> Floats:
    """s: the share of the arrivals' variance that a schedule takes away, at the queues' own time scale.

    A type's releases look random over a short time, and regular over a long one. Releases in bursts make s negative.

    Args:
        queues: The queues.
        release_scv: The variability of the gaps between a type's releases.
        stream_rate: The rate at which a typical part type comes to each queue.
        by_arrivals: The share of the work's variance that is due to the arrivals.
    """
    utilization = np.minimum(queues.load / queues.servers, 1.0)
    # In light traffic a job never waits for one of its own stream. It meets only the others.
    own_share = np.minimum(stream_rate * queues.servers / queues.rate, 1.0)
    other_share = 1 - own_share
    releases_in_relaxation = stream_rate * queues.root_relaxation**2 * (2 / utilization - 1) + TINY
    most_removed = (1 - release_scv) * by_arrivals
    ratio = wait_ratio(1 - most_removed, most_removed * other_share, 1.0, releases_in_relaxation)
    still_random = other_share / (1 + releases_in_relaxation * ratio)
    return (1 - release_scv) * (1 - still_random)
