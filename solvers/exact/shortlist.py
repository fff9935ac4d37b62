"""The candidates of a box whose reduced costs sum to the least."""

import numpy as np

from tbsmip.arrays import Floats, Ints


def cheapest_choices(reduced: Floats, counts: Ints, room: float, most: int) -> tuple[Ints, float]:
    """Choose one entry from each run of `reduced`, whose least is 0, in the ways that sum to `room` or less.

    `counts` are the runs' lengths. Returns up to `most` ways, cheapest first, as rows of indices into `reduced`; and a
    sum that every way left out reaches, which is infinite if none is.
    """
    starts = np.cumsum(counts) - counts
    order = np.lexsort((reduced, np.repeat(np.arange(len(counts)), counts)))
    ranked = reduced[order]
    second = np.where(counts > 1, ranked[np.minimum(starts + 1, len(ranked) - 1)], np.inf)
    runs = np.argsort(second, kind="stable")
    room, left_out = min(room, np.finfo(float).max), np.inf
    sums, steps = np.zeros(1), []
    for run in runs:
        if second[run] > room or second[run] >= left_out:
            break
        extended = sums[:, None] + ranked[starts[run] : starts[run] + min(most + 1, counts[run])]
        parent, rank = np.nonzero(extended <= min(room, left_out))
        sums = extended[parent, rank]
        if len(sums) > most:
            kept = np.argpartition(sums, most)
            left_out = min(left_out, float(sums[kept[most]]))
            parent, rank, sums = parent[kept[:most]], rank[kept[:most]], sums[kept[:most]]
        steps.append((run, parent, rank))

    choices, ways = np.tile(order[starts], (len(sums), 1)), np.argsort(sums, kind="stable")
    for run, parent, rank in reversed(steps):
        choices[:, run], ways = order[starts[run] + rank[ways]], parent[ways]
    return choices, left_out
