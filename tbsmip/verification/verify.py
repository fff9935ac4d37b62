"""`verify`: simulate a solver's best few answers on common random numbers, and compare them in pairs."""

import dataclasses
from collections.abc import Iterator
from concurrent.futures import Executor

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.network.build import network_of
from tbsmip.network.choice import choose_plan
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import dispatch_rule
from tbsmip.simulation.experiment import Replicator
from tbsmip.simulation.progress import SimulationCallback
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.simulation_options import SimulationOptions
from tbsmip.solvers.result import Result
from tbsmip.text import quote_some
from tbsmip.verification.adjacent_fleets import AdjacentFleets, CostedPlan, model_cost
from tbsmip.verification.fleet_search import FleetSearch
from tbsmip.verification.paired_costs import ReplicationPricer
from tbsmip.verification.paired_trials import PairedTrials
from tbsmip.verification.verdict import Verification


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

    Where the problem chooses the fleet, the neighbouring sizes of each are tried too, while the cost falls.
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
    plant = plant.with_dispatch(dispatch or _rule_of(result))
    network = network_of(plant)
    pricer = ReplicationPricer(plant, result, problem)
    adjacent = AdjacentFleets(plant, network, result, problem)

    answers = []
    for solution in solutions:
        plan = choose_plan(plant, solution.batches, solution.fleets or solution.devices, solution.lots)
        answers.append(CostedPlan(plan, solution.objective))
    first_plan = answers[0].plan
    today = Today().plan(plant, first_plan)

    neighbours = 2 * len(adjacent.ranges)
    expected = len(answers) + neighbours + (today is not None)
    trials = PairedTrials(network, replicator, pricer, expected)
    for answer in answers:
        trials.add(answer)
    trials.run_on_common_horizon()
    ruled_out = FleetSearch(trials, adjacent).run()

    verification = trials.compared(ruled_out)
    warnings = trials.barely_stable_pools(verification.lowest)
    if today is not None:
        objective = model_cost(plant, result, today) if problem is None else None
        verification = trials.compared_with_today(verification, CostedPlan(today, objective))
        warnings += _caveats_on_today(plant, today, first_plan, chooses_fleet=bool(adjacent.ranges))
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


def _rule_of(result: Result) -> str | None:
    """The rule that a result was solved under. Rules that differ between the fleets can only be the plant's own."""
    fleets = result.evaluation.fleets if result.evaluation else ()
    rules = {fleet.dispatch for fleet in fleets} - {"tour"}
    return rules.pop() if len(rules) == 1 else None


def _caveats_on_today(plant: Plant, today: Plan, answer: Plan, chooses_fleet: bool) -> Iterator[str]:
    """What makes the comparison of today's plan with the solver's answer less than it seems."""
    unknown = Today().unknown_parts(plant)
    if unknown:
        names = quote_some(unknown)
        yield f"today's size of part {names} is not in the file, so it is taken to be that of answer 1"
    if today.fleets != answer.fleets and not chooses_fleet:
        todays = " + ".join(map(str, today.fleets))
        answers = " + ".join(map(str, answer.fleets))
        vehicles = "vehicle" if today.devices == 1 else "vehicles"
        yield f"today's plan has {todays} {vehicles} and answer 1 has {answers}, but these costs leave the vehicles out"
