"""Warn of values that are legal but hardly meant. Each bound lies well beyond any real plant, so a warning is rare."""

import statistics
from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import sum_by
from tbsmip.errors import quote
from tbsmip.files.checking.doubt_words import HIGH_SCV, LEAST_SHARE, MOST_SCV, named, shown
from tbsmip.files.checking.fleet_doubts import fleet_doubts
from tbsmip.files.checking.leftovers import leftovers
from tbsmip.files.checking.limit_doubts import limit_doubts
from tbsmip.files.checking.routing_doubts import routing_doubts
from tbsmip.network.build import network_of
from tbsmip.network.network import Network
from tbsmip.plant.plant import Plant

# Beyond these, a value is most likely in another unit than the plant's.
_MOST_LOAD = 5.0  # times what a station can do
_MOST_HOLDING_RATE = 2.0  # a year

# Beyond these, a price or a yearly cost was most likely given as a cost per time unit. Money is in a currency such as
# the euro or the dollar.
_LEAST_VEHICLE_PRICE = 5_000.0
_MOST_VEHICLE_COST_A_YEAR = 2e6
_MOST_HOLDING_COST_A_YEAR = 2e5
_MOST_PARTS_A_VEHICLE = 1e5  # that can be held for what one vehicle costs
_MOST_VEHICLES_A_BUDGET = 1e4
# Roughly how many of these make one euro or dollar.
_SMALL_CURRENCIES = {
    "jpy ¥ inr ₹ rub huf czk twd thb php isk pkr bdt": 1e2,
    "krw ₩ clp cop ars ngn": 1e3,
    "idr vnd": 2e4,
}


def doubts(plant: Plant, with_p2: bool = True) -> list[str]:
    """Return the warnings, each of which says where, what looks wrong, and what may have been meant.

    `with_p2` covers the rates that only p2 uses.
    """
    if plant.name.startswith("Random plant,"):  # The generator scales its values to a load, not to a real hall.
        return []
    network = network_of(plant)
    return [
        *leftovers(plant, with_p2),
        *fleet_doubts(plant),
        *_station_shares(plant),
        *_variability(plant),
        *_shift_length(plant),
        *_overloads(plant, network),
        *routing_doubts(plant, network),
        *limit_doubts(network),
        *_holding_costs(plant),
        *_vehicle_costs(plant),
        *_budget(plant),
        *_idle_station_keys(plant),
        *_idle_part_keys(plant),
    ]


def _station_shares(plant: Plant) -> Iterator[str]:
    meanings = {
        "availability": "the share of time that a machine works",
        "max_utilization": "the share of time that the machines may be busy",
    }
    for key, meaning in meanings.items():
        low = [station.name for station in plant.stations if getattr(station, key) < LEAST_SHARE]
        if low:
            yield f"{named('station', low)}, {key}: it is very low; it is {meaning}"


def _variability(plant: Plant) -> Iterator[str]:
    if plant.release_scv > MOST_SCV:
        yield f"release_scv: {HIGH_SCV}"
    erratic = [station.name for station in plant.stations if station.scv > MOST_SCV]
    if erratic:
        yield f"{named('station', erratic)}, scv: {HIGH_SCV}"
    if any(flow.scv > MOST_SCV for flow in plant.flows):
        yield f"flows, scv: {HIGH_SCV}"


def _shift_length(plant: Plant) -> Iterator[str]:
    shift = plant.hours_per_shift
    day = plant.hours_per_day
    states_both = {"hours_per_shift", "hours_per_day"} <= plant.model_fields_set
    if states_both and shift > day:
        yield f"hours_per_shift: {shift:g} is more than the {day:g} of a day"


def _overloads(plant: Plant, network: Network) -> Iterator[str]:
    """A station that is overloaded many times over has a demand or a time in the wrong unit."""
    visits = network.visits
    work = sum_by(visits.pool, network.visit_rate * visits.time, len(plant.stations))
    loads = work / network.machines
    busiest_first = np.argsort(-loads)
    overloaded = [plant.stations[index].name for index in busiest_first if loads[index] > _MOST_LOAD]
    if not overloaded:
        return
    where = named("station", overloaded)
    found = f"the demand is up to {shown(loads.max())} times what the machines can do"
    unit = plant.time_unit or "time unit"
    yield f'{where}: {found}; a bare demand is per {unit}, so write it as in "400 / day"'


def _holding_costs(plant: Plant) -> Iterator[str]:
    costs = plant.costs
    year = plant.time_units_in("year")
    if year is None:
        return
    if costs.holding_rate and costs.holding_rate * year > _MOST_HOLDING_RATE:
        found = f"it is {shown(100 * costs.holding_rate * year)}% a year"
        yield f'costs, holding_rate: {found}; write it with its unit, as in "20% / year"'
        return

    part_a_year = _median_holding_cost(plant) * year
    vehicle_a_year = max((fleet.device or 0 for fleet in plant.all_fleets), default=0) * year
    is_stated = _states_holding_costs(plant)
    found = f"holding one part costs {shown(part_a_year)} a year"
    remedy = f'a bare cost is per {plant.time_unit}, so write it as in "12 / year"'
    if 0 < vehicle_a_year < part_a_year:
        if not is_stated:
            found += ", by the default of 1 per time unit,"
        yield f"costs, wip: {found} which is more than a vehicle at {shown(vehicle_a_year)}; {remedy}"
    elif plant.currency and is_stated and part_a_year > _MOST_HOLDING_COST_A_YEAR * _currency_scale(plant):
        yield f"costs: {found}; {remedy}"


def _vehicle_costs(plant: Plant) -> Iterator[str]:
    year = plant.time_units_in("year")
    if not year:
        return
    rates = {"costs": plant.costs.device}
    for fleet in plant.fleets:
        rates[f"fleet {quote(fleet.name)}"] = fleet.device
    for offer in plant.vehicle_types:
        rates[f"vehicle type {quote(offer.name)}"] = offer.device
    for where, rate in rates.items():
        if rate and _looks_like_a_price(rate, year, plant):
            found = f"{shown(rate)} is charged every {plant.time_unit}, which is {shown(rate * year)} a year"
            remedy = 'a purchase price belongs in device_price, and a cost is written as in "22000 / year"'
            yield f"{where}, device: {found} for one vehicle; {remedy}"


def _looks_like_a_price(rate: float, year: float, plant: Plant) -> bool:
    """Costs may be mere weights, so a high one alone counts only where the plant names a currency."""
    scale = _currency_scale(plant)
    if rate * year <= _MOST_VEHICLE_COST_A_YEAR * scale:
        return False
    if plant.currency or rate >= _LEAST_VEHICLE_PRICE * scale:
        return True
    return 0 < _median_holding_cost(plant) < rate / _MOST_PARTS_A_VEHICLE


def _budget(plant: Plant) -> Iterator[str]:
    unpriced = [fleet.device for fleet in plant.all_fleets if fleet.device and fleet.device_price is None]
    if not unpriced or not plant.costs.budget:
        return
    affordable = plant.costs.budget / min(unpriced)
    if affordable > _MOST_VEHICLES_A_BUDGET:
        found = f"it is set against a vehicle's cost per time unit, and so buys {shown(affordable)} of them"
        yield f"costs, budget: {found}; give device_price"


def _median_holding_cost(plant: Plant) -> float:
    if not plant.parts:
        return 0.0
    return statistics.median(plant.holding_cost(part) for part in plant.parts)


def _states_holding_costs(plant: Plant) -> bool:
    if "wip" in plant.costs.model_fields_set:
        return True
    return any(part.holding_cost is not None or part.value is not None for part in plant.parts)


def _currency_scale(plant: Plant) -> float:
    currency = plant.currency.lower()
    for names, scale in _SMALL_CURRENCIES.items():
        if currency in names.split():
            return scale
    return 1.0


def _idle_station_keys(plant: Plant) -> Iterator[str]:
    """Find the stations' keys that do nothing without another."""
    never_down = []
    with_points = []
    for station in plant.stations:
        if station.repair_time and station.availability == 1:
            never_down.append(station.name)
        if station.pickup_at or station.dropoff_at:
            with_points.append(station.name)
    if never_down:
        where = named("station", never_down)
        yield f"{where}, repair_time: it has no effect without an availability below 1; add one"
    if with_points and (plant.distances is None or plant.distances.empty_matrix is None):
        where = named("station", with_points)
        remedy = "give the distances as aisles or a layout, or add the empty distances"
        yield f"{where}: pickup_at and dropoff_at have no effect on these distances; {remedy}"


def _idle_part_keys(plant: Plant) -> Iterator[str]:
    """Find the parts' keys that another overrides, and the keys that do nothing without one of the parts'."""
    with_value = [part for part in plant.parts if part.value is not None]
    priced_twice = [part.name for part in with_value if part.holding_cost is not None]
    if priced_twice:
        where = named("part", priced_twice)
        yield f"{where}, value: it has no effect beside a holding_cost; keep one"
    if plant.costs.holding_rate is not None and not with_value:
        yield "costs, holding_rate: it has no effect, as no part has a value; give the parts theirs"
