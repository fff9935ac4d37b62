"""Where the parts that make a visit have been before, on routes that may branch and loop."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import Bools, Floats, Ints, ratio_or_zero
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE

# A path is followed back through up to this many visits to machines.
MOST_APART = 5
# A path is left out if less than this share of a visit's parts take it.
_RAREST_PATH = 1e-3
# In the sums over all earlier visits, a history is left out if less than this share of the parts have it.
_RAREST = 1e-9
# Histories are followed for 2 to this power steps at the most, which is more than any loop that ends can take.
_MOST_DOUBLINGS = 40


class Paths(NamedTuple):
    """Ways from one visit to a machine to another. Each field has an entry or a row for each.

    Attributes:
        early: The visit at which it begins.
        late: The visit at which it ends.
        between: The visits to machines that it passes, filled up with `NONE`.
        share: The share of the late visit's parts that came this way, which is 1 unless the route branches.
    """

    early: Ints
    late: Ints
    between: Ints
    share: Floats

    @property
    def apart(self) -> Ints:
        """1 if the late visit is the next to a machine, 2 if it is the next but one, and so on."""
        return 1 + (self.between != NONE).sum(axis=1)

    def only(self, chosen: Bools | Ints) -> "Paths":
        return Paths(self.early[chosen], self.late[chosen], self.between[chosen], self.share[chosen])


def paths_between_machines(network: Network) -> Paths:
    """All the paths whose ends are up to `MOST_APART` apart."""
    ends = np.flatnonzero(network.visits.is_process)
    nothing_between = np.full((len(ends), MOST_APART - 1), NONE)
    paths = _one_machine_back(network, Paths(ends, ends, nothing_between, np.ones(len(ends))))
    by_length = [paths]
    for place in range(MOST_APART - 1):
        between = paths.between.copy()
        between[:, place] = paths.early
        paths = _one_machine_back(network, paths._replace(between=between))
        by_length.append(paths)
    return Paths(*map(np.concatenate, zip(*by_length, strict=True)))


def _one_machine_back(network: Network, paths: Paths) -> Paths:
    """Move the paths' beginnings back to the machine before. A path becomes one for each feed of its early visit."""
    feeds = network.feeds
    first_feed = np.searchsorted(feeds.to_visit, paths.early)
    feed_counts = np.searchsorted(feeds.to_visit, paths.early, side="right") - first_feed
    path = np.repeat(np.arange(len(first_feed)), feed_counts)
    rank_among_own = np.arange(len(path)) - np.searchsorted(path, path)
    feed = first_feed[path] + rank_among_own

    share = paths.share[path] * feeds.share[feed]
    longer = paths.only(path)._replace(early=feeds.from_visit[feed], share=share)
    return longer.only((longer.early != NONE) & (share >= _RAREST_PATH))


class Histories:
    """The routes as a Markov chain that runs backward, from each visit to those that its parts come from."""

    def __init__(self, network: Network) -> None:
        visits = network.visits
        steps = network.steps
        leaving = visits.flow * (1 - visits.scrap)
        share = ratio_or_zero(leaving[steps.from_visit] * steps.share, visits.flow[steps.to_visit])
        shape = len(visits), len(visits)
        one_step_back = csr_array((share, (steps.to_visit, steps.from_visit)), shape=shape)
        self._powers = _doubled_powers(one_step_back)

    def sum_so_far(self, values: Floats) -> Floats:
        """For a part at each visit, the mean sum of a value by visit over this visit and all its earlier ones."""
        total = values
        for power in self._powers:
            total = total + power @ total
        return total


def _doubled_powers(steps: csr_array) -> list[csr_array]:
    """P, P², P⁴ and so on until they vanish. The product of all (I + power) is I + P + P² + P³ + ..."""
    powers: list[csr_array] = []
    power = steps.copy()
    while len(powers) < _MOST_DOUBLINGS:
        power.data = np.where(power.data < _RAREST, 0.0, power.data)
        power.eliminate_zeros()
        if not power.nnz:
            break
        powers.append(power)
        power = power @ power
    return powers
