"""The limits that a plan must keep, as data that the models, the solvers and the simulator all read."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Bools, Floats
from tbsmip.plant.plant import Plant

# A load this close to a limit is on it: rounding must not decide whether a plant is feasible.
ROUNDING = 1e-12


def is_stable(servers: ArrayLike, load: ArrayLike) -> Bools:
    return np.less(load, np.multiply(servers, 1 - ROUNDING))


def fewest_servers(load: float) -> int:
    """The fewest machines or vehicles that keep up with a load."""
    return math.floor(load / (1 - ROUNDING)) + 1


@dataclass(frozen=True)
class Limits:
    """What the plant asks of its fleet. At the peak, and without the reserve, it must keep up and keep the two caps.

    Attributes:
        max_utilization: The busiest that the fleet may be.
        max_wait: The longest mean wait for a pick-up.
        peak: What every rate of trips is multiplied by.
        reserve: The vehicles that are out of service.
    """

    max_utilization: float = 1.0
    max_wait: float = math.inf
    peak: float = 1.0
    reserve: int = 0

    @classmethod
    def of(cls, plant: Plant) -> Self:
        """The limits that the plant's file states."""
        fleet = plant.fleet
        max_wait = math.inf if fleet.max_wait is None else fleet.max_wait
        return cls(fleet.max_utilization, max_wait, fleet.peak, fleet.reserve)

    @property
    def is_stressed(self) -> bool:
        """Whether the limits hold for something other than the normal flow and the whole fleet."""
        return self.peak != 1 or self.reserve > 0

    @property
    def conditions(self) -> list[str]:
        """How the fleet is stressed, in words."""
        peak = [f"at its peak of {self.peak:g} times the flow"] if self.peak != 1 else []
        return [*peak, f"without its reserve of {self.reserve}"] if self.reserve else peak

    def most_load(self, devices: ArrayLike) -> Floats:
        """The most vehicles that may be busy at the normal flow, under fcfs. Within rounding of the cap is on it."""
        return np.subtract(devices, self.reserve) * (self._cap / self.peak)

    def fewest_devices(self, load: float) -> int:
        """The fewest vehicles that carry this normal load within the cap on utilisation. `max_wait` may need more."""
        return max(fewest_servers(load * self.peak), math.ceil(load * self.peak / self._cap)) + self.reserve

    def utilization_excess(self, utilization: Floats) -> Floats:
        """How far each utilisation at the peak is over the cap, or 0."""
        return np.maximum(utilization - self._cap, 0)

    def wait_excess(self, pickup_wait: Floats) -> Floats:
        """How far each wait at the peak is over `max_wait`, on a scale from 0 to 1 for a wait without end."""
        if self.max_wait == math.inf:
            return np.zeros(np.shape(pickup_wait))
        longest = self.max_wait * (1 + ROUNDING)
        return 1 - np.divide(longest, pickup_wait, out=np.ones(np.shape(pickup_wait)), where=pickup_wait > longest)

    @property
    def _cap(self) -> float:
        return min(self.max_utilization * (1 + ROUNDING), 1.0)
