"""From a plant, as its file states it, to its network. This is the one place where keys become mathematics."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.network.bill import Bill
from tbsmip.network.flows import Flows, flows_on, flows_on_chains
from tbsmip.network.limits import Limits
from tbsmip.network.network import Network
from tbsmip.network.pools import CrewPool, FleetPool, StationPool, Tour
from tbsmip.network.routes import NONE, Moves, PartTypes, Steps, Visits
from tbsmip.plant.fleets import Reach, fleet_of_move
from tbsmip.plant.plant import Plant
from tbsmip.plant.routings import total_demand, users_first
from tbsmip.plant.schema.entries import Distances, Fleet, NamedFleet, Station
from tbsmip.plant.traffic_equations import RouteFlows


def network_of(plant: Plant) -> Network:
    """The plant as pools, visits and moves."""
    station_index = {station.name: index for index, station in enumerate(plant.stations)}
    crew_index = {crew.name: index for index, crew in enumerate(plant.crews)}
    stations = tuple(_station_pool(station, crew_index) for station in plant.stations)
    flows = _flows(plant)
    visits = _visits(plant, stations, station_index, flows)
    return Network(
        name=plant.name,
        time_unit=plant.time_unit,
        stations=stations,
        fleets=_fleet_pools(plant, station_index),
        crews=tuple(CrewPool(name=crew.name, servers=crew.workers) for crew in plant.crews),
        parts=_part_types(plant, flows.yields),
        bill=_bill(plant),
        visits=visits,
        steps=flows.steps,
        moves=_moves(plant, visits, flows.steps, station_index),
        max_wip=plant.max_wip or math.inf,
    )


def limits_of(fleet: Fleet) -> Limits:
    """The limits that a fleet's table states."""
    max_wait = math.inf if fleet.max_wait is None else fleet.max_wait
    return Limits(fleet.max_utilization, max_wait, fleet.peak, fleet.reserve)


# The pools


def _station_pool(station: Station, crew_index: Mapping[str, int]) -> StationPool:
    return StationPool(
        name=station.name,
        servers=station.machines,
        limits=Limits(station.max_utilization),
        max_queue=station.max_queue or math.inf,
        is_process=station.kind == "process",
        scv=station.scv,
        availability=station.availability,
        repair_time=station.repair_time or 0.0,
        crew=NONE if station.crew is None else crew_index[station.crew],
    )


def _fleet_pools(plant: Plant, station_index: Mapping[str, int]) -> tuple[FleetPool, ...]:
    if plant.distances is None:
        return ()
    return tuple(_fleet_pool(fleet, plant.distances, station_index) for fleet in plant.all_fleets)


def _fleet_pool(fleet: NamedFleet, chart: Distances, station_index: Mapping[str, int]) -> FleetPool:
    loaded_distance = _distances(chart.stations, chart.matrix, station_index)
    empty_distance = loaded_distance
    if chart.empty_matrix is not None:
        empty_distance = _distances(chart.stations, chart.empty_matrix, station_index)

    speed = fleet.speed or 1.0  # Only a chart of travel times comes without one.
    drive_time = loaded_distance / speed
    empty_time = empty_distance / (fleet.empty_speed or speed)
    loaded_time = drive_time + fleet.pickup_time + fleet.deposit_time
    pace = fleet.availability * fleet.traffic_factor

    # Where a station has two points, a train also drives from the drop-off to the pick-up.
    stretch_time = drive_time
    if fleet.tour and chart.empty_matrix is not None:
        stretch_time = drive_time + np.diagonal(empty_time)
    return FleetPool(
        name=fleet.name,
        servers=fleet.devices,
        rule=fleet.dispatch,
        limits=limits_of(fleet),
        travel_scv=fleet.travel_scv,
        empty_time=empty_time / pace,
        loaded_time=loaded_time / pace,
        loads_per_trip=fleet.loads_per_trip,
        congestion=fleet.congestion,
        tour=_tour(fleet, stretch_time, pace, station_index),
    )


def _tour(fleet: NamedFleet, drive_time: Floats, pace: float, station_index: Mapping[str, int]) -> Tour | None:
    if fleet.tour is None:
        return None
    stops = _indices(fleet.tour, station_index)
    next_stops = np.roll(stops, -1)
    return Tour(
        stops=stops,
        drive_time=drive_time[stops, next_stops] / pace,
        stop_time=fleet.stop_time / pace,
        pickup_time=fleet.pickup_time / pace,
        deposit_time=fleet.deposit_time / pace,
        interval=fleet.interval,
    )


def _distances(
    labels: Sequence[str], matrix: Sequence[Sequence[float | None]], station_index: Mapping[str, int]
) -> Floats:
    """A from-to chart in the order of the plant's stations, with 0 for a way that it leaves out."""
    order = _indices(labels, station_index)
    charted = np.array(matrix, dtype=float)  # None becomes NaN.
    distances = np.zeros((len(station_index), len(station_index)))
    distances[np.ix_(order, order)] = np.nan_to_num(charted)
    return distances


# The part types and their visits


def _flows(plant: Plant) -> Flows:
    has_scrap = any(station.scrap for station in plant.stations) or any(part.scraps for part in plant.parts)
    if plant.parts and (has_scrap or any(part.branches for part in plant.parts)):
        return flows_on(RouteFlows(plant.parts, plant.stations))
    return flows_on_chains(_part_of_each_visit(plant), len(plant.parts))


def _part_of_each_visit(plant: Plant) -> Ints:
    route_lengths = np.array([len(part.route) for part in plant.parts], dtype=np.int64)
    return np.repeat(np.arange(len(plant.parts)), route_lengths)


def _bill(plant: Plant) -> Bill:
    lines = []
    if any(part.components for part in plant.parts):
        part_index = {part.name: index for index, part in enumerate(plant.parts)}
        for user in reversed(users_first(plant.parts)):
            components = plant.parts[user].components
            lines += [(user, part_index[name], quantity) for name, quantity in components.items()]
    return Bill.of_lines(lines)


def _part_types(plant: Plant, yields: Floats) -> PartTypes:
    demand = total_demand(plant.parts, yields)
    lot_ranges = [plant.lot_range(part) or (0, 0) for part in plant.parts]
    least_lot, most_lot = np.array(lot_ranges, dtype=np.int64).reshape(-1, 2).T
    return PartTypes(
        names=[part.name for part in plant.parts],
        demand=demand,
        started=demand / yields,
        allowed_batches=[plant.allowed_batches(part) for part in plant.parts],
        least_lot=least_lot,
        most_lot=most_lot,
        max_lead_time=np.array([part.max_lead_time or math.inf for part in plant.parts]),
        release_scv=plant.release_scv,
    )


def _visits(plant: Plant, stations: Sequence[StationPool], station_index: Mapping[str, int], flows: Flows) -> Visits:
    part = _part_of_each_visit(plant)
    pool = _indices([name for each in plant.parts for name in each.route], station_index)
    is_process = np.array([station.is_process for station in stations])[pool]
    availability = np.array([station.availability for station in stations])[pool]

    def by_stop(station_key: str, part_key: str) -> Floats:
        """At each visit, the part type's own value where it lists one, and else the station's."""
        by_station = np.array([getattr(station, station_key) or 0.0 for station in plant.stations])
        by_visit = by_station[pool] * is_process
        own_lists = [getattr(each, part_key) for each in plant.parts]
        if not any(own_lists):
            return by_visit
        has_list = np.array([bool(own) for own in own_lists])
        listed_visits = np.flatnonzero(has_list[part] & is_process)
        listed = np.array([value for own in own_lists if own for value in own], dtype=float)  # None becomes NaN.
        is_given = ~np.isnan(listed)
        by_visit[listed_visits[is_given]] = listed[is_given]
        return by_visit

    return Visits(
        part=part,
        pool=pool,
        is_process=is_process,
        flow=flows.flow,
        chance_to_finish=flows.chance_to_finish,
        passes=flows.passes,
        survival=flows.survival,
        scrap=flows.scrap,
        time=by_stop("time", "times"),
        setup=by_stop("setup", "setups"),
        load_time=by_stop("load_time", "load_times"),
        availability=availability,
        attended=by_stop("attended", "attended"),
        setup_cost=by_stop("setup_cost", "setup_costs"),
    )


# The moves


class _MoveWithoutParts(NamedTuple):
    origin: int
    destination: int
    part: int
    share: float
    passes: Sequence[float] | Floats
    survival: Sequence[float] | Floats = (1.0, 1.0)
    scv: float = 1.0


def _moves(plant: Plant, visits: Visits, steps: Steps, station_index: Mapping[str, int]) -> Moves:
    has_fleet = bool(plant.all_fleets)
    station_changes = visits.pool[steps.from_visit] != visits.pool[steps.to_visit]
    parts_leave = (visits.flow > 0) & (visits.scrap < 1)
    is_leg = station_changes & parts_leave[steps.from_visit] & has_fleet
    leaving = steps.from_visit[is_leg]
    arriving = steps.to_visit[is_leg]
    share = steps.share[is_leg]

    others = [*_container_returns(plant, visits), *_fixed_flows(plant, station_index)] if has_fleet else []
    no_visits = [NONE] * len(others)

    def joined(of_legs: np.ndarray, of_others: Sequence[object]) -> np.ndarray:
        rows = np.array(of_others, dtype=of_legs.dtype).reshape(-1, *of_legs.shape[1:])
        return np.concatenate([of_legs, rows])

    origin = joined(visits.pool[leaving], [move.origin for move in others])
    destination = joined(visits.pool[arriving], [move.destination for move in others])
    part = joined(visits.part[leaving], [move.part for move in others])
    survival_on_leaving = visits.survival * (1 - visits.scrap[:, None])
    passes = joined(visits.passes[leaving] * share[:, None], [move.passes for move in others])
    survival = joined(survival_on_leaving[leaving], [move.survival for move in others])
    return Moves(
        origin=origin,
        destination=destination,
        fleet=_fleet_of_each_move(plant, origin, destination, part),
        part=part,
        from_visit=joined(leaving, no_visits),
        to_visit=joined(arriving, no_visits),
        share=joined(share, [move.share for move in others]),
        flow=(passes * survival).sum(axis=1),
        passes=passes,
        survival=survival,
        scv=joined(np.ones(len(leaving)), [move.scv for move in others]),
    )


def _fleet_of_each_move(plant: Plant, origins: Ints, destinations: Ints, parts: Ints) -> Ints:
    fleets = plant.all_fleets
    if len(fleets) <= 1:
        return np.zeros(len(origins), dtype=np.int64)
    reaches = [Reach.of(vars(fleet)) for fleet in fleets]
    flows = iter(plant.flows)
    chosen = []
    for origin, destination, part in zip(origins.tolist(), destinations.tolist(), parts.tolist(), strict=True):
        named = next(flows).fleet if part == NONE else None
        part_name = None if part == NONE else plant.parts[part].name
        ends = plant.stations[origin].name, plant.stations[destination].name
        chosen.append(fleet_of_move(reaches, *ends, part_name, named))
    return np.array(chosen, dtype=np.int64)


def _container_returns(plant: Plant, visits: Visits) -> Iterable[_MoveWithoutParts]:
    """Empty containers go from the end of a route back to its start."""
    for index, part in enumerate(plant.parts):
        if not part.empties_per_trip:
            continue
        start = visits.pool[visits.first[index]]
        last = visits.last[index]
        end = visits.pool[last]
        if end != start:
            share = 1 / part.empties_per_trip
            yield _MoveWithoutParts(end, start, index, share, share * visits.passes[last], visits.survival[last])


def _fixed_flows(plant: Plant, station_index: Mapping[str, int]) -> Iterable[_MoveWithoutParts]:
    for flow in plant.flows:
        origin = station_index[flow.origin]
        destination = station_index[flow.destination]
        yield _MoveWithoutParts(origin, destination, NONE, share=1.0, passes=(flow.trips, 0.0), scv=flow.scv)


def _indices(names: Sequence[str], station_index: Mapping[str, int]) -> Ints:
    return np.array([station_index[name] for name in names], dtype=np.int64)
