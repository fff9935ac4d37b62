"""Checks that a part type's route runs between I/O stations, and that each processing stop has a time."""

from collections.abc import Iterable, Mapping

from tbsmip.errors import quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Findings, RawTable, is_list, list_in, names_in
from tbsmip.plant.schema import KEYS
from tbsmip.text import count

_KEYS_BY_STOP = [key.name for key in KEYS["parts"].values() if key.per_stop]


def check_route(part: RawTable, stations: Mapping[str, RawTable]) -> Findings:
    """Check a part's route and its lists by processing stop, given the plant's stations by name."""
    written = part.get("route")
    if not is_list(written) or len(written) > input_limits.MAX_STOPS:
        return
    route = names_in(written)
    for stop, name in enumerate(route):
        if name and name not in stations:
            yield ("route", stop), no_such_station(name, stations)
    if all(route) and len(set(route)) < 2:
        yield ("route",), f"{quote(written)} needs no trip; name at least two different stations"
        return

    kinds = [_kind_of(stations.get(name)) for name in route]
    last = len(route) - 1
    if kinds[0] == "process":
        yield ("route", 0), _not_an_io_station("start", route[0])
    if kinds[last] == "process":
        yield ("route", last), _not_an_io_station("end", route[last])

    # Without the kind of every station, we cannot tell which stops need a time.
    if all(kind in ("process", "io") for kind in kinds):
        processing_stops = [stop for stop in range(1, last) if kinds[stop] == "process"]
        yield from _check_lengths(part, len(processing_stops))
        yield from _check_times(part, route, processing_stops, stations)


def no_such_station(name: str, stations: Iterable[str]) -> str:
    """The message for a name that is none of these stations."""
    return f"no station {quote(name)}; {suggest(name, stations)}"


def _kind_of(station: RawTable | None) -> object:
    if station is None:
        return None
    return station.get("kind", "process")


def _not_an_io_station(start_or_end: str, name: str) -> str:
    remedy = f'add one, or give this station kind = "io", or name one for all routes as route_{start_or_end}'
    return f"a route must {start_or_end} at an I/O station, and {quote(name)} is not; {remedy}"


def _check_lengths(part: RawTable, processing_stops: int) -> Findings:
    for key in _KEYS_BY_STOP:
        values = part.get(key)
        if is_list(values) and len(values) != processing_stops:
            found = count(len(values), "value")
            needed = count(processing_stops, "processing stop")
            yield (key,), f"found {found} for {needed}; give one for each, and none for I/O stations"


def _check_times(
    part: RawTable, route: list[str], processing_stops: list[int], stations: Mapping[str, RawTable]
) -> Findings:
    load_times = list_in(part.get("load_times"))
    times = list_in(part.get("times"))
    if part.get("times") is None:
        times = [None] * len(processing_stops)

    # A list of times that is too short is reported on its own.
    for place, stop in enumerate(processing_stops[: len(times)]):
        if times[place] is not None:
            continue
        # A time for each load, as in an oven, will do in place of a time for each part.
        if place < len(load_times) and load_times[place] is not None:
            continue
        name = route[stop]
        if not _has_a_time(stations[name]):
            remedy = 'give the part "times", or the station a "time" or a "utilization"'
            yield ("route", stop), f"no time at {quote(name)}; {remedy}"


def _has_a_time(station: RawTable) -> bool:
    if "load_time" in station:
        return True
    return station.get("time") is not None or station.get("utilization") is not None
