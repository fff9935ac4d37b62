"""The plant as one would write it in SimPy: a process for each load, under first-come, first-served dispatch."""

import random

import simpy

import tbsmip
from tbsmip.network.build import network_of


class SimPyPlant:
    """It keeps only the total WIP and the number of trips, which is far less than `tbsmip.simulate` does."""

    def __init__(self, plant: tbsmip.Plant, batches: list[int], seed: int = 0) -> None:
        network = network_of(plant)
        self.trips, self.part_time = 0, 0.0
        self._env, self._random = simpy.Environment(), random.Random(seed)
        self._empty, self._loaded = network.sole_fleet.empty_time.tolist(), network.sole_fleet.loaded_time.tolist()
        self._stations, self._travel_scv = plant.stations, plant.fleet.travel_scv
        self._machines = [simpy.Resource(self._env, station.machines) for station in plant.stations]
        self._idle = simpy.Store(self._env)  # Holds the place of each idle device, longest idle first.
        self._idle.items = [int(network.moves.destination[0])] * plant.fleet.devices
        stops = list(
            zip(
                *(each.tolist() for each in (network.visits.pool, network.visits.setup, network.visits.time)),
                strict=True,
            )
        )
        for index, (part, batch) in enumerate(zip(plant.parts, batches, strict=True)):
            route = stops[network.visits.first[index] : network.visits.last[index] + 1]
            self._env.process(self._release(route, part.demand / batch, batch))

    def run(self, until: float) -> None:
        self._env.run(until)

    def _time(self, mean: float, scv: float) -> float:
        return self._random.gammavariate(1 / scv, mean * scv) if scv and mean else mean

    def _release(self, route, rate, batch):
        while True:
            yield self._env.timeout(self._random.expovariate(rate))
            self._env.process(self._load(route, batch))

    def _load(self, route, batch):
        env, released, here = self._env, self._env.now, route[0][0]
        for station, setup, time in route[1:]:
            if station != here:
                place = yield self._idle.get()
                yield env.timeout(self._time(self._empty[place][here], self._travel_scv))
                yield env.timeout(self._time(self._loaded[here][station], self._travel_scv))
                self._idle.put(station)
                self.trips, here = self.trips + 1, station
            if self._stations[station].kind == "process":
                with self._machines[station].request() as turn:
                    yield turn
                    yield env.timeout(setup + self._time(batch * time, self._stations[station].scv / batch))
        self.part_time += batch * (env.now - released)
