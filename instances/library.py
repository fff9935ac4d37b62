"""The library: named instances in suites, each a plant with a problem. They never change."""

import functools
import hashlib
import json
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tbsmip.errors import choose
from tbsmip.instances.best_known import BestKnown, best_known
from tbsmip.instances.realistic import Kind, Lots, Recipe
from tbsmip.instances.routed_recipes import Feature, RoutedRecipe
from tbsmip.instances.shipped import shipped_plants
from tbsmip.instances.stored_limits import LimitedRecipe
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data

SUITES = {
    "published": "The plants of Bozer and Kim (1994), with each fleet",
    "small": "Shops and warehouses of 4 to 7 types, small enough to enumerate",
    "jobshops": "Job shops of 20 to 200 types, with setups",
    "warehouses": "Warehouses of 50 to 400 types, with 8 to 60 vehicles",
    "large": "Both kinds, with 500 to 2,000 types",
    "lots": "Job shops of 12 to 100 types that set up for lots, given or chosen",
    "limits": "Job shops of 6 to 100 types whose limits on WIP, lead times or stations bind",
    "routings": "Job shops of 6 to 100 types with scrap, branches, components and costs of setups",
}

# In hexadecimal digits. It only has to show that a plant has changed by accident.
_DIGEST_LENGTH = 16


@dataclass(frozen=True)
class _Published:
    """The recipe of a published instance: a shipped plant, with another number of vehicles."""

    shipped: str
    devices: int

    def data(self) -> Data:
        path = shipped_plants()[self.shipped]
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        data["fleet"]["devices"] = self.devices
        return data


@dataclass(frozen=True)
class Instance:
    """One entry of the library: `solve(instance.plant, instance.problem)`.

    Attributes:
        name: What `load` and the commands know it by.
        suite: The suite that it belongs to.
        problem: "p1", "p2" or "p3".
        recipe: What its plant is made from.
    """

    name: str
    suite: str
    problem: str
    recipe: Recipe | LimitedRecipe | RoutedRecipe | _Published

    @property
    def plant(self) -> Plant:
        """The factory, which bears the instance's name."""
        data = self.recipe.data()
        data["name"] = self.name
        return Plant(**data)

    @property
    def digest(self) -> str:
        """A fingerprint of all the plant's figures."""
        text = json.dumps(self.recipe.data(), sort_keys=True)
        digest = hashlib.sha256(text.encode()).hexdigest()
        return digest[:_DIGEST_LENGTH]

    @property
    def best_known(self) -> BestKnown:
        """The best plan that is known under the classic model, and a bound on the optimum."""
        return best_known()[self.name]


def suite(name: str) -> list[Instance]:
    """The instances of one suite.

    Args:
        name: "published", "small", "jobshops", "warehouses", "large", "lots", "limits" or "routings"; or "all".

    Returns:
        Its instances, the smaller ones first.

    Raises:
        InputError: If there is no such suite.
    """
    chosen = choose("suite", name, {known: known for known in (*SUITES, "all")})
    return [instance for instance in library().values() if chosen in (instance.suite, "all")]


@functools.cache
def library() -> dict[str, Instance]:
    """All instances by name. No plant is made until it is asked for."""
    instances = list(_published())
    for group in _GROUPS:
        instances.extend(_generated(group))
    return {instance.name: instance for instance in instances}


_PUBLISHED_FLEETS = {
    "layout1-flow1": (1,),
    "layout1-flow2": (1, 2, 3, 5, 6),
    "layout1-flow3": (3, 5),
    "layout3": (1, 3, 5, 9),
}


def _published() -> Iterator[Instance]:
    for shipped, fleet_sizes in _PUBLISHED_FLEETS.items():
        for devices in fleet_sizes:
            recipe = _Published(shipped, devices)
            yield Instance(f"{shipped}-c{devices}", "published", "p1", recipe)


class _Variant(NamedTuple):
    """What the letter at the end of an instance's name stands for."""

    problem: str
    one_way: bool
    max_utilization: float


_VARIANTS = {
    "a": _Variant("p1", one_way=True, max_utilization=1.0),
    "b": _Variant("p2", one_way=True, max_utilization=1.0),
    "c": _Variant("p3", one_way=True, max_utilization=1.0),
    "d": _Variant("p1", one_way=False, max_utilization=0.6),
    "e": _Variant("p2", one_way=False, max_utilization=0.85),
    "f": _Variant("p3", one_way=False, max_utilization=0.8),
}


class _Group(NamedTuple):
    """Generated instances of one size, one for each of the `variants`. Their names run as in "jobshop-20a"."""

    suite: str
    stem: str
    variants: str
    kind: Kind
    types: int
    stations: int
    devices: int
    max_batch: int
    lots: Lots | None = None


_GROUPS = [
    _Group("small", "small", "abcd", "job shop", types=4, stations=6, devices=3, max_batch=30),
    _Group("small", "small", "ef", "warehouse", types=4, stations=6, devices=5, max_batch=30),
    _Group("small", "small", "abcd", "job shop", types=5, stations=7, devices=3, max_batch=16),
    _Group("small", "small", "ef", "warehouse", types=5, stations=6, devices=5, max_batch=16),
    _Group("small", "small", "abcd", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("small", "small", "ef", "warehouse", types=6, stations=6, devices=5, max_batch=10),
    _Group("small", "small", "abcd", "job shop", types=7, stations=9, devices=3, max_batch=8),
    _Group("small", "small", "ef", "warehouse", types=7, stations=6, devices=5, max_batch=8),
    _Group("jobshops", "jobshop", "abcdef", "job shop", types=20, stations=10, devices=2, max_batch=40),
    _Group("jobshops", "jobshop", "abcdef", "job shop", types=50, stations=16, devices=4, max_batch=60),
    _Group("jobshops", "jobshop", "abcdef", "job shop", types=100, stations=24, devices=6, max_batch=100),
    _Group("jobshops", "jobshop", "abcdef", "job shop", types=200, stations=36, devices=10, max_batch=100),
    _Group("warehouses", "warehouse", "abcdef", "warehouse", types=50, stations=16, devices=8, max_batch=48),
    _Group("warehouses", "warehouse", "abcdef", "warehouse", types=100, stations=24, devices=15, max_batch=60),
    _Group("warehouses", "warehouse", "abcdef", "warehouse", types=200, stations=32, devices=30, max_batch=100),
    _Group("warehouses", "warehouse", "abcdef", "warehouse", types=400, stations=48, devices=60, max_batch=100),
    _Group("large", "jobshop", "bc", "job shop", types=500, stations=48, devices=12, max_batch=200),
    _Group("large", "jobshop", "ad", "job shop", types=1000, stations=60, devices=16, max_batch=200),
    _Group("large", "jobshop", "a", "job shop", types=2000, stations=96, devices=24, max_batch=500),
    _Group("large", "warehouse", "ac", "warehouse", types=1000, stations=80, devices=120, max_batch=200),
    _Group("large", "warehouse", "e", "warehouse", types=2000, stations=96, devices=200, max_batch=500),
    _Group("lots", "givenlots", "ac", "job shop", types=12, stations=8, devices=2, max_batch=20, lots="given"),
    _Group("lots", "chosenlots", "ac", "job shop", types=12, stations=8, devices=2, max_batch=20, lots="chosen"),
    _Group("lots", "givenlots", "ac", "job shop", types=100, stations=24, devices=8, max_batch=40, lots="given"),
    _Group("lots", "chosenlots", "ac", "job shop", types=100, stations=24, devices=8, max_batch=40, lots="chosen"),
    _Group("limits", "maxwip", "c", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("limits", "leadtimes", "a", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("limits", "utilization", "a", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("limits", "queues", "c", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("limits", "alllimits", "c", "job shop", types=12, stations=8, devices=2, max_batch=20, lots="chosen"),
    _Group("limits", "leadtimes", "c", "job shop", types=20, stations=10, devices=2, max_batch=40),
    _Group("limits", "utilization", "c", "job shop", types=20, stations=10, devices=2, max_batch=20, lots="chosen"),
    _Group("limits", "alllimits", "a", "job shop", types=20, stations=10, devices=2, max_batch=40),
    _Group("limits", "maxwip", "c", "job shop", types=50, stations=16, devices=4, max_batch=60, lots="given"),
    _Group("limits", "queues", "a", "job shop", types=50, stations=16, devices=4, max_batch=60),
    _Group("limits", "leadtimes", "c", "job shop", types=100, stations=24, devices=6, max_batch=100),
    _Group("limits", "alllimits", "c", "job shop", types=100, stations=24, devices=6, max_batch=100),
    _Group("routings", "scrap", "a", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("routings", "branches", "b", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("routings", "components", "a", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("routings", "routed", "c", "job shop", types=6, stations=8, devices=3, max_batch=10),
    _Group("routings", "routed", "c", "job shop", types=12, stations=8, devices=2, max_batch=20, lots="chosen"),
    _Group("routings", "routed", "d", "job shop", types=20, stations=10, devices=2, max_batch=40),
    _Group("routings", "routed", "a", "job shop", types=50, stations=16, devices=4, max_batch=60, lots="given"),
    _Group("routings", "routed", "c", "job shop", types=100, stations=24, devices=6, max_batch=100),
]
# What the plants of the suite `routings` have, by the first word of their names.
_FEATURES: dict[str, tuple[Feature, ...]] = {
    "scrap": ("scrap",),
    "branches": ("branches",),
    "components": ("components",),
    "routed": ("scrap", "branches", "components", "setup costs"),
}


def _generated(group: _Group) -> Iterator[Instance]:
    for letter in group.variants:
        variant = _VARIANTS[letter]
        name = f"{group.stem}-{group.types}{letter}"
        recipe = Recipe(
            kind=group.kind,
            types=group.types,
            stations=group.stations,
            devices=group.devices,
            max_batch=group.max_batch,
            one_way=variant.one_way,
            max_utilization=variant.max_utilization,
            lots=group.lots,
            seed=int.from_bytes(name.encode()),
        )
        yield Instance(name, group.suite, variant.problem, _recipe_in(group, recipe, name))


def _recipe_in(group: _Group, shop: Recipe, name: str) -> Recipe | LimitedRecipe | RoutedRecipe:
    """A generated shop, with what its suite adds to it."""
    if group.suite == "limits":
        return LimitedRecipe(shop, name)
    if group.suite == "routings":
        return RoutedRecipe(shop, _FEATURES[group.stem])
    return shop
