"""`verify`: simulate a solver's best few answers on common random numbers, and compare them in pairs."""

import dataclasses
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import InputError, quote
from tbsmip.formulations.problem import Problem
from tbsmip.formulations.published import PROBLEMS
from tbsmip.plant.choice import whole_number
from tbsmip.plant.plant import Plant
from tbsmip.simulation.experiment import Experiment, Options
from tbsmip.simulation.progress import Callback, Progress
from tbsmip.simulation.scenario import Scenario, dispatch_rule
from tbsmip.simulation.statistics import RISK, Mean
from tbsmip.simulation.verification import Checked, Verification
from tbsmip.simulation.workers import Workers
from tbsmip.solvers.result import Result, Solution


def verify(
    plant: Plant,
    result: Result,
    *,
    top: int = 5,
    problem: Problem | None = None,
    dispatch: str = "fcfs",
    replications: int | None = None,
    loads: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
) -> Verification:
    """Simulate up to `top` of the answers in `result.top`, and compare them on their problem's own cost.

    Pass the `problem` only if it is one of your own. The other options are those of `simulate`.
    """
    options, pool = check_options(dispatch, replications, loads, precision, seed), Workers(executor, workers)
    solutions = result.top[: whole_number("top", top)]
    if not solutions:
        raise InputError("result: it holds no answer to simulate; see its reasons")
    problem = problem or _published_problem(plant, result)
    callbacks = (_share_of(callback, index, len(solutions)) for index in range(len(solutions)))
    experiments = [
        Experiment(Scenario(plant, each.batches, each.devices, dispatch), options, pool, report)
        for each, report in zip(solutions, callbacks, strict=True)
    ]
    _run_in_step(experiments)
    costs = {index: _costs(problem, each) for index, each in enumerate(experiments) if not each.unstable}
    lowest = min(costs, key=lambda index: costs[index].mean(), default=None)
    return Verification(tuple(_compare(solutions, experiments, costs, lowest)), lowest)


def check_options(
    dispatch: str, replications: int | None, loads: int | None, precision: float | None, seed: int = 0
) -> Options:
    dispatch_rule(dispatch)
    options = Options.checked(replications, loads, precision, seed)
    if options.replications < 2:
        raise InputError("replications: found 1, but a comparison needs intervals; use two or more")
    return options


def _published_problem(plant: Plant, result: Result) -> Problem:
    if result.problem not in PROBLEMS:
        raise InputError(f"result: its problem {quote(result.problem)} is your own; pass that Problem as problem=")
    kind = PROBLEMS[result.problem]
    return kind(plant, devices=None if kind.chooses_fleet else result.devices)


def _share_of(callback: Callback | None, index: int, answers: int) -> Callback:
    """Report one answer's progress as a part of the whole."""

    def report(progress: Progress) -> None:
        if callback is not None:
            done = None if progress.done is None else (index + progress.done) / answers
            callback(dataclasses.replace(progress, done=done))

    return report


def _run_in_step(experiments: list[Experiment]) -> None:
    """Pairs need the same number of replications, each counted over the same stretch of time."""
    stable = [each for each in experiments if not each.unstable]
    warm_up, duration = (max((getattr(each, key) for each in stable), default=0.0) for key in ("warm_up", "duration"))
    for each in stable:
        each.warm_up, each.duration = warm_up, duration
    done = 0
    while (needed := max(each.needed() for each in experiments)) > done:
        for each in experiments:
            if not each.unstable:
                each.replicate(needed)
        done = needed


def _costs(problem: Problem, experiment: Experiment) -> Floats:
    """The problem's cost in each replication, with the simulated WIP in the place of the model's."""
    scenario, sample = experiment.scenario, experiment.sample
    runs = len(sample.totals)
    estimate = problem.model(np.tile(scenario.batches, (runs, 1)), np.full(runs, scenario.devices))
    for name, values in sample.history.items():
        setattr(estimate, name, np.array(values))
    estimate.handling = estimate.output_queues + estimate.in_transit
    return problem.cost(estimate)


def _compare(
    solutions: tuple[Solution, ...], experiments: list[Experiment], costs: dict[int, Floats], lowest: int | None
) -> Iterator[Checked]:
    for index, (solution, experiment) in enumerate(zip(solutions, experiments, strict=True)):
        answer = solution.batches, experiment.scenario.devices, solution.objective, experiment.result()
        if lowest is None or index not in costs:
            yield Checked(*answer)
            continue
        # Bonferroni's rule shares the risk among the comparisons.
        difference, margin = _interval(costs[index] - costs[lowest], RISK / max(1, len(costs) - 1))
        yield Checked(*answer, *_interval(costs[index], RISK), difference, margin, worse=difference > margin)


def _interval(values: Floats, risk: float) -> tuple[float, float]:
    mean = Mean()
    for value in values:
        mean.add(value)
    return float(mean.value), float(mean.half_width(risk))
