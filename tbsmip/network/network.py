"""A plant as flat arrays of stops and moves, for the models and the simulation."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by_cell
from tbsmip.plant.batch_sizes import Sizes
from tbsmip.plant.plant import Plant

NONE = -1


class Network:
    """Stations and part types are numbered in the file's order.

    The `stop_` arrays hold every route end to end, I/O stops included. Type k's stops are those from `route_start[k]`
    up to `route_start[k + 1]`. Their times are those of a machine that is working. `stop_move` is the move that leaves
    a stop, or `NONE`.

    The `move_` arrays hold every stream of loaded trips: the routes' legs, the returns of empty containers, and the
    fixed flows. `move_rate` is its trips for each load of the type `move_part`, or per time unit if that is `NONE`. It
    takes the load from `move_stop`, or no parts if that is `NONE`.

    The two travel-time matrices have a row for each origin, include handling, availability and traffic, and are 0 for
    a way that no trip needs.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        number = {station.name: index for index, station in enumerate(plant.stations)}
        self.machines: Ints = np.array([station.machines for station in plant.stations])
        self.scv: Floats = np.array([station.scv for station in plant.stations])
        self.is_process: Bools = np.array([station.kind == "process" for station in plant.stations])
        self.availability: Floats = np.array([station.availability for station in plant.stations])
        self.repair_time: Floats = np.array([station.repair_time or 0.0 for station in plant.stations])
        # Repairs add this much variance for each time unit that a job takes.
        self.repair_variance: Floats = 2 * (1 - self.availability) * self.repair_time

        self.demand: Floats = np.array([part.demand for part in plant.parts])
        lot_ranges = [plant.lot_range(part) or (0, 0) for part in plant.parts]
        least_lot, most_lot = np.array(lot_ranges, dtype=np.int64).reshape(-1, 2).T
        self.has_lot: Bools = most_lot > 0
        self.has_chosen_lot: Bools = least_lot < most_lot
        self.least_lot: Ints = least_lot
        self.most_lot: Ints = most_lot

        lengths = np.array([len(part.route) for part in plant.parts], dtype=np.int64)
        self.route_start: Ints = np.append(0, np.cumsum(lengths))
        self.stop_part: Ints = np.repeat(np.arange(len(lengths)), lengths)
        self.stop_station: Ints = _numbers([name for part in plant.parts for name in part.route], number)
        self.stop_time = self._by_stop(plant, "time", "times")
        self.stop_setup = self._by_stop(plant, "setup", "setups")
        self.stop_load_time = self._by_stop(plant, "load_time", "load_times")

        leaves = np.flatnonzero((np.diff(self.stop_part) == 0) & (np.diff(self.stop_station) != 0))
        self.stop_move: Ints = np.full(len(self.stop_part), NONE)
        self.stop_move[leaves] = np.arange(len(leaves))
        others = list(_moves_without_parts(plant))
        parts, origins, destinations, rates = zip(*others, strict=True) if others else ((), (), (), ())
        self.move_stop: Ints = np.append(leaves, np.full(len(others), NONE))
        self.move_part: Ints = np.append(self.stop_part[leaves], np.array(parts, dtype=np.int64))
        self.move_from: Ints = np.append(self.stop_station[leaves], _numbers(origins, number))
        self.move_to: Ints = np.append(self.stop_station[leaves + 1], _numbers(destinations, number))
        self.move_rate: Floats = np.append(np.ones(len(leaves)), rates)

        fleet, chart = plant.fleet, plant.distances
        order = _numbers(chart.stations, number)
        loaded = _in_plant_order(chart.matrix, order, len(number))
        empty = loaded if chart.empty_matrix is None else _in_plant_order(chart.empty_matrix, order, len(number))
        working = fleet.availability * fleet.traffic_factor
        self.empty_time: Floats = empty / (fleet.empty_speed or fleet.speed) / working
        self.loaded_time: Floats = (loaded / fleet.speed + fleet.pickup_time + fleet.deposit_time) / working

    def _by_stop(self, plant: Plant, of_station: str, of_part: str) -> Floats:
        """A time at each stop: the part's own where it gives one, or else the station's. It is 0 at an I/O station."""
        times = np.array([getattr(station, of_station) or 0.0 for station in plant.stations]) * self.is_process
        times, own = times[self.stop_station], [getattr(part, of_part) for part in plant.parts]
        if not any(own):
            return times
        is_listed = np.array(list(map(bool, own)))[self.stop_part]
        stops = np.flatnonzero(is_listed & self.is_process[self.stop_station])
        listed = np.array([time for row in own if row for time in row], dtype=float)  # None becomes NaN.
        times[stops] = np.where(np.isnan(listed), times[stops], listed)
        return times

    @cached_property
    def allowed_batches(self) -> list[Sizes]:
        """Those of each part type."""
        return [self.plant.allowed_batches(part) for part in self.plant.parts]

    @cached_property
    def stop_before(self) -> Ints:
        """For a processing stop, the one before it on its route, whatever stores lie between. Else `NONE`."""
        stops = np.flatnonzero(self.is_process[self.stop_station])
        follows = np.diff(self.stop_part[stops]) == 0
        before = np.full(len(self.stop_part), NONE)
        before[stops[1:][follows]] = stops[:-1][follows]
        return before

    def stretched(self, stop_times: Floats) -> Floats:
        """One time a stop as it is on average, with the machine's breakdowns."""
        return stop_times / self.availability[self.stop_station]

    def move_trips(self, load_rate: Floats) -> Floats:
        """Each move's trips per time unit, for one rate of loads for each part type."""
        return self.move_rate * np.append(load_rate, 1.0)[self.move_part]

    def by_part_and_station(self, parts: Ints, stations: Ints, values: Floats | float) -> Floats:
        """Add up one value a stop or move into a matrix of part types by stations."""
        return sum_by_cell(parts, stations, values, (len(self.demand), len(self.machines)))


def _numbers(names: Sequence[str], number: Mapping[str, int]) -> Ints:
    return np.array([number[name] for name in names], dtype=np.int64)


def _moves_without_parts(plant: Plant) -> Iterator[tuple[int, str, str, float]]:
    """The part type, the origin, the destination and the rate of each."""
    for index, part in enumerate(plant.parts):
        if part.empties_per_trip and part.route[-1] != part.route[0]:
            yield index, part.route[-1], part.route[0], 1 / part.empties_per_trip
    for flow in plant.flows:
        yield NONE, flow.origin, flow.destination, flow.trips


def _in_plant_order(matrix: Sequence[Sequence[float | None]], order: Ints, stations: int) -> Floats:
    distance = np.zeros((stations, stations))
    distance[np.ix_(order, order)] = np.nan_to_num(np.array(matrix, dtype=float))
    return distance
