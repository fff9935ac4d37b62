"""Proofs that need no search: figures that no plan can get below, set against what the plant allows."""

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by
from tbsmip.formulations.budget import over_budget
from tbsmip.formulations.problem import Problem
from tbsmip.network.caps import Cap, shop_caps
from tbsmip.network.limits import ROUNDING, is_stable, share_over
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.measures import Measures, fleet_states, of_fleet
from tbsmip.wip.workload import Workload


def plainly_infeasible(problem: Problem) -> bool:
    """Whether a station, a crew, the fleets or a cap rule out every plan, even if nothing ever had to wait."""
    if not _has_known_figures(problem):
        return False
    lightest = _lightest(problem)
    network = problem.network
    stations_keep_up = is_stable(network.machines, lightest.station_load).all()
    workers = np.array([crew.servers for crew in network.crews])
    crews_keep_up = not network.crews or is_stable(workers, lightest.crew_load).all()
    fleets_can_do = may_have(problem, _fewest_vehicles(problem, lightest))
    tours_can_do = not any(_is_interval_too_long(fleet) for fleet in fleet_states(lightest))
    can_do = stations_keep_up and crews_keep_up and fleets_can_do and tours_can_do
    return not can_do or bool(caps_below_floor(problem))


def may_have(problem: Problem, sizes: list[int]) -> bool:
    """Whether fleets of these sizes are within those that are given, or else within the budget."""
    if problem.given_fleets is None:
        return not over_budget(problem.plant, [sizes]).any()
    return bool(np.less_equal(sizes, problem.given_fleets).all())


def caps_below_floor(problem: Problem) -> list[tuple[Cap, float]]:
    """The caps of the shop that no plan keeps, each with a figure that no plan gets below. The worst comes first."""
    caps = shop_caps(problem.network)
    if not (caps and _has_known_figures(problem)):
        return []
    workload = problem.model.workload
    smallest = problem.variables.batches(problem.lower)[0]
    network = problem.network
    with_trains, good_with_trains = _least_times_with_trains(workload)
    least_wip = workload.least_wip(smallest) + workload.demand * with_trains
    floors = {
        "max_wip": least_wip.sum(keepdims=True),
        "max_lead_time": workload.least_lead_time(smallest) + good_with_trains,
        # The waits for a worker are left out, as larger lots may lengthen them.
        "max_utilization": _lightest(problem).station_load[0] / network.machines,
        "max_queue": _least_queues(problem, smallest),
    }
    least = np.array([floors[cap.key][cap.index] for cap in caps])
    excess = share_over(least, np.array([cap.value for cap in caps]))
    worst_first = np.argsort(-excess, kind="stable").tolist()
    return [(caps[index], float(least[index])) for index in worst_first if excess[index] > 0]


def _has_known_figures(problem: Problem) -> bool:
    """False if a user's own model or code says what is feasible."""
    return problem.model.is_queueing and problem._keeps("score", "_grade", "measure", "decode")


def _lightest(problem: Problem) -> Measures:
    """The measures at the largest batches and lots. No plan has fewer setups or loads.

    That holds under scrap too: a small load may vanish, but two small ones survive more often than one of their sum.
    """
    batches, lots = problem.variables.lightest(problem.upper)
    return problem.model(batches, [[1] * len(problem.network.fleets)], lots)


def _fewest_vehicles(problem: Problem, lightest: Measures) -> list[int]:
    """For each fleet, a size below which it is overloaded under any plan, rule or congestion."""
    needed = []
    for index, fleet in enumerate(problem.network.fleets):
        least_load = of_fleet(lightest, index).least_load[0]
        needed.append(fleet.limits.fewest_servers(least_load))
    return needed


def _is_interval_too_long(fleet: FleetState) -> bool:
    """Whether a tour's interval alone overfills its trains or breaks `max_wait`. More trains come no more often."""
    pool = fleet.traffic.work.pool
    if pool.tour is None or pool.tour.interval is None or not fleet.traffic.work.has_moves:
        return False
    from tbsmip.wip.trains import Trains  # It needs SciPy, which is slow to import.

    assert isinstance(fleet, Trains)
    interval = pool.tour.interval
    fullest_rate = pool.limits.peak * fleet.times.rates.aboard.max()
    has_room = is_stable(pool.loads_per_trip, fullest_rate * interval)
    return not has_room or interval / 2 > pool.limits.max_wait * (1 + ROUNDING)


def _least_times_with_trains(workload: Workload) -> tuple[Floats, Floats]:
    """By part type, the time for tours if each leg is half an interval's wait and the drive alone.

    The first array is for each part that is finished, and the second for a part that finishes.
    """
    types = len(workload.demand)
    times = np.zeros(types)
    good_times = np.zeros(types)
    for work in workload.fleets:
        tour = work.pool.tour
        if tour is None:
            continue
        reached_after = np.zeros(len(workload.machines))
        reached_after[tour.stops] = np.cumsum(tour.drive_time) - tour.drive_time
        legs = work.leg_table
        drive = reached_after[legs.destination] - reached_after[legs.origin]
        drive[drive < 0] += tour.drive_time.sum()
        least = drive + (tour.interval or 0.0) / 2
        times += sum_by(legs.part, legs.flow * least, types)
        good_times += sum_by(legs.part, legs.good_flow * least, types)
    return times, good_times


def _least_queues(problem: Problem, smallest: Ints) -> Floats:
    """By station, the parts that wait for their own setup, and for the parts ahead of them in their own load.

    The types that have a lot are left out, as their loads may find the machine set up already.
    """
    workload = problem.model.workload
    has_no_lot = ~problem.network.parts.has_lot
    demand = workload.demand * has_no_lot
    parts_ahead = (smallest - 1) / 2
    return demand @ workload.part_setup_time + (demand * parts_ahead) @ workload.mate_time
