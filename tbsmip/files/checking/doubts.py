"""Values that are legal but hardly meant. Each bound lies well beyond any real plant, so that a warning is rare."""

import statistics
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.arrays import sum_by
from tbsmip.errors import quote
from tbsmip.files.cells.unit_conversion import Converter
from tbsmip.files.checking.leftovers import leftovers
from tbsmip.network.build import network_of
from tbsmip.plant.plant import Plant
from tbsmip.text import listing, percent

_SLOWEST, _FASTEST = 0.1, 20.0  # m/s
_LONGEST_HANDLING = 15 * 60  # s
_SHORTEST_HALL, _LONGEST_HALL = 1.0, 10_000.0  # m
_LEAST_SHARE = 0.25
_MOST_SCV = 20.0
_MOST_PEAK = 5.0
_MOST_LOAD = 5.0
_MOST_HOLDING_RATE = 2.0  # a year
# Money, in a currency such as the euro or the dollar.
_LEAST_PRICE = 5_000.0
_MOST_A_YEAR = {"vehicle": 2e6, "part": 2e5}
_MOST_PARTS_A_VEHICLE = 1e5
_MOST_VEHICLES_A_BUDGET = 1e4
# Roughly how many of these make one such unit.
_SMALL_CURRENCIES = {
    "jpy ¥ inr ₹ rub huf czk twd thb php isk pkr bdt": 1e2,
    "krw ₩ clp cop ars ngn": 1e3,
    "idr vnd": 2e4,
}


def doubts(plant: Plant, with_p2: bool = True) -> list[str]:
    """Each says where, what looks wrong, and what may have been meant. `with_p2` covers the rates that only p2 uses."""
    if plant.name.startswith("Random plant,"):  # The generator scales its values to a load, not to a real hall.
        return []
    kinds = (_motion, _shares, _loads, _holding_costs, _vehicle_costs, _idle_keys)
    return [*leftovers(plant, with_p2), *(doubt for kind in kinds for doubt in kind(plant))]


def _shown(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.3g}"


def _motion(plant: Plant) -> Iterator[str]:
    hour, metres = plant.time_units_in("hour"), Converter().size(plant.distance_unit, "distance")
    fleets = {"fleet": plant.fleet} | {f"vehicle type {quote(offer.name)}": offer for offer in plant.vehicle_types}
    time, distance = plant.time_unit, plant.distance_unit
    for where, fleet in fleets.items():
        for key, speed in (("speed", fleet.speed), ("empty_speed", fleet.empty_speed)):
            if speed and hour and metres and not _SLOWEST <= (pace := speed * metres * hour / 3600) <= _FASTEST:
                found = f"{_shown(speed)} {distance} per {time} is {_shown(pace)} m/s"
                kind = "slow" if pace < _SLOWEST else "fast"
                yield f'{where}, {key}: {found}, very {kind} for a vehicle; write it with its unit, as in "1.5 m/s"'
        for key, handling in (("pickup_time", fleet.pickup_time), ("deposit_time", fleet.deposit_time)):
            if hour and handling / hour * 3600 > _LONGEST_HANDLING:
                found = f"{_shown(handling)} {time} is very long for one load"
                yield f'{where}, {key}: {found}; write it with its unit, as in "30 s"'
    longest = max(max(filter(None, row), default=0.0) for row in plant.distances.matrix)
    if metres and longest and not _SHORTEST_HALL <= longest * metres <= _LONGEST_HALL:
        found = f"the longest is {_shown(longest)} {distance}"
        yield f'distances: {found}; if they are in another unit, say so, as in unit = "mm" or "from (mm)"'


def _shares(plant: Plant) -> Iterator[str]:
    fleet = plant.fleet
    shares = {
        "availability": (fleet.availability, "the share of time that a vehicle works"),
        "traffic_factor": (fleet.traffic_factor, "the share of speed that is left, and 1 is no traffic"),
        "max_utilization": (fleet.max_utilization, "the share of time that the fleet may be busy"),
    }
    for key, (share, meaning) in shares.items():
        if share < _LEAST_SHARE:
            yield f"fleet, {key}: {percent(share)} is very low; it is {meaning}"
    if fleet.peak > _MOST_PEAK:
        yield f"fleet, peak: it asks for {_shown(fleet.peak)} times the trips; for 20% more, write 1.2"
    if down := [station.name for station in plant.stations if station.availability < _LEAST_SHARE]:
        yield f"{_some('station', down)}, availability: it is very low; it is the share of time that a machine works"
    spread = "it is very high; it is variance / mean^2, which is 0 for a steady time and 1 for a random one"
    for where, scv in (("fleet, travel_scv", fleet.travel_scv), ("release_scv", plant.release_scv)):
        if scv > _MOST_SCV:
            yield f"{where}: {spread}"
    if erratic := [station.name for station in plant.stations if station.scv > _MOST_SCV]:
        yield f"{_some('station', erratic)}, scv: {spread}"
    if {"hours_per_shift", "hours_per_day"} <= plant.model_fields_set and plant.hours_per_shift > plant.hours_per_day:
        yield f"hours_per_shift: {plant.hours_per_shift:g} is more than the {plant.hours_per_day:g} of a day"


def _loads(plant: Plant) -> Iterator[str]:
    """A station that is overloaded many times over has a demand or a time in the wrong unit."""
    network = network_of(plant)
    work = sum_by(
        network.visits.pool, network.parts.demand[network.visits.part] * network.visits.time, len(plant.stations)
    )
    loads = work / network.machines
    if swamped := [plant.stations[index].name for index in np.argsort(-loads) if loads[index] > _MOST_LOAD]:
        found = f"the demand is up to {_shown(loads.max())} times what the machines can do"
        unit = plant.time_unit or "time unit"
        yield f'{_some("station", swamped)}: {found}; a bare demand is per {unit}, so write it as in "400 / day"'


def _holding_costs(plant: Plant) -> Iterator[str]:
    costs, year = plant.costs, plant.time_units_in("year")
    if year is None:
        return
    if costs.holding_rate and costs.holding_rate * year > _MOST_HOLDING_RATE:
        found = f"it is {_shown(100 * costs.holding_rate * year)}% a year"
        yield f'costs, holding_rate: {found}; write it with its unit, as in "20% / year"'
        return
    holding = _usual_holding_cost(plant) * year
    found = f"holding one part costs {_shown(holding)} a year"
    remedy = f'a bare cost is per {plant.time_unit}, so write it as in "12 / year"'
    if costs.device and holding > costs.device * year:
        default = "" if _is_priced(plant) else ", by the default of 1 per time unit,"
        yield f"costs, wip: {found}{default} which is more than a vehicle at {_shown(costs.device * year)}; {remedy}"
    elif plant.currency and _is_priced(plant) and holding > _MOST_A_YEAR["part"] * _scale(plant):
        yield f"costs: {found}; {remedy}"


def _vehicle_costs(plant: Plant) -> Iterator[str]:
    costs, year = plant.costs, plant.time_units_in("year")
    rates = {"costs": costs.device}
    rates |= {f"vehicle type {quote(offer.name)}": offer.device for offer in plant.vehicle_types}
    for where, rate in rates.items():
        if rate and year and _is_a_price(rate, _usual_holding_cost(plant), year, plant):
            found = f"{_shown(rate)} is charged every {plant.time_unit}, which is {_shown(rate * year)} a year"
            remedy = 'a purchase price belongs in device_price, and a cost is written as in "22000 / year"'
            yield f"{where}, device: {found} for one vehicle; {remedy}"
    if costs.device and costs.budget and costs.device_price is None:
        affordable = costs.budget / costs.device
        if affordable > _MOST_VEHICLES_A_BUDGET:
            found = f"it is set against a vehicle's cost per time unit, and so buys {_shown(affordable)} of them"
            yield f"costs, budget: {found}; give device_price"


def _usual_holding_cost(plant: Plant) -> float:
    return statistics.median(map(plant.holding_cost, plant.parts)) if plant.parts else 0.0


def _is_a_price(rate: float, holding: float, year: float, plant: Plant) -> bool:
    """Costs may be mere weights, so a high one alone counts only where the plant names a currency."""
    scale = _scale(plant)
    if rate * year <= _MOST_A_YEAR["vehicle"] * scale:
        return False
    return bool(plant.currency) or rate >= _LEAST_PRICE * scale or 0 < holding < rate / _MOST_PARTS_A_VEHICLE


def _scale(plant: Plant) -> float:
    return next((scale for names, scale in _SMALL_CURRENCIES.items() if plant.currency.lower() in names.split()), 1.0)


def _is_priced(plant: Plant) -> bool:
    own = any(part.holding_cost is not None or part.value is not None for part in plant.parts)
    return own or "wip" in plant.costs.model_fields_set


def _idle_keys(plant: Plant) -> Iterator[str]:
    """Keys that do nothing without another."""
    parts, stations = plant.parts, plant.stations
    if sound := [station.name for station in stations if station.repair_time and station.availability == 1]:
        yield f"{_some('station', sound)}, repair_time: it has no effect without an availability below 1; add one"
    pointed = [station.name for station in stations if station.pickup_at or station.dropoff_at]
    if pointed and plant.distances.empty_matrix is None:
        remedy = "give the distances as aisles or a layout, or add the empty distances"
        yield f"{_some('station', pointed)}: pickup_at and dropoff_at have no effect on these distances; {remedy}"
    if both := [part.name for part in parts if part.value is not None and part.holding_cost is not None]:
        yield f"{_some('part', both)}, value: it has no effect beside a holding_cost; keep one"
    if plant.costs.holding_rate is not None and all(part.value is None for part in parts):
        yield "costs, holding_rate: it has no effect, as no part has a value; give the parts theirs"
    if plant.fleet.capacity is not None and parts and all(part.weight is None for part in parts):
        yield "fleet, capacity: it has no effect, as no part has a weight; give the parts theirs"


def _some(kind: str, names: Sequence[str]) -> str:
    return f"{kind}{'s' if len(names) > 1 else ''} {listing([quote(name) for name in names], 3, ', ')}"
