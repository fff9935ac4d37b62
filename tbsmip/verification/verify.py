"""`verify`: simulate a solver's best few answers on common random numbers, and compare them in pairs."""

import dataclasses
import math
from concurrent.futures import Executor

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import dispatch_rule
from tbsmip.simulation.experiment import Experiment, Replicator
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.solvers.result import Result
from tbsmip.verification.adjacent_fleets import CostedPlan, Neighbours
from tbsmip.verification.paired_costs import Pricing, Trial, compare
from tbsmip.verification.verdict import Verification

# A large fleet moves by this share at a step, as one vehicle makes too little difference to be seen.
_STEP = 0.02
_MOST_STEPS = 50


def verify(
    plant: Plant,
    result: Result,
    *,
    top: int = 5,
    problem: Problem | None = None,
    dispatch: str | None = None,
    replications: int | None = None,
    loads: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    callback: SimulationCallback | None = None,
) -> Verification:
    """Simulate a solver's best answers, and compare them on their problem's own cost and limits.

    Where the problem chooses the fleet, the neighbouring fleets are tried too, for as long as the cost falls.

    Args:
        plant: The factory that was solved.
        result: What `solve` gave.
        top: How many of the answers in `result.top` to simulate, at the most.
        problem: The `Problem` that was solved, if it is one of your own.
        dispatch: "fcfs", "mod-fcfs" or "sttf". The default is the rule that the result was solved under.
        replications: As in `simulate`.
        loads: As in `simulate`.
        precision: As in `simulate`.
        seed: As in `simulate`.
        executor: As in `simulate`.
        workers: As in `simulate`.
        callback: As in `simulate`.

    Returns:
        Each answer's simulated cost, and which is the best.

    Raises:
        InputError: If the result has no answer, an argument is out of range, or the problem is your own and is not
            passed, or reads a measure that the simulation does not give.
    """
    options = check_options(dispatch, replications, loads, precision, seed)
    replicator = Replicator(options, Workers(executor, workers), callback or (lambda progress: None))
    solutions = result.top[: whole_number("top", top)]
    if not solutions:
        raise InputError("result: it holds no answer to simulate; see its reasons")
    plant = plant.with_dispatch(dispatch or (result.evaluation.dispatch if result.evaluation else None))
    pricing, neighbours = Pricing(plant, result, problem), Neighbours(plant, result, problem)
    contest = _Contest(plant, replicator, pricing, expected=len(solutions) + (2 if neighbours.fleets else 0))
    for solution in solutions:
        plan = choose_plan(plant, solution.batches, solution.devices, solution.lots)
        contest.trials.append(contest.trial(CostedPlan(plan, solution.objective)))
    contest.run_in_step()
    if neighbours.fleets:
        contest.walk(neighbours, direction=-1)
        contest.walk(neighbours, direction=+1)
    return compare(contest.trials, tuple(sorted(contest.too_small)))


def check_options(
    dispatch: str | None, replications: int | None, loads: int | None, precision: float | None, seed: int = 0
) -> SimulationOptions:
    """Refuse bad options for `verify`, which a command does before it solves."""
    if dispatch is not None:
        dispatch_rule(dispatch)
    options = SimulationOptions(replications, loads, precision, seed)
    if options.replications < 2:
        raise InputError("replications: found 1, but a comparison needs intervals; use two or more")
    return options


class _Contest:
    """The trials so far. `expected` is their likely number, for the progress bar."""

    def __init__(self, plant: Plant, replicator: Replicator, pricing: Pricing, expected: int) -> None:
        self.trials: list[Trial] = []
        self.too_small: list[int] = []
        self._network = network_of(plant)
        self._replicator, self._pricing, self._expected = replicator, pricing, expected
        self._begun = self._replications = 0
        self._horizon = Horizon(0.0, 0.0)

    def trial(self, answer: CostedPlan) -> Trial:
        """Run an answer's pilot."""
        index = self._begun
        self._begun += 1

        def report(progress: SimulationProgress) -> None:
            is_known = progress.done is not None and index < self._expected
            done = (index + (progress.done or 0.0)) / self._expected if is_known else None
            self._replicator.callback(dataclasses.replace(progress, done=done))

        experiment = Experiment(
            Scenario(self._network, answer.plan), dataclasses.replace(self._replicator, callback=report)
        )
        return Trial(experiment, self._pricing, answer.objective)

    def run_in_step(self) -> None:
        """Pairs need the same number of replications, and gain most if they count the same stretch of time."""
        stable = [trial.experiment for trial in self.trials if not trial.experiment.unstable]
        for experiment in stable:
            self._horizon = self._horizon.covering(experiment.horizon)
        for experiment in stable:
            experiment.horizon = self._horizon
        self._replicate_all()

    def walk(self, neighbours: Neighbours, direction: int) -> None:
        """Go outward from the first answer's fleet while the cost falls, or upward until a fleet keeps the limits."""
        plan = self.trials[0].experiment.scenario.plan
        step = direction * max(1, round(_STEP * plan.devices))
        last = min(trial.cost_within_limits for trial in self._with(plan.devices))
        for devices in range(plan.devices + step, plan.devices + step * _MOST_STEPS, step):
            if devices not in neighbours.fleets:
                return
            trials = self._with(devices) or self._try(devices, neighbours.answer(devices, plan))
            cost = min((trial.cost_within_limits for trial in trials), default=math.inf)
            is_still_too_small = direction > 0 and last == math.inf
            if not (cost < last or is_still_too_small):
                return
            last = cost
            if trials:
                plan = trials[0].experiment.scenario.plan

    def _with(self, devices: int) -> list[Trial]:
        return [trial for trial in self.trials if trial.experiment.scenario.plan.devices == devices]

    def _try(self, devices: int, answer: CostedPlan | None) -> list[Trial]:
        """The trial of a neighbour, which joins the others if it keeps the limits."""
        if answer is not None:
            trial = self.trial(answer)
            trial.experiment.horizon = self._horizon.covering(trial.experiment.horizon)
            trial.replicate(max(self._replications, trial.experiment.needed()))
            if trial.cost_within_limits < math.inf:
                self.trials.append(trial)
                self._replicate_all()
                return [trial]
        self.too_small.append(devices)
        return []

    def _replicate_all(self) -> None:
        while (needed := max(trial.experiment.needed() for trial in self.trials)) > self._replications:
            for trial in self.trials:
                trial.replicate(needed)
            self._replications = needed
