"""The library's suite `routings`: generated job shops with scrap, branches, components and a cost for each setup.

Like the rest of the library it must never change. So it shares nothing with `routed_shops`, which the models size.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.instances.draws import Draws
from tbsmip.instances.realistic import Recipe, rounded
from tbsmip.plant.raw import Data

Feature: TypeAlias = Literal["scrap", "branches", "components", "setup costs"]

# A pair is the least and the most of a uniform draw.
_CHANCE_OF_SCRAP = 0.6
_SCRAP = (0.01, 0.06)
_CHANCE_OF_A_BRANCH = 0.7
_REWORKED_SHARE = (0.05, 0.15)
_SKIPPING_SHARE = (0.2, 0.6)
# Each is the cost of holding so many parts for the setup's own time.
_SETUP_COST_IN_PARTS = (2.0, 10.0)
_LEVELS_OF_THE_BILL = 3
_MOST_IN_AN_ASSEMBLY = 6
# The shop is sized for straight routes without scrap. Its demand is cut to this share, to leave room for more work.
_SHARE_OF_THE_DEMAND = 0.85


@dataclass(frozen=True)
class RoutedRecipe:
    """A generated job shop with some of the features of real routings."""

    shop: Recipe
    features: tuple[Feature, ...]

    def data(self) -> Data:
        data = self.shop.data()
        draws = Draws(self.shop.seed + 1)
        parts = data["parts"]
        for part in parts:
            part["demand"] = rounded(_SHARE_OF_THE_DEMAND * part["demand"])
        if "scrap" in self.features:
            _add_scrap(draws, data["stations"])
        if "branches" in self.features:
            _add_branches(draws, parts)
        if "components" in self.features:
            _add_components(parts)
        if "setup costs" in self.features:
            _add_setup_costs(draws, parts)
        return data


def _add_scrap(draws: Draws, stations: list[Data]) -> None:
    for station in stations:
        if station.get("kind") != "io" and draws.chance(_CHANCE_OF_SCRAP):
            station["scrap"] = rounded(draws.uniform(*_SCRAP))


def _add_branches(draws: Draws, parts: list[Data]) -> None:
    """Some types do two operations again, and others may skip one. A route begins and ends at a dock."""
    for part in parts:
        last_operation = len(part["route"]) - 1
        if last_operation < 3 or not draws.chance(_CHANCE_OF_A_BRANCH):
            continue
        stop = draws.whole(3, last_operation)
        if draws.chance(0.5):
            branch = {"after": stop, "to": stop - 1, "share": rounded(draws.uniform(*_REWORKED_SHARE))}
        else:
            branch = {"after": stop - 1, "to": stop + 1, "share": rounded(draws.uniform(*_SKIPPING_SHARE))}
        part["branches"] = [branch]


def _add_components(parts: list[Data]) -> None:
    """Sort the types into levels by their demand, and let each use one of the next level.

    A component loses its own demand. It is used in the largest quantity that keeps it within that demand.
    """
    by_demand = sorted(parts, key=lambda part: part["demand"])
    width = len(parts) // _LEVELS_OF_THE_BILL
    made = {part["name"]: part["demand"] for part in parts}
    for user, component in zip(by_demand, by_demand[width : _LEVELS_OF_THE_BILL * width], strict=False):
        name = component["name"]
        quantity = min(int(made[name] / made[user["name"]]), _MOST_IN_AN_ASSEMBLY)
        user["components"] = {name: quantity}
        made[name] = quantity * made[user["name"]]
        del component["demand"]


def _add_setup_costs(draws: Draws, parts: list[Data]) -> None:
    for part in parts:
        part["setup_costs"] = [rounded(setup * draws.uniform(*_SETUP_COST_IN_PARTS)) for setup in part["setups"]]
