"""A plant as flat arrays of stops and moves, for the models and the simulation."""

from collections.abc import Iterator, Mapping

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.plant.entries import Part, Station
from tbsmip.plant.plant import Plant

NONE = -1


class Network:
    """Stations and part types are numbered in the file's order.

    The `stop_` arrays hold every route end to end, I/O stops included. Type k's stops are those from `route_start[k]`
    up to `route_start[k + 1]`. `stop_move` is the move that leaves a stop, or `NONE`.

    The `move_` arrays hold every stream of loaded trips. `move_rate` is its trips for each load of the type
    `move_part`, or per time unit if that is `NONE`. It takes the load from `move_stop`, or no parts if that is `NONE`.

    The two travel-time matrices have a row for each origin, include handling and availability, and are 0 for a way that
    no trip needs.
    """

    def __init__(self, plant: Plant) -> None:
        self.demand: Floats = np.array([part.demand for part in plant.parts])
        self.machines: Ints = np.array([station.machines for station in plant.stations])
        self.scv: Floats = np.array([station.scv for station in plant.stations])
        self.is_process = np.array([station.kind == "process" for station in plant.stations])
        number = {station.name: index for index, station in enumerate(plant.stations)}

        lengths = [len(part.route) for part in plant.parts]
        self.route_start: Ints = np.cumsum([0, *lengths])
        self.stop_part: Ints = np.repeat(np.arange(len(lengths)), lengths)
        self.stop_station: Ints = np.array([number[name] for part in plant.parts for name in part.route])
        by_name = {station.name: station for station in plant.stations}
        work = np.array([stop for part in plant.parts for stop in _times_and_setups(part, by_name)])
        self.stop_time: Floats = work[:, 0].copy()
        self.stop_setup: Floats = work[:, 1].copy()

        leaves = np.flatnonzero((np.diff(self.stop_part) == 0) & (np.diff(self.stop_station) != 0))
        self.stop_move: Ints = np.full(len(self.stop_part), NONE)
        self.stop_move[leaves] = np.arange(len(leaves))
        self.move_stop: Ints = leaves
        self.move_part: Ints = self.stop_part[leaves]
        self.move_from: Ints = self.stop_station[leaves]
        self.move_to: Ints = self.stop_station[leaves + 1]
        self.move_rate: Floats = np.ones(len(leaves))
        self.leg_part, self.leg_from, self.leg_to = self.move_part, self.move_from, self.move_to

        fleet, distance = plant.fleet, _distance_matrix(plant, number)
        self.empty_time: Floats = distance / (fleet.empty_speed or fleet.speed) / fleet.availability
        self.loaded_time: Floats = (
            distance / fleet.speed + fleet.pickup_time + fleet.deposit_time
        ) / fleet.availability

    def move_trips(self, load_rate: Floats) -> Floats:
        """Each move's trips per time unit, for one rate of loads for each part type."""
        return self.move_rate * np.append(load_rate, 1.0)[self.move_part]

    def by_part_and_station(self, parts: Ints, stations: Ints, values: Floats | float) -> Floats:
        """Add up one value a stop or move into a matrix of part types by stations."""
        totals = np.zeros((len(self.demand), len(self.machines)))
        np.add.at(totals, (parts, stations), values)
        return totals


def _times_and_setups(part: Part, stations: Mapping[str, Station]) -> Iterator[tuple[float, float]]:
    times, setups = iter(part.times or ()), iter(part.setups or ())
    for name in part.route:
        station = stations[name]
        if station.kind == "io":
            yield 0.0, 0.0
            continue
        time, setup = next(times, None), next(setups, None)
        yield (station.time or 0.0) if time is None else time, station.setup if setup is None else setup


def _distance_matrix(plant: Plant, number: Mapping[str, int]) -> Floats:
    order = [number[name] for name in plant.distances.stations]
    distance = np.zeros((len(number), len(number)))
    distance[np.ix_(order, order)] = np.nan_to_num(np.array(plant.distances.matrix, dtype=float))
    return distance
