"""Warn of routes, lots, machines and crews that are legal but hardly meant, whatever header they were read under."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.arrays import sum_by
from tbsmip.errors import quote
from tbsmip.files.checking.doubt_words import named, shown
from tbsmip.network.network import Network
from tbsmip.plant.checks.branch_checks import name_stop
from tbsmip.plant.plant import Plant
from tbsmip.plant.routings import legs_of

# Beyond this, a lot's size is most likely its number, or the demand is for another period.
_MOST_YEARS_IN_A_LOT = 1.0
# So many machines that are so idle are most likely a capacity in pieces or in hours.
_MANY_MACHINES = 40
_ALMOST_IDLE = 0.05
# From this scrap at one stop, the figure is most likely a yield.
_LEAST_YIELD_AS_SCRAP = 0.6
# Two demands are the same if they differ by no more than this share, as rounding or a little scrap can make them.
_SAME_DEMAND = 0.05


def routing_doubts(plant: Plant, network: Network) -> Iterator[str]:
    yield from _long_lots(plant, network)
    yield from _idle_machines(network)
    yield from _repeated_routes(plant)
    yield from _unreachable_stops(plant)
    yield from _high_scrap(network)
    yield from _demands_counted_twice(plant, network)
    yield from _idle_crews(plant, network)


def _long_lots(plant: Plant, network: Network) -> Iterator[str]:
    year = plant.time_units_in("year")
    if year is None:
        return
    started_a_year = (network.parts.started * year).tolist()
    for key in ("lot", "min_lot", "today_lot", "min_batch", "today"):
        years = {}
        for part, started in zip(plant.parts, started_a_year, strict=True):
            size = getattr(part, key) or 0
            if size > max(_MOST_YEARS_IN_A_LOT * started, 1):
                years[part.name] = size / started
        if years:
            found = f"it holds up to {shown(max(years.values()))} years of demand"
            remedy = "it is a count of parts, and not a lot's number; check it, and the demand's period"
            yield f"{named('part', list(years))}, {key}: {found}; {remedy}"


def _idle_machines(network: Network) -> Iterator[str]:
    visits = network.visits
    largest_batch = np.array([sizes[-1] for sizes in network.parts.allowed_batches], dtype=float)
    fixed_time = visits.load_time + visits.setup
    time_per_part = visits.time + fixed_time / largest_batch[visits.part]
    work = sum_by(visits.pool, network.visit_rate * time_per_part, len(network.stations))
    idle = {}
    for station, busy in zip(network.stations, work.tolist(), strict=True):
        machines = station.servers
        if machines >= _MANY_MACHINES and 0 < busy < _ALMOST_IDLE * machines:
            idle[station.name] = f"{machines:,} machines have work for {shown(busy)}"
    if idle:
        where = named("station", list(idle))
        found, *_ = idle.values()
        yield f"{where}, machines: {found}; it is their number, and not a capacity in pieces or hours"


def _repeated_routes(plant: Plant) -> Iterator[str]:
    machines = {station.name for station in plant.stations if station.kind == "process"}
    repeated = []
    for part in plant.parts:
        if _repeats_whole([name for name in part.route if name in machines]):
            repeated.append(part.name)
    if repeated:
        remedy = "if these are the routings of several plants or revisions, keep one"
        yield f"{named('part', repeated)}, route: it repeats itself whole; {remedy}"


def _repeats_whole(stops: Sequence[str]) -> bool:
    """Whether the stops, at two stations or more, are one stretch several times over."""
    stations = len(set(stops))
    if stations < 2:
        return False
    periods = (period for period in range(stations, len(stops) // 2 + 1) if len(stops) % period == 0)
    return any(stops[period:] == stops[:-period] for period in periods)


def _unreachable_stops(plant: Plant) -> Iterator[str]:
    first_skipped = {}
    for part in plant.parts:
        if part.branches:
            reached = {destination for _, destination in legs_of(part.route, part.branches)}
            skipped = set(range(1, len(part.route))) - reached
            if skipped:
                first_skipped[part.name] = name_stop(part.route, min(skipped) + 1)
    if first_skipped:
        stop = next(iter(first_skipped.values()))
        remedy = "positions count from 1, with the I/O stops; correct the branches, or remove the stop"
        yield f"{named('part', list(first_skipped))}, branches: no lot comes to {stop}; {remedy}"


def _high_scrap(network: Network) -> Iterator[str]:
    """A stop that scraps every part is a bin for the lots that a branch rejects."""
    visits = network.visits
    is_high = (visits.scrap >= _LEAST_YIELD_AS_SCRAP) & (visits.scrap < 1)
    if not is_high.any():
        return
    parts = np.unique(visits.part[is_high])
    names = [network.parts.names[part] for part in parts]
    first = np.argmax(is_high)
    station = network.stations[visits.pool[first]].name
    percentage = shown(100 * visits.scrap[first])
    found = f"{percentage}% at {quote(station)} is very high"
    yield f"{named('part', names)}, scrap: {found}; it is the share that is lost, as in 2%, and not the yield"


def _demands_counted_twice(plant: Plant, network: Network) -> Iterator[str]:
    """Find the components whose own demand is just what the other types use of them."""
    twice = []
    for part, total in zip(plant.parts, network.parts.demand.tolist(), strict=True):
        used_by_others = total - part.demand
        if part.demand and math.isclose(part.demand, used_by_others, rel_tol=_SAME_DEMAND):
            twice.append(part.name)
    if twice:
        found = "it is what other types use of it, which is added to it"
        yield f"{named('part', twice)}, demand: {found}; give only what is sold as it is, or leave it blank"


def _idle_crews(plant: Plant, network: Network) -> Iterator[str]:
    visits = network.visits
    attended_time = visits.setup + visits.attended * (visits.time + visits.load_time)
    has_work = (attended_time > 0) & (visits.flow > 0)
    busy = set(network.crew[visits.pool[has_work]].tolist())
    idle = [crew.name for index, crew in enumerate(network.crews) if index not in busy]
    if idle:
        remedy = 'name it as the "crew" of a station with a setup or an attended time, or remove it'
        yield f"{named('crew', idle)}: it has no work; {remedy}"

    unmanned = [station.name for station in plant.stations if 0 < station.attended < 1 and not station.crew]
    if unmanned:
        yield f"{named('station', unmanned)}, attended: it has no effect without a crew; add one"
    elif not plant.crews and any(part.attended for part in plant.parts):
        yield 'parts, attended: it has no effect without crews; add them, and give the stations their "crew"'
