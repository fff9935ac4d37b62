"""Each part's route and its times by stop: from lists, from single cells, or from a row for each operation.

A route that does not start or end at an I/O station gets the plant's `route_start` or `route_end` there. Only the
processing stops have times. A part may be given its route once: in its own entry, or in the table of routes.
"""

from collections.abc import Sequence

from tbsmip.errors import quote
from tbsmip.files.cells.absent import REPORTED
from tbsmip.files.cells.names import Names
from tbsmip.files.headers.columns import PER_STOP, ROUTES
from tbsmip.files.reading.context import Locator, Reading
from tbsmip.files.reading.entry_values import read_entry, read_number
from tbsmip.files.routings.branch_rows import BranchColumns, BranchedRoute
from tbsmip.files.routings.route_text import RouteText
from tbsmip.files.routings.routing_rows import PartIndex, routings_by_part
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import Data, is_positive
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import TIME, Key


class RouteReader:
    """Gives the parts their routes.

    Args:
        io: The names of the I/O stations.
        start, end: The I/O stations to add to a route that lacks them.
    """

    def __init__(self, stations: Names, io: set[str], start: str | None, end: str | None, reading: Reading) -> None:
        self._stations = stations
        self._io = io
        self._start = start
        self._end = end
        self._reading = reading
        self._text = RouteText(stations)
        self._branched: list[Data] = []  # The parts that have their branches from the table.

    def tidy(self, part: Data) -> None:
        """Read the route that a part holds itself."""
        route = part.get("route")
        if isinstance(route, str):
            route = part["route"] = self._text.split(route)
        if isinstance(route, list) and len(route) <= input_limits.MAX_STOPS:
            stops = [self._stations.resolve(stop) for stop in route]
            part["route"] = self._with_ends(stops)

    def add_table(self, table: HeadedSheet, parts: PartIndex) -> None:
        """Give each part what a table of routes says of it."""
        is_in_one_cell = table.columns is ROUTES
        branch_columns = BranchColumns(table, self._stations, self._end)
        for name, records, order in routings_by_part(table, parts, self._stations):
            for index in parts.positions[name]:  # Validation refuses a name that is there twice.
                part = parts.entries[index]
                if is_in_one_cell and len(records) > 1:
                    self._refuse_repeat(part, "route", records[1])
                elif key := _given_already(part, records):
                    self._refuse_repeat(part, key, records[0])
                elif is_in_one_cell:
                    self._add_row(part, index, records[0])
                elif branch_columns.are_read:
                    self._add_branched(part, index, BranchedRoute(records, order, branch_columns))
                else:
                    self._add_operations(part, index, records)
        branch_columns.finish()
        if not branch_columns.are_read:
            for part in self._branched:
                del part["branches"]

    def _refuse_repeat(self, part: Data, key: str, record: Record) -> None:
        self._reading.report(f"{record.place()}: part {quote(part['name'])} has its {key} already; keep one")

    def _add_row(self, part: Data, index: int, record: Record) -> None:
        """The route and its lists of times each stand in one cell."""
        cells = dict(record.values)
        cells.pop("part", None)
        entry = read_entry(cells, "parts", self._reading)
        assert isinstance(entry, dict)
        self.tidy(entry)
        part.update(entry)
        for key in entry:
            self._reading.places["parts", index, key] = _locator([record], key)

    def _add_branched(self, part: Data, index: int, route: BranchedRoute) -> None:
        self._add_operations(part, index, route.records)
        first_stop = self._stations.resolve(route.records[0].values.get("station", ""))
        rows = route.branches(int(self._lacks(self._start, first_stop)), len(part["route"]))
        if rows and "branches" in part:
            self._refuse_repeat(part, "branches", rows[0].record)
        elif rows:
            self._branched.append(part)
            part["branches"] = [row.branch for row in rows]
            self._reading.places["parts", index, "branches"] = _locator([row.record for row in rows], "share")

    def _add_operations(self, part: Data, index: int, records: list[Record]) -> None:
        stops = [self._stations.resolve(record.values.get("station", "")) for record in records]
        part["route"] = self._with_ends(stops)
        # An added start has no row, so a fault there points to the first.
        rows = [records[0], *records] if self._lacks(self._start, stops[0]) else records
        self._reading.places["parts", index, "route"] = _locator(rows, "station")

        processing = []
        at_io = []
        for record, stop in zip(records, stops, strict=True):
            if stop in self._io:
                at_io.append((record, stop))
            else:
                processing.append(record)
        for name, column in PER_STOP.items():
            if any(column in record.values for record in records):
                key = KEYS["parts"][name]
                part[name] = [read_number(record.values.get(column), key, self._reading) for record in processing]
                self._reading.places["parts", index, name] = _locator(processing or records, column)
                self._check_io_rows(at_io, column, key)

    def _check_io_rows(self, at_io: list[tuple[Record, str]], column: str, key: Key) -> None:
        """The row of an I/O station must have no time. A scrap or a cost there is passed over, with a warning."""
        for record, stop in at_io:
            value = read_number(record.values.get(column), key, self._reading)
            if not value:
                continue
            place = record.place(column)
            if key.quantity is TIME:
                what = f"found {quote(value)}, but the I/O station {quote(stop)} takes no time"
                self._reading.report(f"{place}: {what}; leave it blank")
            elif is_positive(value) and column != "attended":
                note_key_at_dock(place, stop, column, self._reading)

    def _with_ends(self, stops: Sequence[object]) -> list[object]:
        route = list(stops)
        if stops and self._lacks(self._start, stops[0]):
            route.insert(0, self._start)
        if stops and self._lacks(self._end, stops[-1]):
            route.append(self._end)
        return route

    def _lacks(self, end: str | None, outermost: object) -> bool:
        """Whether that end must be added beside a route's first or last stop."""
        return bool(end) and isinstance(outermost, str) and outermost not in self._io


def note_key_at_dock(place: str, dock: object, key: str, reading: Reading) -> None:
    """Warn, once for each station and key, that a cell is passed over as its station has no machine."""
    what = f"the I/O station {quote(dock)} has no machine, so its {key} is passed over; leave it blank"
    reading.assume_once(place, what, "values at docks")


def without_routes(parts: Sequence[object]) -> None:
    """The table of routes could not be read, so say nothing more of the parts that needed it."""
    for part in parts:
        if isinstance(part, dict):
            part.setdefault("route", REPORTED)


def _given_already(part: Data, records: list[Record]) -> str | None:
    """The first key that both the part's own entry and its rows give."""
    if "route" in part:
        return "route"
    for key, column in PER_STOP.items():
        if key in part and any(key in record.values or column in record.values for record in records):
            return key
    return None


def _locator(records: list[Record], column: str) -> Locator:
    """Finds the cell of each item of a list that has an item for each record. Any further item is in the last."""

    def locate(path: KeyPath) -> str:
        item = int(path[0]) if path else 0
        last = len(records) - 1
        return records[min(item, last)].place(column)

    return locate
