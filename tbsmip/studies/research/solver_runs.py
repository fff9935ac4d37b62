"""One run of one solver on one plant, and the solvers as a user spells them."""

import contextlib
import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from tbsmip.errors import InputError
from tbsmip.instances.generator import generate
from tbsmip.plant.plant import Plant
from tbsmip.solvers.registry import make_solver, solver_name
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver, Stopped
from tbsmip.solvers.solve import solve_with
from tbsmip.solvers.solve_options import SolveOptions

SolverChoice: TypeAlias = str | tuple[str, Mapping[str, Any]] | Solver
History: TypeAlias = list[list[float | int]]

# A solver looks at the clock between its steps, and may finish the one that it has begun.
_GRACE = 1.1
_SECONDS_TO_WARM_UP, _EVALUATIONS_TO_WARM_UP = 5.0, 300


@dataclass(frozen=True)
class SolverRun:
    """`history` has [seconds, evaluations, objective] for each improvement. `reason` says why there is no answer.

    A run `overran` if it went on to improve well after its time limit. Those improvements are left out.
    """

    status: Status | Literal["refused"]
    objective: float | None = None
    seconds: float | None = None
    evaluations: int | None = None
    reason: str = ""
    history: History = dataclasses.field(default_factory=list)
    stopped: Stopped | None = None
    overran: bool = False


def run_solver(plant: Plant, options: SolveOptions) -> SolverRun:
    try:
        if isinstance(options.solver, str) and isinstance(options.model, str):
            _warm_up(options.solver, options.model)
        result = solve_with(plant, options)
    except InputError as error:  # The reference solve took the same plant and options, so the fault is this solver's.
        return SolverRun("refused", reason=str(error))
    history = [
        [step.seconds, step.evaluations, step.objective] for step in result.history if step.objective is not None
    ]
    reason = "; ".join(result.reasons)
    run = SolverRun(
        result.status, result.objective, result.seconds, result.evaluations, reason, history, result.stopped
    )
    return run if options.time_limit is None else _cut_at(options.time_limit * _GRACE, run)


@functools.cache
def _warm_up(solver: str, model: str) -> None:
    """Load the solver's libraries, so that the first run in a process is not charged for them."""
    options = SolveOptions("p3", solver, model, time_limit=_SECONDS_TO_WARM_UP, evaluations=_EVALUATIONS_TO_WARM_UP)
    with contextlib.suppress(InputError):
        solve_with(generate(2, stations=2, max_batch=4), options)


def _cut_at(seconds: float, run: SolverRun) -> SolverRun:
    in_time = [step for step in run.history if step[0] <= seconds]
    if len(in_time) == len(run.history):
        return run
    run = dataclasses.replace(run, history=in_time, stopped="time limit", overran=True)
    if in_time:
        return dataclasses.replace(run, status="feasible", objective=in_time[-1][2])
    return dataclasses.replace(run, status="unknown", objective=None, reason="its first answer came too late")


def with_solver(options: SolveOptions, solver: SolverChoice) -> tuple[str, SolveOptions]:
    """The solver's label, and the options that run it."""
    if callable(solver):
        return solver_name(solver), dataclasses.replace(options, solver=solver)
    spelled, given = solver if isinstance(solver, tuple) else (str(solver), {})
    name, _, preset = spelled.partition(":")
    settings = ({"preset": preset} if preset else {}) | dict(given)
    make_solver(name, settings)  # A slip of the pen should stop the study now, not an hour in.
    label = ":".join([spelled, *(f"{key}={value}" for key, value in given.items())])
    return label, dataclasses.replace(options, solver=name, settings=settings)
