"""The candidates of a box whose reduced costs sum to the least (step 10)."""

import numpy as np

from tbsmip.arrays import Floats, Ints


def cheapest_choices(reduced: Floats, room: float, most: int) -> tuple[Ints, float]:
    """Choose one column from each row of `reduced`, whose least entry is 0, in the ways that sum to `room` or less.

    Returns up to `most` of them, cheapest first, and a sum that every way left out reaches: infinite if none is.
    """
    order = np.argsort(reduced, axis=1, kind="stable")
    ranked = np.take_along_axis(reduced, order, axis=1)
    second = ranked[:, 1] if ranked.shape[1] > 1 else np.full(len(ranked), np.inf)
    rows = np.argsort(second, kind="stable")
    room, left_out = min(room, np.finfo(float).max), np.inf
    sums, ranks = np.zeros(1), np.zeros((1, 0), dtype=np.int32)
    for row in rows:
        if second[row] > room or second[row] >= left_out:
            break
        extended = sums[:, None] + ranked[row, : min(most + 1, np.searchsorted(ranked[row], room, side="right"))]
        parent, rank = np.nonzero((extended <= room) & (extended <= left_out))
        sums = extended[parent, rank]
        if len(sums) > most:
            kept = np.argpartition(sums, most)
            left_out = min(left_out, float(sums[kept[most]]))
            parent, rank, sums = parent[kept[:most]], rank[kept[:most]], sums[kept[:most]]
        ranks = np.column_stack([ranks[parent], rank.astype(np.int32)])
    varied = rows[: ranks.shape[1]]
    choices = np.tile(order[:, 0], (len(sums), 1))
    choices[:, varied] = order[varied, ranks[np.argsort(sums, kind="stable")]]
    return choices, left_out
