"""Estimates 95th percentiles from a model's means, for plans that were not simulated."""

import math

import numpy as np

from tbsmip.advice.empty_trips import empty_trip_chart, fleet_traffic
from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.wip.queueing import wait_factor
from tbsmip.wip.traffic import Traffic

_TAIL = 0.05
# The percentile of the wait is shown to two digits. More draws would steady it, and take longer.
_DRAWS = 20_000
# This keeps an idle fleet from dividing by zero.
_LEAST_CHANCE = 1e-9


def pickup_wait_p95(pricer: Pricer, priced: PricedPlan, rng: np.random.Generator) -> float | None:
    """The 95th percentile of the wait for a vehicle, from random draws. None if the fleet is overloaded.

    Every call waits for an empty trip. A call that finds no vehicle free first queues for an exponential time.
    """
    if priced.pickup_wait is None:
        return None
    fleet = pricer.network.sole_fleet
    trips = empty_trip_chart(pricer, priced).ravel()
    times = fleet.empty_time.ravel()
    empty_trips = rng.choice(times, _DRAWS, p=trips / trips.sum())
    if fleet.travel_scv:
        empty_trips *= rng.gamma(1 / fleet.travel_scv, fleet.travel_scv, _DRAWS)

    mean_empty_trip = float(trips @ times / trips.sum())
    mean_queueing = max(priced.pickup_wait - mean_empty_trip, 0.0)
    chance = _chance_to_queue(priced, mean_queueing)
    has_to_queue = rng.random(_DRAWS) < chance
    queueing = rng.exponential(mean_queueing / chance, _DRAWS)
    waits = empty_trips + has_to_queue * queueing
    return float(np.quantile(waits, 1 - _TAIL))


def input_loads_p95(pricer: Pricer, priced: PricedPlan) -> list[int]:
    """For each station, the number of loads before its machines that is not exceeded for 95% of the time."""
    workload = pricer.model.workload
    traffic = Traffic(workload, priced.plan.batches, priced.plan.lots)
    load_rate = traffic.load_rate[0] @ workload.visit_counts
    lot_rate = traffic.lot_rate[0] @ workload.visit_counts
    loads_in_lot = np.ones(len(lot_rate))
    np.divide(load_rate, lot_rate, out=loads_in_lot, where=lot_rate > 0)

    busy_machines = priced.measures.station_load[0]
    waiting_lots = lot_rate * priced.measures.station_wait[0]
    # The loads of the lots that are being worked on also stand before the machines, half of them on average.
    unworked_loads = (loads_in_lot - 1) * busy_machines / 2

    percentiles = []
    for index, station in enumerate(pricer.network.stations):
        busy = float(busy_machines[index])
        chance_of_queue = _erlang_c(station.servers, busy) * busy / station.servers
        lots = _geometric_p95(float(waiting_lots[index]), chance_of_queue)
        loads = lots * loads_in_lot[index] + unworked_loads[index]
        percentiles.append(math.ceil(loads))
    return percentiles


def output_loads_p95(pricer: Pricer, priced: PricedPlan) -> list[int]:
    """For each station, the number of loads that wait for a vehicle that is not exceeded for 95% of the time."""
    pickup_rate = fleet_traffic(pricer, priced).pickup_rate[0]
    mean_loads = pickup_rate * priced.measures.output_wait[0]
    return [_geometric_p95(mean, mean / (1 + mean)) for mean in mean_loads.tolist()]


def _chance_to_queue(priced: PricedPlan, mean_queueing: float) -> float:
    """The chance that a call has to queue before a vehicle sets out for it."""
    measures = priced.measures
    all_busy = _erlang_c(priced.plan.devices, float(measures.fleet_load[0]))
    # A load waits behind the others of its lot however idle the fleet is, so the chance is at least that wait's share.
    behind_own_lot = 0.0
    if mean_queueing:
        behind_own_lot = 1 - float(measures.fleet_wait[0]) / mean_queueing
    return max(all_busy, _LEAST_CHANCE, behind_own_lot)


def _erlang_c(servers: int, load: float) -> float:
    """The chance that all servers are busy."""
    if load > 0:
        return float(2 * load * (servers - load) * wait_factor(servers, load))
    return 0.0


def _geometric_p95(mean: float, chance_of_queue: float) -> int:
    """The 95th percentile of a queue length N with this mean, where P(N > n) = chance_of_queue x ratio^n."""
    chance_of_queue = min(chance_of_queue, mean / (1 + mean / 2))
    if chance_of_queue <= _TAIL:
        return 0
    ratio = 1 - chance_of_queue / mean
    return math.ceil(math.log(_TAIL / chance_of_queue) / math.log(ratio))
