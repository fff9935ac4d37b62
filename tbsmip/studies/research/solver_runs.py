"""One run of one solver on one plant, and the options that run a solver as a user spells it."""

import contextlib
import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from tbsmip.errors import InputError
from tbsmip.formulations.returned_values import ReturnedValueError
from tbsmip.instances.generator import generate
from tbsmip.plant.plant import Plant
from tbsmip.solvers.registry import SolverName, make_solver, solver_name
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver, Stopped
from tbsmip.solvers.solve import solve_with
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.job import Failure
from tbsmip.studies.running.own_errors import error_in_words, is_misuse

SolverChoice: TypeAlias = str | tuple[str, Mapping[str, object]] | Solver

# A step for each improvement. Steps are plain lists, because users get them as such, with these three columns.
History: TypeAlias = list[list[float | int]]
SECONDS, EVALUATIONS, OBJECTIVE = range(3)

# A solver looks at the clock between its steps, and may finish the one that it has begun.
_TIME_LIMIT_ALLOWANCE = 1.1
# The warm-up only has to reach the solver's late imports, so its budget is small.
_SECONDS_TO_WARM_UP = 5.0
_EVALUATIONS_TO_WARM_UP = 300


@dataclass(frozen=True)
class SolverRun:
    """What one run found, and what it took.

    Attributes:
        status: The solve's status, "refused" if the solver does not take this problem, or "error" if it raised.
        objective: The cost of its answer.
        seconds: The time that it took.
        evaluations: The candidates that it scored.
        reason: Why there is no answer.
        history: The seconds, evaluations and objective at each improvement.
        stopped: What ended it early, if anything.
        overran: Whether it went on to improve well after its time limit. Those improvements are left out.
        batches: Its answer's batch sizes. It has none if the answer that counts was replaced after the time limit.
        lots: Its answer's lots.
        fleets: Its answer's number of vehicles in each fleet.
    """

    status: Status | Literal["refused", "error"]
    objective: float | None = None
    seconds: float | None = None
    evaluations: int | None = None
    reason: str = ""
    history: History = dataclasses.field(default_factory=list)
    stopped: Stopped | None = None
    overran: bool = False
    batches: tuple[int, ...] | None = None
    lots: tuple[int, ...] | None = None
    fleets: tuple[int, ...] | None = None


def failed_run(failure: Failure) -> SolverRun:
    """The run that raised. Its plant and its seed have keys of their own among the runs."""
    return SolverRun("error", reason=failure.error)


def run_solver(plant: Plant, options: SolveOptions) -> SolverRun:
    """The job of the solver study: one solve, with what it finds too late cut off."""
    try:
        if isinstance(options.solver, str) and isinstance(options.model, str):
            _warm_up(options.solver, options.model)
        result = solve_with(plant, options)
    except InputError as error:  # The reference solve took the same plant and options, so the fault is this solver's.
        if isinstance(error, ReturnedValueError) or is_misuse(error):
            return SolverRun("error", reason=error_in_words(error))
        return SolverRun("refused", reason=str(error))

    history = []
    for step in result.history:
        if step.objective is not None:
            history.append([step.seconds, step.evaluations, step.objective])
    run = SolverRun(
        status=result.status,
        objective=result.objective,
        seconds=result.seconds,
        evaluations=result.evaluations,
        reason="; ".join(result.reasons),
        history=history,
        stopped=result.stopped,
        batches=result.batches,
        lots=result.lots,
        fleets=result.fleets if result.feasible else None,
    )
    if options.time_limit is None:
        return run
    return _cut_at(options.time_limit * _TIME_LIMIT_ALLOWANCE, run)


@functools.cache
def _warm_up(solver: str, model: str) -> None:
    """Load the solver's libraries, so that the first run in a process is not charged for them."""
    options = SolveOptions("p3", solver, model, time_limit=_SECONDS_TO_WARM_UP, evaluations=_EVALUATIONS_TO_WARM_UP)
    with contextlib.suppress(InputError):
        tiny_plant = generate(2, stations=2, max_batch=4)
        solve_with(tiny_plant, options)


def _cut_at(seconds: float, run: SolverRun) -> SolverRun:
    """The run as it stood after this many seconds."""
    in_time = [step for step in run.history if step[SECONDS] <= seconds]
    if len(in_time) == len(run.history):
        return run
    run = dataclasses.replace(run, history=in_time, stopped="time limit", overran=True)
    run = dataclasses.replace(run, batches=None, lots=None, fleets=None)
    if not in_time:
        return dataclasses.replace(run, status="unknown", objective=None, reason="its first answer came too late")
    last_step = in_time[-1]
    return dataclasses.replace(run, status="feasible", objective=last_step[OBJECTIVE])


def with_solver(options: SolveOptions, solver: SolverChoice) -> tuple[str, SolveOptions]:
    """The solver's label, as in "genetic:published:population=100", and the options that run it."""
    if isinstance(solver, type) and "__call__" in dir(solver):
        raise InputError(f"solvers: found the class {solver.__name__}; give an object of it, as in {solver.__name__}()")
    if callable(solver):
        return solver_name(solver), dataclasses.replace(options, solver=solver)
    if not isinstance(solver, tuple):
        solver = (str(solver), {})

    spelled, own_settings = solver
    if not isinstance(spelled, str):
        raise InputError("solvers: settings go with a solver's name; give them to your own by functools.partial")
    label = spelled
    for key, value in own_settings.items():
        label += f":{key}={value}"
    name, _, preset = spelled.partition(":")
    if preset and name.lower() not in get_args(SolverName):
        return label, dataclasses.replace(options, solver=make_solver(spelled, own_settings))

    settings: dict[str, object] = {"preset": preset} if preset else {}
    settings.update(own_settings)
    make_solver(name, settings)  # A misspelt name or setting should stop the study now, not after an hour.
    return label, dataclasses.replace(options, solver=name, settings=settings)
