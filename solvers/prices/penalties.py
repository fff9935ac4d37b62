"""The prices of the limits, by the method of multipliers (an augmented Lagrangian)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.scored_plans import Trial, Trials

# The first stiffness of a limit, as a multiple of the cost that is at stake. At 1, a gap of 10% adds 0.5% to that cost.
_FIRST_STIFFNESS = 3.0
# For a limit that is still broken, the factor of stiffening is raised to this power.
_POWER_IF_BROKEN = 2.5


@dataclass(frozen=True)
class Penalties:
    """The terms that the augmented Lagrangian adds to a plan's cost, one for each constraint g <= 0.

    With the multiplier y and the penalty parameter r, the gap g has the price p = max(0, y + r g), and the term, or
    *charge*, is (p² - y²) / 2 r. So the price is the derivative of the charge, and is the next estimate of y.

    Attributes:
        multipliers: y, the price of each constraint when it is just kept.
        stiffness: r, how fast that price rises with the gap.
    """

    multipliers: Floats
    stiffness: Floats

    def prices(self, gaps: Floats) -> Floats:
        """The price of each gap. The last axis is that of the constraints."""
        return np.maximum(self.multipliers + self.stiffness * gaps, 0.0)

    def charges(self, gaps: Floats) -> Floats:
        """The charge on each gap."""
        return (self.prices(gaps) ** 2 - self.multipliers**2) / (2 * self.stiffness)

    def lagrangian(self, trials: Trial | Trials) -> Floats:
        """The cost plus the charges, for one trial or for each of several."""
        return trials.cost + self.charges(trials.gaps).sum(axis=-1)

    def best_of(self, trials: Trials) -> Trial:
        """The trial of least Lagrangian."""
        best = self.lagrangian(trials).argmin()
        return trials[int(best)]

    def only(self, columns: Ints | slice) -> "Penalties":
        """Those of some of the constraints."""
        return Penalties(self.multipliers[columns], self.stiffness[columns])

    def updated(self, trial: Trial, stiffening: float) -> Self:
        """The penalties for the next descent, after one that ended at this trial. All get stiffer by that factor."""
        growth = np.where(trial.gaps > 0, stiffening**_POWER_IF_BROKEN, stiffening)
        return replace(self, multipliers=self.prices(trial.gaps), stiffness=self.stiffness * growth)


def first_penalties(ceilings: Ceilings, trial: Trial) -> Penalties:
    """Penalties with multipliers of 0, and a small stiffness in proportion to the cost that each limit can affect.

    For a lead time that is the type's share of the cost, and for any other limit the whole cost.
    """
    count = len(ceilings)
    multipliers = np.zeros(count)
    if not trial.is_stable:
        return Penalties(multipliers, np.ones(count))
    at_stake = np.full(count, abs(trial.cost) or 1.0)
    columns, types = ceilings.of_kind("max_lead_time", "part")
    if len(columns):
        type_wip = trial.own(trial.measures.type_wip)
        total_wip = max(type_wip.sum(), TINY)
        own_share = type_wip[types] / total_wip
        equal_share = 1 / len(type_wip)  # A small type's limit must not be all but free to break.
        at_stake[columns] *= (own_share + equal_share) / 2
    return Penalties(multipliers, _FIRST_STIFFNESS * at_stake)
