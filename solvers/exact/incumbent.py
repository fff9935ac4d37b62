"""A good candidate in a box. It is offered to the search, and is the centre of the box's bounds."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import Expansion
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.prices import Prices
from tbsmip.solvers.search import Search

_MOST_ROUNDS = 25
_STEP_LENGTHS = np.array([[1.0], [0.6], [0.3], [0.1]])


def find_centre(
    structure: Structure, search: Search, box: Box, start: Ints, positions: Floats | None
) -> tuple[Expansion, Prices]:
    """Expand, price, and step toward the sizes that are cheapest at those prices, until that no longer pays."""
    starts = [np.clip(start, box.lower, box.upper), box.upper]
    if (incumbent := search.incumbent) is not None:
        starts.append(np.clip(incumbent[: len(start)], box.lower, box.upper))
    merit, centre = _best_of(structure, search, box, np.array(starts))
    for _ in range(_MOST_ROUNDS):
        at = box.expand(structure, centre)
        prices = Prices(at, box, positions)
        target = prices.tune(tolerance=prices.cost_scale * 1e-8)
        positions = prices.positions
        if (target == centre).all() or search.stopped:
            break
        steps = np.rint(centre * (target / centre) ** _STEP_LENGTHS).astype(np.int64)
        new_merit, new_centre = _best_of(structure, search, box, steps)
        if new_merit >= merit:
            break
        merit, centre = new_merit, new_centre
    return at, prices


def _best_of(structure: Structure, search: Search, box: Box, rows: Ints) -> tuple[tuple[float, float], Ints]:
    cost, violation = search.score(structure.candidates(rows, box.most))
    if box.slab:
        cost = cost + box.slab.penalty(structure, 1 / rows)
    best = np.lexsort((cost, violation))[0]
    return (violation[best], cost[best]), rows[best]
