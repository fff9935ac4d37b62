"""What `check` found, as data and as text."""

import os
import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from tbsmip.evaluation.records import as_json
from tbsmip.files.reading.usage import ColumnUse, Unused
from tbsmip.plant.plant import Plant
from tbsmip.text import ShownAsText, count, number, percent, printable, table

_PLANS = {"smallest": "Smallest batches", "largest": "Largest batches", "today": "Today", "flows": "Flows"}
_MOST_STATIONS_SHOWN = 40
_WIDTH = 110


@dataclass(frozen=True)
class Setting:
    """A value that the file states, in the plant's own units. A cost is also given `by_year`."""

    table: str
    key: str
    value: float | str | bool
    unit: str
    by_year: float | None


@dataclass(frozen=True)
class Default:
    """A key that `count` of a table's `entries` leave to its default."""

    table: str
    key: str
    value: str
    count: int
    entries: int


@dataclass(frozen=True)
class StationLoad:
    """`running` is the share of time that its machines work on parts, before setups and times for each load."""

    name: str
    kind: str
    machines: int
    running: float


@dataclass(frozen=True)
class PlanLoads:
    """At the "smallest" or "largest" batches and lots, at those of "today", or for "flows" alone.

    Attributes:
        stations: Each station's utilisation, with setups.
        trips: Loaded trips per time unit.
        loaded: The vehicles that these keep busy.
        workload: The same with the empty trips, if calls are served in their order.
    """

    plan: str
    stations: tuple[float, ...]
    trips: float
    loaded: float
    workload: float


@dataclass(frozen=True)
class PlantCheck(ShownAsText):
    """How a plant's files were read. `columns` and `unused` are empty for a plant without tables."""

    plant: Plant
    files: tuple[str, ...]
    columns: tuple[ColumnUse, ...]
    unused: tuple[Unused, ...]
    settings: tuple[Setting, ...]
    defaults: tuple[Default, ...]
    stations: tuple[StationLoad, ...]
    loads: tuple[PlanLoads, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        plant = self.plant
        records = ("columns", "unused", "settings", "defaults", "stations", "loads")
        plain: dict[str, Any] = as_json(
            {"plant": plant.name, "time_unit": plant.time_unit, "distance_unit": plant.distance_unit}
            | {"parts": len(plant.parts), "flows": len(plant.flows), "files": self.files}
            | {name: [asdict(record) for record in getattr(self, name)] for name in records}
            | {"warnings": self.warnings}
        )
        return plain

    def __str__(self) -> str:
        sections = {
            "Columns": self._columns(),
            "Passed over": "\n".join(self._unused()),
            "Settings": self._settings(),
            "Defaults in force": "\n".join(self._defaults()),
            "Stations' loads": self._station_loads(),
            "The fleet's work, in vehicles kept busy": self._fleet_loads(),
        }
        return "\n\n".join([self._opening(), *(f"{title}\n{text}" for title, text in sections.items() if text)])

    def _opening(self) -> str:
        plant = self.plant
        sizes = {"station": plant.stations, "part type": plant.parts, "flow": plant.flows}
        counts = ", ".join(count(len(items), noun) for noun, items in sizes.items() if items)
        units = f"Bare times are in {plant.time_unit or 'no stated unit'}, "
        units += f"and bare distances in {plant.distance_unit or 'no stated unit'}."
        return f"{printable(plant.name or 'Plant')}: {counts}\n{printable(units)}"

    def _columns(self) -> str:
        rows = [
            (self._short(use.sheet), use.column, use.header, use.key or "not read", _unit_of(use), use.remark)
            for use in self.columns
        ]
        return table(["Sheet", "Column", "Header", "Read as", "Unit", "Note"], rows, text_columns=6) if rows else ""

    def _unused(self) -> Iterator[str]:
        for item in self.unused:
            yield printable(f"  {self._short(item.place) or 'the file'}: the {item.kind} {item}")

    def _short(self, place: str) -> str:
        """Every place starts with the same folder or workbook."""
        if len(self.files) == 1:
            return place.removeprefix(self.files[0]).lstrip(", ").removeprefix("sheet ")
        return place.removeprefix(os.path.commonpath(list(map(os.path.abspath, self.files))) + os.sep)

    def _settings(self) -> str:
        rows = []
        for setting in self.settings:
            value = f"{setting.value:,.6g}" if isinstance(setting.value, float) else str(setting.value).lower()
            by_year = "" if setting.by_year is None else f"({setting.by_year:,.6g} a year)"
            rows.append((setting.key, " ".join(filter(None, [value, setting.unit, by_year]))))
        return table(["Key", "Value"], rows, text_columns=2)

    def _defaults(self) -> Iterator[str]:
        for name in dict.fromkeys(default.table for default in self.defaults):
            if self.plant.parts or name != "costs":
                items = [_default_text(default) for default in self.defaults if default.table == name]
                label = f"  {'plant' if name == 'top' else name:<10}"
                # No line may break within an item.
                text = "; ".join(item.replace(" ", "\xa0") for item in items)
                lines = textwrap.fill(text, _WIDTH, initial_indent=label, subsequent_indent=" " * len(label))
                yield lines.replace("\xa0", " ")

    def _station_loads(self) -> str:
        places = [index for index, station in enumerate(self.stations) if station.kind == "process"]
        shown = places
        if len(places) > _MOST_STATIONS_SHOWN:
            shown = sorted(places, key=lambda index: -self.loads[-1].stations[index])[:_MOST_STATIONS_SHOWN]
        rows = []
        for index in shown:
            station, shares = self.stations[index], [loads.stations[index] for loads in self.loads]
            mark = "overloaded at any size" if min(shares) >= 1 else ""
            rows.append((station.name, station.machines, *map(percent, [station.running, *shares]), mark))
        header = ["Station", "Machines", "Running", *(_PLANS[loads.plan] for loads in self.loads), ""]
        rest = f"\n... and {len(places) - len(shown):,} that are less busy" if shown is not places else ""
        return table(header, rows) + rest if rows else ""

    def _fleet_loads(self) -> str:
        hour = self.plant.time_units_in("hour")
        trips = "Trips an hour" if hour else f"Trips per {self.plant.time_unit or 'time unit'}"
        rows = [
            (_PLANS[loads.plan], *map(number, (loads.trips * (hour or 1), loads.loaded, loads.workload)))
            for loads in self.loads
        ]
        return table(["At", trips, "Loaded", "With empty trips (fcfs)"], rows)


def _unit_of(use: ColumnUse) -> str:
    return f"{use.unit} ({use.unit_source})" if use.unit and use.unit_source else use.unit


def _default_text(default: Default) -> str:
    share = f" ({default.count:,} of {default.entries:,})" if default.count < default.entries else ""
    return f"{default.key} {default.value}{share}"
