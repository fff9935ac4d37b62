"""What passes between a solver and a formulation, checked, as either may be a user's own code."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError, quote
from tbsmip.formulations.problem import Formulation, Problem
from tbsmip.formulations.returned_values import ReturnedValueError, as_numbers
from tbsmip.text import count

# Floats hold every whole number up to this. A value beyond it is outside all bounds, and counts as no further.
_LARGEST_WHOLE = 2**53


def bounds_of(formulation: Formulation) -> tuple[Ints, Ints]:
    """The least and the greatest whole number that each variable may take, as new arrays.

    Raises:
        InputError: If the bounds are not one finite range for each variable.
    """
    lower = np.ceil(as_numbers("formulation: lower", formulation.lower))
    upper = np.floor(as_numbers("formulation: upper", formulation.upper))
    is_one_pair_each = lower.ndim == 1 and lower.shape == upper.shape
    if not (is_one_pair_each and (lower <= upper).all() and np.isfinite(upper - lower).all()):
        raise InputError(
            f"formulation: found bounds {formulation.lower} to {formulation.upper}; give one range a variable, with "
            "finite ends"
        )
    return whole_numbers(lower), whole_numbers(upper)


def whole_numbers(values: Floats) -> Ints:
    """The nearest whole numbers."""
    return np.rint(values).clip(-_LARGEST_WHOLE, _LARGEST_WHOLE).astype(np.int64)


def as_rows(candidates: ArrayLike, variables: int) -> Ints:
    """One candidate or several as rows of the nearest whole numbers.

    Raises:
        InputError: If a row has not a number for each variable.
    """
    if isinstance(candidates, np.ndarray) and candidates.dtype == np.int64:
        rows = np.atleast_2d(candidates)
    else:
        values = np.atleast_2d(as_numbers("solver: the call of score", candidates))
        if np.isnan(values).any():
            raise InputError("solver: it passed NaN to score; give a number for each variable")
        rows = whole_numbers(values)
    if rows.ndim != 2 or rows.shape[1] != variables:
        raise InputError(
            f"solver: it passed shape {rows.shape} to score; give a row for each candidate, with "
            f"{count(variables, 'variable')}"
        )
    return rows


def checked_score(formulation: Formulation, rows: Ints) -> tuple[Floats, Floats]:
    """A formulation's cost of each row, and its distance from feasible, which is never negative.

    The cost is NaN where the formulation leaves open whether the row is feasible.

    Raises:
        InputError: If it does not give both for each row.
    """
    if isinstance(formulation, Problem) and formulation._keeps("score", "_grade"):  # It checks its own methods.
        return formulation.score(rows)
    where = "formulation: score"
    returned = formulation.score(rows.copy())
    is_sequence = isinstance(returned, tuple | list) or np.ndim(returned) == 2
    if not (is_sequence and len(returned) == 2):
        raise ReturnedValueError(f"{where} gave {quote(returned)}; return two arrays, the costs and the violations")
    costs, violations = returned
    cost = as_numbers(where, costs)
    violation = as_numbers(where, violations)
    for values in (cost, violation):
        if values.shape != (len(rows),):
            raise ReturnedValueError(f"{where} gave shape {values.shape} for {len(rows)} rows; return one value a row")
    is_undecided = np.isnan(violation) & (cost < np.inf)
    cost = np.where(is_undecided, np.nan, cost)
    return cost, np.fmax(violation, 0.0)


def distance_outside(rows: Ints, lower: Ints, upper: Ints) -> Floats:
    """For each row, the sum of its variables' distances from their ranges, each as a share of the range."""
    distances = np.abs(rows - rows.clip(lower, upper))
    return (distances / (upper - lower + 1.0)).sum(axis=1)
