"""How the surrogate is written down: one form for the delays, and one encoding of the sizes."""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from tbsmip.errors import InputError, choose, quote

Delay: TypeAlias = Callable[[Any, Any, Any], tuple[Any, Any]]
Encoding: TypeAlias = Callable[[Any, Sequence[Any]], None]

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
        for half, names in (("delay", DELAYS), ("encoding", ENCODINGS)):
            if not callable(given := getattr(self, half)):
                object.__setattr__(self, half, choose(f"formulation, {half}", given, {name: name for name in names}))

    @property
    def name(self) -> str:
        """As in "convex+one-hot"."""
        halves = self.delay, self.encoding
        return "+".join(half if isinstance(half, str) else getattr(half, "__name__", "own") for half in halves)


def form_of(choice: str | Form) -> Form:
    """From "DELAY", "DELAY+ENCODING", or a `Form`."""
    if isinstance(choice, Form):
        return choice
    if not isinstance(choice, str) or choice.count("+") > 1:
        raise InputError(f'formulation: found {quote(choice)}; give a name, as in "epigraph+logarithmic", or a Form')
    return Form(*choice.split("+"))


def functions_of(form: Form) -> tuple[Delay, Encoding]:
    forms = importlib.import_module(
        "tbsmip.solvers.mip.models.built_in_forms"
    )  # It needs Pyomo, which is slow to import.
    delay = form.delay if callable(form.delay) else getattr(forms, f"{form.delay}_delay")
    encoding = form.encoding if callable(form.encoding) else getattr(forms, f"{form.encoding.replace('-', '_')}_size")
    return delay, encoding
