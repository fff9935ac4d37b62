"""The distances that a source gives."""

from dataclasses import dataclass, field
from typing import Any

from tbsmip.files.reading.context import Locator


@dataclass
class Found:
    """A from-to chart of the plant's stations. `others` are the source's names that are no station of the plant."""

    stations: list[str]
    matrix: list[list[Any]]
    locate: Locator
    others: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Options:
    """The keys of `distances` that say how to read its source. None is for a key that is not given."""

    unit: str = ""
    metric: str | None = None
    symmetric: bool | None = None
    vehicle_type: str | None = None
