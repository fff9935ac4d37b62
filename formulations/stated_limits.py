"""The limits that a problem's plant states, and the same problem with other values for them."""

import copy
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
from pydantic import BaseModel

from tbsmip.arrays import Floats, total_of
from tbsmip.formulations.budget import Purse, device_prices
from tbsmip.formulations.problem import Problem
from tbsmip.network.caps import Cap, caps_of
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.custom import CustomModel
from tbsmip.wip.measures import Measures, of_fleet
from tbsmip.wip.models import wip_model

Entry = TypeVar("Entry", bound=BaseModel)
# For some entries of a list, by their places: the keys that change. None takes a key out.
Changes: TypeAlias = dict[int, dict[str, float | None]]


@dataclass(frozen=True)
class Budget:
    """The most that may be spent on vehicles. It has the attributes of a `Cap`."""

    value: float

    key = "budget"
    owner = "costs"
    index = 0
    name = ""
    label = "budget"


Limit: TypeAlias = Cap | Budget


class StatedLimits:
    """A problem's caps, and last its budget if it buys vehicles. Arrays have an entry or a column for each limit.

    Attributes:
        problem: The problem.
        limits: The limits.
        values: What the plant states for each.
        lifted: The values at which they limit nothing: 1 for a utilisation, and else infinity.
        is_budget: Which of them is the budget.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._caps = CappedFigures(caps_of(problem.network))
        self._prices = device_prices(problem.plant)
        self.limits: tuple[Limit, ...] = self._caps.caps
        budget = problem.plant.costs.budget
        if budget is not None and problem.chooses_fleet and self._prices.any():
            self.limits += (Budget(budget),)
        self.values: Floats = np.array([limit.value for limit in self.limits])
        self.lifted: Floats = np.array([_lifted_value(limit) for limit in self.limits])
        self.is_budget = np.array([isinstance(limit, Budget) for limit in self.limits], dtype=bool)

    def figures(self, measures: Measures) -> Floats:
        """The least value of each limit that each plan keeps, as plans by limits."""
        figures = np.empty((len(measures.total), len(self.limits)))
        with np.errstate(invalid="ignore"):  # An overloaded plan's endless wait may meet a zero rate.
            figures[:, ~self.is_budget] = self._caps.figures(measures)
        if self.is_budget.any():
            spent = [price * of_fleet(measures, fleet).devices for fleet, price in enumerate(self._prices)]
            figures[:, -1] = total_of(spent)
        return np.minimum(figures, self.lifted)

    def problem_with(self, values: Floats) -> Problem:
        """A copy of the problem whose plant states these values."""
        changes: dict[str, Changes] = defaultdict(lambda: defaultdict(dict))
        for limit, value in zip(self.limits, values.tolist(), strict=True):
            if value != limit.value:
                changes[limit.owner][limit.index][limit.key] = value if value < math.inf else None

        twin = copy.copy(self.problem)
        # Only limits change, and to values within their ranges, so the plant's copy needs no check.
        twin.plant = twin.plant.model_copy(update=self._changed_keys(changes))
        model = twin.model
        twin.model = wip_model(twin.plant, model.function if isinstance(model, CustomModel) else model.name)
        twin.network = twin.model.network
        twin._purse = Purse(twin.plant)
        twin.affordable = twin._purse.affordable
        if changes["costs"][0]:
            _guess_fleets_again(twin)
        return twin

    def _changed_keys(self, changes: Mapping[str, Changes]) -> dict[str, object]:
        """The plant's keys of the top level, given the changes for each kind of owner."""
        plant = self.problem.plant
        tables: dict[str, object] = {
            "parts": _changed(plant.parts, changes["part"]),
            "stations": _changed(plant.stations, changes["station"]),
            "costs": plant.costs.model_copy(update=changes["costs"][0]),
        }
        if plant.fleets:
            tables["fleets"] = _changed(plant.fleets, changes["fleet"])
        else:
            tables["fleet"] = plant.fleet.model_copy(update=changes["fleet"][0])
        return {**tables, **changes["plant"][0]}


def _guess_fleets_again(problem: Problem) -> None:
    """Let the ranges of the fleets grow to what a higher budget allows. An end that the user has set stays."""
    fleets = problem.variables.fleets
    fewest, most = problem._guessed_fleets
    new_most = np.maximum(most, problem._fleet_range().most(top=1))
    is_guessed = problem.upper[fleets] == most
    problem.upper = problem.upper.copy()
    problem.upper[fleets] = np.where(is_guessed, new_most, problem.upper[fleets])
    problem._guessed_fleets = fewest, np.where(is_guessed, new_most, most)


def _lifted_value(limit: Limit) -> float:
    return 1.0 if limit.key == "max_utilization" else math.inf


def _changed(entries: Sequence[Entry], changes: Changes) -> tuple[Entry, ...]:
    changed = list(entries)
    for index, keys in changes.items():
        changed[index] = entries[index].model_copy(update=keys)
    return tuple(changed)
