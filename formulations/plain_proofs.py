"""Proofs that need no search: figures that no plan can get below, set against what the plant allows."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.budget import over_budget
from tbsmip.formulations.problem import Problem
from tbsmip.network.caps import Cap, shop_caps
from tbsmip.network.limits import is_stable, share_over
from tbsmip.wip.measures import Measures, of_fleet


def plainly_infeasible(problem: Problem) -> bool:
    """Whether a station, the fleets or a cap rule out every plan, even if nothing ever had to wait."""
    if not _has_known_figures(problem):
        return False
    lightest = _lightest(problem)
    stations_keep_up = is_stable(problem.network.machines, lightest.station_load).all()
    fleets_can_do = may_have(problem, _fewest_vehicles(problem, lightest))
    return not (stations_keep_up and fleets_can_do) or bool(caps_below_floor(problem))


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
    least_wip = workload.least_wip(smallest)
    floors = {
        "max_wip": least_wip.sum(keepdims=True),
        "max_lead_time": least_wip / workload.demand,
        "max_utilization": _lightest(problem).station_utilization[0],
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
    """The measures at the largest batches and lots. No plan has fewer setups or loads."""
    batches, lots = problem.variables.lightest(problem.upper)
    return problem.model(batches, [[1] * len(problem.network.fleets)], lots)


def _fewest_vehicles(problem: Problem, lightest: Measures) -> list[int]:
    """For each fleet, a size below which it is overloaded under any plan, rule or congestion."""
    needed = []
    for index, fleet in enumerate(problem.network.fleets):
        least_load = of_fleet(lightest, index).least_load[0]
        needed.append(fleet.limits.fewest_servers(least_load))
    return needed


def _least_queues(problem: Problem, smallest: Ints) -> Floats:
    """By station, the parts that wait for their own setup, and for the parts ahead of them in their own load.

    The types that have a lot are left out, as their loads may find the machine set up already.
    """
    workload = problem.model.workload
    has_no_lot = ~problem.network.parts.has_lot
    demand = workload.demand * has_no_lot
    parts_ahead = (smallest - 1) / 2
    return demand @ workload.setup_time + (demand * parts_ahead) @ workload.part_time
