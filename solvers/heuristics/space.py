"""What the heuristics know of the candidates: their ranges, and which variables belong together."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.search import Search

# Multiples of this fill the unit interval evenly, so many small sizes are rounded up in their true proportion.
_GOLDEN_RATIO_FRACTION = (5**0.5 - 1) / 2

NO_VARIABLES: Ints = np.zeros(0, dtype=np.int64)


class Space:
    """The candidates of a search. A formulation that is no `Problem` has plain integer variables, and no fleet.

    Attributes:
        lower: The least value of each variable.
        upper: The greatest value of each variable.
        origin: What each variable is measured from when it is scaled: 0, unless its range goes below 1.
        problem: The formulation if it is a `Problem`, or else None.
        fleets: Where the sizes of the fleets stand. It is empty if none is chosen.
        lots: Where the chosen lots stand.
        lot_types: The part type of each of those.
        partner: For each variable, the one that moves with it: a size's chosen lot, or else itself.
        has_lots: Whether any type has a lot, given or chosen.
    """

    def __init__(self, search: Search) -> None:
        self.lower = search.lower
        self.upper = search.upper
        self.origin: Ints = np.minimum(self.lower - 1, 0)
        self.problem: Problem | None = None
        self.fleets = NO_VARIABLES
        self.lots = NO_VARIABLES
        self.lot_types = NO_VARIABLES
        self.partner: Ints = np.arange(len(self.lower))
        self.has_lots = False
        if isinstance(search.formulation, Problem):
            self._lay_out(search.formulation)

    def _lay_out(self, problem: Problem) -> None:
        variables = problem.variables
        indices = np.arange(len(self.lower))
        self.problem = problem
        self.fleets = indices[variables.fleets]
        self.lots = indices[variables.lots]
        self.lot_types = variables.lot_types
        self.has_lots = bool(problem.network.parts.has_lot.any())
        if not problem.common_batch:
            self.partner[self.lot_types] = self.lots

    @cached_property
    def owners(self) -> Ints:
        """The variables that moves are made for: all but the lots that move with their sizes."""
        count = len(self.lower)
        has_partner = self.partner != np.arange(count)
        followers = self.partner[has_partner]
        is_owner = np.ones(count, dtype=bool)
        is_owner[followers] = False
        return np.flatnonzero(is_owner)

    def nearest(self, rows: Floats | Ints) -> Ints:
        """The candidates nearest to rows of whole numbers: within the bounds, and with lots of whole loads."""
        raised = np.maximum(rows, self.lower)
        within = np.minimum(raised, self.upper).astype(np.int64, copy=False)
        if self.problem is None or not len(self.lots):
            return within
        whole_loads = self.problem.variables.canonical(within)
        return np.clip(whole_loads, self.lower, self.upper)

    def units(self, rows: Ints) -> Ints:
        """The shortest step that changes the plan, for each entry: one load for a lot, and else 1."""
        units = np.ones_like(rows)
        if self.problem and len(self.lots):
            batches = self.problem.variables.batches(rows)
            units[:, self.lots] = batches[:, self.lot_types]
        return units

    def on_log_scale(self, shares: Floats) -> Ints:
        """Map rows of shares from 0 to 1 onto the ranges. They crowd the low end, where one step matters most."""
        value_counts = self.upper - self.lower + 1.0
        ranks = np.round(value_counts**shares)
        return self.nearest(self.lower - 1 + ranks)

    def scaled(self, rows: Ints, factors: Floats, dither: Floats | None = None) -> Ints:
        """Multiply the sizes and lots by a factor, and leave the fleets as they are.

        Args:
            rows: One candidate for all the factors, or one for each.
            factors: The factor of each row that is returned.
            dither: Numbers from 0 to 1 that are added before rounding down, and so decide which entries round up.
        """
        if dither is None:
            dither = _even_dither(len(self.lower))
        distances = (rows - self.origin) * factors[:, None]
        scaled = np.floor(self.origin + distances + dither)
        scaled[:, self.fleets] = rows[..., self.fleets]
        return self.nearest(scaled)


def _even_dither(count: int) -> Floats:
    """So many numbers from 0 to 1 that are evenly spread, also over any run of neighbours, without a random draw."""
    multiples = np.arange(1.0, count + 1) * _GOLDEN_RATIO_FRACTION
    return multiples % 1
