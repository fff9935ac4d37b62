"""`verify`: simulate a solver's best few answers on common random numbers, and compare them in pairs."""

import dataclasses
import math
from collections.abc import Iterator
from concurrent.futures import Executor

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import dispatch_rule
from tbsmip.simulation.experiment import Experiment, Replicator
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.run_length.horizon import Horizon
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.solvers.result import Result
from tbsmip.text import count, quote_some
from tbsmip.verification.adjacent_fleets import AdjacentFleets, CostedPlan, model_cost
from tbsmip.verification.barely_stable import barely_stable_warning
from tbsmip.verification.paired_costs import ReplicationPricer, Trial, compare, with_today
from tbsmip.verification.verdict import Verification

# A large fleet changes by this share at a step, as one vehicle makes too little difference to be seen.
_STEP_SHARE = 0.02
# Each step costs a solve and a simulation, so the search in one direction ends here at the latest.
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
    Today's plan is simulated as well, if the plant gives one.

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
        Each answer's simulated cost, which is the best, and whether today's plan beats the first.

    Raises:
        InputError: If the result has no answer, an argument is out of range, or the problem is your own and is not
            passed, or reads a measure that the simulation does not give.
    """
    options = check_options(dispatch, replications, loads, precision, seed)
    replicator = Replicator(options, Workers(executor, workers), callback or (lambda progress: None))
    solutions = result.top[: whole_number("top", top)]
    if not solutions:
        raise InputError("result: it holds no answer to simulate; see its reasons")
    if not dispatch and result.evaluation:
        dispatch = result.evaluation.dispatch
    plant = plant.with_dispatch(dispatch)
    network = network_of(plant)
    pricer = ReplicationPricer(plant, result, problem)
    adjacent = AdjacentFleets(plant, network, result, problem)

    answers = []
    for solution in solutions:
        plan = choose_plan(plant, solution.batches, solution.devices, solution.lots)
        answers.append(CostedPlan(plan, solution.objective))
    first_plan = answers[0].plan
    today = Today().plan(plant, first_plan)

    directions = (-1, +1) if adjacent.sizes else ()
    expected = len(answers) + len(directions) + (today is not None)
    trials = _PairedTrials(network, replicator, pricer, expected)
    for answer in answers:
        trials.add(answer)
    trials.run_on_common_horizon()
    for direction in directions:
        trials.search_fleets(adjacent, direction)

    verification = trials.compared()
    warnings = trials.barely_stable_fleets(verification.lowest)
    if today is not None:
        objective = model_cost(plant, result, today) if problem is None else None
        verification = trials.compared_with_today(verification, CostedPlan(today, objective))
        warnings += _caveats_on_today(plant, today, first_plan, chooses_fleet=bool(adjacent.sizes))
    return dataclasses.replace(verification, warnings=tuple(warnings))


def check_options(
    dispatch: str | None, replications: int | None, loads: int | None, precision: float | None, seed: int = 0
) -> SimulationOptions:
    """Refuse bad options for `verify`. A command calls this before it solves, so that no time is lost."""
    if dispatch is not None:
        dispatch_rule(dispatch)
    options = SimulationOptions(replications, loads, precision, seed)
    if options.replications < 2:
        raise InputError("replications: found 1, but a comparison needs intervals; use two or more")
    return options


def _caveats_on_today(plant: Plant, today: Plan, answer: Plan, chooses_fleet: bool) -> Iterator[str]:
    """What makes the comparison of today's plan with the solver's answer less than it seems."""
    unknown = Today().unknown_parts(plant)
    if unknown:
        names = quote_some(unknown)
        yield f"today's size of part {names} is not in the file, so it is taken to be that of answer 1"
    if today.devices != answer.devices and not chooses_fleet:
        vehicles = count(today.devices, "vehicle")
        yield f"today's plan has {vehicles} and answer 1 has {answer.devices}, but these costs leave the vehicles out"


class _PairedTrials:
    """The answers under simulation, which are kept at the same number of replications so that they can be paired.

    `expected` is their likely number, for the progress bar.
    """

    def __init__(self, network: Network, replicator: Replicator, pricer: ReplicationPricer, expected: int) -> None:
        self._network = network
        self._replicator = replicator
        self._pricer = pricer
        self._expected = expected
        self._trials: list[Trial] = []
        self._too_small: list[int] = []
        self._begun = 0
        self._replications = 0
        self._horizon = Horizon(0.0, 0.0)

    def add(self, answer: CostedPlan) -> None:
        self._trials.append(self._begin(answer))

    def run_on_common_horizon(self) -> None:
        """Replicate all trials. Pairing gains the most if they count the same stretch of time."""
        stable = [trial.experiment for trial in self._trials if not trial.experiment.unstable]
        for experiment in stable:
            self._horizon = self._horizon.covering(experiment.horizon)
        for experiment in stable:
            experiment.horizon = self._horizon
        self._replicate_all()

    def search_fleets(self, adjacent: AdjacentFleets, direction: int) -> None:
        """Go outward from the first answer's fleet while the cost falls, or upward until a fleet keeps the limits."""
        nearest = self._trials[0].plan
        first_fleet = nearest.devices
        step = direction * max(1, round(_STEP_SHARE * first_fleet))
        last_cost = _least_cost(self._with_fleet(first_fleet))
        for steps in range(1, _MOST_STEPS):
            devices = first_fleet + steps * step
            if devices not in adjacent.sizes:
                return
            if not self._with_fleet(devices):
                self._try_fleet(devices, adjacent.plan_for(devices, nearest))
            trials = self._with_fleet(devices)
            cost = _least_cost(trials)
            is_still_too_small = direction > 0 and last_cost == math.inf
            if not (cost < last_cost or is_still_too_small):
                return
            last_cost = cost
            if trials:
                nearest = trials[0].plan

    def compared(self) -> Verification:
        return compare(self._trials, tuple(sorted(self._too_small)))

    def compared_with_today(self, verification: Verification, today: CostedPlan) -> Verification:
        """Simulate today's plan, unless it is among the answers. It adds no replication to theirs."""
        for trial in self._trials:
            if trial.plan == today.plan:
                return with_today(verification, self._trials, trial)
        trial = self._begin_on_common_horizon(today)
        trial.replicate(self._replications or trial.experiment.needed())
        return with_today(verification, self._trials, trial)

    def barely_stable_fleets(self, lowest: int | None) -> list[str]:
        """The warnings for the first answer and the lowest, which are the two that a user may act on."""
        warnings = []
        for index in sorted({0, lowest or 0}):
            warning = barely_stable_warning(self._trials[index].experiment)
            if warning:
                warnings.append(f"answer {index + 1}: {warning}")
        return warnings

    def _begin_on_common_horizon(self, answer: CostedPlan) -> Trial:
        trial = self._begin(answer)
        experiment = trial.experiment
        experiment.horizon = self._horizon.covering(experiment.horizon)
        return trial

    def _begin(self, answer: CostedPlan) -> Trial:
        """Run an answer's pilot. Its progress is reported as a share of all the expected trials."""
        earlier_trials = self._begun
        self._begun += 1

        def report(progress: SimulationProgress) -> None:
            done = None
            if progress.done is not None and earlier_trials < self._expected:
                done = (earlier_trials + progress.done) / self._expected
            self._replicator.callback(dataclasses.replace(progress, done=done))

        replicator = dataclasses.replace(self._replicator, callback=report)
        experiment = Experiment(Scenario(self._network, answer.plan), replicator)
        return Trial(experiment, self._pricer, answer.objective)

    def _with_fleet(self, devices: int) -> list[Trial]:
        return [trial for trial in self._trials if trial.plan.devices == devices]

    def _try_fleet(self, devices: int, answer: CostedPlan | None) -> None:
        """Simulate the plan of another fleet, if it has one. It joins the trials only if it keeps the limits."""
        if answer is None:
            self._too_small.append(devices)
            return
        trial = self._begin_on_common_horizon(answer)
        trial.replicate(max(self._replications, trial.experiment.needed()))
        if trial.cost_within_limits < math.inf:
            self._trials.append(trial)
            self._replicate_all()
        else:
            self._too_small.append(devices)

    def _replicate_all(self) -> None:
        """Give every trial as many replications as any of them needs. New replications may raise that need."""
        while True:
            needed = max(trial.experiment.needed() for trial in self._trials)
            if needed <= self._replications:
                return
            for trial in self._trials:
                trial.replicate(needed)
            self._replications = needed


def _least_cost(trials: list[Trial]) -> float:
    """The least simulated cost of those that keep the limits. It is infinite if none does."""
    return min((trial.cost_within_limits for trial in trials), default=math.inf)
