"""Checks that the from-to charts are square, and hold every distance that a trip needs."""

import itertools
from collections.abc import Callable, Collection, Sequence

from tbsmip.errors import quote
from tbsmip.plant import input_limits
from tbsmip.plant.checks.route_checks import no_such_station
from tbsmip.plant.raw import Findings, RawTable, ends_of, entries_in, is_list, names_in, repeats, route_of, within
from tbsmip.text import count

# Given an origin and a destination, what to call the trip that needs their distance. None if no trip does.
_TripBetween = Callable[[str, str], str | None]


def loaded_trips(data: RawTable) -> dict[tuple[str, str], str]:
    """The origin and destination of every loaded trip, and what to call that trip in a message."""
    trips: dict[tuple[str, str], str] = {}
    for part in entries_in(data.get("parts")):
        route = route_of(part)
        for ends in itertools.pairwise(route):
            trips[ends] = "a loaded trip"
        if route and part.get("empties_per_trip") is not None:
            way_back = route[-1], route[0]
            trips.setdefault(way_back, "the return of empty containers")
    for flow in entries_in(data.get("flows")):
        if flow.get("trips") != 0:
            trips.setdefault(ends_of(flow), "a flow")
    return {(start, end): what for (start, end), what in trips.items() if start != end}


class _Trips:
    """The trips that a plant's vehicles may make. An empty one may go from any drop-off to any pick-up."""

    def __init__(self, data: RawTable) -> None:
        self._loaded = loaded_trips(data)
        self.pickups = {start for start, _ in self._loaded}
        self.dropoffs = {end for _, end in self._loaded}

    def loaded(self, start: str, end: str) -> str | None:
        return self._loaded.get((start, end))

    def empty(self, start: str, end: str) -> str | None:
        if start in self.dropoffs and end in self.pickups:
            return "an empty trip"
        return None

    def loaded_or_empty(self, start: str, end: str) -> str | None:
        return self.loaded(start, end) or self.empty(start, end)


def check_distances(data: RawTable, distances: RawTable, stations: Collection[str]) -> Findings:
    """Check the `distances` table of a plant's `data`, given the names of the plant's `stations`."""
    listed = distances.get("stations")
    if not is_list(listed) or len(listed) > input_limits.MAX_STATIONS:
        return
    names = names_in(listed)
    trips = _Trips(data)
    yield from _check_listed(names, stations)
    yield from _check_unlisted(data, trips, set(stations).difference(names))

    if "empty_matrix" in distances:
        trips_by_chart = {"matrix": trips.loaded, "empty_matrix": trips.empty}
    else:
        trips_by_chart = {"matrix": trips.loaded_or_empty}
    for key, trip_between in trips_by_chart.items():
        matrix = distances.get(key)
        if is_list(matrix):
            yield from within((key,), _check_matrix(matrix, names, trip_between))


def _check_listed(names: list[str], stations: Collection[str]) -> Findings:
    for index, name in repeats(names):
        yield ("stations", index), f"{quote(name)} is listed twice; keep one"
    if not stations:
        return
    for index, name in enumerate(names):
        if name and name not in stations:
            yield ("stations", index), no_such_station(name, stations)


def _check_unlisted(data: RawTable, trips: _Trips, unlisted: set[str]) -> Findings:
    """A station may be left out of the charts only if nothing uses it."""
    if not unlisted:
        return
    on_routes = set()
    for part in entries_in(data.get("parts")):
        on_routes.update(route_of(part))
    used = on_routes | trips.pickups | trips.dropoffs
    for name in sorted(used & unlisted):
        use = "is on a route" if name in on_routes else "is an end of a flow"
        yield ("stations",), f"{quote(name)} {use} but not listed here; add it, with its row and column"


def _check_matrix(matrix: Sequence[object], names: list[str], trip_between: _TripBetween) -> Findings:
    if len(matrix) != len(names):
        rows = count(len(matrix), "row")
        stations = count(len(names), "station")
        yield (), f"found {rows} for {stations}; give one row for each"
    for index, row in enumerate(matrix[: len(names)]):
        if is_list(row):
            findings = _check_row(row, names[index], names, trip_between)
            yield from within((index,), findings)


def _check_row(row: Sequence[object], start: str, names: list[str], trip_between: _TripBetween) -> Findings:
    if len(row) != len(names):
        values = count(len(row), "value")
        stations = count(len(names), "station")
        yield (), f"found {values} for {stations}; give one for each"
        return
    if None not in row:  # Most rows are full, and this is much faster than the loop.
        return
    for column, end in enumerate(names):
        if row[column] is not None:
            continue
        trip = trip_between(start, end)
        if trip:
            yield (column,), f"no distance from {quote(start)} to {quote(end)}, which {trip} needs; add it"
