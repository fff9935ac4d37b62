"""Which of the plant's caps bind, and the best plan if each is raised a little."""

import dataclasses
import functools
import itertools
from collections.abc import Iterator

import numpy as np

from tbsmip.advice.option import TIE, Change
from tbsmip.advice.search.alternatives.alternative import EFFORT, Alternative
from tbsmip.advice.search.fleet_choice import best_fleets
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.trials import Entry
from tbsmip.arrays import Bools
from tbsmip.network.caps import Cap
from tbsmip.network.plan import Plan

# A cap is raised by this share. Much less would save too little for a simulation to show.
_STEP = 0.05
# Up to so many caps are raised one at a time. Of more, those of one kind are raised together.
_MOST_RAISED_ALONE = 3
# A cap may bind if the advice uses this share of it, even though the best plan without any cap keeps it.
_NEARLY_USED_UP = 0.98


def under_looser_limits(sizer: Sizer, advice: Plan) -> Iterator[Alternative]:
    """A cheaper plan for each cap, or kind of cap, that binds.

    If a step saves nothing, as when the cap calls for a whole vehicle, the cap is dropped. If no cap saves anything by
    itself, all are dropped together.
    """
    task = sizer.task
    if not task.caps or not (task.has_sizes_to_choose or task.chooses_fleets):
        return
    may_bind = sizer.cap_figures(advice) > _NEARLY_USED_UP * task.capped.values
    without_any = functools.cache(lambda: _loosened(sizer, advice, np.ones_like(may_bind), None))
    if not may_bind.all():
        if (free := without_any()) is None:
            return
        may_bind |= _breaks(sizer, free.entry.plan)

    found = []
    for group in _groups(task.caps, may_bind):
        alternative = _loosened(sizer, advice, group, _STEP)
        if alternative is None and not group.all():
            alternative = _loosened(sizer, advice, group, None)
        if alternative:
            found.append(alternative)
    yield from found or filter(None, [without_any()])


def _groups(caps: tuple[Cap, ...], may_bind: Bools) -> list[Bools]:
    """The sets of caps to raise, each as a mask."""
    if np.count_nonzero(may_bind) <= _MOST_RAISED_ALONE:
        labels = np.arange(len(caps))
    else:
        labels = np.array([f"{cap.key} of {cap.owner}" for cap in caps])
    raised = dict.fromkeys(labels[may_bind])
    return [labels == label for label in raised]


def _loosened(sizer: Sizer, advice: Plan, group: Bools, step: float | None) -> Alternative | None:
    """The best plan with some caps raised by a share, or dropped. None unless it gains by going over one."""
    task = sizer.task
    correction = sizer.correction
    factors = np.where(group, 0.0 if step is None else 1 / (1 + step), 1.0)
    looser = sizer.with_correction(dataclasses.replace(correction, strictness=correction.strictness * factors))
    resized = looser.best_sizes(advice.fleets, [advice], EFFORT)
    found = best_fleets(looser.hasty(), resized, effort=EFFORT)

    cost = sizer.cost_of(advice)
    is_cheaper = found.cost < cost - TIE * abs(cost)
    if task.fewest_vehicles and found.plan.devices != advice.devices:
        is_cheaper = found.plan.devices < advice.devices
    if found.violation or not is_cheaper:
        return None
    is_used = group & _breaks(sizer, found.plan)
    if not is_used.any():
        return None
    change = Change(raised=tuple(itertools.compress(task.caps, is_used)), raised_by=step)
    return Alternative("looser", Entry(task, found.plan), change)


def _breaks(sizer: Sizer, plan: Plan) -> Bools:
    """Which caps a plan breaks by the best estimate of its figures, without what the search adds to be safe."""
    unguarded = dataclasses.replace(sizer.correction, caution=1.0, safety=0.0, strictness=1.0)
    return sizer.with_correction(unguarded).cap_figures(plan) > sizer.task.capped.values
