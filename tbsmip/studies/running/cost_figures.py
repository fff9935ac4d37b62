"""Comparing and wording the costs of a study. A cost is None where a case has no feasible plan."""

import math

from tbsmip.formulations.objective import Objective
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.study_arguments import Goal
from tbsmip.text import number

# Two sums of one plan's costs, taken in another order, differ by less than this share.
_ROUNDING = 1e-12


def difference(cost: float | None, other: float | None) -> float | None:
    """`cost` less `other`, or None if either is missing."""
    if cost is None or other is None:
        return None
    if math.isclose(cost, other, rel_tol=_ROUNDING):
        return 0.0
    return cost - other


def share_above(cost: float | None, least: float | None) -> float | None:
    """How far `cost` lies above `least`, as a share of it. None if either is missing, or if only `least` is 0."""
    if cost is None or least is None:
        return None
    if difference(cost, least) == 0:
        return 0.0
    if least == 0:
        return None
    # A user's own cost may be negative, as where a gain is maximised.
    return cost / least - 1 if least > 0 else 1 - cost / least


def cost_in_words(plant: Plant, goal: Goal, cost: float) -> str:
    """A cost per time unit as in "48,400 EUR a year". It is the bare figure for mere weights, and for a user's own."""
    units = Units(plant)
    if units.is_money and isinstance(goal, Objective):
        return units.money(cost)
    return number(cost)


def on_the_added_vehicles(goal: Goal) -> list[str]:
    """A finding, if the study has added money for vehicles to a user's own cost, which may be in another unit."""
    if isinstance(goal, Objective) or goal.added is None:
        return []
    return [
        f"The plant's cost of the vehicles per time unit is added to the cost of {goal.name}. If that is in another "
        "unit, let the problem choose the fleet and price the vehicles itself."
    ]
