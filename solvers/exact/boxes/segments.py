"""Cuts the long lines of a box into segments, which are short near a focus and grow away from it (step 6).

Any cuts give a valid bound. Shorter segments make it sharper, and fewer segments make it quicker.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import MOST_FEATURE_VALUES, Box
from tbsmip.solvers.exact.numerics import runs

# Up to this many options are all listed. A segment of lots loses more than one of sizes, so more lots are listed.
MOST_SIZES_IN_FULL = 3_000
MOST_LOTS_IN_FULL = 1_000_000
# A sample only serves to find a centre, and so makes do with fewer.
_MOST_LOTS_IN_A_SAMPLE = 30_000
# With more lines of lots than this, a sample has only those whose values are these distances from the focus.
_MOST_LINES_IN_A_SAMPLE = 5_000
_SAMPLED_OFFSETS = np.append(0, np.rint(2.0 ** np.arange(30)))
# Segments would save few points on a line of sizes that is no longer than this.
LONGEST_WHOLE_LINE = 12
# Each segment of sizes ends this many times as far from the focus as it begins, in logarithms.
_SIZE_GROWTH = 2.0
# The segments next to the focus are at most this wide, in logarithms.
WIDEST_FIRST_SEGMENT = 0.7
# A line of lots is cut into n segments on each side of the focus. Each has two ends, which makes 4 n points.
_POINTS_FOR_A_PAIR = 4
# The first of those n is `_LOT_WIDTH` / n wide, and they grow to reach `_LOT_REACH` times `_LOT_WIDTH`, in logarithms.
_LOT_WIDTH = 0.3
_LOT_REACH = 30.0
# No cut is further from the focus than this, in logarithms, so that the exponential cannot overflow.
_FURTHEST_CUT = 30
# Cuts above the focus are rounded down a little more readily than up, which keeps the nearest segments short.
_ROUNDING_SHIFT = 0.25


@dataclass(frozen=True)
class Focus:
    """For each type, the `value` and `lot` near which segments are short, and the relative `width` of the shortest."""

    value: Floats
    lot: Floats
    width: Floats

    @classmethod
    def middle_of(cls, structure: Structure, box: Box) -> Self:
        """The geometric middle of each type's ranges, for a box that has no warm start."""
        lower, upper = box.value_range
        least_lot = np.maximum(structure.least_lot, 1)
        value = np.sqrt(lower * upper)
        lot = np.sqrt(least_lot * structure.most_lot)
        return cls(value, lot, np.full(box.types, WIDEST_FIRST_SEGMENT / 2))


class LineSegments(NamedTuple):
    """For each segment, its line and its first and last position. A single position counts as a segment here."""

    line: Ints
    first: Ints
    last: Ints


def cut_lines(structure: Structure, box: Box, focus: Focus, sample: bool) -> LineSegments:
    """Cover every line of a box, in order, by single positions or, where there are too many, by longer segments.

    A `sample` may leave lines out.
    """
    if not sample:
        most_lots = min(MOST_LOTS_IN_FULL, MOST_FEATURE_VALUES // structure.features.count)
        return _with_vanishing_singles(box, _cut(structure, box, focus, most_lots))
    if box.has_lot.sum() <= _MOST_LINES_IN_A_SAMPLE:
        return _cut(structure, box, focus, _MOST_LOTS_IN_A_SAMPLE)
    lines = _lines_near(box, focus)
    some = replace(box, part=box.part[lines], value=box.value[lines], first=box.first[lines], last=box.last[lines])
    segments = _cut(structure, some, focus, _MOST_LOTS_IN_A_SAMPLE)
    return segments._replace(line=lines[segments.line])


def _with_vanishing_singles(box: Box, segments: LineSegments) -> LineSegments:
    """Take out of the segments the sizes at which scrap may take a whole load. Their streams do not move as one."""
    if not box.last_single.any():
        return segments
    line, first, last = segments
    last_single = np.minimum(box.last_single[box.part[line]], last)
    single_counts = np.maximum(last_single - first + 1, 0)
    has_rest = last_single < last
    segment, place = runs(single_counts + has_rest)
    new_first = first[segment] + place
    is_rest = place == single_counts[segment]
    return LineSegments(line[segment], new_first, np.where(is_rest, last[segment], new_first))


def _lines_near(box: Box, focus: Focus) -> Ints:
    """Each type's first line, and lines whose values thin out away from the focus."""
    offset = np.abs(box.value - np.rint(focus.value)[box.part])
    is_first = np.diff(box.part, prepend=-1) > 0
    return np.flatnonzero(is_first | np.isin(offset, _SAMPLED_OFFSETS))


def _cut(structure: Structure, box: Box, focus: Focus, most_lots: int) -> LineSegments:
    cuts = [cut for cut in (_cut_sizes(box, focus), _cut_lots(structure, box, focus, most_lots)) if cut]
    listed_lengths = box.lengths.copy()
    for cut in cuts:
        listed_lengths[cut.line] = 0
    line, place = runs(listed_lengths)
    position = box.first[line] + place
    singles = LineSegments(line, position, position)
    if not cuts:
        return singles
    line, first, last = np.hstack([singles, *cuts])
    order = np.argsort(line, kind="stable")
    return LineSegments(line[order], first[order], last[order])


def _cut_sizes(box: Box, focus: Focus) -> LineSegments | None:
    """Cut the long lines of the types without a lot. Return None if all their options can be listed."""
    lengths = box.lengths
    has_no_lot = ~box.has_lot
    if lengths[has_no_lot].sum() <= MOST_SIZES_IN_FULL:
        return None
    lines = np.flatnonzero(has_no_lot & (lengths > LONGEST_WHOLE_LINE))
    if not len(lines):
        return None
    part = box.part[lines]
    return _cut_around(box, lines, focus.value[part], focus.width[part], _SIZE_GROWTH)


def _cut_lots(structure: Structure, box: Box, focus: Focus, most_lots: int) -> LineSegments | None:
    """Cut the long lines of the types with a lot to about `most_lots` points. Return None if there is no need."""
    lengths = box.lengths
    has_lot = box.has_lot
    if lengths[has_lot].sum() <= most_lots:
        return None
    pairs = max(2, most_lots // (_POINTS_FOR_A_PAIR * has_lot.sum()))
    lines = np.flatnonzero(has_lot & (lengths > _POINTS_FOR_A_PAIR * pairs))
    if not len(lines):
        return None
    part = box.part[lines]
    loads = focus.lot[part] / structure.sizes(part, box.value[lines])
    width = np.full(len(lines), _LOT_WIDTH / pairs)
    growth = (_LOT_REACH * pairs) ** (1 / pairs)
    return _cut_around(box, lines, loads, width, growth)


def _cut_around(box: Box, lines: Ints, near: Floats, width: Floats, growth: float) -> LineSegments:
    """Cut each of the `lines` into one position `near` the focus, and segments to each side of it.

    The cuts are `width` from that position, in logarithms, then `growth` times as far, and so on.
    """
    first = box.first[lines, None]
    last = box.last[lines, None]
    middle = np.clip(np.rint(near[:, None]), first, last)
    distances = _distances_of_cuts(first, last, middle, width, growth)
    edges = _edges_around(middle, distances)
    # Edges beyond the line fall together at its ends, and their segments vanish.
    end = last + 1
    edges = np.clip(np.hstack([first, edges, end]), first, end)
    return _segments_between(lines, edges.astype(np.int64))


def _distances_of_cuts(first: Ints, last: Ints, middle: Floats, width: Floats, growth: float) -> Floats:
    """The logarithmic distances from the middle, as lines by cuts. There are enough to cover the longest line."""
    one_position = 1 / middle
    nearest = np.maximum(width[:, None], one_position)
    log_lengths = np.log(last / first)
    longest = max(np.max(log_lengths / nearest), 1)
    count = int(np.log(longest) / np.log(growth)) + 1
    distances = nearest * growth ** np.arange(count)
    return np.minimum(distances, _FURTHEST_CUT)


def _edges_around(middle: Floats, distances: Floats) -> Floats:
    """The first position of each segment, in rising order, as lines by edges. `middle` is a segment by itself."""
    # The n-th cut is at least n positions away.
    least_offset = 1 + np.arange(distances.shape[1])
    firsts_below = np.rint(middle * np.exp(-distances))
    firsts_below = np.minimum(firsts_below, middle - least_offset)
    lasts_above = np.rint(middle * np.exp(distances) - _ROUNDING_SHIFT)
    lasts_above = np.maximum(lasts_above, middle + least_offset)
    firsts_above = np.hstack([middle, lasts_above]) + 1
    return np.hstack([np.fliplr(firsts_below), middle, firsts_above])


def _segments_between(lines: Ints, edges: Ints) -> LineSegments:
    """The segments from each edge to just before the next, where those differ. `edges` has a row for each line."""
    row, column = np.nonzero(np.diff(edges))
    first = edges[row, column]
    next_first = edges[row, column + 1]
    return LineSegments(lines[row], first, next_first - 1)
