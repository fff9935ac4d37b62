"""The two kinds of function that a surrogate is made of: linear ones of the features, and convex curves of a load."""

from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import Features
from tbsmip.formulations.station_sums import StationSums
from tbsmip.formulations.structure import Options
from tbsmip.network.limits import is_stable
from tbsmip.wip.queueing import wait_factor

# An overloaded queue has no slope, so it is linearised at this utilisation.
_STAND_IN_UTILIZATION = 0.9


@dataclass(frozen=True)
class Curve:
    """A convex, rising curve, by its breakpoints.

    Attributes:
        loads: A queue's loads, rising from 0 to the most that it may carry.
        costs: The wait at each, which the model then prices and limits.
    """

    loads: Floats
    costs: Floats

    def at(self, load: float) -> float:
        """The curve's height at a load."""
        return float(np.interp(load, self.loads, self.costs))


@dataclass(frozen=True)
class LinearFunction:
    """`constant` plus the sum of `slopes` times the features. Both have a row for each feature, and a column a type."""

    constant: float
    slopes: Floats

    @classmethod
    def of_rates(cls, features: Features, by_stream: Floats) -> "LinearFunction":
        """The function by_stream @ x. The fixed flows' entry of x is 1, and gives the constant."""
        return cls(features.of_flows(by_stream), features.stream_slopes(by_stream))

    def __add__(self, other: "LinearFunction") -> "LinearFunction":
        return LinearFunction(self.constant + other.constant, self.slopes + other.slopes)

    def __sub__(self, other: "LinearFunction") -> "LinearFunction":
        return LinearFunction(self.constant - other.constant, self.slopes - other.slopes)

    def __mul__(self, factor: float) -> "LinearFunction":
        return LinearFunction(self.constant * factor, self.slopes * factor)

    def shifted(self, amount: float) -> "LinearFunction":
        """The function plus a number."""
        return LinearFunction(self.constant + amount, self.slopes)

    def at(self, features: Floats) -> float:
        """The function's value, for a column of features for each type."""
        return self.constant + float(np.sum(self.slopes * features))

    def by_option(self, options: Options) -> Floats:
        """What each option adds to the constant if it is chosen."""
        slopes = self.slopes[:, options.part]
        return np.einsum("jp,jp->p", slopes, options.features)


def station_moment(stations: StationSums, station: int) -> LinearFunction:
    """The second moment b_i of one of these stations."""
    return LinearFunction(float(stations.base_moment[station]), stations.moment_matrices[:, :, station])


def finite_wait_factor(servers: Ints | int, load: Floats | float) -> Floats:
    """psi(servers, load), but with the stand-in utilisation for a queue that is overloaded."""
    stand_in = _STAND_IN_UTILIZATION * servers
    stable_load = np.where(is_stable(servers, load), load, stand_in)
    return wait_factor(servers, stable_load)
