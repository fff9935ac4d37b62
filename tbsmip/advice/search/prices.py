"""A search by prices, for plants with so many part types that scoring each type's steps would take too long.

The types affect each other only through the queues. The slopes of the queues' costs put a price on a type's lots and
loads, and each type picks its best nearby sizes at those prices. The true model then scores shares of those moves.
"""

import numpy as np

from tbsmip.advice.search.margins import Margins
from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.network.lots import cycle_stock
from tbsmip.solvers.heuristics.scoring import Point, best_of
from tbsmip.solvers.search import Search
from tbsmip.wip.fleet_queue import pickup_wait
from tbsmip.wip.measures import Measures, fleet_states
from tbsmip.wip.queueing import wait_factor_and_slope
from tbsmip.wip.traffic import Traffic

# A type looks at its batch variable and its lot times these factors, and at one step more and less of each.
_FACTORS = np.array([0.5, 0.8, 1.0, 1.25, 2.0])
# All types move against the same prices, and so overshoot. These shares of the moves are tried, the most gainful first.
_SHARES = np.array([1.0, 0.6, 0.35, 0.2, 0.1, 0.04, 0.01])
_MOST_ROUNDS = 60
# The search ends after so many rounds in a row that gain less than this share of the cost.
_MOST_IDLE_ROUNDS = 5
_LEAST_GAIN = 2e-5
# A pool whose limit the moves would break has its price raised by the first factor, and else lowered by the second.
_RAISE = 1.5
_LOWER = 1.2
# The slope of the fleet's wait is taken over this growth of its trips.
_GROWTH = 1e-3


def improve_by_prices(task: Task, margins: Margins, search: Search, point: Point, devices: int) -> Point:
    """Improve a point of a search over the task's sizes and lots. One that overloads a pool is returned as it is."""
    station_markup = np.ones(len(task.network.stations))
    fleet_markup = 1.0
    idle_rounds = 0
    for _ in range(_MOST_ROUNDS):
        measures = task.measure([task.plan_of(point.candidate, devices)])
        if not measures.stable[0] or idle_rounds >= _MOST_IDLE_ROUNDS or search.stopped:
            break
        options = _nearby(task, point.candidate)
        costs = _priced(task, measures, options, station_markup, fleet_markup)
        rows = _with_shares_of_moves(task, options, costs)
        found = best_of(search, rows)

        all_moved = task.measure([task.plan_of(rows[0], devices)])
        is_too_busy = all_moved.station_utilization[0] * (1 + margins.stations) >= 1
        station_markup = _next_markup(station_markup, is_too_busy)
        breaks_a_limit = best_of(search, rows[0]).violation > 0
        fleet_markup = float(_next_markup(np.array(fleet_markup), breaks_a_limit and not is_too_busy.any()))

        gains = found.violation < point.violation or found.cost < point.cost - _LEAST_GAIN * abs(found.cost)
        idle_rounds = 0 if gains else idle_rounds + 1
        if found.beats(point):
            point = found
    return point


def _next_markup(markup: Floats, is_broken: np.ndarray | bool) -> Floats:
    return np.where(is_broken, markup * _RAISE, np.maximum(markup / _LOWER, 1.0))


def _nearby(task: Task, candidate: Ints) -> Ints:
    """Candidates in each of which all types change in the same way. The first is the candidate itself."""
    variables = task.variables
    least = variables.lower[variables.sizes]
    most = variables.upper[variables.sizes]
    lots = candidate[variables.lots]
    rows = [candidate]
    for values in _scaled_and_stepped(candidate[variables.sizes], 1):
        allowed = np.clip(values, least, most)
        loads = variables.batches(allowed)[0, variables.lot_types]
        lot_options = _scaled_and_stepped(lots, loads) if len(lots) else [lots]
        rows += [np.append(allowed, each) for each in lot_options]
    return variables.canonical(np.clip(rows, variables.lower, variables.upper))


def _scaled_and_stepped(values: Ints, step: Ints | int) -> list[Ints]:
    """The values times each of the `_FACTORS`, and then one step down and one up."""
    scaled = np.round(_FACTORS[:, None] * values)
    rows = np.vstack([scaled, values - step, values + step])
    return list(rows.astype(np.int64))


def _priced(task: Task, measures: Measures, options: Ints, station_markup: Floats, fleet_markup: float) -> Floats:
    """What each type costs under each of the options, with its work for the pools at their prices: options by types."""
    workload = task.model.workload
    objective = task.objective
    rates = task.tariff.by_place
    traffic = Traffic(workload, task.variables.batches(options), task.variables.lot_sizes(options))
    stays = rates.waiting * traffic.stays.not_begun + rates.worked_on * traffic.stays.begun
    own = workload.demand * stays + task.tariff.stock * cycle_stock(traffic.lots)

    # The two sums of `Workload`, with each station's load and second moment at its price.
    of_load, of_moment = _station_prices(task, measures)
    of_load = of_load * station_markup
    per_lot = objective.setup * workload.route_setup + workload.setup_time @ of_load + workload.setup_moment @ of_moment
    per_load = workload.load_time @ of_load + workload.load_moment @ of_moment
    per_load = per_load + traffic.loads_in_lot * (workload.load_square @ of_moment)
    per_load = per_load + _fleet_prices(task, measures, fleet_markup)
    by_size = traffic.lots * (workload.batch_moment @ of_moment)
    by_loads = traffic.loads_in_lot * (workload.load_cross @ of_moment)
    return own + traffic.lot_rate * per_lot + traffic.load_rate * per_load + by_size + by_loads


def _station_prices(task: Task, measures: Measures) -> tuple[Floats, Floats]:
    """The slopes of each station's queueing cost by its load and by its second moment.

    They are the classic model's, scaled to the refined wait.
    """
    workload = task.model.workload
    queueing_cost = task.station_wait_rates * measures.station_wait[0]
    factor, slope = wait_factor_and_slope(workload.machines, np.maximum(measures.station_load[0], TINY))
    by_load = queueing_cost * slope / np.maximum(factor, TINY)
    by_moment = queueing_cost / np.maximum(measures.station_moment[0], TINY)
    return by_load, by_moment


def _fleet_prices(task: Task, measures: Measures, markup: float) -> Floats:
    """For each type, what one more load per time unit costs in trips, and in waiting for the fleet."""
    workload = task.model.workload
    streams = workload.sole_fleet.streams
    (fleet,) = fleet_states(measures)
    lighter = fleet.facing(fleet.traffic.scaled(1 - _GROWTH), fleet.devices)
    (extra_wait,) = pickup_wait(fleet, fleet.wait) - pickup_wait(lighter, lighter.wait)
    wait_slope = max(extra_wait / _GROWTH, 0.0)
    per_vehicle_time = task.pickup_wait_rate * wait_slope / max(fleet.load[0], TINY)

    empty_load = fleet.load[0] - fleet.traffic.loaded_load[0]
    mean_empty_trip = empty_load / fleet.traffic.trips[0]
    vehicle_time = streams.loaded_time + streams.trips * mean_empty_trip
    prices = task.objective.trip * streams.trips + markup * per_vehicle_time * vehicle_time
    return prices[: len(workload.demand)]


def _with_shares_of_moves(task: Task, options: Ints, costs: Floats) -> Ints:
    """A candidate for each of the `_SHARES`, in which that share of the types that gain take their best option."""
    variables = task.variables
    best_option = costs.argmin(axis=0)
    gains = costs[0] - costs.min(axis=0)
    most_gainful_first = np.argsort(-gains, kind="stable")
    rank = np.argsort(most_gainful_first, kind="stable")
    counts = np.ceil(_SHARES * np.count_nonzero(gains > 0))
    option_of_type = np.where(rank < counts[:, None], best_option, 0)

    type_of_variable = np.append(np.arange(variables.sizes.stop), variables.lot_types)
    return options[option_of_type[:, type_of_variable], np.arange(len(type_of_variable))]
