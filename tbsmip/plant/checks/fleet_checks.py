"""Checks that each fleet has the keys that it needs, and none that mean nothing to it."""

import math
from collections.abc import Collection, Mapping

from tbsmip.errors import quote, suggest
from tbsmip.plant import input_limits
from tbsmip.plant.checks.handling import Handling
from tbsmip.plant.checks.move_checks import check_moves
from tbsmip.plant.checks.route_checks import no_such_station
from tbsmip.plant.fleets import CALL_KEYS, TOUR_KEYS, idle_keys
from tbsmip.plant.raw import (
    Findings,
    RawTable,
    entries_in,
    is_list,
    is_positive,
    list_in,
    name_in,
    names_in,
    repeats,
    within,
)
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.values import as_rule, without_return
from tbsmip.text import count

_WHY_IDLE = {
    "interval": "only a tour has an interval; add the tour, or remove this",
    "stop_time": "only a tour has stops; add the tour, or put this time into pickup_time and deposit_time",
    "dispatch": "a train drives its tour and answers no calls; remove this, or the tour",
    "empty_speed": "a train drives its whole tour at one speed; remove this, or the tour",
}


def check_fleets(data: RawTable, handling: Handling, stations: Collection[str]) -> Findings:
    """Check a plant's `fleet` and `fleets`, and all that names one, given the names of its `stations`.

    The moves are checked only if the fleets' lists are sound, as a misspelt station would show again in each.
    """
    if not isinstance(data.get("fleet", {}), Mapping) or not is_list(data.get("fleets", ())):
        return
    yield from _check_chart_and_speeds(data, handling)
    yield from _check_idle_keys(handling)
    yield from _check_idle_keys_of_offers(data, handling)
    yield from _check_congestion(handling)

    faults = list(_check_lists(data, handling, stations))
    faults += _check_named_fleets(data, handling)
    yield from faults
    if not faults and all(map(_has_sound_lists, handling.fleets)):
        yield from check_moves(handling, stations)


def _has_sound_lists(fleet: RawTable) -> bool:
    return all(is_list(fleet[key]) for key in ("tour", "serves", "carries") if key in fleet)


def _check_chart_and_speeds(data: RawTable, handling: Handling) -> Findings:
    """Only a plant that says nothing of vehicles may be without distances, or a forgotten chart would pass."""
    distances = data.get("distances")
    if distances is None:
        user = _user_of_distances(data)
        if user:
            remedy = "add it, or remove that too if loads move in no time"
            yield (), f'"distances" is missing, and is needed for {user}; {remedy}'
    elif isinstance(distances, Mapping) and not distances.get("unit"):
        remedy = 'add it, or if the distances are travel times, give their unit, as in unit = "min"'
        if "fleet" not in data and not handling.entries:
            yield (), '"fleet" is missing; add it with its speed, or remove the distances if loads move in no time'
            return
        for index, fleet in enumerate(handling.fleets):
            if "speed" not in fleet:
                yield handling.path_of(index), f'"speed" is missing; {remedy}'


def _user_of_distances(data: RawTable) -> str | None:
    for table in ("fleet", "fleets", "flows", "vehicle_types"):
        if data.get(table):
            return quote(table)
    if any("empties_per_trip" in part for part in entries_in(data.get("parts"))):
        return quote("empties_per_trip")
    return None


def _check_idle_keys(handling: Handling) -> Findings:
    """A fleet's own key must mean something to it, and a shared key must mean something to some fleet."""
    for index, entry in enumerate(handling.entries):
        for key in idle_keys(handling.fleets[index]):
            yield from within(("fleets", index), _refuse_if_stated(entry, key))
    for key in TOUR_KEYS + CALL_KEYS:
        if all(key in idle_keys(fleet) for fleet in handling.fleets):
            yield from within(("fleet",), _refuse_if_stated(handling.shared, key))


def _check_idle_keys_of_offers(data: RawTable, handling: Handling) -> Findings:
    """An offer has the tour of the fleet that it would replace, unless it has its own."""
    offers = entries_in(data.get("vehicle_types"))
    for index, offer in enumerate(offers):
        name = name_in(offer.get("fleet"))
        replaced = handling.fleets[handling.index_of(name) or 0]
        path = "vehicle_types", index
        for key in idle_keys({**replaced, **offer}):
            yield from within(path, _refuse_if_stated(offer, key))


def _refuse_if_stated(table: RawTable, key: str) -> Findings:
    """A key at its default says nothing, and so may stand anywhere."""
    value = table.get(key)
    if value is not None and as_rule(value) != KEYS["fleet"][key].default:
        yield (key,), f"found {quote(value)}, but {_WHY_IDLE[key]}"


def _check_congestion(handling: Handling) -> Findings:
    for index, fleet in enumerate(handling.fleets):
        congestion = fleet.get("congestion")
        devices = fleet.get("devices")
        if not is_positive(congestion) or not is_positive(devices) or congestion > 1:
            continue
        if congestion * (devices - 1) >= 1:
            most = math.ceil(1 / congestion)
            what = f"with a congestion of {congestion:g}, {devices:g} vehicles would stand still"
            yield handling.path_of(index, "devices"), f"{what}; give at most {most}, or lower the congestion"


def _check_lists(data: RawTable, handling: Handling, stations: Collection[str]) -> Findings:
    """Check every `tour`, `serves` and `carries`."""
    yield from within(("fleet",), _check_tour(handling.shared, stations))
    for index, offer in enumerate(entries_in(data.get("vehicle_types"))):
        yield from within(("vehicle_types", index), _check_tour(offer, stations))
    if not handling.entries:
        return
    parts = dict.fromkeys(name_in(part.get("name")) for part in entries_in(data.get("parts")))
    for index, entry in enumerate(handling.entries):
        path = "fleets", index
        yield from within(path, _check_tour(entry, stations))
        yield from within(path, _check_serves(handling.fleets[index], stations))
        if is_list(data.get("parts")):
            yield from within(path, _check_carries(entry, parts))


def _check_tour(fleet: RawTable, stations: Collection[str]) -> Findings:
    written = fleet.get("tour")
    if not is_list(written) or len(written) > input_limits.MAX_STOPS:
        return
    stops = without_return(tuple(names_in(written)))
    for index, name in enumerate(stops):
        if name and stations and name not in stations:
            yield ("tour", index), no_such_station(name, stations)
    for index, name in repeats(stops):
        remedy = "keep one of the two stops, or make the other a station of its own"
        yield ("tour", index), f"{quote(name)} is on the tour twice, and a train calls once in a round; {remedy}"
    if len(stops) < 2:
        yield ("tour",), f"found {count(len(stops), 'stop')}; name at least two stations, or remove the key"


def _check_serves(fleet: RawTable, stations: Collection[str]) -> Findings:
    tour = set(names_in(fleet.get("tour")))
    served = names_in(fleet.get("serves"))
    for index, name in enumerate(served):
        if not name:  # The schema reports this.
            continue
        path = "serves", index
        if stations and name not in stations:
            yield path, no_such_station(name, stations)
        elif tour and name not in tour:
            yield path, f"the fleet's tour misses {quote(name)}; add it to the tour, or remove it here"


def _check_carries(fleet: RawTable, parts: Collection[str]) -> Findings:
    for index, name in enumerate(names_in(fleet.get("carries"))):
        if name and name not in parts:
            yield ("carries", index), f"no part {quote(name)}; {suggest(name, parts, otherwise='remove it')}"


def _check_named_fleets(data: RawTable, handling: Handling) -> Findings:
    """A flow or a vehicle type may name a fleet."""
    names = [reach.name for reach in handling.reaches]
    for table in ("flows", "vehicle_types"):
        for index, entry in enumerate(list_in(data.get(table))):
            if not isinstance(entry, dict) or "fleet" not in entry:  # Most of a great many flows name none.
                continue
            name = name_in(entry["fleet"])
            if name and name not in names:
                remedy = suggest(name, names) if handling.entries else 'list it under "fleets", or remove this'
                yield (table, index, "fleet"), f"no fleet {quote(name)}; {remedy}"
