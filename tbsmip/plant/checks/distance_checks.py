"""Checks that the from-to charts are square, and hold every distance that a trip needs."""

import itertools
from collections.abc import Callable, Collection, Sequence
from typing import Any

from tbsmip.errors import quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Findings, RawTable, ends_of, entries_in, list_in, name_in, repeats, route_of, within
from tbsmip.text import count


def loaded_trips(data: RawTable) -> dict[tuple[str, str], str]:
    """The origin and destination of every loaded trip, and what to call that trip in a message."""
    trips: dict[tuple[str, str], str] = {}
    for part in entries_in(data.get("parts")):
        route = route_of(part)
        trips.update(dict.fromkeys(itertools.pairwise(route), "a loaded trip"))
        if route and part.get("empties_per_trip") is not None:
            trips.setdefault((route[-1], route[0]), "the return of empty containers")
    for flow in entries_in(data.get("flows")):
        if flow.get("trips") != 0:
            trips.setdefault(ends_of(flow), "a flow")
    return {ends: what for ends, what in trips.items() if ends[0] != ends[1]}


def check_distances(data: RawTable, distances: RawTable, stations: Collection[str]) -> Findings:
    names = [name_in(name) for name in list_in(distances.get("stations"))]
    if not isinstance(distances.get("stations"), list | tuple) or len(names) > input_limits.MAX_STATIONS:
        return
    trips = loaded_trips(data)
    yield from _check_names(data, names, stations, {name for ends in trips for name in ends})
    pickups, dropoffs = {start for start, _ in trips}, {end for _, end in trips}

    def loaded(start: str, end: str) -> str | None:
        return trips.get((start, end))

    def empty(start: str, end: str) -> str | None:
        return "an empty trip" if start in dropoffs and end in pickups else None

    def either(start: str, end: str) -> str | None:
        return loaded(start, end) or empty(start, end)

    needs = {"matrix": loaded, "empty_matrix": empty} if "empty_matrix" in distances else {"matrix": either}
    for key, needed_by in needs.items():
        if isinstance(distances.get(key), list | tuple):
            yield from within((key,), _check_matrix(distances[key], names, needed_by))


def _check_names(data: RawTable, names: list[str], stations: Collection[str], visited: set[str]) -> Findings:
    for index, name in repeats(names):
        yield ("stations", index), f"{quote(name)} is listed twice; keep one"
    for index, name in enumerate(names):
        if name and stations and name not in stations:
            yield ("stations", index), f"no station {quote(name)}; {suggest(name, stations)}"
    unlisted = set(stations).difference(names)
    if not unlisted:
        return
    on_routes = {name for part in entries_in(data.get("parts")) for name in route_of(part)}
    for name in sorted((visited | on_routes) & unlisted):
        use = "is on a route" if name in on_routes else "is an end of a flow"
        yield ("stations",), f"{quote(name)} {use} but not listed here; add it, with its row and column"


def _check_matrix(matrix: Sequence[Any], names: list[str], needed_by: Callable[[str, str], str | None]) -> Findings:
    size = count(len(names), "station")
    if len(matrix) != len(names):
        yield (), f"found {count(len(matrix), 'row')} for {size}; give one row for each"
    for index, (start, row) in enumerate(zip(names, matrix, strict=False)):
        if isinstance(row, list | tuple) and len(row) != len(names):
            yield (index,), f"found {count(len(row), 'value')} for {size}; give one for each"
        elif None in list_in(row):
            for column, (end, distance) in enumerate(zip(names, row, strict=True)):
                if distance is None and (trip := needed_by(start, end)):
                    what = f"no distance from {quote(start)} to {quote(end)}, which {trip} needs; add it"
                    yield (index, column), what
