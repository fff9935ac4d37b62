"""The intermediate quantities of the MINLP: sums over the chosen options, and Erlang's formula."""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr.relational_expr import RelationalExpression

from tbsmip.arrays import Floats
from tbsmip.solvers.mip.models.expressions import Term, dot, sum_of_products
from tbsmip.solvers.mip.models.plan_variables import PlanVariables

# Beyond this many servers, the coefficients of Erlang's polynomial range too widely.
_MOST_SERVERS_AS_POLYNOMIAL = 6
# A sum over the options is scaled by its least value, unless its scaled value could then exceed this.
_MOST_SCALED_SUM = 100


class MinlpFigures:
    """Gives each intermediate quantity a variable in `model.figure`, with its constraints in `model.definition`.

    All are scaled to be about 1, so that any unit of time will do.

    Args:
        model: The model to add to.
        plan: Its variables of the plan.
    """

    def __init__(self, model: pyo.ConcreteModel, plan: PlanVariables) -> None:
        self.plan = plan
        self._model = model
        _, self._first_options = np.unique(plan.options.part, return_index=True)
        model.figure = pyo.VarList()
        model.definition = pyo.ConstraintList()

    def add(self, value: Term | None = None, *, least: float = 0, most: float | None = None, scale: float = 1) -> Term:
        """Add a variable for an intermediate quantity, and return the quantity.

        Args:
            value: What the quantity equals, or None if the caller constrains it.
            least: Its lower bound.
            most: Its upper bound, if it has one.
            scale: Its usual size. The variable holds the quantity divided by this.
        """
        scale = float(scale) or 1.0
        variable = self._model.figure.add()
        variable.setlb(float(least) / scale)
        if most is not None:
            variable.setub(float(most) / scale)
        if value is not None:
            self.require(variable == value / scale)
        return scale * variable

    def require(self, relation: RelationalExpression) -> None:
        """Add a constraint that defines some quantity."""
        self._model.definition.add(relation)

    def least_by_type(self, by_option: Floats) -> Floats:
        """For each part type, the least of its options' values, along the last axis."""
        return np.minimum.reduceat(by_option, self._first_options, axis=-1)

    def over_options(self, by_option: Floats, constant: float = 0.0) -> Term:
        """The constant plus the values of the chosen options. It is a plain number if no choice changes it."""
        least = constant + self.least_by_type(by_option).sum()
        most = constant - self.least_by_type(-by_option).sum()
        if least == most:
            return float(least)
        value = constant + dot(by_option, self.plan.picks)
        magnitude = max(most, -least)
        return self.add(value, least=least, most=most, scale=max(least, magnitude / _MOST_SCALED_SUM))

    def wait_factor(self, servers: Sequence[int], load: Term, has_size: Sequence[VarData] = ()) -> Term:
        """A variable that is at least psi(c, a) = E / (2 (c - a) (c - a + a E)).

        E is Erlang's loss formula for c - 1 servers.

        Args:
            servers: The only value of c, or its value for each size of a fleet.
            load: The load, a.
            has_size: The binary of each of those sizes.
        """
        most_servers = servers[-1]
        is_fixed = len(servers) == 1
        if is_fixed and most_servers <= _MOST_SERVERS_AS_POLYNOMIAL:
            return self._polynomial_wait_factor(most_servers, load)

        losses = self._erlang_losses(most_servers - 1, load)
        if is_fixed:
            loss = losses[-1]
            idle = most_servers - load
        else:
            loss_by_size = [losses[count - 1] for count in servers]
            loss = self.add(sum_of_products(has_size, loss_by_size), most=1)
            idle = self.add(dot(servers, has_size) - load, most=most_servers)
        factor = self.add()
        self.require(2 * factor * idle * (idle + load * loss) >= loss)
        return factor

    def _erlang_losses(self, most_servers: int, load: Term) -> list[Term]:
        """Erlang's loss formula for 0 to `most_servers` servers, by its recursion E(n) = a E(n-1) / (n + a E(n-1))."""
        losses: list[Term] = [1.0]
        for servers in range(1, most_servers + 1):
            previous = losses[-1]
            loss = self.add(most=1)
            self.require(loss * (servers + load * previous) == load * previous)
            losses.append(loss)
        return losses

    def _polynomial_wait_factor(self, servers: int, load: Term) -> Term:
        """The same in one constraint, by the polynomial of docs/proof.md. SCIP bounds this form far more sharply."""
        degree = servers - 1
        polynomial: Term = 0
        for j in range(servers):
            coefficient = (j + 1) * math.perm(degree, j)
            polynomial += coefficient * load ** (degree - j)
        factor = self.add()
        self.require(2 * factor * (servers - load) * polynomial >= load**degree)
        return factor
