"""The template's examples, where they still stand in a plant that has become the user's own."""

import math
from collections.abc import Iterator

from tbsmip.errors import quote
from tbsmip.files.writing.examples import SHOP, TRIPS_AN_HOUR
from tbsmip.plant.plant import Plant

_STILL = "still the template's example"
# A cost this many times the others is not of the same plant as they are.
_OUT_OF_SCALE = 1000


def leftovers(plant: Plant, with_p2: bool) -> Iterator[str]:
    """A template that is merely being tried has none."""
    parts = _example_parts(plant)
    has_example_flows = _has_example_flows(plant)
    same_stations = [station.name for station in plant.stations] == SHOP["distances"]["stations"]
    same_parts = [part.name for part in plant.parts] == [part["name"] for part in SHOP["parts"]]
    if same_stations and (same_parts or (has_example_flows and not plant.parts)):
        return
    for name in parts:
        yield f"part {quote(name)}: it is {_STILL}; remove it if it is not yours"
    if has_example_flows:
        yield f"flows: they are {_STILL}; give your own"
    if [list(row) for row in plant.distances.matrix] == SHOP["distances"]["matrix"]:
        yield f"distances: they are {_STILL}; give your own"
    vehicle = ("speed", "pickup_time", "deposit_time")
    if plant.time_unit == SHOP["time_unit"] and all(getattr(plant.fleet, key) == SHOP["fleet"][key] for key in vehicle):
        yield f"fleet: speed, pickup_time and deposit_time are {_STILL}; check that they are yours"
    yield from _example_costs(plant, with_p2)


def _example_parts(plant: Plant) -> list[str]:
    shown = {(part["name"], part["demand"], tuple(part["route"])) for part in SHOP["parts"]}
    return [part.name for part in plant.parts if (part.name, part.demand, part.route) in shown]


def _has_example_flows(plant: Plant) -> bool:
    """The stations may have been renamed."""
    hour = plant.time_units_in("hour") or math.nan
    trips = sorted(round(flow.trips * hour, 9) for flow in plant.flows)
    return trips == sorted(TRIPS_AN_HOUR.values())


def _example_costs(plant: Plant, with_p2: bool) -> Iterator[str]:
    """Any one of these values is a likely weight in a study, so they count only together, or beside real costs."""
    costs, shown = plant.costs, SHOP["costs"]
    same = {key for key, value in shown.items() if key in costs.model_fields_set and getattr(costs, key) == value}
    per = f"per {plant.time_unit or 'time unit'}"
    if {"wip", "device"} <= same:
        found = f"wip = {shown['wip']:g} and device = {shown['device']:g} {per} are {_STILL}"
        yield f'costs: {found}, and would choose your fleet; give your own, as in "12 / year" and "22000 / year"'
    is_real = bool(plant.parts) and 0 < max(map(plant.holding_cost, plant.parts)) < shown["wip"] / _OUT_OF_SCALE
    if is_real and "device" in same:
        yield f'costs, device: {shown["device"]:g} {per} is {_STILL}; give your own, as in "22000 / year"'
    if is_real and with_p2 and {"processor_wip", "handling_wip"} <= same:
        yield f"costs: processor_wip and handling_wip are {_STILL}; p2 needs your own, and nothing else uses them"
