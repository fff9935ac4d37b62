"""Warn of values that are legal but hardly meant. Each bound lies well beyond any real plant, so a warning is rare."""

import statistics
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.arrays import sum_by
from tbsmip.errors import quote
from tbsmip.files.cells.unit_conversion import Converter
from tbsmip.files.checking.leftovers import leftovers
from tbsmip.network.build import network_of
from tbsmip.plant.plant import Plant
from tbsmip.text import percent, quote_some

_SECONDS_AN_HOUR = 3600
_MOST_NAMED = 3

# Beyond these, a value is most likely in another unit than the plant's.
_SLOWEST_SPEED = 0.1  # m/s
_FASTEST_SPEED = 20.0  # m/s
_LONGEST_HANDLING = 15 * 60  # s
_SHORTEST_HALL = 1.0  # m
_LONGEST_HALL = 10_000.0  # m
_MOST_LOAD = 5.0  # times what a station can do
_MOST_HOLDING_RATE = 2.0  # a year

# Beyond these, the key's meaning was most likely mistaken: a loss for what is left, or a percentage for a factor.
_LEAST_SHARE = 0.25
_MOST_SCV = 20.0
_MOST_PEAK = 5.0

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
    return [
        *leftovers(plant, with_p2),
        *_vehicle_motion(plant),
        *_hall_size(plant),
        *_shares(plant),
        *_variability(plant),
        *_shift_length(plant),
        *_overloads(plant),
        *_holding_costs(plant),
        *_vehicle_costs(plant),
        *_budget(plant),
        *_idle_station_keys(plant),
        *_idle_part_keys(plant),
    ]


def _vehicle_motion(plant: Plant) -> Iterator[str]:
    vehicles = {"fleet": plant.fleet}
    for offer in plant.vehicle_types:
        vehicles[f"vehicle type {quote(offer.name)}"] = offer
    for where, vehicle in vehicles.items():
        yield from _speed(f"{where}, speed", vehicle.speed, plant)
        yield from _speed(f"{where}, empty_speed", vehicle.empty_speed, plant)
        yield from _handling_time(f"{where}, pickup_time", vehicle.pickup_time, plant)
        yield from _handling_time(f"{where}, deposit_time", vehicle.deposit_time, plant)


def _speed(where: str, speed: float | None, plant: Plant) -> Iterator[str]:
    hour = plant.time_units_in("hour")
    metres = _metres_in_distance_unit(plant)
    if not speed or not hour or not metres:
        return
    metres_a_second = speed * metres * hour / _SECONDS_AN_HOUR
    if _SLOWEST_SPEED <= metres_a_second <= _FASTEST_SPEED:
        return
    unit = f"{plant.distance_unit} per {plant.time_unit}"
    found = f"{_shown(speed)} {unit} is {_shown(metres_a_second)} m/s"
    kind = "slow" if metres_a_second < _SLOWEST_SPEED else "fast"
    yield f'{where}: {found}, very {kind} for a vehicle; write it with its unit, as in "1.5 m/s"'


def _handling_time(where: str, time: float, plant: Plant) -> Iterator[str]:
    hour = plant.time_units_in("hour")
    if hour and time / hour * _SECONDS_AN_HOUR > _LONGEST_HANDLING:
        found = f"{_shown(time)} {plant.time_unit} is very long for one load"
        yield f'{where}: {found}; write it with its unit, as in "30 s"'


def _hall_size(plant: Plant) -> Iterator[str]:
    metres = _metres_in_distance_unit(plant)
    longest = 0.0
    for row in plant.distances.matrix:
        longest_in_row = max(filter(None, row), default=0.0)
        longest = max(longest, longest_in_row)
    if not metres or not longest:
        return
    if not _SHORTEST_HALL <= longest * metres <= _LONGEST_HALL:
        found = f"the longest is {_shown(longest)} {plant.distance_unit}"
        yield f'distances: {found}; if they are in another unit, say so, as in unit = "mm" or "from (mm)"'


def _metres_in_distance_unit(plant: Plant) -> float | None:
    size = Converter().size(plant.distance_unit, "distance")
    return None if size is None else float(size)


def _shares(plant: Plant) -> Iterator[str]:
    fleet = plant.fleet
    meanings = {
        "availability": "the share of time that a vehicle works",
        "traffic_factor": "the share of speed that is left, and 1 is no traffic",
        "max_utilization": "the share of time that the fleet may be busy",
    }
    for key, meaning in meanings.items():
        share = getattr(fleet, key)
        if share < _LEAST_SHARE:
            yield f"fleet, {key}: {percent(share)} is very low; it is {meaning}"
    if fleet.peak > _MOST_PEAK:
        yield f"fleet, peak: it asks for {_shown(fleet.peak)} times the trips; for 20% more, write 1.2"
    mostly_down = [station.name for station in plant.stations if station.availability < _LEAST_SHARE]
    if mostly_down:
        where = _named("station", mostly_down)
        yield f"{where}, availability: it is very low; it is the share of time that a machine works"


def _variability(plant: Plant) -> Iterator[str]:
    what = "it is very high; it is variance / mean^2, which is 0 for a steady time and 1 for a random one"
    if plant.fleet.travel_scv > _MOST_SCV:
        yield f"fleet, travel_scv: {what}"
    if plant.release_scv > _MOST_SCV:
        yield f"release_scv: {what}"
    erratic = [station.name for station in plant.stations if station.scv > _MOST_SCV]
    if erratic:
        yield f"{_named('station', erratic)}, scv: {what}"


def _shift_length(plant: Plant) -> Iterator[str]:
    shift = plant.hours_per_shift
    day = plant.hours_per_day
    states_both = {"hours_per_shift", "hours_per_day"} <= plant.model_fields_set
    if states_both and shift > day:
        yield f"hours_per_shift: {shift:g} is more than the {day:g} of a day"


def _overloads(plant: Plant) -> Iterator[str]:
    """A station that is overloaded many times over has a demand or a time in the wrong unit."""
    network = network_of(plant)
    visits = network.visits
    work = sum_by(visits.pool, network.visit_rate * visits.time, len(plant.stations))
    loads = work / network.machines
    busiest_first = np.argsort(-loads)
    overloaded = [plant.stations[index].name for index in busiest_first if loads[index] > _MOST_LOAD]
    if not overloaded:
        return
    where = _named("station", overloaded)
    found = f"the demand is up to {_shown(loads.max())} times what the machines can do"
    unit = plant.time_unit or "time unit"
    yield f'{where}: {found}; a bare demand is per {unit}, so write it as in "400 / day"'


def _holding_costs(plant: Plant) -> Iterator[str]:
    costs = plant.costs
    year = plant.time_units_in("year")
    if year is None:
        return
    if costs.holding_rate and costs.holding_rate * year > _MOST_HOLDING_RATE:
        found = f"it is {_shown(100 * costs.holding_rate * year)}% a year"
        yield f'costs, holding_rate: {found}; write it with its unit, as in "20% / year"'
        return

    part_a_year = _median_holding_cost(plant) * year
    vehicle_a_year = (costs.device or 0) * year
    is_stated = _states_holding_costs(plant)
    found = f"holding one part costs {_shown(part_a_year)} a year"
    remedy = f'a bare cost is per {plant.time_unit}, so write it as in "12 / year"'
    if 0 < vehicle_a_year < part_a_year:
        if not is_stated:
            found += ", by the default of 1 per time unit,"
        yield f"costs, wip: {found} which is more than a vehicle at {_shown(vehicle_a_year)}; {remedy}"
    elif plant.currency and is_stated and part_a_year > _MOST_HOLDING_COST_A_YEAR * _currency_scale(plant):
        yield f"costs: {found}; {remedy}"


def _vehicle_costs(plant: Plant) -> Iterator[str]:
    year = plant.time_units_in("year")
    if not year:
        return
    rates = {"costs": plant.costs.device}
    for offer in plant.vehicle_types:
        rates[f"vehicle type {quote(offer.name)}"] = offer.device
    for where, rate in rates.items():
        if rate and _looks_like_a_price(rate, year, plant):
            found = f"{_shown(rate)} is charged every {plant.time_unit}, which is {_shown(rate * year)} a year"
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
    costs = plant.costs
    if not costs.device or not costs.budget or costs.device_price is not None:
        return
    affordable = costs.budget / costs.device
    if affordable > _MOST_VEHICLES_A_BUDGET:
        found = f"it is set against a vehicle's cost per time unit, and so buys {_shown(affordable)} of them"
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
        where = _named("station", never_down)
        yield f"{where}, repair_time: it has no effect without an availability below 1; add one"
    if with_points and plant.distances.empty_matrix is None:
        where = _named("station", with_points)
        remedy = "give the distances as aisles or a layout, or add the empty distances"
        yield f"{where}: pickup_at and dropoff_at have no effect on these distances; {remedy}"


def _idle_part_keys(plant: Plant) -> Iterator[str]:
    """Find the parts' keys that another overrides, and the keys that do nothing without one of the parts'."""
    with_value = [part for part in plant.parts if part.value is not None]
    priced_twice = [part.name for part in with_value if part.holding_cost is not None]
    if priced_twice:
        where = _named("part", priced_twice)
        yield f"{where}, value: it has no effect beside a holding_cost; keep one"
    if plant.costs.holding_rate is not None and not with_value:
        yield "costs, holding_rate: it has no effect, as no part has a value; give the parts theirs"
    has_weights = any(part.weight is not None for part in plant.parts)
    if plant.fleet.capacity is not None and plant.parts and not has_weights:
        yield "fleet, capacity: it has no effect, as no part has a weight; give the parts theirs"


def _named(kind: str, names: Sequence[str]) -> str:
    """Name the first few entries, as in: stations "Saw", "Lathe"."""
    noun = f"{kind}s" if len(names) > 1 else kind
    return f"{noun} {quote_some(names, _MOST_NAMED)}"


def _shown(value: float) -> str:
    """Write a number with three digits, or in full where it is in the thousands and can still be read so."""
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.3g}"
