"""A few flows and distances that were typed into the page, as the CSV files of a plant."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tbsmip.errors import InputError
from tbsmip.files.writing.csv_files import csv_bytes

if TYPE_CHECKING:
    from tbsmip.files.reading.reading_error import PlacedProblem


class Way(NamedTuple):
    """One row, as it was typed. A row without trips gives only a distance."""

    origin: str = ""
    destination: str = ""
    trips: str = ""
    distance: str = ""


class FleetField(NamedTuple):
    key: str
    label: str
    unit: str


FLEET_FIELDS = (
    FleetField("speed", "Speed", "m/s"),
    FleetField("pickup_time", "Time to take up a load", "s"),
    FleetField("deposit_time", "Time to put it down", "s"),
    FleetField("max_wait", "Longest mean wait for a vehicle", "min"),
    FleetField("devices", "Vehicles today", ""),
)


@dataclass(frozen=True)
class TypedFlows:
    """What was typed, all as text. The reader of tables makes sense of it, so a cell may have a unit of its own."""

    ways: Sequence[Way] = ()
    fleet: dict[str, str] = field(default_factory=dict)

    def write(self, folder: Path) -> None:
        """Write the tables into a new folder. Each way is in the same row of both, so that a fault can be traced."""
        if not any(way.trips for way in self.ways):
            raise InputError("no row has trips; type at least one flow")
        flows = [(way.origin, way.destination, way.trips) if way.trips else () for way in self.ways]
        aisles = [self._aisle(way) if way.distance else () for way in self.ways]
        folder.mkdir(parents=True)
        _write_table(folder / "settings.csv", ("key", "value", "unit"), self._settings())
        _write_table(folder / "flows.csv", ("from", "to", "trips per hour"), flows)
        _write_table(folder / "distances.csv", ("from", "to", "distance", "one_way"), aisles)

    def _settings(self) -> Iterator[tuple[str, ...]]:
        yield "name", "Typed flows", ""
        yield "time_unit", "min", ""
        yield "distance_unit", "m", ""
        for key, _, unit in FLEET_FIELDS:
            if value := self.fleet.get(key):
                yield key, value, unit

    def _aisle(self, way: Way) -> tuple[str, ...]:
        """A distance holds both ways, unless the way back has one of its own."""
        back = way.destination, way.origin
        has_own_way_back = any(other.distance and (other.origin, other.destination) == back for other in self.ways)
        return way.origin, way.destination, way.distance, "yes" if has_own_way_back else "no"


def _write_table(path: Path, header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> None:
    path.write_bytes(csv_bytes([header, *rows]))


def in_the_form(problem: "PlacedProblem") -> str:
    """A fault of the tables, with the form's row in place of a file that the user has never seen."""
    if problem.row and not problem.sheet.endswith("settings.csv"):
        return f"Row {problem.row - 1}: {problem.what}"
    return problem.what
