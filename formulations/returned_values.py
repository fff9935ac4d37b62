"""Checks on what a user's own `cost` and `excess` return. A slip there must not pass for an infeasible plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError, quote, suggest
from tbsmip.text import count, listing
from tbsmip.wip.measures import Measures

_HINT_ON_AXES = "a sum, mean or maximum over parts or stations needs axis=1"


class ReturnedValueError(InputError):
    """A user's code has returned something that cannot be meant. It is never taken for a solver's refusal."""


class _Copies(Measures):
    """Hands out a copy of each measure, so that `+=` on one cannot change what the limits are checked against."""

    def __init__(self, measures: Measures) -> None:
        super().__init__(measures, measures._name)
        self._measures = measures

    def _read(self, measure: str) -> object:
        values = self._measures._read(measure)
        return values.copy() if isinstance(values, np.ndarray) else values

    def __getattr__(self, name: str) -> NoReturn:
        known = [measure for measure in vars(Measures) if not measure.startswith("_")]
        raise AttributeError(f"there is no measure {quote(name)}; {suggest(name, known)}", name=name)


@dataclass(frozen=True)
class OwnMethod:
    """A problem's `cost` or `excess`, whose answers are checked.

    Attributes:
        where: The problem's and the method's name, for a message.
        method: The method.
        measure: The problem's `measure`.
    """

    where: str
    method: Callable[[Measures], object]
    measure: Callable[[Ints], Measures]

    def costs(self, candidates: Ints, measures: Measures) -> Floats:
        """A cost for each candidate."""
        values = self._values(measures)
        is_one_number = values.ndim == 0 and values != 0 and len(candidates) > 1
        if values.ndim > 1 or is_one_number:
            raise self._wrong_shape(values, candidates, "one value for each")
        return self._for_each(values, candidates, "one value for each")

    def excesses(self, candidates: Ints, measures: Measures) -> Floats:
        """How far each candidate is over the limits, summed over them. An endless excess counts as 1."""
        wanted = "one value for each, or a column for each limit"
        values = self._values(measures)
        is_one_number = values.ndim == 0 and values > 0 and len(candidates) > 1
        if values.ndim > 2 or is_one_number:
            raise self._wrong_shape(values, candidates, wanted)
        values = self._for_each(values, candidates, wanted)
        by_limit = np.maximum(values, 0.0).reshape(len(candidates), -1)
        is_feasible = measures.stable & (measures.overload == 0)
        is_undecided = is_feasible & np.isnan(by_limit).any(axis=1)
        if is_undecided.any():
            candidate = listing(candidates[is_undecided.argmax()].tolist())
            raise ReturnedValueError(f"{self.where} gave NaN for the candidate {candidate}; return a number")
        return np.where(np.isfinite(by_limit), by_limit, 1.0).sum(axis=1)

    def _values(self, measures: Measures) -> Floats:
        return as_numbers(self.where, self.method(_Copies(measures)))

    def _for_each(self, values: Floats, candidates: Ints, wanted: str) -> Floats:
        """The values with an entry or a row for each candidate. A single one may serve all, as a measure's can."""
        rows = np.atleast_1d(values)
        if len(rows) == len(candidates):
            return rows
        if len(rows) != 1 or not self._holds_for_all(values, candidates):
            raise self._wrong_shape(values, candidates, wanted)
        return np.repeat(rows, len(candidates), axis=0)

    def _holds_for_all(self, values: Floats, candidates: Ints) -> bool:
        """Whether the first and the last candidate get these values alone too, as they seldom would by a wrong axis."""
        if not values.any():
            return True
        alone = [self._values(self.measure(row)) for row in (candidates[:1], candidates[-1:])]
        return all(np.allclose(each, values) for each in alone)

    def _wrong_shape(self, values: Floats, candidates: Ints, wanted: str) -> ReturnedValueError:
        found = f"shape {values.shape}" if values.ndim else "one number"
        plans = count(len(candidates), "candidate")
        return ReturnedValueError(f"{self.where} gave {found} for {plans}; return {wanted} ({_HINT_ON_AXES})")


def as_numbers(where: str, returned: object) -> Floats:
    """What a user's code has returned, as an array of any shape.

    Raises:
        InputError: If it is anything but real numbers.
    """
    if returned is None:
        raise ReturnedValueError(f"{where} gave None; add the missing return")
    try:
        if not np.iscomplexobj(np.asarray(returned)):
            return np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        pass
    raise ReturnedValueError(f"{where} gave {quote(returned)}; return an array of real numbers")
