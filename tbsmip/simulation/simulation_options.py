"""How much to simulate, as one object that can be handed on."""

from dataclasses import dataclass

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError

DEFAULT_REPLICATIONS = 10
# Values beyond these are taken for a slip, as such a run would hardly ever end.
_MOST_REPLICATIONS = 1_000_000
_MOST_LOADS = 10**12
_TIGHTEST_PRECISION = 1e-4


@dataclass(frozen=True, init=False)
class SimulationOptions:
    """The arguments of `simulate` of the same names, checked."""

    replications: int
    loads: int | None
    precision: float | None
    seed: int

    def __init__(
        self, replications: int | None = None, loads: int | None = None, precision: float | None = None, seed: int = 0
    ) -> None:
        if precision is not None and not _TIGHTEST_PRECISION <= real_number("precision", precision) < 1:
            raise InputError(
                f"precision: found {precision}; give a share from {_TIGHTEST_PRECISION} to below 1, as in 0.01 for 1%"
            )
        if replications is None:
            replications = DEFAULT_REPLICATIONS
        vars(self).update(  # The class is frozen, so its fields cannot be assigned.
            replications=whole_number("replications", replications, most=_MOST_REPLICATIONS),
            loads=None if loads is None else whole_number("loads", loads, most=_MOST_LOADS),
            precision=precision,
            seed=whole_number("seed", seed, least=0),
        )
