"""Where the parts that make a visit have been before, on routes that may branch and loop."""

import numpy as np
from scipy.sparse import csr_array

from tbsmip.arrays import Floats, ratio_or_zero
from tbsmip.network.network import Network

# A history that less than this share of a visit's parts have is left out.
_RAREST = 1e-9
# Histories are followed for 2 to this power steps at the most, which is more than any loop that ends can take.
_MOST_DOUBLINGS = 40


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
