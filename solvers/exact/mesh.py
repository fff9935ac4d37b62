"""The points at which a bound on a box is worked out: its options, or the ends of spans of them."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.features import LOADS, LOT, LOTS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box, runs

# Up to this many options are all listed. A span of lots loses more than one of sizes, so theirs is the larger number.
MOST_SIZES_IN_FULL, MOST_LOTS_IN_FULL = 3_000, 1_000_000
_LOTS_IN_A_SAMPLE = 30_000
# Spans would save few of a line that is no longer than this.
LONGEST_WHOLE_LINE = 12
# Each span of sizes ends this many times as far from the focus as it begins, in logarithms.
_GROWTH = 2.0


@dataclass(frozen=True)
class Focus:
    """For each type, the `value` and the `lot` near which spans are short, and the relative `width` of the shortest."""

    value: Floats
    lot: Floats
    width: Floats


@dataclass(frozen=True)
class Mesh:
    """Every array has a last axis for the points, which are in the order of their lines. A *table* is such an array.

    A point stands for the positions from `first` to `last` on its line. That is its own option, or a span, which has
    one point at each end. The features and `cost` of those two are lowered, so that between them lies a point that has
    the same trips as any option of the span, and is no worse in anything else. `sag` is the part of that lowering
    which the features do not show.
    """

    line: Ints
    part: Ints
    first: Ints
    last: Ints
    value: Ints
    lot: Ints
    features: Floats
    cost: Floats
    sag: Floats

    @classmethod
    def over(cls, structure: Structure, box: Box, focus: Focus, pause: Callable[[], None], rough: bool = False) -> Self:
        """A `rough` mesh is quick, and only a sample of the options. It bounds nothing."""
        line, first, last = _cells(structure, box, focus, _LOTS_IN_A_SAMPLE if rough else MOST_LOTS_IN_FULL)
        cell, is_end = runs(1 + (first < last))
        line, first, last = line[cell], first[cell], last[cell]
        position = np.where(is_end, last, first)
        is_span = (last - first > 1) & (not rough)
        first, last = np.where(is_span, first, position), np.where(is_span, last, position)

        part, has_lot = box.part[line], box.value[line] > 0
        value, lot = np.where(has_lot, box.value[line], position), structure.most_lot[part]
        if structure.has_lots:
            lot = np.where(structure.is_lot_chosen[part], position * structure.sizes(part, value), lot)
        options = structure.options(part, value, lot, (box.fewest, box.most), pause)
        features, lot_cost = options.features, options.lot_cost.copy()

        # Along a span L, or 1 / L, is the inverse of what runs straight. Its tangent in the middle replaces it.
        starts = np.flatnonzero(is_span & (is_end == 0))
        if len(starts):
            ends = np.array([starts, starts + 1])
            near_end, far_end = features[LOT][ends]
            features[np.where(has_lot[starts], LOTS, LOT), ends] *= 4 * near_end * far_end / (near_end + far_end) ** 2
            lot_cost[ends] = options.lot_floor[starts]
        cost = np.einsum("jp,jp->p", structure.feature_cost.take(part, axis=1), features) + lot_cost
        return cls(line, part, first, last, value, options.lot, features, cost, options.lot_cost - lot_cost)

    @cached_property
    def counts(self) -> Ints:
        """How many points each type has."""
        return np.bincount(self.part)

    @cached_property
    def starts(self) -> Ints:
        """Each type's first point."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def has_spans(self) -> bool:
        return bool((self.first < self.last).any())

    @cached_property
    def extremes(self) -> tuple[Floats, Floats]:
        """Each type's least and greatest features."""
        return self.least(self.features), self.greatest(self.features)

    def least(self, table: Floats) -> Floats:
        return np.minimum.reduceat(table, self.starts, axis=-1)

    def greatest(self, table: Floats) -> Floats:
        return np.maximum.reduceat(table, self.starts, axis=-1)

    def total(self, table: Floats) -> Floats:
        return np.add.reduceat(table, self.starts, axis=-1)

    def spread(self, by_type: Floats) -> Floats:
        """A table in which each point has its type's entry."""
        return by_type.repeat(self.counts, axis=-1)

    def cheapest(self, table: Floats) -> Ints:
        """Each type's first point with its least entry."""
        points = np.flatnonzero(table <= self.spread(self.least(table)))
        return points[np.searchsorted(points, self.starts)]

    def trip_range(self, structure: Structure) -> tuple[float, float]:
        """The least and the greatest T of any options."""
        streams = structure.streams
        least, most = (float(streams.trips @ streams.rates(features[LOADS])) for features in self.extremes)
        return least, most

    def with_whole_spans(self, kept: Bools) -> Bools:
        """Also keep the other end of each span that is kept."""
        if not self.has_spans:
            return kept
        ends = np.flatnonzero(self.first < self.last).reshape(-1, 2)
        kept = kept.copy()
        kept[ends] = kept[ends].any(axis=1, keepdims=True)
        return kept

    def only(self, kept: Bools) -> Self:
        """These points, which must hold whole spans and some of every type."""
        return type(self)(*(getattr(self, field.name).compress(kept, axis=-1) for field in fields(self)))

    def with_blends(self, own: Ints, other: Ints, share: Floats) -> Self:
        """Before each of the points `own`, which are in order, put one a `share` of the way to the `other`."""
        copied = np.sort(np.append(np.arange(len(self.part)), own))
        arrays = {field.name: getattr(self, field.name).take(copied, axis=-1) for field in fields(self)}
        arrays["value"] = arrays["value"] * 1.0
        for name in ("features", "cost"):
            table = getattr(self, name)
            arrays[name][..., own + np.arange(len(own))] += share * (table[..., other] - table[..., own])
        arrays["value"][own + np.arange(len(own))] = 1 / ((1 - share) / self.value[own] + share / self.value[other])
        return type(self)(**arrays)

    def narrowed(self, box: Box) -> Box:
        """The least part of the box that this mesh was made for that holds all its points."""
        first_point = np.flatnonzero(np.diff(self.line, prepend=-1))
        lines, last_point = self.line[first_point], np.append(first_point[1:], len(self.line)) - 1
        return replace(
            box, part=box.part[lines], value=box.value[lines], first=self.first[first_point], last=self.last[last_point]
        )


def _cells(structure: Structure, box: Box, focus: Focus, most_lots: int) -> tuple[Ints, Ints, Ints]:
    """Cut the lines into single positions and spans: the line, the first position and the last of each."""
    lengths, has_lot = box.last - box.first + 1, box.value > 0
    is_whole, cells = np.ones(len(lengths), dtype=bool), []
    lines = np.flatnonzero(~has_lot & (lengths > LONGEST_WHOLE_LINE))
    if len(lines) and lengths[~has_lot].sum() > MOST_SIZES_IN_FULL:
        is_whole[lines], part = False, box.part[lines]
        cells.append(_cut(box, lines, focus.value[part], focus.width[part], _GROWTH))
    spans = max(2, most_lots // (4 * max(has_lot.sum(), 1)))
    lines = np.flatnonzero(has_lot & (lengths > 4 * spans))
    if len(lines) and lengths[has_lot].sum() > most_lots:
        is_whole[lines], part = False, box.part[lines]
        loads = focus.lot[part] / structure.sizes(part, box.value[lines])
        cells.append(_cut(box, lines, loads, np.full(len(lines), 0.3 / spans), (30.0 * spans) ** (1 / spans)))
    line, place = runs(lengths * is_whole)
    position = box.first[line] + place
    if not cells:
        return line, position, position
    line, first, last = np.hstack([(line, position, position), *cells])
    order = np.argsort(line, kind="stable")
    return line[order], first[order], last[order]


def _cut(box: Box, lines: Ints, near: Floats, width: Floats, growth: float) -> tuple[Ints, Ints, Ints]:
    """One position `near` to the focus, and to each side spans that grow from `width` on."""
    first, last = box.first[lines, None], box.last[lines, None]
    centre = np.clip(np.rint(near[:, None]), first, last)
    nearest = np.maximum(width[:, None], 1 / centre)
    count = int(np.log(max(np.max(np.log(last / first) / nearest), 1)) / np.log(growth)) + 1
    distance, at_least = np.minimum(nearest * growth ** np.arange(count), 30), np.arange(1, count + 1)
    below = np.minimum(np.rint(centre * np.exp(-distance)), centre - at_least)
    above = np.maximum(np.rint(centre * np.exp(distance) - 0.25), centre + at_least)
    edges = np.hstack([first, below[:, ::-1], centre, centre + 1, above + 1, last + 1])
    edges = np.clip(edges, first, last + 1).astype(np.int64)
    row, column = np.nonzero(np.diff(edges))
    return lines[row], edges[row, column], edges[row, column + 1] - 1
