"""Checks that the from-to charts are square, and hold every distance that a trip needs."""

import itertools
from collections.abc import Callable, Collection, Sequence

from tbsmip.errors import quote
from tbsmip.plant import input_limits
from tbsmip.plant.checks.handling import EMPTY_TRIP, Handling, Ways
from tbsmip.plant.checks.route_checks import no_such_station
from tbsmip.plant.faults import MOST_FAULTS
from tbsmip.plant.raw import Findings, RawTable, entries_in, is_list, names_in, repeats, route_of, table_in, within
from tbsmip.text import count

HINT_AT_AISLES = ", or in place of a chart give a list of aisles, from which all empty trips follow"

# Given an origin and a destination, what to call the trip that needs their distance. None if no trip does.
_TripBetween = Callable[[str, str], str | None]


def check_distances(data: RawTable, handling: Handling, stations: Collection[str]) -> Findings:
    """Check the `distances` table of a plant's `data`, given the names of the plant's `stations`."""
    distances = table_in(data.get("distances"))
    listed = distances.get("stations")
    if not is_list(listed) or len(listed) > input_limits.MAX_STATIONS:
        return
    names = names_in(listed)
    ways = Ways(handling)
    yield from _check_listed(names, stations)
    yield from _check_unlisted(data, ways, set(stations).difference(names))

    if "empty_matrix" in distances:
        trips_by_chart = {"matrix": ways.loaded, "empty_matrix": ways.empty}
    else:
        trips_by_chart = {"matrix": ways.loaded_or_empty}
    for key, trip_between in trips_by_chart.items():
        matrix = distances.get(key)
        if is_list(matrix):
            yield from within((key,), _with_hint_at_aisles(_check_matrix(matrix, names, trip_between)))


def _with_hint_at_aisles(findings: Findings) -> Findings:
    """People chart the loaded trips and forget the empty ones. Where only those are missing, say so once."""
    faults = list(itertools.islice(findings, MOST_FAULTS + 1))
    if faults and all(f"which {EMPTY_TRIP} needs" in what for _, what in faults):
        path, what = faults[0]
        faults[0] = path, what + HINT_AT_AISLES
    yield from faults


def _check_listed(names: list[str], stations: Collection[str]) -> Findings:
    for index, name in repeats(names):
        yield ("stations", index), f"{quote(name)} is listed twice; keep one"
    if not stations:
        return
    for index, name in enumerate(names):
        if name and name not in stations:
            yield ("stations", index), no_such_station(name, stations)


def _check_unlisted(data: RawTable, ways: Ways, unlisted: set[str]) -> Findings:
    """A station may be left out of the charts only if nothing uses it."""
    if not unlisted:
        return
    on_routes = set()
    for part in entries_in(data.get("parts")):
        on_routes.update(route_of(part))
    uses: dict[str, str] = {}
    for ends, purpose in ways.loaded_trips.items():
        uses |= dict.fromkeys(ends, "is on the tour" if purpose == "the tour" else "is an end of a flow")
    uses |= dict.fromkeys(on_routes, "is on a route")
    for name in sorted(unlisted.intersection(uses)):
        yield ("stations",), f"{quote(name)} {uses[name]} but not listed here; add it, with its row and column"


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
