"""Checks that span several values of a plant.

They read the data as given and pass over any value of the wrong type, which is reported on its own. That way one
reading finds all of a file's faults.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeGuard

from tbsmip.errors import quote, suggest
from tbsmip.plant import limits
from tbsmip.plant.entries import DEFAULT_MAX_BATCH, as_name, whole_units
from tbsmip.plant.faults import KeyPath
from tbsmip.text import count

Table = Mapping[str, Any]
Findings = Iterator[tuple[KeyPath, str]]


def check_sizes(data: Table) -> Findings:
    """Find what is over a limit, before any time is spent on the rest."""
    for table, most in (("stations", limits.MAX_STATIONS), ("parts", limits.MAX_PARTS)):
        if (found := len(_list(data.get(table)))) > most:
            yield (table,), limits.too_many(found, most)


def check_references(data: Table) -> Findings:
    stations = [_table(each) for each in _list(data.get("stations"))]
    parts = [_table(each) for each in _list(data.get("parts"))]
    for table, entries in (("stations", stations), ("parts", parts)):
        if data.get(table) in ([], ()):
            yield (table,), "the list is empty; add at least one"
        for index, name in _repeats([entry.get("name") for entry in entries]):
            yield (table, index, "name"), f"{quote(name)} is used twice; give each its own name"
    for index, station in enumerate(stations):
        yield from _within(("stations", index), _check_station(station))
    by_name = {name: station for station in reversed(stations) if (name := _name(station.get("name")))}
    by_name = dict(reversed(by_name.items()))
    capacity = _table(data.get("fleet")).get("capacity")
    for index, part in enumerate(parts):
        yield from _within(("parts", index), _check_batches(part, capacity))
        if by_name:
            yield from _within(("parts", index), _check_route(part, by_name))
    yield from _within(("distances",), _check_distances(_table(data.get("distances")), by_name, parts))


def _check_station(station: Table) -> Findings:
    if station.get("kind") == "io":
        for key in ("time", "utilization", "setup"):
            if _is_positive(station.get(key)):
                yield (key,), f'found {station[key]}, but an "io" station takes no time; remove it, or change the kind'
    elif station.get("time") is not None and station.get("utilization") is not None:
        both = f"time = {quote(station['time'])} and utilization = {quote(station['utilization'])}"
        yield ("utilization",), f"found both {both}; keep one"


def _check_batches(part: Table, capacity: Any) -> Findings:
    least, most = part.get("min_batch", 1), part.get("max_batch", DEFAULT_MAX_BATCH)
    if not _is_positive(least):
        return
    if _is_positive(most) and least > most:
        default = "" if "max_batch" in part else " (the default)"
        yield ("min_batch",), f"{least} is above max_batch {most}{default}; lower it, or raise max_batch"
    weight = part.get("weight")
    if _is_positive(weight) and _is_positive(capacity) and whole_units(capacity, weight, limits.MAX_BATCH) < least:
        load = f"the smallest load, {least} x {weight},"
        yield ("weight",), f"{load} is over the fleet's capacity of {capacity}; lower one, or raise the capacity"


def _check_route(part: Table, stations: Mapping[str, Table]) -> Findings:
    if not isinstance(part.get("route"), list | tuple) or len(part["route"]) > limits.MAX_STOPS:
        return
    route = _route(part)
    for stop, name in enumerate(route):
        if name and name not in stations:
            yield ("route", stop), f"no station {quote(name)}; {suggest(name, stations)}"
    if all(route) and len(set(route)) < 2:
        yield ("route",), f"{quote(part['route'])} needs no trip; name at least two different stations"
        return
    for stop, verb in ((0, "start"), (len(route) - 1, "end")):
        if route[stop] in stations and _kind(stations[route[stop]]) == "process":
            remedy = f'add one, or give this station kind = "io", or name one for all routes as route_{verb}'
            yield ("route", stop), f"a route must {verb} at an I/O station, and {quote(route[stop])} is not; {remedy}"
    if all(name in stations and _kind(stations[name]) in ("process", "io") for name in route):
        yield from _check_times(part, [(stop, stations[name]) for stop, name in enumerate(route)])


def _check_times(part: Table, stops: Sequence[tuple[int, Table]]) -> Findings:
    processing = [(stop, station) for stop, station in stops[1:-1] if _kind(station) == "process"]
    for key in ("times", "setups"):
        if isinstance(part.get(key), list | tuple) and len(part[key]) != len(processing):
            found = f"{count(len(part[key]), 'value')} for {count(len(processing), 'processing stop')}"
            yield (key,), f"found {found}; give one for each, and none for I/O stations"
    times = [None] * len(processing) if part.get("times") is None else _list(part["times"])
    for (stop, station), time in zip(processing, times, strict=False):
        if time is None and station.get("time") is None and station.get("utilization") is None:
            remedy = 'give the part "times", or the station a "time" or a "utilization"'
            yield ("route", stop), f"no time at {quote(as_name(station['name']))}; {remedy}"


def _check_distances(distances: Table, stations: Mapping[str, Table], parts: Sequence[Table]) -> Findings:
    names = [_name(each) for each in _list(distances.get("stations"))]
    if not isinstance(distances.get("stations"), list | tuple) or len(names) > limits.MAX_STATIONS:
        return
    for index, name in _repeats(names):
        yield ("stations", index), f"{quote(name)} is listed twice; keep one"
    for index, name in enumerate(names):
        if name and stations and name not in stations:
            yield ("stations", index), f"no station {quote(name)}; {suggest(name, stations)}"
    routes = [_route(part) for part in parts]
    for name in sorted(set(itertools.chain(*routes)).intersection(stations).difference(names)):
        yield ("stations",), f"{quote(name)} is on a route but not listed here; add it, with its row and column"
    if isinstance(distances.get("matrix"), list | tuple):
        yield from _within(("matrix",), _check_matrix(distances["matrix"], names, routes))


def _check_matrix(matrix: Sequence[Any], names: Sequence[str], routes: Sequence[Sequence[str]]) -> Findings:
    size = count(len(names), "station")
    if len(matrix) != len(names):
        yield (), f"found {count(len(matrix), 'row')} for {size}; give one row for each"
    legs = {(start, end) for route in routes for start, end in itertools.pairwise(route) if start != end}
    pickups, dropoffs = {start for start, _ in legs}, {end for _, end in legs}
    for index, (start, row) in enumerate(zip(names, matrix, strict=False)):
        if isinstance(row, list | tuple) and len(row) != len(names):
            yield (index,), f"found {count(len(row), 'value')} for {size}; give one for each"
        elif None in _list(row):
            for column, (end, distance) in enumerate(zip(names, row, strict=True)):
                if distance is None and ((start, end) in legs or (start in dropoffs and end in pickups)):
                    trip = "a loaded trip" if (start, end) in legs else "an empty trip"
                    yield (
                        (index, column),
                        f"no distance from {quote(start)} to {quote(end)}, which {trip} needs; add it",
                    )


def _within(prefix: KeyPath, findings: Findings) -> Findings:
    return ((prefix + path, what) for path, what in findings)


def _repeats(values: Sequence[object]) -> Iterator[tuple[int, str]]:
    seen = set()
    for index, name in enumerate(map(_name, values)):
        if name and name in seen:
            yield index, name
        seen.add(name)


def _route(part: Table) -> list[str]:
    return [_name(stop) for stop in _list(part.get("route"))]


def _kind(station: Table) -> object:
    return station.get("kind", "process")


def _name(value: object) -> str:
    name = as_name(value)
    return name if isinstance(name, str) else ""


def _list(value: object) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else ()


def _table(value: object) -> Table:
    return value if isinstance(value, Mapping) else {}


def _is_positive(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= limits.LARGEST_NUMBER
