"""Solve a Pyomo model with CBC, HiGHS, or any other solver that Pyomo knows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.log import LoggingIntercept

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.backends.cbc import find_cbc, run_cbc
from tbsmip.solvers.mip.backends.external_run import LEAST_SECONDS, Reply, signals_held
from tbsmip.solvers.mip.backends.highs import run_highs
from tbsmip.solvers.mip.models.model_files import lp_for_backend
from tbsmip.solvers.search import Search

if TYPE_CHECKING:
    from pyomo.opt import OptSolver

# An integer variable that is this far from a whole number is a true fraction, and not a solver's rounding.
_INTEGER_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Backend:
    """A solver that is known to be installed, with its options. `make_backend` gives one.

    Attributes:
        name: "cbc" or "highs", which are run on an LP file, or a name for Pyomo's `SolverFactory`.
        executable: The solver's program, if it is not the usual one.
        options: The solver's own options.
    """

    name: str
    executable: str | None
    options: Mapping[str, object]

    def solve(self, model: pyo.ConcreteModel, search: Search) -> Reply | None:
        """Load the best solution into the model's variables. Return None if none is found before the search stops."""
        if search.stopped:
            return None
        if "highs" in self.name:
            _refuse_special_ordered_sets(model)
        try:
            if self.name in ("cbc", "highs"):
                reply = self._through_lp_file(model, search)
            else:
                reply = self._through_pyomo(model, search)
        except InfeasibleConstraintException:  # Fixed variables alone break a constraint.
            return None
        if _has_fractions(model):  # A solver that is cut short may hand these back.
            return None
        return reply

    def _through_lp_file(self, model: pyo.ConcreteModel, search: Search) -> Reply | None:
        text, variables = lp_for_backend(model)
        if search.stopped:
            return None
        if self.name == "cbc":
            reply = run_cbc(find_cbc(self.executable), text, self.options, search)
        else:
            reply = run_highs(text, self.options, search)
        if reply is None:
            return None
        for name, variable in variables.items():
            value = reply.values.get(name, 0.0)
            variable.set_value(value, skip_validation=True)
        return reply

    def _through_pyomo(self, model: pyo.ConcreteModel, search: Search) -> Reply | None:
        from pyomo.opt import SolverStatus, TerminationCondition

        solver = _pyomo_solver(self.name, self.executable)
        limit = {}
        if search.seconds_left < math.inf:
            limit["timelimit"] = max(search.seconds_left, LEAST_SECONDS)
        with signals_held(interrupting=True):  # A solver may stop on Ctrl-C, but then keep it to itself.
            results = solver.solve(model, load_solutions=False, options=dict(self.options), **limit)

        failures = (TerminationCondition.infeasible, TerminationCondition.error)
        if not len(results.solution) or results.solver.termination_condition in failures:
            return None
        results.solver.status = SolverStatus.ok  # Or Pyomo logs a warning about a solution found before a limit.
        model.solutions.load_from(results)
        return Reply({})


def make_backend(name: str, executable: str | None, gap: float, options: Mapping[str, object]) -> Backend:
    """Look for a solver, and put the gap among its options.

    Args:
        name: As in `Backend`.
        executable: As in `Backend`.
        gap: The relative gap at which CBC or HiGHS stops. Other solvers keep their own default.
        options: The solver's own options, which override the gap.

    Raises:
        InputError: If CBC, or a solver that Pyomo is to run, is not found.
    """
    if name == "cbc":
        return Backend(name, find_cbc(executable), {"ratioGap": gap, **options})
    if name != "highs":
        _pyomo_solver(name, executable)
    if "highs" in name:  # Pyomo has interfaces of its own to HiGHS, such as appsi_highs.
        options = {"mip_rel_gap": gap, **options}
    return Backend(name, executable, options)


def _refuse_special_ordered_sets(model: pyo.ConcreteModel) -> None:
    for constraint in model.component_data_objects(pyo.SOSConstraint, active=True):
        raise InputError(
            f"backend: HiGHS has no special ordered sets, and {quote(constraint.name)} is one; write a Piecewise with "
            'pw_repn="INC", or leave the backend out to use CBC'
        )


def _has_fractions(model: pyo.ConcreteModel) -> bool:
    """Whether an integer variable holds a value that is not a whole number."""
    for variable in model.component_data_objects(pyo.Var):
        value = variable.value or 0
        if variable.is_integer() and abs(value - round(value)) >= _INTEGER_TOLERANCE:
            return True
    return False


def _pyomo_solver(name: str, executable: str | None) -> "OptSolver":
    with signals_held():  # Pyomo does not recover from an import that was cut short.
        from pyomo.environ import SolverFactory

    arguments = {"executable": executable} if executable else {}
    with LoggingIntercept(module="pyomo"):
        solver = SolverFactory(name, **arguments)
        if solver.available(exception_flag=False):
            return solver
    raise InputError(
        f"backend: Pyomo finds no solver {quote(name)}; check its name and install it, or leave this setting out to "
        "use CBC"
    )
