"""A source of distances: how it is to be read, what it gives, and what had to be assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tbsmip.errors import quote
from tbsmip.files.reading.context import Locator, Reading
from tbsmip.plant.floor import Floor


@dataclass
class DistanceChart:
    """A from-to chart of the plant's stations. `others` are the source's names that are no station of the plant.

    `gaps` says what is missing for a station that is there only in part. `closed` lists, by the key of each chart,
    the trips that have no way but over links that are closed to them.
    """

    stations: list[str]
    matrix: list[list[Any]]
    locate: Locator
    others: list[str] = field(default_factory=list)
    gaps: dict[str, str] = field(default_factory=dict)
    empty_matrix: list[list[Any]] | None = None
    closed: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    floor: Floor | None = None


@dataclass(frozen=True)
class DistanceOptions:
    """The keys of `distances` that say how to read its source, and the stations' points by their names.

    None is for a key that is not given.
    """

    unit: str = ""
    metric: str | None = None
    symmetric: bool | None = None
    vehicle_type: str | None = None
    pickup_at: Mapping[str, str] = field(default_factory=dict)
    dropoff_at: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Assumptions:
    """What had to be assumed about a layout's elements. Each assumption is told once, however many it concerns."""

    path: Path
    _names: dict[tuple[str, str], list[str]] = field(default_factory=dict)

    def add(self, element: str, name: str, what: str) -> None:
        self._names.setdefault((element, what), []).append(name)

    def tell(self, reading: Reading) -> None:
        for (element, what), names in self._names.items():
            more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            reading.notes.append(f"{self.path}: {element} {quote(names[0])}{more}: {what}")
