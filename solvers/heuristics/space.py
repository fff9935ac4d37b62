"""What the heuristics know of the candidates: their ranges, and which variables belong together."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.search import Search

# Multiples of this fill the unit interval evenly, which rounds many small sizes in their true proportion.
_GOLDEN = (5**0.5 - 1) / 2


class Space:
    """The candidates of a search. A formulation that is no `Problem` has plain integer variables, and no fleet.

    Attributes:
        origin: What each variable is measured from when it is scaled: 0, unless its range goes below 1.
        fleet: Where the number of vehicles stands, or None.
        fleets: Where the sizes of the fleets stand. It is empty if none is chosen.
        lots: Where the chosen lots stand.
        lot_types: The part type of each of those.
        partner: For each variable, the one that moves with it: a size's chosen lot, or else itself.
        has_lots: Whether any type has a lot, given or chosen.
    """

    def __init__(self, search: Search) -> None:
        self.lower, self.upper = search.lower, search.upper
        self.origin: Ints = np.minimum(self.lower - 1, 0)
        self.partner: Ints = np.arange(len(self.lower))
        self.problem = problem = search.formulation if isinstance(search.formulation, Problem) else None
        self.fleets: Ints = self.partner[problem.variables.fleets if problem else slice(0)].copy()
        self.fleet = int(self.fleets[0]) if len(self.fleets) else None
        self.has_lots = bool(problem and problem.model.network.parts.has_lot.any())
        self.lots: Ints = self.partner[problem.variables.lots if problem else slice(0)].copy()
        self.lot_types: Ints = np.asarray(problem.variables.lot_types if problem else [], dtype=np.int64)
        if problem and not problem.common_batch:
            self.partner[self.lot_types] = self.lots

    @cached_property
    def owners(self) -> Ints:
        """The variables that moves are made for: all but the lots that move with their sizes."""
        is_owner = np.ones(len(self.lower), dtype=bool)
        is_owner[self.partner[self.partner != np.arange(len(self.lower))]] = False
        return np.flatnonzero(is_owner)

    def nearest(self, rows: Floats | Ints) -> Ints:
        """The candidates nearest to rows of whole numbers: within the bounds, and with lots of whole loads."""
        within = np.minimum(np.maximum(rows, self.lower), self.upper).astype(np.int64, copy=False)
        if self.problem is None or not len(self.lots):
            return within
        return np.clip(self.problem.variables.canonical(within), self.lower, self.upper)

    def units(self, rows: Ints) -> Ints:
        """The shortest step that changes the plan, for each entry: one load for a lot, and else 1."""
        units = np.ones_like(rows)
        if self.problem and len(self.lots):
            units[:, self.lots] = self.problem.variables.batches(rows)[:, self.lot_types]
        return units

    def on_log_scale(self, shares: Floats) -> Ints:
        """Map shares from 0 to 1 onto the ranges, crowding the low end, where one step matters most."""
        return self.nearest(self.lower - 1 + np.round((self.upper - self.lower + 1.0) ** shares))

    def scaled(self, rows: Ints, factors: Floats, dither: Floats | None = None) -> Ints:
        """Each row times its factor, but for the fleet. `dither`, from 0 to 1, decides which entries round up."""
        if dither is None:
            dither = np.asarray(np.arange(1, len(self.lower) + 1) * _GOLDEN % 1, dtype=float)
        scaled = np.floor(self.origin + (rows - self.origin) * factors[:, None] + dither)
        if self.fleet is not None:
            scaled[:, self.fleet] = rows[..., self.fleet]
        return self.nearest(scaled)
