"""A few flows and distances that were typed into the page, as the CSV files of a plant."""

from collections.abc import Sequence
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
        settings = [("name", "Typed flows", ""), ("time_unit", "min", ""), ("distance_unit", "m", "")]
        settings += [(each.key, self.fleet[each.key], each.unit) for each in FLEET_FIELDS if self.fleet.get(each.key)]
        flows = [(way.origin, way.destination, way.trips) if way.trips else () for way in self.ways]
        aisles = [self._aisle(way) if way.distance else () for way in self.ways]
        tables = {
            "settings": [("key", "value", "unit"), *settings],
            "flows": [("from", "to", "trips per hour"), *flows],
            "distances": [("from", "to", "distance", "one_way"), *aisles],
        }
        folder.mkdir(parents=True)
        for title, rows in tables.items():
            (folder / f"{title}.csv").write_bytes(csv_bytes(rows))

    def _aisle(self, way: Way) -> tuple[str, ...]:
        """A distance holds both ways, unless the way back has one of its own."""
        back = way.destination, way.origin
        has_own_way_back = any(other.distance and (other.origin, other.destination) == back for other in self.ways)
        return way.origin, way.destination, way.distance, "yes" if has_own_way_back else "no"


def in_the_form(problem: "PlacedProblem") -> str:
    """A fault of the tables, with the form's row in place of a file that the user has never seen."""
    if problem.row and not problem.sheet.endswith("settings.csv"):
        return f"Row {problem.row - 1}: {problem.what}"
    return problem.what
