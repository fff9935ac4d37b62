"""The plant as one would write it in SimPy: a process for each load, under first-come, first-served dispatch."""

import random
from collections.abc import Generator
from typing import NamedTuple

import simpy

import tbsmip
from tbsmip.network.build import network_of
from tbsmip.network.network import Network


class Visit(NamedTuple):
    station: int
    setup: float
    time: float


class SimPyPlant:
    """A plant with one fleet. It keeps only two figures, which is far less than `tbsmip.simulate` does.

    Attributes:
        trips: The loaded trips so far.
        part_time: The sum of the finished parts' lead times. Divided by the time that was run, it is the WIP.
    """

    def __init__(self, plant: tbsmip.Plant, batches: list[int], seed: int = 0) -> None:
        network = network_of(plant)
        fleet = network.sole_fleet
        self.trips = 0
        self.part_time = 0.0
        self._env = simpy.Environment()
        self._random = random.Random(seed)
        self._stations = network.stations
        self._travel_scv = fleet.travel_scv
        # Lists are quicker than arrays for reading one number at a time.
        self._empty_time = fleet.empty_time.tolist()
        self._loaded_time = fleet.loaded_time.tolist()

        self._machines = [simpy.Resource(self._env, station.servers) for station in network.stations]
        self._idle = simpy.Store(self._env)  # Holds the station of each idle vehicle, longest idle first.
        first_dropoff = int(network.moves.destination[0])
        self._idle.items = [first_dropoff] * fleet.servers
        for part, batch in enumerate(batches):
            load_rate = float(network.parts.demand[part]) / batch
            self._env.process(self._release(_route(network, part), load_rate, batch))

    def run(self, until: float) -> None:
        self._env.run(until)

    def _draw(self, mean: float, scv: float) -> float:
        if scv and mean:
            return self._random.gammavariate(1 / scv, mean * scv)
        return mean

    def _release(self, route: list[Visit], load_rate: float, batch: int) -> Generator:
        while True:
            yield self._env.timeout(self._random.expovariate(load_rate))
            self._env.process(self._load(route, batch))

    def _load(self, route: list[Visit], batch: int) -> Generator:
        env = self._env
        released = env.now
        here = route[0].station
        for station, setup, time in route[1:]:
            if station != here:
                parked_at = yield self._idle.get()
                empty_trip = self._empty_time[parked_at][here]
                loaded_trip = self._loaded_time[here][station]
                yield env.timeout(self._draw(empty_trip, self._travel_scv))
                yield env.timeout(self._draw(loaded_trip, self._travel_scv))
                self._idle.put(station)
                self.trips += 1
                here = station
            pool = self._stations[station]
            if pool.is_process:
                with self._machines[station].request() as turn:
                    yield turn
                    work = self._draw(batch * time, pool.scv / batch)
                    yield env.timeout(setup + work)
        self.part_time += batch * (env.now - released)


def _route(network: Network, part: int) -> list[Visit]:
    visits = network.visits
    route = []
    for visit in range(visits.first[part], visits.last[part] + 1):
        station = int(visits.pool[visit])
        route.append(Visit(station, float(visits.setup[visit]), float(visits.time[visit])))
    return route
