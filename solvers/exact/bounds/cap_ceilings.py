"""Finds the slack that an option is sure to leave in its type's lead time (step 10).

A multiplier pays a type for slack, so its mixture can offset an option that breaks the cap by one that is well within
it. Slack that is there whatever the others choose can be added to the figure, and then earns nothing. In a MIP this is
called coefficient strengthening.
"""

import numpy as np

from tbsmip.arrays import Bools, Floats, ratio_or_zero
from tbsmip.network.routes import NONE
from tbsmip.solvers.exact.bounds.cap_floors import caps_to_try, in_blocks, rounding_margins
from tbsmip.solvers.exact.bounds.queue_ranges import load_range, moment_range, station_ranges
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.bounds.remainders import Remainders
from tbsmip.solvers.exact.dual.cap_model import LinearWaits, mix_remainders, with_waits
from tbsmip.solvers.exact.dual.fleet_model import SeparableTerms
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.queue_costs import HEIGHT
from tbsmip.solvers.exact.numerics import RANGE_SLACK

# A queue whose load may exceed this share of its pole has no useful ceiling over its wait.
_BUSIEST = 0.999
# psi's formula divides by the load, so it is taken at no less than this share of the pole.
_IDLEST = 1e-100


def further_slack(solution: DualSolution, remainders: list[Remainders], known: Relaxation, cutoff: float) -> Floats:
    """The table of what may be added to the points' `slack`, for the candidates at or below the `cutoff`.

    Args:
        solution: A solution of the dual of underestimators.
        remainders: Each fleet's bounds on its remainders.
        known: A relaxation on the same breakpoints, whose bound is at or below the cutoff.
        cutoff: The greatest cost that matters.
    """
    local = solution.local
    points = local.points
    caps = local.structure.caps
    slack = np.zeros(len(points.part))
    # The ends of segments are lowered, and a range of sizes has the least waits, so neither gives a ceiling.
    if caps is None or points.has_segments or local.box.has_open_fleet:
        return slack
    tried = caps_to_try(solution)
    tried = tried[caps.own_type[tried] != NONE]
    if not len(tried):
        return slack
    terms = [fleet.overestimators() for fleet in remainders]
    waits, is_endless = _waits_from_above(solution, terms, known, cutoff)
    tried = tried[~caps.queue_weight[tried][:, is_endless].any(axis=1)]

    for some in in_blocks(tried, points):
        figures = caps.each(some)
        constants, tables = with_waits(local, figures, waits, terms)
        tables += mix_remainders(local, figures, above=True)
        room = caps.values[some] - constants - rounding_margins(local, some, constants, waits)
        row, point = np.nonzero(caps.own_type[some, None] == points.part)
        ceilings = known.greatest_sums_with(points, tables, row, point, cutoff)
        slack[point] = np.maximum(room[row] - ceilings, 0)
    return slack


def _waits_from_above(
    solution: DualSolution, terms: list[SeparableTerms], known: Relaxation, cutoff: float
) -> tuple[LinearWaits, Bools]:
    """For each queue, a plane that is nowhere below its wait; and the mask of those for which there is none.

    psi(a) b is convex in a and linear in b, so a plane lies above it if it does so at the four corners of their ranges.
    """
    local = solution.local
    expansion = local.expansion
    queues = local.queues
    ranges = np.empty((4, len(queues.limit)))
    for index, above in enumerate(terms):
        load_rise, moment_rise = known.greatest_sums(local.points, np.array([above.load, above.moment]), cutoff)
        ranges[:, index] = [
            load_range(solution, index, known, cutoff).least,
            (expansion.load[index] + load_rise) * (1 + RANGE_SLACK),
            moment_range(solution, index, known, cutoff).least,
            (expansion.moment[index] + moment_rise) * (1 + RANGE_SLACK),
        ]
    ranges[:, queues.stations] = station_ranges(local, known, cutoff)
    loads, moments = np.split(ranges, 2)
    loads = np.minimum(loads, queues.limit)
    is_endless = loads.max(axis=0) > _BUSIEST * queues.pole

    loads = np.clip(loads, _IDLEST * queues.pole, _BUSIEST * queues.pole)
    psi = queues.wait(loads)[HEIGHT]
    psi_slope = ratio_or_zero(np.maximum(psi[1] - psi[0], 0), loads[1] - loads[0])
    by_load = psi_slope * np.maximum(expansion.moment, 0)
    by_moment = psi[0] + psi_slope * (np.clip(expansion.load, *loads) - loads[0])
    at_corners = psi[:, None] * moments - by_moment * (moments - expansion.moment)
    at_corners -= (by_load * (loads - expansion.load))[:, None]
    return LinearWaits(at_corners.max(axis=(0, 1)), by_load, by_moment), is_endless
