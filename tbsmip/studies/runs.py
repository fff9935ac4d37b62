"""One run of one solver on one plant, and the solvers as a user spells them."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar

from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant
from tbsmip.solvers.options import SolveOptions
from tbsmip.solvers.registry import make_solver, solver_name
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve import solve_with

SolverChoice: TypeAlias = str | tuple[str, Mapping[str, Any]] | Solver
Item = TypeVar("Item")


@dataclass(frozen=True)
class Run:
    """`history` has [seconds, evaluations, objective] for each improvement. `reason` says why there is no answer."""

    status: Status | Literal["refused"]
    objective: float | None = None
    seconds: float | None = None
    evaluations: int | None = None
    reason: str = ""
    history: list[list[float | int]] = dataclasses.field(default_factory=list)


def run_solver(plant: Plant, options: SolveOptions) -> Run:
    try:
        result = solve_with(plant, options)
    except InputError as error:  # The reference solve took the same plant and options, so the fault is this solver's.
        return Run("refused", reason=str(error))
    history = [
        [step.seconds, step.evaluations, step.objective] for step in result.history if step.objective is not None
    ]
    return Run(result.status, result.objective, result.seconds, result.evaluations, "; ".join(result.reasons), history)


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


def by_label(items: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """Two plants may bear one name, and two functions too."""
    labelled: dict[str, Item] = {}
    seen: Counter[str] = Counter()
    for name, item in items:
        label = name
        while label in labelled:
            seen[name] += 1
            label = f"{name} ({seen[name] + 1})"
        labelled[label] = item
    return labelled
