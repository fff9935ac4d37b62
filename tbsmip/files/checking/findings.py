"""What `check` found, as data and as text."""

import os
import textwrap
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from tbsmip.evaluation.limit_figures import figure_in_words
from tbsmip.evaluation.plan_figures import as_json
from tbsmip.files.checking import routing_findings
from tbsmip.files.checking.fleet_findings import FleetLoad, FleetMoves, fleet_lines
from tbsmip.files.checking.routing_findings import BranchFlow, CrewStations, PartFlow
from tbsmip.files.reading.guesses import Guess
from tbsmip.files.reading.usage import ColumnUse, Unused
from tbsmip.network.caps import Cap
from tbsmip.plant.plant import Plant
from tbsmip.text import ShownAsText, count, number, percent, printable, table

PLAN_NAMES = {"smallest": "Smallest batches", "largest": "Largest batches", "today": "Today", "flows": "Flows"}
# Of a larger plant, the text shows only this many of the busiest stations and of the limits. The JSON has all.
_MOST_STATIONS_SHOWN = 40
_MOST_LIMITS_SHOWN = 20
_LINE_WIDTH = 110
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Setting:
    """A value that the file states, in the plant's own units. A cost is also given `by_year`.

    `name` is that of the fleet, for a value in the table `fleets`.
    """

    table: str
    key: str
    value: float | str | bool
    unit: str
    by_year: float | None
    name: str = ""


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
    """The work of the stations and the fleets under one plan.

    Attributes:
        plan: The "smallest" or "largest" batches and lots, those of "today", or "flows" for a plant without parts.
        stations: Each station's utilisation, with setups, but without any wait for a worker.
        trips: The loads that are moved per time unit.
        loaded: The vehicles that these keep busy.
        workload: The same with the empty trips, if calls are served in their order.
        fleets: Those three figures for each fleet.
        crews: Each crew's utilisation.
    """

    plan: str
    stations: tuple[float, ...]
    trips: float
    loaded: float
    workload: float
    fleets: tuple[FleetLoad, ...] = ()
    crews: tuple[float, ...] = ()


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
    fleets: tuple[FleetMoves, ...] = ()
    limits: tuple[Cap, ...] = ()
    part_flows: tuple[PartFlow, ...] = ()
    branches: tuple[BranchFlow, ...] = ()
    crews: tuple[CrewStations, ...] = ()
    guesses: tuple[Guess, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        plant = self.plant
        data = {
            "plant": plant.name,
            "time_unit": plant.time_unit,
            "distance_unit": plant.distance_unit,
            "parts": len(plant.parts),
            "flows": len(plant.flows),
            "files": self.files,
            "columns": [asdict(use) for use in self.columns],
            "guesses": [asdict(guess) for guess in self.guesses],
            "unused": [asdict(item) for item in self.unused],
            "settings": [asdict(setting) for setting in self.settings],
            "defaults": [asdict(default) for default in self.defaults],
            "stations": [asdict(station) for station in self.stations],
            "loads": [asdict(loads) for loads in self.loads],
            "fleets": [asdict(fleet) for fleet in self.fleets],
            "limits": [_limit_data(cap) for cap in self.limits],
            "part_flows": [asdict(flow) for flow in self.part_flows],
            "branches": [asdict(branch) for branch in self.branches],
            "crews": [asdict(crew) for crew in self.crews],
            "warnings": self.warnings,
        }
        return {key: as_json(value) for key, value in data.items()}

    def __str__(self) -> str:
        whose = "The fleets'" if len(self.fleets) > 1 else "The fleet's"
        crew_loads = {PLAN_NAMES[loads.plan]: loads.crews for loads in self.loads}
        sections = {
            "Stations' loads": self._stations_text(),
            "Crews' loads": routing_findings.crews_text(self.crews, crew_loads),
            "Parts started": self._flows_text(),
            "Branches": routing_findings.branches_text(self.branches),
            "Columns that change the routings": routing_findings.routing_columns_text(self.columns),
            f"{whose} work, in vehicles kept busy": self._work_text(),
            f"{whose} moves": self._moves_text(),
            "Limits": self._limits_text(),
            "Columns": self._columns_text(),
            "Passed over": self._unused_text(),
            "Settings": self._settings_text(),
            "Defaults in force": self._defaults_text(),
        }
        paragraphs = [self.opening()]
        for title, text in sections.items():
            if text:
                paragraphs.append(f"{title}\n{text}")
        return "\n\n".join(paragraphs)

    def opening(self) -> str:
        """What the plant has, and its units, in two lines."""
        plant = self.plant
        name = printable(plant.name or "Plant")
        entries = {"station": plant.stations, "part type": plant.parts, "flow": plant.flows}
        counts = [count(len(items), noun) for noun, items in entries.items() if items]
        time = plant.time_unit or "no stated unit"
        distance = plant.distance_unit or "no stated unit"
        if plant.distances is None:
            units = f"Bare times are in {time}. There is no fleet, so loads move in no time."
        elif plant.distances.unit:
            units = f"Bare times are in {time}. The chart holds travel times, and not distances."
        else:
            units = f"Bare times are in {time}, and bare distances in {distance}."
        return f"{name}: {', '.join(counts)}\n{printable(units)}"

    def _columns_text(self) -> str:
        if not self.columns:
            return ""
        header = ["Sheet", "Column", "Header", "Read as", "Unit", "Note"]
        rows = []
        guessed = {(guess.sheet, guess.column): f"guessed: {guess.details}" for guess in self.guesses}
        for use in self.columns:
            note = guessed.get((use.sheet, use.column), use.remark)
            sheet = self._short_place(use.sheet)
            key = use.key or "not read"
            rows.append((sheet, use.column, use.header, key, _unit_text(use), note))
        return table(header, rows, text_columns=len(header))

    def _unused_text(self) -> str:
        lines = []
        for item in self.unused:
            place = self._short_place(item.place) or "the file"
            lines.append(printable(f"  {place}: the {item.kind} {item}"))
        return "\n".join(lines)

    def _short_place(self, place: str) -> str:
        """Leave out the folder or workbook with which every place starts."""
        if len(self.files) == 1:
            within_file = place.removeprefix(self.files[0])
            return within_file.lstrip(", ").removeprefix("sheet ")
        paths = [os.path.abspath(file) for file in self.files]
        folder = os.path.commonpath(paths)
        return place.removeprefix(folder + os.sep)

    def _settings_text(self) -> str:
        rows = []
        for setting in self.settings:
            label = f"{setting.name}: {setting.key}" if setting.name else setting.key
            rows.append((label, _value_text(setting)))
        if not rows:
            return ""
        return table(["Key", "Value"], rows, text_columns=2)

    def _defaults_text(self) -> str:
        by_table: dict[str, list[str]] = {}
        for default in self.defaults:
            if default.table == "costs" and not self.plant.parts:
                continue
            label = "plant" if default.table == "top" else default.table
            by_table.setdefault(label, []).append(_default_text(default))
        return "\n".join(_wrapped_list(label, items) for label, items in by_table.items())

    def _stations_text(self) -> str:
        indices = [index for index, station in enumerate(self.stations) if station.kind == "process"]
        if not indices:
            return ""
        left_out = len(indices) - _MOST_STATIONS_SHOWN
        footer = ""
        if left_out > 0:
            utilizations = self.loads[-1].stations
            indices.sort(key=lambda index: -utilizations[index])
            footer = f"\n... and {left_out:,} that are less busy"
        plans = [PLAN_NAMES[loads.plan] for loads in self.loads]
        header = ["Station", "Machines", "Running", *plans, ""]
        rows = [self._station_row(index) for index in indices[:_MOST_STATIONS_SHOWN]]
        return table(header, rows) + footer

    def _station_row(self, index: int) -> list[object]:
        station = self.stations[index]
        utilizations = [loads.stations[index] for loads in self.loads]
        shares = [percent(share) for share in (station.running, *utilizations)]
        remark = "overloaded at any size" if min(utilizations) >= 1 else ""
        return [station.name, station.machines, *shares, remark]

    def _flows_text(self) -> str:
        day = self.plant.time_units_in("day")
        period = "a day" if day else f"per {self.plant.time_unit or 'time unit'}"
        return routing_findings.flows_text(self.part_flows, period, day or 1)

    def _work_text(self) -> str:
        if not self.fleets:
            return ""
        hour = self.plant.time_units_in("hour")
        period = "an hour" if hour else f"per {self.plant.time_unit or 'time unit'}"
        has_tours = any(fleet.tour for fleet in self.fleets)
        counted = "Trips" if self._moves_single_loads() else "Loads"
        in_all = "With empty trips (fcfs, or the tour)" if has_tours else "With empty trips (fcfs)"
        rows = [["Fleet", "At", f"{counted} {period}", "Loaded", in_all]]
        for index, fleet in enumerate(self.fleets):
            for plan in self.loads:
                work = plan.fleets[index]
                figures = work.loads * (hour or 1), work.loaded, work.workload
                rows.append([fleet.name, PLAN_NAMES[plan.plan], *map(number, figures)])
        if len(self.fleets) > 1:
            return table(rows[0], rows[1:], text_columns=2)
        header, *unnamed = [row[1:] for row in rows]
        return table(header, unnamed)

    def _moves_single_loads(self) -> bool:
        return all(fleet.loads_per_trip == 1 and not fleet.tour for fleet in self.fleets)

    def _moves_text(self) -> str:
        """One fleet that takes single loads makes every move, and needs no list of them."""
        is_one = len(self.fleets) == 1
        if is_one and self._moves_single_loads():
            return ""
        lines = []
        for fleet in self.fleets:
            if not is_one:
                lines.append(printable(fleet.name))
            for label, items in fleet_lines(fleet, self.plant.time_unit or "time units").items():
                separator = " > " if label == "tour" else "; "
                lines.append(_wrapped_list(label, map(printable, items), separator))
        return "\n".join(lines)

    def _limits_text(self) -> str:
        """The fleets' limits stand among the settings, and need no table of their own."""
        if all(cap.owner == "fleet" for cap in self.limits):
            return ""
        shown = self.limits[:_MOST_LIMITS_SHOWN]
        rows = [(cap.label, figure_in_words(cap.key, cap.value, self.plant.time_unit)) for cap in shown]
        left_out = len(self.limits) - len(shown)
        footer = f"\n... and {left_out:,} more" if left_out else ""
        return table(["Limit", "At most"], rows) + footer


def _limit_data(cap: Cap) -> dict[str, str | float]:
    return {"key": cap.key, "owner": cap.owner, "name": cap.name, "limit": cap.value}


def _unit_text(use: ColumnUse) -> str:
    if use.unit and use.unit_source:
        return f"{use.unit} ({use.unit_source})"
    return use.unit


def _value_text(setting: Setting) -> str:
    value = setting.value
    text = f"{value:,.6g}" if isinstance(value, float) else str(value).lower()
    if setting.unit:
        text += f" {setting.unit}"
    if setting.by_year is not None:
        text += f" ({setting.by_year:,.6g} a year)"
    return text


def _default_text(default: Default) -> str:
    text = f"{default.key} {default.value}"
    if default.count < default.entries:
        text += f" ({default.count:,} of {default.entries:,})"
    return text


def _wrapped_list(label: str, items: Iterable[str], separator: str = "; ") -> str:
    """Wrap the items in a column beside the label, with no line break within an item."""
    unbreakable = [item.replace(" ", _NO_BREAK_SPACE) for item in items]
    margin = f"  {label:<10}"
    indent = " " * len(margin)
    lines = textwrap.fill(separator.join(unbreakable), _LINE_WIDTH, initial_indent=margin, subsequent_indent=indent)
    return lines.replace(_NO_BREAK_SPACE, " ")
