"""How scrap thins out the lots and loads along a route. A load with no part left ends, and so does a lot."""

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by_cell
from tbsmip.network.lots import chance_of_any
from tbsmip.network.routes import Moves, Visits
from tbsmip.network.survivors import Survivors

# Chances of survival that agree to so many digits are one.
_DIGITS = 12


class Cohorts:
    """A *cohort* is the lots of one part type in which each part has had the same chance p to survive so far.

    The first cohorts are the part types' intact lots, in their order, with p = 1. A plant without scrap has no others.
    The lots that make a visit or a move belong to two cohorts at most, so every rate of lots or of loads is linear in
    the cohorts' own rates, and each of those depends on one type's sizes alone.

    Args:
        types: The number of part types.
        visits: The network's visits.
        moves: Its moves.

    Attributes:
        part: Each cohort's part type.
        survival: Its p.
        of_visits: The cohort of each of the visits' `passes`, as visits by 2.
        of_moves: The same for the moves. It is `NONE` for a fixed flow.
    """

    def __init__(self, types: int, visits: Visits, moves: Moves) -> None:
        part = np.concatenate([visits.part, moves.part])[:, None].repeat(2, axis=1)
        survival = np.concatenate([visits.survival, moves.survival])
        is_thinned = survival.round(_DIGITS) < 1

        keys = np.column_stack([part[is_thinned], survival[is_thinned].round(_DIGITS)])
        _, first_seen, place = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self.part: Ints = np.append(np.arange(types), part[is_thinned][first_seen])
        self.survival: Floats = np.append(np.ones(types), survival[is_thinned][first_seen])

        cohort = part.copy()
        cohort[is_thinned] = types + place.ravel()
        self.of_visits: Ints = cohort[: len(visits)]
        self.of_moves: Ints = cohort[len(visits) :]
        self._visits = visits
        self._moves = moves

    def __len__(self) -> int:
        return len(self.part)

    def lots_left(self, lots: Floats) -> Floats:
        """1 - (1 - p)^L: the share of the lots that still have a part, as plans by cohorts.

        Args:
            lots: L, as plans by part types.
        """
        return chance_of_any(self.survival, lots[..., self.part])

    def loads_left(self, batches: Floats, lots: Floats) -> Floats:
        """The loads of a lot that still have a part, as plans by cohorts. Without scrap this is n.

        Args:
            batches: Q, as plans by part types.
            lots: L, in the same shape.
        """
        return Survivors(self.survival, batches[..., self.part], lots[..., self.part]).loads

    def over_visits(self, values: Floats | float, stations: int) -> Floats:
        """Add up one value for each visit, weighted by the visit's passes, as cohorts by stations."""
        visits = self._visits
        weighted = visits.passes.T * values
        return sum_by_cell(self.of_visits.T.ravel(), np.tile(visits.pool, 2), weighted.ravel(), (len(self), stations))

    def over_moves(self, values: Floats | float, columns: Ints, width: int) -> Floats:
        """Add up one value for each move, weighted by the move's passes, in that move's column.

        The result has a row for each cohort, and then one for the fixed flows if there are any.
        """
        moves = self._moves
        shape = len(self) + bool(moves.is_fixed_flow.any()), width
        weighted = moves.passes.T * values
        return sum_by_cell(self.of_moves.T.ravel(), np.tile(columns, 2), weighted.ravel(), shape)

    def trips(self, load_rate: Floats) -> Floats:
        """Each move's loads per time unit, given each cohort's rate of loads, D / L times its `loads_left`."""
        rates = np.append(load_rate, 1.0)[self.of_moves]  # NONE picks the last entry.
        return (self._moves.passes * rates).sum(axis=1)
