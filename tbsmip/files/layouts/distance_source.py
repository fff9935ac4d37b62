"""What every source of distances shares: the options for reading it, the chart that it gives, and its assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.files.reading.context import Locator, Reading
from tbsmip.plant.floor import Floor
from tbsmip.plant.schema.keys import DISTANCE, Quantity

# A from-to chart by origin and destination, before validation. None stands for a missing distance.
ChartCells = list[list[object]]

# The names of an origin and a destination.
Leg = tuple[str, str]


@dataclass
class DistanceChart:
    """A from-to chart of the plant's stations.

    Attributes:
        stations: The order of the rows and columns.
        matrix: The distances of loaded trips, in the plant's unit.
        locate: Names the file and the cell that a distance came from.
        other_names: The names in the source that are no station of the plant.
        gaps: What is missing for each station that the source has only in part, such as "has no row".
        empty_matrix: The distances of empty trips, if they may differ from the loaded ones.
        closed_to_loaded: The loaded trips whose every way has a link that is closed to loaded vehicles.
        closed_to_empty: The same for empty trips.
        floor: The map, if the source has positions.
        holds_times: Whether the cells are travel times, in the plant's unit of time.
    """

    stations: list[str]
    matrix: ChartCells
    locate: Locator
    other_names: list[str] = field(default_factory=list)
    gaps: dict[str, str] = field(default_factory=dict)
    empty_matrix: ChartCells | None = None
    closed_to_loaded: list[Leg] = field(default_factory=list)
    closed_to_empty: list[Leg] = field(default_factory=list)
    floor: Floor | None = None
    holds_times: bool = False


@dataclass(frozen=True)
class DistanceOptions:
    """The keys of `distances` that say how to read its source. None stands for a key that is not given.

    `pickup_at` and `dropoff_at` map a station's name to the name of its point, for the stations that state one.
    `quantity` is `TIME` where the `unit` says that the numbers are travel times.
    `may_list_pairs` where a table's name does not say that its rows are aisles.
    """

    unit: str = ""
    quantity: Quantity = DISTANCE
    metric: str | None = None
    symmetric: bool | None = None
    vehicle_type: str | None = None
    may_list_pairs: bool = False
    pickup_at: Mapping[str, str] = field(default_factory=dict)
    dropoff_at: Mapping[str, str] = field(default_factory=dict)

    def refuse_times(self, lengths: str, reading: Reading) -> None:
        """Raise `InputError` if the unit is one of time, for a source that holds these `lengths`."""
        if self.quantity is not DISTANCE:
            place = reading.place(("distances", "unit"))
            what = f"{quote(self.unit)} is a time, but {lengths} are lengths"
            raise InputError(f"{place}: distances, unit: {what}; remove it, and give the fleet a speed")


class LayoutAssumptions:
    """What had to be assumed about a layout's elements. Each assumption gives one note, however many it concerns."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._names: dict[tuple[str, str], list[str]] = {}

    def add(self, kind: str, name: str, what: str) -> None:
        """Record an assumption about the element of this `kind`, such as "edge", and this `name`."""
        names = self._names.setdefault((kind, what), [])
        names.append(name)

    def add_notes(self, reading: Reading) -> None:
        for (kind, what), names in self._names.items():
            first, *others = names
            elements = f"{kind} {quote(first)}"
            if others:
                elements += f" and {len(others):,} more"
            reading.assume(f"{self._path}: {elements}: {what}", "ignore", "layout guesses")
