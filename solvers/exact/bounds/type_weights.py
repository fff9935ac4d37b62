"""The weights by which a bound shares out a squared term among the types: mu in step 4, and theta in step 5.

Any positive weights give a valid bound. Good ones lay the term on the types whose best option is well ahead, since
those bear it without changing their minimum.
"""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.solvers.exact.numerics import TINY, clamp

# A weight is kept above this share of the greatest, so that it can be divided by.
LEAST_WEIGHT = 1e-9
# The floor is found by this many corrections. More would fit it better to the gap, and each takes a pass over a table.
_FLOOR_ROUNDS = 4
# A correction is the ratio of the gap to the floor's cost, kept within these limits and damped by this power. The
# cost grows about as the floor's square.
_LEAST_RATIO = 1e-2
_GREATEST_RATIO = 1e2
_DAMPING = 0.55


def type_weights(points: Breakpoints, reduced: Floats, moves: Floats, gap: float) -> Floats:
    """For each type, the greatest move^2 / (reduced cost + floor * move) among its points.

    Subtracting move^2 / weight then changes no type's minimum, apart from the floor. The floor keeps a type at a tie
    from drawing all the weight. It is set so that it costs the bound about `gap` in all.

    Args:
        points: The breakpoints.
        reduced: The table of reduced costs.
        moves: The table of each point's part in the sum that is squared.
        gap: How far the bound now is below the cutoff.
    """
    types = len(points.counts)
    moves = np.abs(moves)
    if not moves.any():
        return np.zeros(types)
    with np.errstate(divide="ignore", over="ignore"):
        cost_per_move = points.least((reduced + gap / types) / moves)
    floor = float(np.median(cost_per_move[cost_per_move < np.inf]))
    for _ in range(_FLOOR_ROUNDS):
        floor_cost = points.greatest(floor * moves - reduced).sum()
        ratio = gap / max(floor_cost, TINY)
        floor *= clamp(ratio, _LEAST_RATIO, _GREATEST_RATIO) ** _DAMPING
    bearable = np.maximum(reduced + floor * moves, TINY)
    return points.greatest(moves**2 / bearable)


def made_positive(weights: Floats, share: float = LEAST_WEIGHT) -> Floats:
    """Add a small share of the greatest weight to each, so that none is 0."""
    return weights + (weights.max() or 1.0) * share
