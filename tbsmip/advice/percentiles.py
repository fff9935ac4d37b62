"""95th percentiles from a model's means, for where nothing was simulated."""

import math

import numpy as np

from tbsmip.advice.empty_trips import empty_trips
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.arrays import Floats
from tbsmip.wip.queueing import wait_factor
from tbsmip.wip.traffic import FleetTraffic, Traffic

_TAIL = 0.05
_DRAWS = 20_000


def empty_chart(pricer: Pricer, priced: PricedPlan) -> Floats:
    """The plan's empty trips per time unit, from the station of each row to that of each column."""
    workload, measures = pricer.model.workload, priced.measures
    traffic = Traffic(workload, priced.plan.batches, priced.plan.lots)
    mean_time = float((measures.fleet_load[0] - measures.loaded_load[0]) / measures.trips[0])
    trips = FleetTraffic(traffic, workload.sole_fleet)
    return empty_trips(trips.dropoff_rate[0], trips.pickup_rate[0], workload.network.sole_fleet.empty_time, mean_time)


def pickup_wait_p95(pricer: Pricer, priced: PricedPlan, rng: np.random.Generator) -> float | None:
    """The wait for a vehicle is an empty trip, and for the calls that find none free an exponential time before it."""
    if priced.pickup_wait is None:
        return None
    trips, times = empty_chart(pricer, priced).ravel(), pricer.model.network.sole_fleet.empty_time.ravel()
    empty = rng.choice(times, _DRAWS, p=trips / trips.sum())
    if scv := pricer.plant.fleet.travel_scv:
        empty *= rng.gamma(1 / scv, scv, _DRAWS)
    queueing = max(priced.pickup_wait - float(trips @ times / trips.sum()), 0.0)
    # A wait behind one's own lot comes about however idle the fleet is, so its chance is at least its share.
    chance = max(_chance_to_wait(priced.plan.devices, float(priced.measures.fleet_load[0])), 1e-9)
    chance = max(chance, 1 - float(priced.measures.fleet_wait[0]) / queueing if queueing else 0.0)
    waits = empty + (rng.random(_DRAWS) < chance) * rng.exponential(queueing / chance, _DRAWS)
    return float(np.quantile(waits, 1 - _TAIL))


def loads_waiting_p95(pricer: Pricer, priced: PricedPlan) -> tuple[list[int], list[int]]:
    """By station, the most loads that wait for a machine, and for a vehicle, for 95% of the time."""
    workload, measures = pricer.model.workload, priced.measures
    traffic = Traffic(workload, priced.plan.batches, priced.plan.lots)
    load_rate, lot_rate = traffic.load_rate[0] @ workload.visit_counts, traffic.lot_rate[0] @ workload.visit_counts
    loads_in_lot = np.divide(load_rate, lot_rate, out=np.ones(len(lot_rate)), where=lot_rate > 0)

    inputs = []
    for station, machines in enumerate(workload.machines.tolist()):
        load = float(measures.station_load[0, station])
        lots = float(lot_rate[station] * measures.station_wait[0, station])
        chance = _chance_to_wait(machines, load) * load / machines
        # The loads of the lots that are being worked on also stand before the machines, half of them on average.
        unworked = (loads_in_lot[station] - 1) * load / 2
        inputs.append(math.ceil(_geometric_p95(lots, chance) * loads_in_lot[station] + unworked))
    calling = FleetTraffic(traffic, workload.sole_fleet).pickup_rate[0] * measures.output_wait[0]
    return inputs, [_geometric_p95(mean, mean / (1 + mean)) for mean in calling.tolist()]


def _chance_to_wait(servers: int, load: float) -> float:
    """Erlang's C."""
    return float(2 * load * (servers - load) * wait_factor(servers, load)) if load > 0 else 0.0


def _geometric_p95(mean: float, chance: float) -> int:
    """Of a queue that holds anything with this chance, and each further load with a fixed fraction of it."""
    chance = min(chance, mean / (1 + mean / 2))
    if chance <= _TAIL:
        return 0
    return math.ceil(math.log(_TAIL / chance) / math.log(1 - chance / mean))
