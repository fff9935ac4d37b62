"""The one queue that stands for both a station's machines and the fleet."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.network.limits import is_stable

# Up to here the recurrence is quicker than the incomplete gamma function.
_MOST_SERVERS_BY_RECURRENCE = 24


def wait_factor(servers: ArrayLike, load: ArrayLike) -> Floats:
    """psi(a) = C(n, a) / (2 a (n - a)): the mean wait for each unit of second-moment load. Infinite if overloaded."""
    servers, load = np.asarray(servers), np.asarray(load, dtype=float)
    stable = is_stable(servers, load)
    if stable.all():
        return _stable_wait_factor(servers, load)
    return np.where(stable, _stable_wait_factor(servers, np.where(stable, load, 0.0)), np.inf)


def wait_factor_and_slope(servers: Ints | int, load: Floats) -> tuple[Floats, Floats]:
    """psi(a) and its derivative, for 0 < a < n."""
    factor, spare = _stable_wait_factor(servers, load), servers - load
    return factor, factor / load * (servers - 1) + factor * (2 / spare - 2 * load * factor - 1)


def wait(servers: ArrayLike, load: ArrayLike, moment: ArrayLike) -> Floats:
    """The mean wait at n `servers`, for a = rate x mean service time and b = rate x mean squared service time."""
    return wait_factor(servers, load) * np.asarray(moment)


def _stable_wait_factor(servers: Ints | int, load: Floats) -> Floats:
    """Written with Erlang's loss formula for one server fewer, psi has no 0 / 0 at no load."""
    spare, lost = servers - load, _loss_probability(servers - 1, load)
    return lost / (2 * spare * (spare + load * lost))


def _loss_probability(servers: Ints | int, load: Floats) -> Floats:
    """Erlang's B(n, a), without factorials."""
    most = int(servers.max(initial=0) if isinstance(servers, np.ndarray) else servers)
    if most > _MOST_SERVERS_BY_RECURRENCE:
        from scipy.special import gammaincc, gammaln, xlogy

        return np.exp(xlogy(servers, load) - load - gammaln(servers + 1)) / gammaincc(servers + 1, load)
    lost = load * 0 + 1
    for server in range(1, most + 1):
        carried = load * lost
        step = carried / (server + carried)
        lost = np.where(servers >= server, step, lost) if isinstance(servers, np.ndarray) else step
    return lost
