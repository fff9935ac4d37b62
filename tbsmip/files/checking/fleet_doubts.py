"""Warn of values of the fleets, the vehicles on offer and the distances that are legal but hardly meant."""

from collections.abc import Iterator

from tbsmip.errors import quote
from tbsmip.files.cells.unit_conversion import Converter
from tbsmip.files.checking.doubt_words import HIGH_SCV, LEAST_SHARE, MOST_SCV, named, shown
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import Distances, Fleet
from tbsmip.text import percent

_SECONDS_AN_HOUR = 3600

# Beyond these, a value is most likely in another unit than the plant's.
_SLOWEST_SPEED = 0.1  # m/s
_FASTEST_SPEED = 20.0  # m/s
_LONGEST_HANDLING = 15 * 60  # s
_SHORTEST_HALL = 1.0  # m
_LONGEST_HALL = 10_000.0  # m
_LONGEST_TRIP = 2.0  # h
_SHORTEST_INTERVAL = 1 / 60  # h
_LONGEST_INTERVAL = 24.0  # h

# Beyond these, the key's meaning was most likely mistaken: a percentage for a factor, or what is left for a loss.
_MOST_PEAK = 5.0
_MOST_CONGESTION = 0.3

# What each time is taken for.
_HANDLING_TIMES = {"pickup_time": "load", "deposit_time": "load", "stop_time": "stop"}


def fleet_doubts(plant: Plant) -> Iterator[str]:
    """Yield the warnings. A value is doubted in the table that states it, and so only once if fleets share it."""
    if plant.distances is None:
        yield from _costs_without_a_fleet(plant)
        return
    tables: dict[str, Fleet] = {"fleet": plant.fleet}
    tables |= {f"fleet {quote(fleet.name)}": fleet for fleet in plant.fleets}
    tables |= {f"vehicle type {quote(offer.name)}": offer for offer in plant.vehicle_types}
    for where, vehicle in tables.items():
        yield from _motion(where, vehicle, plant)
        yield from _factors(where, vehicle)
    if plant.distances.unit:
        yield from _trip_length(plant.distances, plant)
    else:
        yield from _hall_size(plant.distances, plant)
    yield from _idle_keys(plant)
    yield from _offers_without_fleet(plant)


def _costs_without_a_fleet(plant: Plant) -> Iterator[str]:
    for key in ("device", "device_price", "budget", "trip"):
        if getattr(plant.costs, key):
            what = "it has no effect, as the plant has no fleet and its loads move in no time"
            yield f'costs, {key}: {what}; add "fleet" and "distances", or remove it'


def _motion(where: str, vehicle: Fleet, plant: Plant) -> Iterator[str]:
    """Find the speeds and times of one vehicle that are most likely in another unit."""
    for key in ("speed", "empty_speed"):
        speed = getattr(vehicle, key)
        yield from _speed(f"{where}, {key}", speed, plant)
    for key, taken_for in _HANDLING_TIMES.items():
        time = getattr(vehicle, key)
        yield from _handling_time(f"{where}, {key}", time, taken_for, plant)
    yield from _interval(f"{where}, interval", vehicle.interval, plant)


def _speed(where: str, speed: float | None, plant: Plant) -> Iterator[str]:
    hour = plant.time_units_in("hour")
    metres = _metres_in_distance_unit(plant)
    if not speed or not hour or not metres:
        return
    metres_a_second = speed * metres * hour / _SECONDS_AN_HOUR
    if _SLOWEST_SPEED <= metres_a_second <= _FASTEST_SPEED:
        return
    unit = f"{plant.distance_unit} per {plant.time_unit}"
    found = f"{shown(speed)} {unit} is {shown(metres_a_second)} m/s"
    kind = "slow" if metres_a_second < _SLOWEST_SPEED else "fast"
    yield f'{where}: {found}, very {kind} for a vehicle; write it with its unit, as in "1.5 m/s"'


def _handling_time(where: str, time: float, each: str, plant: Plant) -> Iterator[str]:
    hour = plant.time_units_in("hour")
    if hour and time / hour * _SECONDS_AN_HOUR > _LONGEST_HANDLING:
        found = f"{shown(time)} {plant.time_unit} is very long for one {each}"
        yield f'{where}: {found}; write it with its unit, as in "30 s"'


def _interval(where: str, interval: float | None, plant: Plant) -> Iterator[str]:
    hour = plant.time_units_in("hour")
    if not interval or not hour:
        return
    hours = interval / hour
    if _SHORTEST_INTERVAL <= hours <= _LONGEST_INTERVAL:
        return
    kind = "short" if hours < _SHORTEST_INTERVAL else "long"
    found = f"{shown(interval)} {plant.time_unit} is very {kind} between two trains"
    yield f'{where}: {found}; write it with its unit, as in "30 min"'


def _factors(where: str, fleet: Fleet) -> Iterator[str]:
    meanings = {
        "availability": "the share of time that a vehicle works",
        "traffic_factor": "the share of speed that is left, and 1 is no traffic",
        "max_utilization": "the share of time that the fleet may be busy",
    }
    for key, meaning in meanings.items():
        share = getattr(fleet, key)
        if share < LEAST_SHARE:
            yield f"{where}, {key}: {percent(share)} is very low; it is {meaning}"
    if fleet.congestion > _MOST_CONGESTION:
        meaning = "the share of speed that each further vehicle takes from all, as in 2%"
        yield f"{where}, congestion: {percent(fleet.congestion)} is very high; it is {meaning}"
    if fleet.peak > _MOST_PEAK:
        yield f"{where}, peak: it asks for {shown(fleet.peak)} times the trips; for 20% more, write 1.2"
    if fleet.travel_scv > MOST_SCV:
        yield f"{where}, travel_scv: {HIGH_SCV}"


def _hall_size(chart: Distances, plant: Plant) -> Iterator[str]:
    metres = _metres_in_distance_unit(plant)
    longest = _longest(chart)
    if metres and longest and not _SHORTEST_HALL <= longest * metres <= _LONGEST_HALL:
        found = f"the longest is {shown(longest)} {plant.distance_unit}"
        yield f'distances: {found}; if they are in another unit, say so, as in unit = "mm" or "from (mm)"'


def _trip_length(chart: Distances, plant: Plant) -> Iterator[str]:
    hour = plant.time_units_in("hour")
    longest = _longest(chart)
    if hour and longest > _LONGEST_TRIP * hour:
        found = f"the longest trip takes {shown(longest)} {plant.time_unit}"
        yield f'distances: {found}; if the travel times are in another unit, say so, as in unit = "s"'


def _longest(chart: Distances) -> float:
    longest_by_row = [max(filter(None, row), default=0.0) for row in chart.matrix]
    return max(longest_by_row, default=0.0)


def _idle_keys(plant: Plant) -> Iterator[str]:
    """Find the keys that do little or nothing without another."""
    weights = {part.weight for part in plant.parts}
    lacks_weights = weights == {None}
    for fleet in plant.all_fleets:
        where = f"fleet {quote(fleet.name)}" if plant.fleets else "fleet"
        if fleet.capacity is not None and lacks_weights:
            yield f"{where}, capacity: it has no effect, as no part has a weight; give the parts theirs"
        if fleet.tour and "loads_per_trip" not in fleet.model_fields_set:
            yield f"{where}, tour: by default a train holds only one load; give loads_per_trip"


def _offers_without_fleet(plant: Plant) -> Iterator[str]:
    """Find the vehicle types that do not say which of several fleets they are for."""
    unplaced = [offer.name for offer in plant.vehicle_types if offer.fleet is None]
    if unplaced and len(plant.fleets) > 1:
        first = quote(plant.fleets[0].name)
        what = f"it is taken as an offer for the first fleet, {first}, unless the study is of another"
        yield f'{named("vehicle type", unplaced)}: {what}; name the one that it would replace as its "fleet"'


def _metres_in_distance_unit(plant: Plant) -> float | None:
    size = Converter().size(plant.distance_unit, "distance")
    return None if size is None else float(size)
