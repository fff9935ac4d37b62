"""Where things are on the shop floor. It serves the map alone: no figure depends on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Aisle(NamedTuple):
    """A way from one point to another, in one direction."""

    origin: str
    destination: str
    length: float


@dataclass(frozen=True)
class Floor:
    """Positions and lengths are in the plant's distance unit. Plants that differ only in their floors are equal.

    Attributes:
        points: The x and y of each point.
        pickups: For each station that has a place, the points where vehicles take up its loads.
        dropoffs: Likewise, where they put loads down.
        paths: The aisles between the points. Empty where only the stations' coordinates are known.
    """

    points: Mapping[str, tuple[float, float]] = field(default_factory=dict, compare=False)
    pickups: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    dropoffs: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    paths: tuple[Aisle, ...] = field(default=(), compare=False)
