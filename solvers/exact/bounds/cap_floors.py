"""Drops the options with which a capped figure cannot stay within its cap (step 10).

The multipliers of the caps let a type mix an option that breaks its lead time with one that is well within it. A floor
under the waits that the other types cause rules the first out, which no multiplier can.
"""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, ratio_or_zero
from tbsmip.solvers.exact.bounds.priced_waits import least_priced_waits
from tbsmip.solvers.exact.bounds.queue_ranges import load_range, moment_range, station_ranges
from tbsmip.solvers.exact.bounds.relaxation import Relaxation
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.dual.cap_model import LinearWaits, figures_of_mixtures, mix_remainders, with_waits
from tbsmip.solvers.exact.dual.lagrangian import DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.dual.queue_costs import SLOPE, Queues
from tbsmip.solvers.exact.numerics import LIMIT_SLACK

# The tables of one call have at most this many entries in all, and those that are worked on at once this many.
_MOST_ENTRIES = 3_000_000
_ENTRIES_AT_ONCE = 60_000
# A cap is tried if the mixtures' figure reaches this share of it.
_NEAR_CAP = 0.9
# A figure gives up this share of the magnitude of its terms to cover rounding.
_ROUNDING_MARGIN = 1e-10


def within_caps(solution: DualSolution, known: Relaxation, cutoff: float) -> Bools:
    """The mask of the points that a candidate at or below the `cutoff` may use, as far as each cap alone tells.

    Args:
        solution: A solution of the dual of underestimators.
        known: A relaxation on the same breakpoints, whose bound is at or below the cutoff.
        cutoff: The greatest cost that matters.
    """
    local = solution.local
    points = local.points
    caps = local.structure.caps
    kept = np.ones(len(points.part), dtype=bool)
    if caps is None or not len(tried := caps_to_try(solution)):
        return kept
    waits = _waits_from_below(solution, known, cutoff)
    for some in in_blocks(tried, points):
        figures = caps.each(some)
        constants, tables = with_waits(local, figures, waits, solution.dual.terms)
        tables -= mix_remainders(local, figures)
        room = caps.values[some] * LIMIT_SLACK - constants + rounding_margins(local, some, constants, waits)
        kept &= known.may_keep(points, tables, room, cutoff)
    return kept


def in_blocks(caps: Ints, points: Breakpoints) -> list[Ints]:
    """The caps in blocks, each of whose tables fit in the processor's cache."""
    step = max(1, _ENTRIES_AT_ONCE // len(points.part))
    return [caps[first : first + step] for first in range(0, len(caps), step)]


def rounding_margins(local: LocalModel, some: Ints, constants: Floats, waits: LinearWaits) -> Floats:
    """What some caps' figures give up to cover rounding, if they are worked out with these constants and waits."""
    caps = local.structure.caps
    assert caps is not None
    size_of_waits = np.abs(waits.at_centre) + waits.by_load * local.queues.limit
    size_of_waits += waits.by_moment * np.abs(local.expansion.moment)
    return _ROUNDING_MARGIN * (caps.values[some] + np.abs(constants) + caps.queue_weight[some] @ size_of_waits)


def caps_to_try(solution: DualSolution) -> Ints:
    """The caps that are nearly reached, as far as there is time: first those whose multipliers weigh the most."""
    local = solution.local
    caps = local.structure.caps
    assert caps is not None
    figures = figures_of_mixtures(local, solution.linear_waits, solution.dual.terms, solution.shares)
    priced = solution.multipliers.limits[solution.dual.limits.caps] * caps.values
    order = np.lexsort((-figures / caps.values, -priced))
    is_near = figures >= _NEAR_CAP * caps.values
    return order[is_near[order]][: _MOST_ENTRIES // len(local.points.part)]


def _waits_from_below(solution: DualSolution, known: Relaxation, cutoff: float) -> LinearWaits:
    """For each queue, a plane that is nowhere above its wait among the candidates that matter.

    Its slope by a is about the wait's own at the centre. Its slope by b is that of the chord of m(b) at that price.
    """
    local = solution.local
    expansion = local.expansion
    queues = Queues(local.structure, local.box.fewest_devices, local.box.most_devices)
    ranges = np.empty((4, len(queues.limit)))
    for index in range(len(local.fleets)):
        loads = load_range(solution, index, known, cutoff)
        moments = moment_range(solution, index, known, cutoff)
        ranges[:, index] = loads.least, loads.most, moments.least, moments.most
    ranges[:, queues.stations] = station_ranges(local, known, cutoff)
    least_load, most_load, least_moment, most_moment = ranges

    tangent_load = np.minimum(solution.multipliers.tangent_load, queues.pole)
    by_load = queues.wait(tangent_load)[SLOPE] * np.clip(expansion.moment, least_moment, most_moment)
    most_load = np.maximum(np.minimum(most_load, queues.limit), least_load)
    ends = np.array([least_moment, most_moment])
    at_ends = least_priced_waits(queues.wait, queues.pole, (least_load, most_load), ends, by_load)
    by_moment = ratio_or_zero(np.maximum(at_ends[1] - at_ends[0], 0), most_moment - least_moment)
    at_centre = np.min(at_ends + by_moment * (expansion.moment - ends), axis=0) + by_load * expansion.load
    return LinearWaits(at_centre, by_load, by_moment)
