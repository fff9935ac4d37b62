"""What the simulation has shown of the refined model's errors, in a form that a search can add to the model.

The errors are the simulated cost less the model's, and for each cap the simulated figure over the model's. Each has a
level for each choice of fleets, and slopes by the sizes that all of those share.
"""

import math
from dataclasses import dataclass, field

from tbsmip.advice.search.cap_weights import POWER_FOR_FLEET_LOAD
from tbsmip.advice.search.correcting.slopes import Slopes
from tbsmip.advice.search.margins import Fullness, crew_saturation, saturated_loads
from tbsmip.advice.search.task import Fleets, Task
from tbsmip.arrays import Floats
from tbsmip.network.limits import share_over
from tbsmip.wip.measures import Measures


@dataclass(frozen=True)
class Levels:
    """The errors with one choice of fleets, apart from what the `Slopes` add.

    Attributes:
        cost: The simulated cost less the model's.
        caps: For each cap, the simulated figure over the model's.
        doubts: The standard errors of those ratios.
    """

    cost: float = 0.0
    caps: Floats | float = 1.0
    doubts: Floats | float = 0.0


@dataclass(frozen=True)
class Correction:
    """All that is known of the model's errors. The default is to know none.

    Attributes:
        levels: Those of each choice of fleets that was simulated.
        slopes: How the errors change with the sizes.
        saturation: For each fleet, the simulated saturated load over the model's.
        caution: A further factor on the waits, for a search that is to stay clear of the limits, or to try them.
        safety: So many standard errors are added to each capped figure.
        strictness: A further factor on each capped figure. It is above 1 for a cap that a fresh run has broken, and
            below 1 to see what a looser cap would save.
        crew_factors: For each crew, its simulated saturation over the model's.
    """

    levels: dict[Fleets, Levels] = field(default_factory=dict)
    slopes: Slopes | None = None
    saturation: Floats | float = 1.0
    caution: float = 1.0
    safety: float = 0.0
    strictness: Floats | float = 1.0
    crew_factors: Floats | float = 1.0

    @property
    def load_factors(self) -> Floats | float:
        """What each fleet's saturated load is to be multiplied by."""
        return self.caution**POWER_FOR_FLEET_LOAD * self.saturation

    @property
    def crew_load_factors(self) -> Floats | float:
        """What each crew's saturation is to be multiplied by."""
        return self.caution**POWER_FOR_FLEET_LOAD * self.crew_factors

    def fullness(self, task: Task, measures: Measures, fleets: Fleets) -> Fullness:
        """The corrected fullness of the pools under some plans with these fleets."""
        return Fullness(
            stations=measures.station_load / task.network.machines,
            fleets=self.load_factors * saturated_loads(measures) / fleets,
            crews=self.crew_load_factors * crew_saturation(task, measures),
        )

    def cost(self, task: Task, measures: Measures, fleets: Fleets) -> Floats:
        """The corrected cost of some plans with these fleets."""
        cost = task.tariff.costs(measures).total + self.levels_with(fleets).cost
        return cost + self.slopes.cost(measures) if self.slopes else cost

    def cap_factors(self, task: Task, measures: Measures, fleets: Fleets) -> Floats:
        """What the model's capped figures are to be multiplied by, as plans by caps, or as one row for all plans."""
        levels = self.levels_with(fleets)
        safe_levels = levels.caps + self.safety * levels.doubts
        factors = safe_levels * self.strictness * self.caution**task.cap_weights.powers
        return factors * self.slopes.cap_factors(measures) if self.slopes else factors[None]

    def cap_figures(self, task: Task, measures: Measures, fleets: Fleets) -> Floats:
        """The corrected figure that each cap limits, as plans by caps."""
        return task.capped.figures(measures) * self.cap_factors(task, measures, fleets)

    def over_caps(self, task: Task, measures: Measures, fleets: Fleets) -> Floats:
        """How far each plan is from keeping the caps."""
        excess = share_over(self.cap_figures(task, measures, fleets), task.capped.values)
        return excess @ task.cap_weights.shares

    def levels_with(self, fleets: Fleets) -> Levels:
        """Those of these fleets, or else of the nearest that were simulated."""
        return self.levels[nearest_fleets(list(self.levels), fleets)] if self.levels else Levels()


def nearest_fleets(choices: list[Fleets], fleets: Fleets) -> Fleets:
    return min(choices, key=lambda choice: math.dist(choice, fleets))
