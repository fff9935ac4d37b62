"""A range of the one direction in which the mix cost is concave. Within it, a chord replaces that part (step 9)."""

from dataclasses import dataclass, replace

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure

# The share by which the first range is widened, to cover rounding.
_WIDER = 1e-9


@dataclass(frozen=True)
class Slab:
    """The candidates whose position, (g @ x - alpha) / T, lies from `low` to `high`."""

    alpha: float
    low: float
    high: float

    @classmethod
    def around(cls, structure: Structure, lower: Ints, upper: Ints, alpha: float) -> "Slab":
        """One that holds every candidate of a box."""
        ratios = structure.mix_cost / structure.trips
        low = ratios.min() - alpha / (structure.trips @ (1 / upper))
        high = ratios.max() - alpha / (structure.trips @ (1 / lower))
        rounding = _WIDER * (np.abs(ratios).max() + abs(low))
        return cls(alpha, float(low - rounding), float(high + rounding))

    def halves(self) -> tuple["Slab", "Slab"]:
        middle = (self.low + self.high) / 2
        return replace(self, high=middle), replace(self, low=middle)

    def position(self, structure: Structure, inverse: Floats) -> Floats:
        return (inverse @ structure.mix_cost - self.alpha) / (inverse @ structure.trips)

    def penalty(self, structure: Structure, inverse: Floats) -> Floats:
        """At most 0 inside the slab. Added to the mix cost, it makes that convex."""
        position = self.position(structure, inverse)
        return inverse @ structure.trips * (position - self.low) * (position - self.high) / (4 * self.alpha)

    def deepest_penalty(self, trips: float) -> float:
        return trips * (self.high - self.low) ** 2 / (16 * self.alpha)

    def add_to(self, at: Expansion) -> None:
        """Make the penalty a part of the expansion's mix cost."""
        structure = at.structure
        position = self.position(structure, at.inverse)
        below, above = position - self.low, position - self.high
        slope = (below + above) * (structure.mix_cost - position * structure.trips) + below * above * structure.trips
        at.mix += float(self.penalty(structure, at.inverse))
        at.mix_slope = at.mix_slope + slope / (4 * self.alpha)
