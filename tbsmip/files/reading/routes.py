"""Each part's route, times and setups: from lists, from single cells, or from a row for each operation."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.reading.columns import OPERATIONS, PER_STOP, ROUTES
from tbsmip.files.reading.context import Locator, Reading, Written
from tbsmip.files.reading.entries import read_entry
from tbsmip.files.reading.names import Names, is_total
from tbsmip.files.reading.records import Record, open_table
from tbsmip.files.reading.route_text import RouteText
from tbsmip.files.reading.sheets import Opener
from tbsmip.files.reading.values import REPORTED, complaint
from tbsmip.plant import limits
from tbsmip.plant.entries import as_name
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.keys import PLAIN, TIME

_LABELLED_STEP = re.compile(r"(?i)(?:op|operation|step)[ .-]*(\d{1,9})")


class Routes:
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
        if isinstance(route, list) and len(route) <= limits.MAX_STOPS:
            stops = [self._stations.resolve(stop) for stop in route]
            before, after = self._ends(stops)
            part["route"] = [*before, *stops, *after]

    def add_table(self, opener: Opener, parts: list[Any]) -> None:
        table = open_table(opener, self._reading, OPERATIONS, ROUTES)
        numbers = {as_name(part["name"]): index for index, part in enumerate(parts) if _is_named(part)}
        for name, records in self._by_part(table.records(), Names(numbers)).items():
            index, first = numbers[name], records[0]
            part, twice = parts[index], records[1:] if table.columns is ROUTES else []
            if given := [key for key in ("route", *PER_STOP) if key in part and self._gives(key, records)] or twice:
                what = f"part {quote(name)} has its {'route' if twice else given[0]} already; keep one"
                self._reading.report(f"{(twice or records)[0].place()}: {what}")
            elif table.columns is ROUTES:
                cells = {key: value for key, value in first.values.items() if key != "part"}
                cells = read_entry(cells, "parts", self._reading)
                self.tidy(cells)
                part.update(cells)
                self._reading.places.update({("parts", index, key): _at([first], key) for key in cells})
            else:
                self._add_operations(part, index, self._in_order(records))

    @staticmethod
    def _gives(key: str, records: list[Record]) -> bool:
        return key == "route" or any(key in each.values or PER_STOP[key] in each.values for each in records)

    def _by_part(self, records: Iterable[Record], parts: Names) -> dict[str, list[Record]]:
        groups: dict[str, list[Record]] = {}
        unknown = set()
        written: Any = ""
        for record in records:
            written = record.values.get("part", written)  # A blank continues the part above, as merged cells do.
            if name := parts.find(written):
                groups.setdefault(name, []).append(record)
                if len(groups[name]) > limits.MAX_STOPS:
                    raise InputError(f"{record.place()}: {limits.over_limit('stops in a route', limits.MAX_STOPS)}")
            elif written not in unknown and not (is_total(written) and "station" not in record.values):
                unknown.add(written)
                self._reading.report(f"{record.place('part')}: no part {quote(written)}; {suggest(written, parts)}")
        return groups

    def _in_order(self, records: list[Record]) -> list[Record]:
        steps = [self._step(record.values.get("step")) for record in records]
        if all(step is None or (isinstance(step, str) and not re.search(r"\d", step)) for step in steps):
            return records  # An "operation" column may describe the work instead of numbering it.
        by_step: dict[float, Record] = {}
        for record, step in zip(records, steps, strict=True):
            if type(step) not in (int, float):
                self._reading.report(f"{record.place('step')}: step: {complaint(step, 'a number')}")
            elif by_step.setdefault(step, record) is not record:
                what = f"step {step:g} of this part is there twice; number the steps apart, or remove an alternative"
                self._reading.report(f"{record.place('step')}: {what}")
        return [by_step[step] for step in sorted(by_step)] if len(by_step) == len(records) else records

    def _step(self, written: Written | None) -> Any:
        step = self._reading.number(written, PLAIN)
        return int(found[1]) if isinstance(step, str) and (found := _LABELLED_STEP.fullmatch(step)) else step

    def _add_operations(self, part: dict[str, Any], index: int, records: list[Record]) -> None:
        stops = [self._stations.resolve(record.values.get("station", "")) for record in records]
        before, after = self._ends(stops)
        part["route"] = [*before, *stops, *after]
        self._reading.places["parts", index, "route"] = _at(records[: len(before)] + records, "station")
        work = [record for record, stop in zip(records, stops, strict=True) if stop not in self._io]
        for key, column in PER_STOP.items():
            if any(column in record.values for record in records):
                part[key] = [self._reading.number(record.values.get(column), TIME) for record in work]
                self._reading.places["parts", index, key] = _at(work or records, column)
            for record, stop in zip(records, stops, strict=True):
                if stop in self._io and (found := self._reading.number(record.values.get(column), TIME)):
                    what = f"found {quote(found)}, but the I/O station {quote(stop)} takes no time; leave it blank"
                    self._reading.report(f"{record.place(column)}: {what}")

    def _ends(self, stops: list[Any]) -> tuple[list[Any], list[Any]]:
        def lacks(end: Any, stop: list[Any]) -> list[Any]:
            return [end] if end and stop and isinstance(stop[0], str) and stop[0] not in self._io else []

        return lacks(self._start, stops[:1]), lacks(self._end, stops[-1:])


def without_routes(parts: list[Any]) -> None:
    """The table of routes could not be read, so say nothing more of the parts that needed it."""
    for part in parts:
        if isinstance(part, dict):
            part.setdefault("route", REPORTED)


def _is_named(part: object) -> bool:
    return isinstance(part, Mapping) and isinstance(as_name(part.get("name")), str)


def _at(records: list[Record], column: str) -> Locator:
    def locate(path: KeyPath) -> str:
        return records[min(int(path[0]), len(records) - 1) if path else 0].place(column)

    return locate
