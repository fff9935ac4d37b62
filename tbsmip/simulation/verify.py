"""`verify`: simulate a solver's best few answers on common random numbers, and compare them in pairs."""

import dataclasses
from concurrent.futures import Executor

from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.plant.choice import choose_plan, whole_number
from tbsmip.plant.plant import Plant
from tbsmip.simulation.comparison import Pricing, Trial, compare
from tbsmip.simulation.experiment import Experiment
from tbsmip.simulation.options import SimulationOptions
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.scenario import Scenario, dispatch_rule
from tbsmip.simulation.verification import Verification
from tbsmip.simulation.workers import Workers
from tbsmip.solvers.result import Result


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
    callback: SimulationCallback | None = None,
) -> Verification:
    """Simulate a solver's best answers, and compare them on their problem's own cost and limits.

    Args:
        plant: The factory that was solved.
        result: What `solve` gave.
        top: How many of the answers in `result.top` to simulate, at the most.
        problem: The `Problem` that was solved, if it is one of your own.
        dispatch, replications, loads, precision, seed, executor, workers, callback: As in `simulate`.

    Returns:
        Each answer's simulated cost, and which is the best.

    Raises:
        InputError: If the result has no answer, an argument is out of range, or the problem is your own and is not
            passed, or reads a measure that the simulation does not give.
    """
    options = check_options(dispatch, replications, loads, precision, seed)
    pool = Workers(executor, workers)
    solutions = result.top[: whole_number("top", top)]
    if not solutions:
        raise InputError("result: it holds no answer to simulate; see its reasons")
    pricing = Pricing(plant, result, problem)
    trials = []
    for index, solution in enumerate(solutions):
        scenario = Scenario(plant, choose_plan(plant, solution.batches, solution.devices, solution.lots), dispatch)
        experiment = Experiment(scenario, options, pool, _share_of(callback, index, len(solutions)))
        trials.append(Trial(experiment, pricing, solution.objective))
    _run_in_step(trials)
    return compare(trials)


def check_options(
    dispatch: str, replications: int | None, loads: int | None, precision: float | None, seed: int = 0
) -> SimulationOptions:
    dispatch_rule(dispatch)
    options = SimulationOptions(replications, loads, precision, seed)
    if options.replications < 2:
        raise InputError("replications: found 1, but a comparison needs intervals; use two or more")
    return options


def _share_of(callback: SimulationCallback | None, index: int, answers: int) -> SimulationCallback:
    """Report one answer's progress as a part of the whole."""

    def report(progress: SimulationProgress) -> None:
        if callback is not None:
            done = None if progress.done is None else (index + progress.done) / answers
            callback(dataclasses.replace(progress, done=done))

    return report


def _run_in_step(trials: list[Trial]) -> None:
    """Pairs need the same number of replications, each counted over the same stretch of time."""
    stable = [trial.experiment for trial in trials if not trial.experiment.unstable]
    warm_up = max((experiment.warm_up for experiment in stable), default=0.0)
    duration = max((experiment.duration for experiment in stable), default=0.0)
    for experiment in stable:
        experiment.warm_up, experiment.duration = warm_up, duration
    done = 0
    while (needed := max(trial.experiment.needed() for trial in trials)) > done:
        for trial in trials:
            trial.replicate(needed)
        done = needed
