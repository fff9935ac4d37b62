"""The parts of an objective's cost that are linear in the features, and the mix cost of a fleet."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, total_of
from tbsmip.formulations.features import LOADS, LOT, LOTS, Features
from tbsmip.formulations.objective import PlaceRates, Tariff
from tbsmip.formulations.station_sums import StationTerms, most_station_loads
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.queueing import wait_factor
from tbsmip.wip.stays import Stays
from tbsmip.wip.workload import Workload


class SteadyStations(NamedTuple):
    """The stations whose load no choice changes. There psi(a_i) is a constant, so the wait is linear in b_i.

    Attributes:
        mask: By station, whether it is one of them.
        factor: psi(a_i) at each of them, or 0 if it is overloaded.
        are_feasible: Whether they all keep up, and keep their `max_utilization`.
    """

    mask: Bools
    factor: Floats
    are_feasible: bool


def steady_stations(workload: Workload) -> SteadyStations:
    """Find the stations without load times, at which only given lots have setups."""
    parts = workload.network.parts
    cohorts = workload.network.cohorts
    has_given_lot = (parts.has_lot & ~parts.has_chosen_lot)[cohorts.part]
    varying_time = workload.setup_time[~has_given_lot].sum(axis=0) + workload.load_time.sum(axis=0)
    is_steady = (varying_time == 0) | (workload.parts_processed == 0)
    lots = np.maximum(parts.most_lot, 1.0)
    lot_rate = (workload.demand / lots)[cohorts.part] * cohorts.lots_left(lots)
    load = workload.processing_load + lot_rate[has_given_lot] @ workload.setup_time[has_given_lot]
    factor = wait_factor(workload.machines[is_steady], load[is_steady])
    keeps_up = np.isfinite(factor)
    keeps_cap = load <= most_station_loads(workload)
    are_feasible = bool(keeps_up.all() and keeps_cap[is_steady].all())
    return SteadyStations(is_steady, np.where(keeps_up, factor, 0.0), are_feasible)


def steady_queue_costs(features: Features, steady: SteadyStations, weight: Floats) -> tuple[float, Floats]:
    """The cost of the waits at the steady stations: a constant, which may be infinite, and features by types."""
    cost_of_moment = np.zeros(len(weight))
    cost_of_moment[steady.mask] = weight[steady.mask] * steady.factor
    terms = StationTerms.of(features)
    constant = cost_of_moment @ terms.base_moment if steady.are_feasible else np.inf
    by_kind = [features.slopes(kind, matrix @ cost_of_moment) for kind, matrix in terms.moment.items()]
    return float(constant), total_of(by_kind)


def own_costs(features: Features, tariff: Tariff, rates: PlaceRates) -> tuple[float, Floats]:
    """The cost of trips, setups, stock, and the stays of the types without a lot: a constant, and features by types."""
    workload = features.workload
    # These stays are linear in the batch, so the model's own at two sizes give the intercept and the slope.
    stays = Stays(workload, np.outer([0.0, MAX_BATCH], np.ones(len(workload.demand))))
    stay_cost = rates.waiting * stays.not_begun + rates.worked_on * stays.begun
    at_zero, at_most = stay_cost * ~workload.network.parts.has_lot
    half_stock_rate = tariff.stock / 2  # The stock is (L - 1) / 2.

    costs = features.slopes(LOT, (at_most - at_zero) / MAX_BATCH + half_stock_rate)
    costs += features.slopes(LOTS, tariff.cost_of_a_lot(workload))
    constant = at_zero.sum() - half_stock_rate.sum()
    for fleet in workload.fleets:
        trip_cost = tariff.objective.trip * fleet.streams.trips
        costs += features.slopes(LOADS, trip_cost[: len(workload.network.cohorts)])
        constant += features.of_flows(trip_cost)
    return float(constant), costs


def mix_cost(features: Features, fleet: FleetWork, rates: PlaceRates, exact_in_transit: bool) -> Floats:
    """By stream, the cost of holding parts through a fleet's empty and loaded trips, for `FleetTerms.mix_cost`."""
    streams = fleet.streams
    cost_of_waiting_at = rates.calling @ fleet.pickups
    cost = streams.empty_time @ cost_of_waiting_at
    # A cost that the mix does not change is the same for every trip.
    if exact_in_transit:
        return features.by_stream(cost + rates.riding @ fleet.riding_time * streams.trips)
    # The published estimate has each trip take the mean time, and its error lands on the machines.
    surcharge_for_riding = (rates.riding - rates.worked_on) @ fleet.legs
    cost += rates.worked_on @ fleet.riding_time * streams.trips
    return features.by_stream(cost + surcharge_for_riding * streams.loaded_time)
