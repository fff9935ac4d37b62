"""Each part's route and its times by stop: from lists, from single cells, or from a row for each operation."""

from typing import Any

from tbsmip.errors import quote
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names
from tbsmip.files.headers.columns import PER_STOP, ROUTES
from tbsmip.files.reading.context import Locator, Reading
from tbsmip.files.reading.entry_values import read_entry, read_number
from tbsmip.files.routings.route_text import RouteText
from tbsmip.files.routings.routing_rows import PartIndex, routings_by_part
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema import KEYS


class RouteReader:
    """`start` and `end` are the I/O stations to add to a route that lacks them."""

    def __init__(self, stations: Names, io: set[str], start: Any, end: Any, reading: Reading) -> None:
        self._stations, self._io, self._reading = stations, io, reading
        self._start, self._end = start, end
        self._text = RouteText(stations)

    def tidy(self, part: dict[str, Any]) -> None:
        """Read the route that a part holds itself."""
        route = part.get("route")
        if isinstance(route, str):
            route = part["route"] = self._text.split(route)
        if isinstance(route, list) and len(route) <= input_limits.MAX_STOPS:
            stops = [self._stations.resolve(stop) for stop in route]
            before, after = self._ends(stops)
            part["route"] = [*before, *stops, *after]

    def add_table(self, table: HeadedSheet, parts: PartIndex) -> None:
        for name, records in routings_by_part(table, parts, self._stations):
            for index in parts.positions[name]:  # Validation refuses a name that is there twice.
                self._add(parts.entries[index], index, records, in_one_cell=table.columns is ROUTES)

    def _add(self, part: dict[str, Any], index: int, records: list[Record], *, in_one_cell: bool) -> None:
        first, twice = records[0], records[1:] if in_one_cell else []
        if given := [key for key in ("route", *PER_STOP) if key in part and _gives(key, records)] or twice:
            what = f"part {quote(part['name'])} has its {'route' if twice else given[0]} already; keep one"
            self._reading.report(f"{(twice or records)[0].place()}: {what}")
        elif in_one_cell:
            cells = {key: value for key, value in first.values.items() if key != "part"}
            cells = read_entry(cells, "parts", self._reading)
            self.tidy(cells)
            part.update(cells)
            self._reading.places.update({("parts", index, key): _at([first], key) for key in cells})
        else:
            self._add_operations(part, index, records)

    def _add_operations(self, part: dict[str, Any], index: int, records: list[Record]) -> None:
        reading = self._reading
        stops = [self._stations.resolve(record.values.get("station", "")) for record in records]
        before, after = self._ends(stops)
        part["route"] = [*before, *stops, *after]
        reading.places["parts", index, "route"] = _at(records[: len(before)] + records, "station")
        work = [record for record, stop in zip(records, stops, strict=True) if stop not in self._io]
        docks = [(record, stop) for record, stop in zip(records, stops, strict=True) if stop in self._io]
        for name, column in PER_STOP.items():
            if not any(column in record.values for record in records):
                continue
            key = KEYS["parts"][name]
            part[name] = [read_number(record.values.get(column), key, reading) for record in work]
            reading.places["parts", index, name] = _at(work or records, column)
            for record, stop in docks:
                if time := read_number(record.values.get(column), key, reading):
                    what = f"found {quote(time)}, but the I/O station {quote(stop)} takes no time; leave it blank"
                    reading.report(f"{record.place(column)}: {what}")

    def _ends(self, stops: list[Any]) -> tuple[list[Any], list[Any]]:
        def lacks(end: Any, stop: list[Any]) -> list[Any]:
            return [end] if end and stop and isinstance(stop[0], str) and stop[0] not in self._io else []

        return lacks(self._start, stops[:1]), lacks(self._end, stops[-1:])


def without_routes(parts: list[Any]) -> None:
    """The table of routes could not be read, so say nothing more of the parts that needed it."""
    for part in parts:
        if isinstance(part, dict):
            part.setdefault("route", REPORTED)


def _gives(key: str, records: list[Record]) -> bool:
    return key == "route" or any(key in record.values or PER_STOP[key] in record.values for record in records)


def _at(records: list[Record], column: str) -> Locator:
    def locate(path: KeyPath) -> str:
        return records[min(int(path[0]), len(records) - 1) if path else 0].place(column)

    return locate
