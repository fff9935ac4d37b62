"""Find the template's examples where they still stand in a plant that has become the user's own."""

import math
from collections.abc import Iterator

from tbsmip.errors import quote
from tbsmip.files.writing.examples import PARTS_A_DAY, SETUP_COST_AN_HOUR, SHOP, TRIPS_AN_HOUR, VEHICLE_COST_A_YEAR
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import Part
from tbsmip.plant.time_units import Period

_STILL = "still the template's example"
# A cost this many times the others is not of the same plant as they are.
_OUT_OF_SCALE = 1000
# Trips are compared to this many decimals, as they have been converted to the plant's unit and back.
_TRIP_DECIMALS = 9
# The template of the first release had these bare numbers, and plants that were made from it still hold them.
_BARE_DEMANDS = {"Shaft": 0.25, "Flange": 0.15}
_BARE_COSTS = {"wip": 1.0, "device": 2.0, "processor_wip": 1.0, "handling_wip": 3.0}


def leftovers(plant: Plant, with_p2: bool) -> Iterator[str]:
    """Yield a warning for each example that is left. `with_p2` covers the rates that only p2 uses."""
    if _is_the_template(plant):
        return
    for name in _example_parts(plant):
        yield f"part {quote(name)}: it is {_STILL}; remove it if it is not yours"
    if _has_example_flows(plant):
        yield f"flows: they are {_STILL}; give your own"
    if _has_example_distances(plant):
        yield f"distances: they are {_STILL}; give your own"
    if _has_example_vehicle(plant):
        yield f"fleet: speed, pickup_time and deposit_time are {_STILL}; check that they are yours"
    if _has_example_prices(plant):
        found = f"device = {VEHICLE_COST_A_YEAR} / year and setup = {SETUP_COST_AN_HOUR} / h"
        yield f"costs: {found} are {_STILL}; check that they are yours"
    yield from _bare_example_costs(plant, with_p2)


def _is_the_template(plant: Plant) -> bool:
    """Whether a template is merely being tried, and still has its own stations, and its own parts or flows."""
    stations = [station.name for station in plant.stations]
    if stations != SHOP["distances"]["stations"]:
        return False
    if not plant.parts:
        return _has_example_flows(plant)
    parts = [part.name for part in plant.parts]
    return parts == [part["name"] for part in SHOP["parts"]]


def _example_parts(plant: Plant) -> Iterator[str]:
    examples = {example["name"]: example for example in SHOP["parts"]}
    for part in plant.parts:
        example = examples.get(part.name)
        if example is None:
            continue
        if _has_example_demand(plant, part) and list(part.route) == example["route"]:
            yield part.name


def _has_example_demand(plant: Plant, part: Part) -> bool:
    if part.demand == _BARE_DEMANDS[part.name]:
        return True
    return _amounts_to(plant, part.demand, PARTS_A_DAY[part.name], "day")


def _amounts_to(plant: Plant, rate: float | None, amount: float, period: Period) -> bool:
    """Whether a rate per time unit is this amount in a working day, year or other period of the plant."""
    time_units = plant.time_units_in(period)
    if rate is None or not time_units:
        return False
    return math.isclose(rate * time_units, amount)


def _has_example_flows(plant: Plant) -> bool:
    """Only the trips are compared, as the stations may have been renamed."""
    hour = plant.time_units_in("hour")
    if not hour:
        return False
    trips = [round(flow.trips * hour, _TRIP_DECIMALS) for flow in plant.flows]
    return sorted(trips) == sorted(TRIPS_AN_HOUR.values())


def _has_example_distances(plant: Plant) -> bool:
    if plant.distances is None:
        return False
    matrix = [list(row) for row in plant.distances.matrix]
    return bool(matrix == SHOP["distances"]["matrix"])


def _has_example_vehicle(plant: Plant) -> bool:
    if plant.time_unit != SHOP["time_unit"]:
        return False
    example = SHOP["fleet"]
    return all(getattr(plant.fleet, key) == example[key] for key in ("speed", "pickup_time", "deposit_time"))


def _has_example_prices(plant: Plant) -> bool:
    """Each of these is a likely price in a real plant, so they count only together."""
    has_vehicle_cost = _amounts_to(plant, plant.costs.device, VEHICLE_COST_A_YEAR, "year")
    has_setup_cost = _amounts_to(plant, plant.costs.setup, SETUP_COST_AN_HOUR, "hour")
    return has_vehicle_cost and has_setup_cost


def _bare_example_costs(plant: Plant, with_p2: bool) -> Iterator[str]:
    """Any one of these values is a likely weight in a study, so they count only together, or beside real costs."""
    wip = _BARE_COSTS["wip"]
    device = _BARE_COSTS["device"]
    per = f"per {plant.time_unit or 'time unit'}"
    if _states_bare_costs(plant, "wip", "device"):
        found = f"wip = {wip:g} and device = {device:g} {per} are {_STILL}"
        yield f'costs: {found}, and would choose your fleet; give your own, as in "12 / year" and "22000 / year"'

    highest_holding_cost = max(map(plant.holding_cost, plant.parts), default=0)
    has_real_costs = 0 < highest_holding_cost < wip / _OUT_OF_SCALE
    if not has_real_costs:
        return
    if _states_bare_costs(plant, "device"):
        yield f'costs, device: {device:g} {per} is {_STILL}; give your own, as in "22000 / year"'
    if with_p2 and _states_bare_costs(plant, "processor_wip", "handling_wip"):
        yield f"costs: processor_wip and handling_wip are {_STILL}; p2 needs your own, and nothing else uses them"


def _states_bare_costs(plant: Plant, *keys: str) -> bool:
    costs = plant.costs
    if not costs.model_fields_set.issuperset(keys):
        return False
    return all(getattr(costs, key) == _BARE_COSTS[key] for key in keys)
