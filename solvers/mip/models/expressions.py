"""Sums of Pyomo's variables and expressions."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression, NumericValue

# A number, or any of Pyomo's variables and expressions.
Term: TypeAlias = float | NumericValue


def dot(coefficients: ArrayLike, variables: Iterable[VarData]) -> LinearExpression:
    """The sum of each coefficient times its variable. It is built directly, because Pyomo's operators are slow."""
    numbers = np.asarray(coefficients)
    listed = variables if isinstance(variables, list) else list(variables)
    used = np.flatnonzero(numbers)
    pairs = zip(numbers[used].tolist(), used.tolist(), strict=True)
    terms = [MonomialTermExpression((number, listed[place])) for number, place in pairs]
    return LinearExpression(terms)


def total(variables: Iterable[VarData]) -> LinearExpression:
    """The sum of the variables, built directly as in `dot`."""
    return LinearExpression(list(variables))


def sum_of_products(left: Iterable[Term], right: Iterable[Term]) -> Term:
    """Like `dot`, but both factors may be expressions, so the result need not be linear."""
    pairs = zip(left, right, strict=True)
    return sum(one * other for one, other in pairs)
