"""What `check` shows of the fleets: the moves that each one got, its tour, and its work."""

from collections.abc import Iterator
from dataclasses import dataclass

from tbsmip.network.network import Network
from tbsmip.plant.plant import Plant
from tbsmip.text import count, number
from tbsmip.wip.measures import Measures, of_fleet
from tbsmip.wip.models import Model, wip_model

# With so many trains none is late, so a tour's work is that of its interval.
_AMPLE_TRAINS = 1000
# The text names only so many of a fleet's moves. The JSON has them all.
_MOST_MOVES_SHOWN = 24


@dataclass(frozen=True)
class FleetMoves:
    """What one fleet does.

    Attributes:
        name: The fleet's name.
        moves: The origin and the destination of its loads, each pair once.
        loads_per_trip: The most loads that one vehicle holds.
        tour: The stops of its tour, or nothing if it answers calls.
        drive_time: The time to drive that tour without a stop, or None.
        interval: The stated time between two trains, or None.
    """

    name: str
    moves: tuple[tuple[str, str], ...]
    loads_per_trip: int
    tour: tuple[str, ...] = ()
    drive_time: float | None = None
    interval: float | None = None


@dataclass(frozen=True)
class FleetLoad:
    """One fleet's work under one plan, without congestion. Trains with no interval never rest, and so have None.

    Attributes:
        name: The fleet's name.
        loads: The loads that it moves per time unit.
        loaded: The vehicles that are on their way with a load, on average, if no trip is shared.
        workload: The same with the empty trips, if calls are served in their order; or with all of a tour.
    """

    name: str
    loads: float
    loaded: float | None
    workload: float | None


def fleet_moves(network: Network) -> Iterator[FleetMoves]:
    """Yield the moves and the tour of each fleet."""
    names = [station.name for station in network.stations]
    moves = network.moves
    for index, fleet in enumerate(network.fleets):
        is_own = moves.fleet == index
        origins = [names[station] for station in moves.origin[is_own].tolist()]
        destinations = [names[station] for station in moves.destination[is_own].tolist()]
        legs = tuple(dict.fromkeys(zip(origins, destinations, strict=True)))
        tour = fleet.tour
        if tour is None:
            yield FleetMoves(fleet.name, legs, fleet.loads_per_trip)
            continue
        stops = tuple(names[station] for station in tour.stops)
        yield FleetMoves(fleet.name, legs, fleet.loads_per_trip, stops, float(tour.drive_time.sum()), tour.interval)


def work_model(plant: Plant) -> tuple[Model, list[int]]:
    """A model whose fleets' work does not depend on their sizes, and the sizes with which to call it."""
    changes: dict[str, dict[str, int]] = {}
    for fleet in plant.all_fleets:
        shares_trips = fleet.tour is None and fleet.loads_per_trip > 1
        if shares_trips:
            changes[fleet.name] = {"loads_per_trip": 1}
        elif fleet.tour and fleet.congestion:
            changes[fleet.name] = {"congestion": 0}
    if changes:
        plant = plant.replace(fleets=changes)
    sizes = [_AMPLE_TRAINS if fleet.tour else 1 for fleet in plant.all_fleets]
    return wip_model(plant.with_dispatch("fcfs"), "classic"), sizes


def fleet_loads(network: Network, measures: Measures) -> Iterator[FleetLoad]:
    """Yield each fleet's work, from the `work_model`'s measures of one plan."""
    for index, fleet in enumerate(network.fleets):
        own = of_fleet(measures, index)
        loads = float(own.calls[0])
        drives_without_pause = fleet.tour is not None and fleet.tour.interval is None
        if drives_without_pause:  # Its work is then whatever trains it has.
            yield FleetLoad(fleet.name, loads, None, None)
            continue
        loaded_work = float(own.loaded_load[0])
        all_work = float(own.fleet_load[0])
        yield FleetLoad(fleet.name, loads, loaded_work, all_work)


def fleet_lines(fleet: FleetMoves, time_unit: str) -> dict[str, list[str]]:
    """The items to list for a fleet, by their labels."""
    lines = {}
    places = count(fleet.loads_per_trip, "load")
    if fleet.tour:
        timing = "evenly spaced"
        if fleet.interval is not None:
            timing = f"one every {number(fleet.interval)} {time_unit}"
        driving = f"{number(fleet.drive_time)} {time_unit} of driving a round"
        lines["tour"] = [*fleet.tour, fleet.tour[0]]
        lines["trains"] = [timing, driving, f"{places} each"]
    elif fleet.loads_per_trip > 1:
        lines["trips"] = [f"up to {places} each, though their work is counted singly above"]

    shown = fleet.moves[:_MOST_MOVES_SHOWN]
    lines["moves"] = [" > ".join(ends) for ends in shown]
    left_out = len(fleet.moves) - len(shown)
    if left_out:
        lines["moves"].append(f"and {left_out:,} more")
    return lines
