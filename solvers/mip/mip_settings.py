"""The MIP solver's settings."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from types import UnionType

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.solvers.mip.models.form import Form, form_of
from tbsmip.solvers.setting_checks import share, store, switch

# Each breakpoint is a variable or a row for every queue and fleet size, so this limits the size of a model.
_MOST_BREAKPOINTS = 1_000


@dataclass(frozen=True)
class MipSettings:
    """The settings are checked when they are made. docs/mip.md says what each one does."""

    backend: str = "cbc"
    executable: str | None = None
    options: Mapping[str, object] | None = None
    breakpoints: int = 20
    refine: bool = True
    sizes: int = 30
    rounds: int = 12
    mip_gap: float = 1e-4
    polish: bool = True
    patience: int = 5
    formulation: str | Form = "convex+one-hot"

    def __post_init__(self) -> None:
        _require_type("backend", self.backend, str, "the name of a Pyomo solver, such as cbc or highs")
        _require_type("executable", self.executable, str | os.PathLike | None, "the path of a program")
        _require_type("options", self.options, Mapping | None, 'a table, such as {"maxNodes": 100}')
        form_of(self.formulation)  # This raises an error for an unknown name.
        store(
            self,
            backend=self.backend.lower(),
            executable=self.executable and os.fspath(self.executable),
            breakpoints=whole_number("breakpoints", self.breakpoints, least=2, most=_MOST_BREAKPOINTS),
            refine=switch("refine", self.refine),
            sizes=whole_number("sizes", self.sizes, least=3, most=MAX_BATCH),
            rounds=whole_number("rounds", self.rounds),
            mip_gap=share("mip_gap", self.mip_gap),
            polish=switch("polish", self.polish),
            patience=whole_number("patience", self.patience, least=0),
        )


def _require_type(where: str, value: object, kind: type | UnionType, needed: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{where}: found {quote(value)}; it must be {needed}")
