"""The classic model as a plain loop over its formulas. It shares no code with the package, so each checks the other."""

import itertools
import math
from collections import defaultdict


def plain_wait(servers, load, moment):
    if load == 0:
        return 0.0
    lost = 1.0
    for server in range(1, servers + 1):
        lost = load * lost / (server + load * lost)
    delayed = lost / (1 - load / servers * (1 - lost))
    return delayed * moment / (2 * load * (servers - load))


class PlainModel:
    """Routes are looked up once, so that a call does only the arithmetic."""

    def __init__(self, plant):
        self.plant, fleet = plant, plant.fleet
        stations = {station.name: station for station in plant.stations}
        names, matrix = plant.distances.stations, plant.distances.matrix
        distance = {(a, b): matrix[i][j] for i, a in enumerate(names) for j, b in enumerate(names)}
        handling = fleet.pickup_time + fleet.deposit_time
        self.empty = {way: d / (fleet.empty_speed or fleet.speed) / fleet.availability for way, d in distance.items()}
        self.machines = {name: station.machines for name, station in stations.items()}
        self.stops, self.legs = [], []
        for k, part in enumerate(plant.parts):
            for n, station in enumerate(stations[name] for name in part.route if stations[name].kind == "process"):
                time = part.times[n] if part.times else station.time
                setup = part.setups[n] if part.setups else station.setup
                self.stops.append((k, part.demand, station.name, time, setup, station.scv))
            for way in itertools.pairwise(part.route):
                if way[0] != way[1]:
                    self.legs.append(
                        (k, part.demand, *way, (distance[way] / fleet.speed + handling) / fleet.availability)
                    )

    def total(self, batches, devices):
        return self._at_stations(batches) + self._with_fleet(batches, devices)

    def _at_stations(self, batches):
        load, moment, flow, wip = defaultdict(float), defaultdict(float), defaultdict(float), 0.0
        for k, demand, name, time, setup, scv in self.stops:
            rate, service = demand / batches[k], setup + batches[k] * time
            load[name] += rate * service
            moment[name] += rate * (service**2 + batches[k] * time**2 * scv)
            flow[name] += demand
            wip += demand * service
        if any(load[name] >= self.machines[name] for name in load):
            return math.inf
        return wip + sum(flow[name] * plain_wait(self.machines[name], load[name], moment[name]) for name in load)

    def _with_fleet(self, batches, devices):
        spread, arriving = 1 + self.plant.fleet.travel_scv, defaultdict(float)
        for k, demand, _, end, _ in self.legs:
            arriving[end] += demand / batches[k]
        trips, empty, empty_squared = sum(arriving.values()), {}, {}
        for start in {leg[2] for leg in self.legs}:
            empty[start] = sum(rate * self.empty[j, start] for j, rate in arriving.items()) / trips
            empty_squared[start] = (
                spread * sum(rate * self.empty[j, start] ** 2 for j, rate in arriving.items()) / trips
            )
        load = moment = moved = wip = 0.0
        for k, demand, start, _, loaded in self.legs:
            load += demand / batches[k] * (empty[start] + loaded)
            moment += demand / batches[k] * (empty_squared[start] + spread * loaded**2 + 2 * empty[start] * loaded)
            moved += demand
            wip += demand * (empty[start] + loaded)
        return wip + moved * plain_wait(devices, load, moment) if load < devices else math.inf
