"""A dive for a good plan where lead times bind (step 10). It only suggests candidates, and proves nothing.

A dual solution mixes options that break a type's lead time with options that keep it, so its roundings are seldom
feasible. The dive drops the options that break it by most, solves the dual again, and so on until none is left.
"""

from collections.abc import Callable

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.network.routes import NONE
from tbsmip.solvers.exact.dual.ascent import maximise_dual
from tbsmip.solvers.exact.dual.cap_model import figures_of_mixtures, with_waits
from tbsmip.solvers.exact.dual.lagrangian import Dual, DualSolution
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.tree.candidates import CandidateScorer

# The most times that options are dropped, and the Newton steps after each.
_MOST_LEVELS = 40
_NEWTON_STEPS = 4
# Each level drops this share of the options that are in use and break their caps. Less gives better plans, more slowly.
_DROPPED_SHARE = 0.3
# An option is in use if it has this share of its type's mixture.
_IN_USE = 0.05
# The lead times are worked out for so many types at once. The work grows with the square of this.
_TYPES_AT_ONCE = 25


def dive(solution: DualSolution, tolerance: float, cutoff: Callable[[], float], scorer: CandidateScorer) -> None:
    """Dive from a dual solution, for as long as the dual stays below the `cutoff`. `tolerance` is the dual's."""
    local = solution.local
    for _ in range(_MOST_LEVELS):
        points = solution.local.points
        excess = _excess_lead_times(solution)
        breaking = excess[(excess > 0) & (solution.shares > _IN_USE)]
        if not len(breaking):
            break
        least_dropped = np.quantile(breaking, 1 - _DROPPED_SHARE, method="higher")
        kept = points.with_both_ends((excess < least_dropped) | (excess <= points.repeat(points.least(excess))))
        if kept.all():
            break
        centre = solution.mean_features
        local = LocalModel.about(local.structure, local.box, points.only(kept), centre, local.devices)
        dual = Dual(local, local.tangents)
        target = cutoff()
        solution = maximise_dual(dual, solution.multipliers, tolerance, target, _NEWTON_STEPS, scorer.check_stop)
        if solution.value > target:
            return
        scorer.score_roundings(solution, solution)
    scorer.score_cheapest(local.devices, solution.local.points, solution.reduced, cutoff() - solution.value)


def _excess_lead_times(solution: DualSolution) -> Floats:
    """The table of the share by which each point takes its type over its cap, if the others keep their mixtures."""
    local = solution.local
    points = local.points
    caps = local.structure.caps
    assert caps is not None
    waits = solution.linear_waits
    terms = solution.dual.terms
    figures = figures_of_mixtures(local, waits, terms, solution.shares)

    own_part = np.zeros(len(points.part))
    lead_caps = np.flatnonzero(caps.own_type != NONE)
    for first in range(0, len(lead_caps), _TYPES_AT_ONCE):
        some = lead_caps[first : first + _TYPES_AT_ONCE]
        own_points = np.flatnonzero(np.isin(points.part, caps.own_type[some]))
        _, tables = with_waits(local, caps.each(some), waits, terms, own_points)
        row = np.searchsorted(caps.own_type[some], points.part[own_points])
        own_part[own_points] = tables[row, np.arange(len(row))] / caps.values[some[row]]

    others_part = np.full(local.box.types, -np.inf)
    others_part[caps.own_type[lead_caps]] = figures[lead_caps] / caps.values[lead_caps] - 1
    others_part -= points.total(own_part * solution.shares)
    return own_part + points.repeat(others_part)
