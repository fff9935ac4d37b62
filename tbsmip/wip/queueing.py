"""The M/G/n queue, which stands for a station's machines and for a fleet alike.

Its n servers have the load a = rate x mean service time, and the second-moment load b = rate x mean squared service
time. The mean wait is psi(a) b, as in "The classic model" of docs/models.md. All arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.network.limits import is_stable

# Up to here the recurrence is quicker than the incomplete gamma function.
_MOST_SERVERS_BY_RECURRENCE = 24
# Arrivals with no variance count as groups this small, of which as good as none are left behind.
_SMALLEST_GROUP = 1e-6
# Rounding can leave a variance where nothing arrives. A group larger than this would leave no server at all.
_LARGEST_GROUP = 1e6


def wait(servers: ArrayLike, load: ArrayLike, moment: ArrayLike) -> Floats:
    """psi(a) b: the mean wait for a server. It is infinite where the queue is overloaded."""
    return wait_factor(servers, load) * np.asarray(moment)


def wait_factor(servers: ArrayLike, load: ArrayLike) -> Floats:
    """psi(a) = C(n, a) / (2 a (n - a)), with C Erlang's delay probability. It is infinite where a >= n."""
    servers = np.asarray(servers)
    load = np.asarray(load, dtype=float)
    stable = is_stable(servers, load)
    if stable.all():
        return _stable_wait_factor(servers, load)
    harmless_load = np.where(stable, load, 0.0)
    return np.where(stable, _stable_wait_factor(servers, harmless_load), np.inf)


def delay_probability(servers: Ints | int, load: Floats) -> Floats:
    """Erlang's C(n, a), for a < n."""
    return 2 * load * (servers - load) * _stable_wait_factor(servers, load)


def wait_factor_and_slope(servers: Ints | int, load: Floats) -> tuple[Floats, Floats]:
    """psi(a) and its derivative, for 0 < a < n: psi' = psi ((n - 1) / a + 2 / (n - a) - 2 a psi - 1)."""
    factor = _stable_wait_factor(servers, load)
    spare = servers - load
    other_terms = 2 / spare - 2 * load * factor - 1
    return factor, factor / load * (servers - 1) + factor * other_terms


def left_behind(places: int, mean: Floats, variance: Floats) -> Floats:
    """The mean number of jobs that a server leaves waiting, if it comes at even gaps and takes up to n at once.

    For Poisson arrivals that is the queue of M/D/n. Others count as Poisson groups of variance / mean jobs.

    Args:
        places: n.
        mean: The mean number of jobs that arrive in one gap, which must be below n.
        variance: The variance of that number.
    """
    mean = np.maximum(mean, TINY)
    group = np.clip(variance / mean, _SMALLEST_GROUP, _LARGEST_GROUP)
    servers = places / group
    load = mean / group
    spare = servers - load
    lost = _loss_probability_of_many(servers - 1, load)
    all_busy = load * lost / (spare + load * lost)
    return all_busy * group * load / (2 * spare)


def _stable_wait_factor(servers: Ints | int, load: Floats) -> Floats:
    """psi(a) for a < n. Written with Erlang's loss formula for one server fewer, it has no 0 / 0 at no load."""
    spare = servers - load
    lost = loss_probability(servers - 1, load)
    return lost / (2 * spare * (spare + load * lost))


def loss_probability(servers: Ints | int, load: Floats) -> Floats:
    """Erlang's B(n, a), by the recurrence B(k) = a B(k - 1) / (k + a B(k - 1)) from B(0) = 1."""
    may_differ = isinstance(servers, np.ndarray)
    most_servers = int(servers.max(initial=0) if isinstance(servers, np.ndarray) else servers)
    if most_servers > _MOST_SERVERS_BY_RECURRENCE:
        return _loss_probability_of_many(servers, load)

    lost = load * 0 + 1
    for server in range(1, most_servers + 1):
        overflow = load * lost
        next_lost = overflow / (server + overflow)
        lost = np.where(servers >= server, next_lost, lost) if may_differ else next_lost
    return lost


def _loss_probability_of_many(servers: Floats | Ints | int, load: Floats) -> Floats:
    """B(n, a) is the Poisson probability of n, over that of n or fewer. This form takes any n above -1."""
    from scipy.special import gammaincc, gammaln, xlogy

    log_of_exactly = xlogy(servers, load) - load - gammaln(servers + 1)
    at_most = gammaincc(servers + 1, load)
    return np.exp(log_of_exactly) / at_most
