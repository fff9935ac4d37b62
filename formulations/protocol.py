"""All that a black-box solver knows of a problem."""

from typing import Protocol

from tbsmip.arrays import Floats, Ints


class Formulation(Protocol):
    """Minimise a cost over the integer vectors from `lower` to `upper`, both included."""

    lower: Ints
    upper: Ints

    def score(self, candidates: Ints) -> tuple[Floats, Floats]:
        """For each row: its cost, infinite where it is infeasible, and how far it is from feasible, 0 where it is."""
        ...
