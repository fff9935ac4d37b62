"""The capacity of crews that the model finds near their limit, measured before the search.

The model can miss a crew's capacity by several percent. Near the limit that decides whether there is any plan, and
whether the margin can be had, so neither is left to it.
"""

import dataclasses

import numpy as np

from tbsmip.advice.search.bench import Bench
from tbsmip.advice.search.margins import crew_saturation, station_utilization
from tbsmip.advice.search.task import MeasuredCrews, Task
from tbsmip.advice.search.trials import Entry
from tbsmip.arrays import Bools, Floats
from tbsmip.evaluation.crew_overloads import busiest_machines, crews_under
from tbsmip.network.routes import NONE
from tbsmip.wip.measures import Measures

# A crew is measured if the model gives it less than this share of room beyond the margin.
_IN_DOUBT = 0.15
# The model is fitted with no less than this share of a worker's attended time, in so many steps of bisection.
_LEAST_ATTENTION = 0.5
_STEPS = 7


def with_measured_crews(task: Task, margin: float, bench: Bench) -> Task:
    """The task with the simulated capacity of its crews at the largest sizes, if any of them is in doubt."""
    if not (task.network.crews and bench.has_simulator):
        return task
    largest = task.largest_plan()
    measures = task.measure([largest])
    by_model = crew_saturation(task, measures)[0]
    is_in_doubt = may_hold_up(task, measures) & (by_model * (1 + margin + _IN_DOUBT) >= 1)
    if not is_in_doubt.any() or station_utilization(task, largest).max() >= 1:
        return task

    # A crew whose estimate is 0 is not run.
    of_the_runs = bench.crew_saturation(Entry(task, largest), by_model * is_in_doubt)
    simulated = np.where(is_in_doubt, of_the_runs, by_model)
    is_underrated = simulated < np.minimum(by_model, 1.0)
    attention = np.where(is_underrated, _attention_for(task, measures, simulated), 1.0)
    crews = MeasuredCrews(tuple(simulated.tolist()), tuple(attention.tolist()))
    return dataclasses.replace(task, measured_crews=crews)


def may_hold_up(task: Task, measures: Measures) -> Bools:
    """For each crew under one plan, whether only the waits for its workers could overload it and its machines."""
    network = task.network
    answers = []
    for index, crew in enumerate(network.crews):
        is_own = network.crew == index
        busiest = max(busiest_machines(network, measures, index), measures.crew_utilization[0, index])
        answers.append(busiest < 1 and crew.servers < network.machines[is_own].sum())
    return np.array(answers, dtype=bool)


def _attention_for(task: Task, measures: Measures, saturation: Floats) -> Floats:
    """For each crew, the share of its attended times at which the model has this saturation."""
    network = task.network
    crew_of_visit = network.crew[network.visits.pool]
    low = np.full(len(saturation), _LEAST_ATTENTION)
    high = np.ones(len(saturation))
    for _ in range(_STEPS):
        middle = (low + high) / 2
        factors = np.where(crew_of_visit == NONE, 1.0, middle[crew_of_visit])
        visits = dataclasses.replace(network.visits, attended=network.visits.attended * factors)
        estimate = crews_under(dataclasses.replace(network, visits=visits), measures)
        is_too_full = estimate.crew_saturation[0] > saturation
        high = np.where(is_too_full, middle, high)
        low = np.where(is_too_full, low, middle)
    return low
