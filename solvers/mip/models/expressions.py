"""Pyomo's linear expressions, built without its slow operators."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyomo.core.expr import LinearExpression, MonomialTermExpression


def dot(coefficients: ArrayLike, variables: Iterable[Any]) -> Any:
    terms = zip(np.asarray(coefficients).tolist(), variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


def total(variables: Iterable[Any]) -> Any:
    return LinearExpression(list(variables))
