"""What a simulation tells its caller while it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class SimulationProgress:
    """How far a simulation has got.

    Attributes:
        stage: "compiling" comes once on a machine. "settling" is the pilot run that finds the warm-up. "peak" is the
            second run of a fleet that has a peak or a reserve. "replicating" is the rest.
        done: The share of the replications' work that is done. None in the stages before them.
        trips: The trips that were played so far.
    """

    stage: Literal["compiling", "settling", "peak", "replicating"]
    done: float | None = None
    trips: int = 0


SimulationCallback: TypeAlias = Callable[[SimulationProgress], object]
