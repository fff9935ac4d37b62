"""The best plans with one more worker, for the crews that hold the plant back most."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from tbsmip.advice.option import Change, Room
from tbsmip.advice.search.alternatives.alternative import EFFORT, NOTICEABLE, Alternative, unless_it_gains_little
from tbsmip.advice.search.plant_variants import with_one_more_worker
from tbsmip.advice.search.sizing import Sizer
from tbsmip.advice.search.task import Task
from tbsmip.advice.search.trials import Entry
from tbsmip.network.plan import Plan

_MOST_CREWS = 3
# A crew has a model of its own built only if it is among so many whose machines wait the most.
_MOST_CREWS_TRIED = 6


def with_more_workers(sizer: Sizer, advice: Plan, room: Room) -> Iterator[Alternative]:
    """One more worker for the crew that is the bottleneck, and for those where the model has that save the most."""
    task = sizer.task
    crews = task.network.crews
    if not crews:
        return
    names = [crew.name for crew in crews]
    bottleneck = [names.index(room.fullest_crew)] if room.fullest_crew else []
    tried = dict.fromkeys([*bottleneck, *_most_waited_for(task, advice)])
    sizers = {crew: _with_a_worker(sizer, crew) for crew in tried}

    cost = sizer.cost_of(advice)
    savings = {crew: cost - larger.cost_of(advice) for crew, larger in sizers.items()}
    worthwhile = [crew for crew, saving in savings.items() if saving > NOTICEABLE * abs(cost)]
    worthwhile.sort(key=savings.__getitem__, reverse=True)

    for crew in list(dict.fromkeys([*bottleneck, *worthwhile]))[:_MOST_CREWS]:
        larger = sizers[crew]
        found = larger.best_sizes(advice.fleets, [advice], EFFORT)
        plan = unless_it_gains_little(larger, found, advice)
        yield Alternative("worker", Entry(larger.task, plan), Change(crew=names[crew]))


def _most_waited_for(task: Task, plan: Plan) -> list[int]:
    """Some crews, by the machines that wait for them on average, the most first."""
    waiting = task.measure([plan]).worker_wait_load[0]
    by_crew = np.array([waiting[task.network.crew == crew].sum() for crew in range(len(task.network.crews))])
    ranked = np.argsort(-by_crew, kind="stable")[:_MOST_CREWS_TRIED]
    return ranked[by_crew[ranked] > 0].tolist()


def _with_a_worker(sizer: Sizer, crew: int) -> Sizer:
    plant = with_one_more_worker(sizer.task.plant, crew)
    return dataclasses.replace(sizer, task=dataclasses.replace(sizer.task, plant=plant))
