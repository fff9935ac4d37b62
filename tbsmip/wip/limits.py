"""The limits that a plan must keep, as data that the models, the solvers and the simulator all read."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.plant.plant import Plant
from tbsmip.wip.queueing import ROUNDING, fewest_servers


@dataclass(frozen=True)
class Limits:
    """What the plant asks of its fleet, beyond keeping up.

    Attributes:
        max_utilization: The busiest that the fleet may be.
    """

    max_utilization: float = 1.0

    @classmethod
    def of(cls, plant: Plant) -> Self:
        """The limits that the plant's file states."""
        return cls(plant.fleet.max_utilization)

    def most_load(self, devices: ArrayLike) -> Floats:
        """The most vehicles that may be busy on average. A load within rounding of the cap is on it."""
        return np.multiply(devices, self._cap)

    def fewest_devices(self, load: float) -> int:
        """The fewest vehicles that carry this load within the cap."""
        return max(fewest_servers(load), math.ceil(load / self._cap))

    def utilization_excess(self, utilization: Floats) -> Floats:
        """How far each utilisation is over the cap, or 0."""
        return np.maximum(utilization - self._cap, 0)

    @property
    def _cap(self) -> float:
        return min(self.max_utilization * (1 + ROUNDING), 1.0)
