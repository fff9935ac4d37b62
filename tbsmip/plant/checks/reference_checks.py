"""Checks that span several values of a plant.

They read the data as given and pass over any value of the wrong type, which is reported on its own. That way one
reading finds all of a file's faults.
"""

from collections.abc import Mapping, Sequence

from tbsmip.errors import quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.checks.batch_checks import check_batches
from tbsmip.plant.checks.distance_checks import check_distances
from tbsmip.plant.raw import (
    Findings,
    RawTable,
    ends_of,
    entries_in,
    is_positive,
    list_in,
    name_in,
    repeats,
    route_of,
    table_in,
    within,
)
from tbsmip.plant.schema.entries import Part
from tbsmip.plant.schema.keys import keys_of
from tbsmip.plant.schema.values import as_name
from tbsmip.text import count

_BY_STOP = [key.name for key in keys_of("parts", Part).values() if key.per_stop]


def check_sizes(data: RawTable) -> Findings:
    """Find what is over a limit, before any time is spent on the rest."""
    for table, most in input_limits.MOST_ENTRIES.items():
        if (entries := len(list_in(data.get(table)))) > most:
            yield (table,), input_limits.too_many(entries, most)


def check_references(data: RawTable) -> Findings:
    yield from _check_lists(data)
    stations: dict[str, RawTable] = {}
    for index, station in enumerate(entries_in(data.get("stations"))):
        yield from within(("stations", index), _check_station(station))
        if name := name_in(station.get("name")):
            stations.setdefault(name, station)
    capacity = table_in(data.get("fleet")).get("capacity")
    parts = entries_in(data.get("parts"))
    for index, part in enumerate(parts):
        yield from within(("parts", index), check_batches(part, capacity))
        if stations:
            yield from within(("parts", index), _check_route(part, stations))
    yield from _check_prices(parts, table_in(data.get("costs")))
    for index, flow in enumerate(entries_in(data.get("flows"))):
        yield from within(("flows", index), _check_flow(flow, stations))
    yield from within(("distances",), check_distances(data, table_in(data.get("distances")), stations))


def _check_lists(data: RawTable) -> Findings:
    if data.get("stations") in ([], ()):
        yield ("stations",), "the list is empty; add at least one"
    if data.get("parts") in ([], ()):
        flows = data.get("flows", [])
        if flows in ([], ()):
            yield ("parts",), "the list is empty; add at least one, or give flows"
        elif list_in(flows) and all(flow.get("trips") == 0 for flow in entries_in(flows)):
            yield ("flows",), "every flow is 0, so nothing moves; give the trips"
    for table in ("stations", "parts", "vehicle_types"):
        for index, name in repeats([entry.get("name") for entry in entries_in(data.get(table))]):
            yield (table, index, "name"), f"{quote(name)} is used twice; give each its own name"


def _check_station(station: RawTable) -> Findings:
    if station.get("kind") == "io":
        remedy = "remove it, or change the kind"
        for key in ("time", "utilization", "setup", "load_time", "repair_time"):
            if is_positive(station.get(key)):
                yield (key,), f'found {station[key]}, but an "io" station takes no time; {remedy}'
        if is_positive(share := station.get("availability")) and share < 1:
            yield ("availability",), f'found {share}, but an "io" station has no machine to break down; {remedy}'
    elif station.get("time") is not None and station.get("utilization") is not None:
        both = f"time = {quote(station['time'])} and utilization = {quote(station['utilization'])}"
        yield ("utilization",), f"found both {both}; keep one"


def _check_prices(parts: Sequence[RawTable], costs: RawTable) -> Findings:
    """One mistake for all parts, so each is reported once, at the first part that shows it."""
    by_value = [index for index, part in enumerate(parts) if "value" in part and "holding_cost" not in part]
    if by_value and "holding_rate" not in costs:
        remedy = 'add holding_rate to the costs, as in "20% / year", or give holding_cost instead'
        yield ("parts", by_value[0], "value"), f"a value needs a rate to become a holding cost; {remedy}"
    priced = [index for index, part in enumerate(parts) if "value" in part or "holding_cost" in part]
    if 0 < len(priced) < len(parts) and "wip" not in costs:
        first = priced[0]
        unpriced = next(part for part in parts if "value" not in part and "holding_cost" not in part)
        what = (
            f"this part is priced and {quote(name_in(unpriced.get('name')))} is not, and the default wip cost of 1 "
            "would swamp the others; price every part, or state wip in the costs"
        )
        yield ("parts", first, "holding_cost" if "holding_cost" in parts[first] else "value"), what


def _check_flow(flow: RawTable, stations: Mapping[str, RawTable]) -> Findings:
    origin, destination = ends_of(flow)
    for key, name in (("from", origin), ("to", destination)):
        if name and stations and name not in stations:
            yield (key,), f"no station {quote(name)}; {suggest(name, stations)}"
    if origin and origin == destination and flow.get("trips") != 0:
        yield ("to",), f"a flow from {quote(origin)} to itself is no trip; name another station, or remove it"


def _check_route(part: RawTable, stations: Mapping[str, RawTable]) -> Findings:
    if not isinstance(part.get("route"), list | tuple) or len(part["route"]) > input_limits.MAX_STOPS:
        return
    route = route_of(part)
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


def _check_times(part: RawTable, stops: Sequence[tuple[int, RawTable]]) -> Findings:
    processing = [(stop, station) for stop, station in stops[1:-1] if _kind(station) == "process"]
    for key in _BY_STOP:
        if isinstance(part.get(key), list | tuple) and len(part[key]) != len(processing):
            found = f"{count(len(part[key]), 'value')} for {count(len(processing), 'processing stop')}"
            yield (key,), f"found {found}; give one for each, and none for I/O stations"
    times = [None] * len(processing) if part.get("times") is None else list_in(part["times"])
    load_times = list_in(part.get("load_times"))
    for place, ((stop, station), time) in enumerate(zip(processing, times, strict=False)):
        load_time = load_times[place] if place < len(load_times) else None
        if load_time is not None or "load_time" in station:  # An oven needs no time for each part.
            continue
        if time is None and station.get("time") is None and station.get("utilization") is None:
            remedy = 'give the part "times", or the station a "time" or a "utilization"'
            yield ("route", stop), f"no time at {quote(as_name(station['name']))}; {remedy}"


def _kind(station: RawTable) -> object:
    return station.get("kind", "process")
