"""Lists a box's candidates whose reduced costs sum to the least (step 9), by dynamic programming over the types."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints


class _Extension(NamedTuple):
    """The partial choices after one more type. Each extends the earlier one `parent` by the type's point of `rank`."""

    part: int
    parent: Ints
    rank: Ints


def cheapest_choices(reduced: Floats, counts: Ints, gap: float, most: int) -> tuple[Ints, float]:
    """Choose one point for each type, in the ways whose reduced costs sum to `gap` or less.

    Args:
        reduced: The table of reduced costs. Each type's least must be 0.
        counts: How many points each type has.
        gap: The greatest sum that matters.
        most: The most choices to return.

    Returns:
        The choices, cheapest first, as rows of indices into `reduced`. And a sum that every choice within `gap` that
        was left out reaches, which is infinite if none was.
    """
    starts = np.cumsum(counts) - counts
    part_of_point = np.repeat(np.arange(len(counts)), counts)
    order = np.lexsort((reduced, part_of_point))
    extensions, sums, least_left_out = _extend_by_types(reduced[order], starts, counts, gap, most)
    return _trace_back(extensions, sums, order, starts), least_left_out


def _trace_back(extensions: list[_Extension], sums: Floats, order: Ints, starts: Ints) -> Ints:
    """Follow each complete choice back through its parents. `order` lists each type's points, cheapest first."""
    # A type that was never reached keeps its cheapest point.
    cheapest = order[starts]
    choices = np.tile(cheapest, (len(sums), 1))
    partial = np.argsort(sums, kind="stable")
    for part, parent, rank in reversed(extensions):
        places = starts[part] + rank[partial]
        choices[:, part] = order[places]
        partial = parent[partial]
    return choices


def _extend_by_types(
    ranked: Floats, starts: Ints, counts: Ints, gap: float, most: int
) -> tuple[list[_Extension], Floats, float]:
    """Keep the `most` cheapest partial choices while adding one type after another.

    `ranked` holds each type's reduced costs in rising order. Returns the extensions, the sums of the last one's
    choices, and the least sum that was left out.
    """
    second_points = np.minimum(starts + 1, len(ranked) - 1)
    second_cheapest = np.where(counts > 1, ranked[second_points], np.inf)
    gap = min(gap, np.finfo(float).max)
    least_left_out = np.inf
    sums = np.zeros(1)
    extensions = []
    for part in np.argsort(second_cheapest, kind="stable"):
        if second_cheapest[part] > gap or second_cheapest[part] >= least_left_out:
            break
        start = starts[part]
        own_costs = ranked[start : start + min(most + 1, counts[part])]
        extended = sums[:, None] + own_costs
        parent, rank = np.nonzero(extended <= min(gap, least_left_out))
        sums = extended[parent, rank]
        if len(sums) > most:
            by_sum = np.argpartition(sums, most)
            least_left_out = min(least_left_out, float(sums[by_sum[most]]))
            kept = by_sum[:most]
            parent, rank, sums = parent[kept], rank[kept], sums[kept]
        extensions.append(_Extension(part, parent, rank))
    return extensions, sums, least_left_out
