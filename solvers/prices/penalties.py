"""The prices of the limits, by the method of multipliers (an augmented Lagrangian)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.trials import Trial, Trials

# The first stiffness of a limit, as a multiple of the cost that is at stake. At 1, a gap of 10% adds 0.5% to that cost.
_FIRST_STIFFNESS = 3.0
# For a limit that is still broken, the factor of stiffening is raised to this power.
_POWER_IF_BROKEN = 2.5


@dataclass(frozen=True)
class Penalties:
    """A charge on the gap of each ceiling. A plan's *merit* is its cost plus those charges, and is to be minimised.

    With the multiplier y and the stiffness r, a gap g has the price p = max(0, y + r g), and the charge
    (p² - y²) / 2 r. So the price is the slope of the charge.

    Attributes:
        multipliers: y, the price of each ceiling when it is just kept.
        stiffness: r, how fast that price rises with the gap.
    """

    multipliers: Floats
    stiffness: Floats

    def prices(self, gaps: Floats) -> Floats:
        """The price of each gap. The last axis is that of the ceilings."""
        return np.maximum(self.multipliers + self.stiffness * gaps, 0.0)

    def charges(self, gaps: Floats) -> Floats:
        """The charge on each gap."""
        return (self.prices(gaps) ** 2 - self.multipliers**2) / (2 * self.stiffness)

    def merit(self, trials: Trial | Trials) -> Floats:
        """The merit of one trial, or of each of several."""
        return trials.cost + self.charges(trials.gaps).sum(axis=-1)

    def best_of(self, trials: Trials) -> Trial:
        """The trial of least merit."""
        return trials[int(self.merit(trials).argmin())]

    def only(self, columns: Ints | slice) -> "Penalties":
        """Those of some of the ceilings."""
        return Penalties(self.multipliers[columns], self.stiffness[columns])

    def updated(self, trial: Trial, stiffening: float) -> Self:
        """The penalties for the next descent, after one that ended at this trial. All get stiffer by that factor."""
        growth = np.where(trial.gaps > 0, stiffening**_POWER_IF_BROKEN, stiffening)
        return replace(self, multipliers=self.prices(trial.gaps), stiffness=self.stiffness * growth)


def first_penalties(ceilings: Ceilings, trial: Trial) -> Penalties:
    """Soft penalties without multipliers. A lead time has its type's share of the cost at stake, other limits all."""
    if not trial.is_stable:
        return Penalties(np.zeros(len(ceilings)), np.ones(len(ceilings)))
    at_stake = np.full(len(ceilings), abs(trial.cost) or 1.0)
    columns, types = ceilings.of_kind("max_lead_time", "part")
    if len(columns):
        type_wip = trial.own(trial.measures.type_wip)
        own_share = type_wip[types] / max(type_wip.sum(), TINY)
        at_stake[columns] *= (own_share + 1 / len(type_wip)) / 2
    return Penalties(np.zeros(len(ceilings)), _FIRST_STIFFNESS * at_stake)
