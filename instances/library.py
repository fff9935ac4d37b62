"""The library: named instances in suites, each a plant with a problem. They never change."""

import functools
import hashlib
import itertools
import json
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tbsmip.errors import choose
from tbsmip.instances.best_known import BestKnown, best_known
from tbsmip.instances.realistic import Kind, Lots, Recipe
from tbsmip.instances.shipped import shipped_plants
from tbsmip.plant.plant import Plant

SUITES = {
    "published": "The plants of Bozer and Kim (1994), with each fleet",
    "small": "Shops and warehouses of 4 to 7 types, small enough to enumerate",
    "jobshops": "Job shops of 20 to 200 types, with setups",
    "warehouses": "Warehouses of 50 to 400 types, with 8 to 60 vehicles",
    "large": "Both kinds, with 500 to 2,000 types",
    "lots": "Job shops of 12 to 100 types that set up for lots, given or chosen",
}


@dataclass(frozen=True)
class _Published:
    shipped: str
    devices: int

    def data(self) -> dict[str, Any]:
        data = tomllib.loads(shipped_plants()[self.shipped].read_text(encoding="utf-8"))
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
    recipe: Recipe | _Published

    @property
    def plant(self) -> Plant:
        """The factory, which bears the instance's name."""
        return Plant(**self.recipe.data() | {"name": self.name})

    @property
    def digest(self) -> str:
        """A fingerprint of all the plant's figures."""
        return hashlib.sha256(json.dumps(self.recipe.data(), sort_keys=True).encode()).hexdigest()[:16]

    @property
    def best_known(self) -> BestKnown:
        """The best plan that is known under the classic model, and a bound on the optimum."""
        return best_known()[self.name]


def suite(name: str) -> list[Instance]:
    """The instances of one suite.

    Args:
        name: "published", "small", "jobshops", "warehouses", "large" or "lots"; or "all".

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
    instances = itertools.chain(_published(), _small(), _job_shops(), _warehouses(), _large(), _lots())
    return {instance.name: instance for instance in instances}


def _published() -> Iterator[Instance]:
    fleets = {"layout1-flow1": (1,), "layout1-flow2": (1, 2, 3, 5, 6), "layout1-flow3": (3, 5), "layout3": (1, 3, 5, 9)}
    for shipped, sizes in fleets.items():
        for devices in sizes:
            yield Instance(f"{shipped}-c{devices}", "published", "p1", _Published(shipped, devices))


def _small() -> Iterator[Instance]:
    for types, max_batch in ((4, 30), (5, 16), (6, 10), (7, 8)):
        yield from _variants("small", "small", "abcd", "job shop", types, types + 2, 3, max_batch)
        yield from _variants("small", "small", "ef", "warehouse", types, 6, 5, max_batch)


def _job_shops() -> Iterator[Instance]:
    for sizes in ((20, 10, 2, 40), (50, 16, 4, 60), (100, 24, 6, 100), (200, 36, 10, 100)):
        yield from _variants("jobshops", "jobshop", "abcdef", "job shop", *sizes)


def _warehouses() -> Iterator[Instance]:
    for sizes in ((50, 16, 8, 48), (100, 24, 15, 60), (200, 32, 30, 100), (400, 48, 60, 100)):
        yield from _variants("warehouses", "warehouse", "abcdef", "warehouse", *sizes)


def _large() -> Iterator[Instance]:
    yield from _variants("large", "jobshop", "bc", "job shop", 500, 48, 12, 200)
    yield from _variants("large", "jobshop", "ad", "job shop", 1000, 60, 16, 200)
    yield from _variants("large", "jobshop", "a", "job shop", 2000, 96, 24, 500)
    yield from _variants("large", "warehouse", "ac", "warehouse", 1000, 80, 120, 200)
    yield from _variants("large", "warehouse", "e", "warehouse", 2000, 96, 200, 500)


def _lots() -> Iterator[Instance]:
    for types, stations, devices, max_batch in ((12, 8, 2, 20), (100, 24, 8, 40)):
        yield from _variants("lots", "givenlots", "ac", "job shop", types, stations, devices, max_batch, lots="given")
        yield from _variants("lots", "chosenlots", "ac", "job shop", types, stations, devices, max_batch, lots="chosen")


# By the letter that ends a name: the problem, whether the aisles are one-way, and the cap on the fleet's utilisation.
_VARIANTS = {
    "a": ("p1", True, 1.0),
    "b": ("p2", True, 1.0),
    "c": ("p3", True, 1.0),
    "d": ("p1", False, 0.6),
    "e": ("p2", False, 0.85),
    "f": ("p3", False, 0.8),
}


def _variants(
    suite_name: str, stem: str, letters: str, kind: Kind, *sizes: int, lots: Lots | None = None
) -> Iterator[Instance]:
    """`sizes` are the numbers of types, stations and vehicles, and the largest batch."""
    types, stations, devices, max_batch = sizes
    for letter in letters:
        problem, one_way, cap = _VARIANTS[letter]
        name = f"{stem}-{types}{letter}"
        seed = int.from_bytes(name.encode())
        recipe = Recipe(kind, types, stations, devices, max_batch, one_way, cap, lots, seed)
        yield Instance(name, suite_name, problem, recipe)
