"""The distances that a source gives."""

from dataclasses import dataclass, field
from typing import Any

from tbsmip.files.reading.context import Locator


@dataclass
class Found:
    """A from-to chart of the plant's stations. `others` are the source's names that are no station of the plant.

    `gaps` says what is missing for a station that is there only in part.
    """

    stations: list[str]
    matrix: list[list[Any]]
    locate: Locator
    others: list[str] = field(default_factory=list)
    gaps: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Options:
    """The keys of `distances` that say how to read its source. None is for a key that is not given."""

    unit: str = ""
    metric: str | None = None
    symmetric: bool | None = None
    vehicle_type: str | None = None
