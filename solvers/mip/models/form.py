"""The choice of how the surrogate is written down: one form for the delays, and one encoding of the sizes.

This module does not import Pyomo, which is slow to load, so the solver's settings can be checked without it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from tbsmip.errors import InputError, choose, quote
from tbsmip.solvers.setting_checks import store

if TYPE_CHECKING:
    from pyomo.core.base.block import BlockData
    from pyomo.core.base.var import VarData

    from tbsmip.solvers.mip.models.expressions import Term
    from tbsmip.solvers.mip.models.linear_function import Curve

Delay: TypeAlias = Callable[["BlockData", "Curve", "Term"], tuple["Term", "Term"]]
Encoding: TypeAlias = Callable[["BlockData", Sequence["VarData"]], None]

DELAYS = ("convex", "epigraph", "incremental", "logarithmic")
ENCODINGS = ("one-hot", "incremental", "logarithmic")


@dataclass(frozen=True)
class Form:
    """A formulation of the surrogate. Each half is a built-in one's name, or a function of your own.

    Attributes:
        delay: `delay(block, curve, in_use)` adds a queue's `Curve` to an empty Pyomo block, and returns expressions for
            the load that it carries and for its cost. `in_use` is 1 or a binary; at 0, both must be 0.
        encoding: `encoding(block, picks)` makes one part type's picks 0 or 1. They are continuous, sum to 1, and stand
            in rising order of size.

    Raises:
        InputError: If a name is not known.
    """

    delay: str | Delay = DELAYS[0]
    encoding: str | Encoding = ENCODINGS[0]

    def __post_init__(self) -> None:
        if not callable(self.delay):
            store(self, delay=_known_name("delay", self.delay, DELAYS))
        if not callable(self.encoding):
            store(self, encoding=_known_name("encoding", self.encoding, ENCODINGS))

    @property
    def name(self) -> str:
        """The names of both halves, as in "convex+one-hot"."""
        return f"{_name_of(self.delay)}+{_name_of(self.encoding)}"


def form_of(choice: str | Form) -> Form:
    """The form that "DELAY" or "DELAY+ENCODING" names. A `Form` is returned as it is."""
    if isinstance(choice, Form):
        return choice
    if not isinstance(choice, str) or choice.count("+") > 1:
        raise InputError(f'formulation: found {quote(choice)}; give a name, as in "epigraph+logarithmic", or a Form')
    return Form(*choice.split("+"))


def _known_name(half: str, given: str, names: Sequence[str]) -> str:
    """The one of the `names` that `given` spells, in any letter case."""
    known = {name: name for name in names}
    return choose(f"formulation, {half}", given, known)


def _name_of(half: str | Delay | Encoding) -> str:
    if isinstance(half, str):
        return half
    return getattr(half, "__name__", "own")
