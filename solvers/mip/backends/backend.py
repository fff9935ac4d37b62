"""Solve a Pyomo model with CBC, HiGHS, or any other solver that Pyomo knows."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.log import LoggingIntercept

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.backends.cbc import find_cbc, run_cbc
from tbsmip.solvers.mip.backends.external_run import Reply, signals_held
from tbsmip.solvers.mip.backends.highs import run_highs
from tbsmip.solvers.mip.models.model_files import lp_text
from tbsmip.solvers.search import Search

Backend: TypeAlias = Callable[[Any, Search], Reply | None]

_OFF_WHOLE = 1e-4


def make_backend(name: str, executable: str | None, gap: float, options: Mapping[str, Any]) -> Backend:
    """A function that loads a model's best solution into its variables, or gives None if it finds none."""
    if name == "cbc":
        run = partial(run_cbc, find_cbc(executable))
        return partial(_solve, partial(_through_lp_file, run, {"ratioGap": gap, **options}))
    if name == "highs":
        return partial(_solve, partial(_through_lp_file, run_highs, {"mip_rel_gap": gap, **options}))
    gap_option = {"mip_rel_gap": gap} if "highs" in name else {}
    _pyomo_solver(name, executable)
    return partial(_solve, partial(_with_pyomo, name, executable, {**gap_option, **options}))


def _solve(backend: Backend, model: Any, search: Search) -> Reply | None:
    """A solver that is cut short may hand back fractions."""
    try:
        reply = None if search.stopped else backend(model, search)
    except InfeasibleConstraintException:  # Fixed variables alone break a constraint.
        return None
    values = [variable.value or 0 for variable in model.component_data_objects(pyo.Var) if variable.is_integer()]
    return reply if all(abs(value - round(value)) < _OFF_WHOLE for value in values) else None


def _through_lp_file(
    run: Callable[[str, Mapping[str, Any], Search], Reply | None],
    options: Mapping[str, Any],
    model: Any,
    search: Search,
) -> Reply | None:
    text, components = lp_text(model)
    reply = None if search.stopped else run(text, options, search)
    if reply is not None:
        for name, component in components.items():
            if component.is_variable_type():
                component.set_value(reply.values.get(name, 0.0), skip_validation=True)
    return reply


def _with_pyomo(
    name: str, executable: str | None, options: Mapping[str, Any], model: Any, search: Search
) -> Reply | None:
    from pyomo.opt import SolverStatus, TerminationCondition

    solver = _pyomo_solver(name, executable)
    limit = {} if search.seconds_left == math.inf else {"timelimit": max(search.seconds_left, 0.01)}
    with signals_held(interrupting=True):  # A solver may stop on Ctrl-C, but then keep it to itself.
        results = solver.solve(model, load_solutions=False, options=dict(options), **limit)
    ending = results.solver.termination_condition
    if not len(results.solution) or ending in (TerminationCondition.infeasible, TerminationCondition.error):
        return None
    results.solver.status = SolverStatus.ok  # Or Pyomo logs a warning about a solution found before a limit.
    model.solutions.load_from(results)
    return Reply({})


def _pyomo_solver(name: str, executable: str | None) -> Any:
    with signals_held():
        from pyomo.environ import SolverFactory

    with LoggingIntercept(module="pyomo"):
        solver = SolverFactory(name, **({"executable": executable} if executable else {}))
        if solver.available(exception_flag=False):
            return solver
    raise InputError(
        f"backend: Pyomo finds no solver {quote(name)}; check its name and install it, or leave this setting out to "
        "use CBC"
    )
