"""Runs all the checks of a plant's data, and holds those of its lists, stations, prices and flows."""

from collections.abc import Collection, Sequence

from tbsmip.errors import quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.checks.batch_checks import check_batches
from tbsmip.plant.checks.bill_checks import check_bill
from tbsmip.plant.checks.branch_checks import check_branches
from tbsmip.plant.checks.distance_checks import check_distances
from tbsmip.plant.checks.fleet_checks import check_fleets
from tbsmip.plant.checks.handling import Handling
from tbsmip.plant.checks.route_checks import check_route, no_such_station
from tbsmip.plant.raw import (
    Findings,
    RawTable,
    ends_of,
    entries_in,
    is_empty_list,
    is_list,
    is_positive,
    list_in,
    name_in,
    repeats,
    table_in,
    within,
)


def check_sizes(data: RawTable) -> Findings:
    """Find the tables that are over their limit, before any time is spent on the rest."""
    for table, most in input_limits.MOST_ENTRIES.items():
        entries = len(list_in(data.get(table)))
        if entries > most:
            yield (table,), input_limits.too_many(entries, most)


def check_references(data: RawTable) -> Findings:
    """Find every fault that lies between values, and not in one value alone."""
    yield from _check_not_empty(data)
    yield from _check_unique_names(data)

    stations: dict[str, RawTable] = {}
    for index, station in enumerate(entries_in(data.get("stations"))):
        yield from within(("stations", index), _check_station(station))
        name = name_in(station.get("name"))
        if name:
            stations.setdefault(name, station)

    yield from _check_crews(data)

    handling = Handling(data)
    parts = entries_in(data.get("parts"))
    yield from within(("parts",), check_bill(list_in(data.get("parts"))))
    for index, part in enumerate(parts):
        path = ("parts", index)
        yield from within(path, check_batches(part, handling.capacity_for(part)))
        if stations:
            yield from within(path, check_route(part, stations))
        if "branches" in part:
            yield from within(path, check_branches(part))

    costs = table_in(data.get("costs"))
    yield from _check_holding_rate(parts, costs)
    yield from _check_all_priced(parts, costs)

    for index, flow in enumerate(entries_in(data.get("flows"))):
        yield from within(("flows", index), _check_flow(flow, stations))

    yield from check_fleets(data, handling, stations)
    yield from within(("distances",), check_distances(data, handling, stations))


def _check_not_empty(data: RawTable) -> Findings:
    """A plant needs stations, and either parts or flows."""
    if is_empty_list(data.get("stations")):
        yield ("stations",), "the list is empty; add at least one"
    if not is_empty_list(data.get("parts")):
        return
    flows = data.get("flows", [])
    if is_empty_list(flows):
        yield ("parts",), "the list is empty; add at least one, or give flows"
    elif list_in(flows) and all(flow.get("trips") == 0 for flow in entries_in(flows)):
        yield ("flows",), "every flow is 0, so nothing moves; give the trips"


def _check_unique_names(data: RawTable) -> Findings:
    for table in ("stations", "parts", "crews", "fleets", "vehicle_types"):
        entries = entries_in(data.get(table))
        names = [name_in(entry.get("name")) for entry in entries]
        for index, name in repeats(names):
            yield (table, index, "name"), f"{quote(name)} is used twice; give each its own name"


def _check_station(station: RawTable) -> Findings:
    if station.get("kind") == "io":
        yield from _check_io_station(station)
        return
    time = station.get("time")
    utilization = station.get("utilization")
    if time is not None and utilization is not None:
        yield ("utilization",), f"found both time = {quote(time)} and utilization = {quote(utilization)}; keep one"


def _check_io_station(station: RawTable) -> Findings:
    remedy = "remove it, or change the kind"
    for key in ("time", "utilization", "setup", "load_time", "repair_time"):
        value = station.get(key)
        if is_positive(value):
            yield (key,), f'found {value}, but an "io" station takes no time; {remedy}'
    for key, use in (("availability", "break down"), ("max_utilization", "be busy")):
        share = station.get(key)
        if is_positive(share) and share < 1:
            yield (key,), f'found {share}, but an "io" station has no machine to {use}; {remedy}'
    for key, use in (("scrap", "scrap a part"), ("setup_cost", "set up")):
        value = station.get(key)
        if is_positive(value):
            yield (key,), f'found {value}, but an "io" station has no machine to {use}; {remedy}'
    crew = name_in(station.get("crew"))
    if crew:
        yield ("crew",), f'found {quote(crew)}, but an "io" station has no machine to run; {remedy}'


def _check_crews(data: RawTable) -> Findings:
    """A crew that a station names must be listed."""
    if not is_list(data.get("crews", ())):
        return
    crews = dict.fromkeys(name_in(crew.get("name")) for crew in entries_in(data.get("crews")))
    for index, station in enumerate(entries_in(data.get("stations"))):
        name = name_in(station.get("crew"))
        if name and name not in crews and station.get("kind") != "io":
            remedy = suggest(name, crews, otherwise='list it under "crews" with its workers, or remove this')
            yield ("stations", index, "crew"), f"no crew {quote(name)}; {remedy}"


def _check_holding_rate(parts: Sequence[RawTable], costs: RawTable) -> Findings:
    """A missing rate is one mistake for all parts, so it is reported once, at the first part that needs it."""
    if "holding_rate" in costs:
        return
    for index, part in enumerate(parts):
        if "value" in part and "holding_cost" not in part:
            remedy = 'add holding_rate to the costs, as in "20% / year", or give holding_cost instead'
            yield ("parts", index, "value"), f"a value needs a rate to become a holding cost; {remedy}"
            return


def _check_all_priced(parts: Sequence[RawTable], costs: RawTable) -> Findings:
    """Pricing only some parts is one mistake too, and is reported at the first part that has a price."""
    is_priced = ["value" in part or "holding_cost" in part for part in parts]
    if "wip" in costs or all(is_priced) or not any(is_priced):
        return
    first_priced = is_priced.index(True)
    key = "holding_cost" if "holding_cost" in parts[first_priced] else "value"
    unpriced = parts[is_priced.index(False)]
    name = name_in(unpriced.get("name"))
    what = (
        f"this part is priced and {quote(name)} is not, and the default wip cost of 1 "
        "would swamp the others; price every part, or state wip in the costs"
    )
    yield ("parts", first_priced, key), what


def _check_flow(flow: RawTable, stations: Collection[str]) -> Findings:
    origin, destination = ends_of(flow)
    for key, name in (("from", origin), ("to", destination)):
        if name and stations and name not in stations:
            yield (key,), no_such_station(name, stations)
    is_a_loop = origin and origin == destination
    if is_a_loop and flow.get("trips") != 0:
        yield ("to",), f"a flow from {quote(origin)} to itself is no trip; name another station, or remove it"
