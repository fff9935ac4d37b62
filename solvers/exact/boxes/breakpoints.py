"""The points at which a bound on a box is computed: its options, or the ends of segments of them (step 6)."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.formulations.features import LOT, LOTS, Features
from tbsmip.formulations.lot_costs import FIRST_QUEUE
from tbsmip.formulations.stream_sums import StreamSums
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.exact.boxes.segments import Focus, cut_lines
from tbsmip.solvers.exact.boxes.slack import KnownSlack
from tbsmip.solvers.exact.numerics import column_dot, runs


@dataclass(frozen=True)
class Breakpoints:
    """The points of a box, in the order of their lines. Every attribute is a *table*: its last axis is by point.

    A point is either one option, or one of the two ends of a *segment* of options. The features and costs of such ends
    are lowered. Between them then lies, for each option of the segment, a point that has the same trips and is no
    worse in anything else.

    Attributes:
        line: The point's line in the box.
        part: Its type.
        first: The first position on the line that it stands for.
        last: The last such position. It is `first` unless the point ends a segment.
        value: Its value of the batch variable. These are integers, except after `with_mixtures`.
        lot: Its lot.
        features: A row for each feature.
        cost: Its own cost.
        lot_cost_gap: How much its cost was lowered, beyond what the lowered features account for.
        lot_terms: Its `Options.lot_terms`, lowered likewise.
        slack: Its `KnownSlack`, or 0.
    """

    line: Ints
    part: Ints
    first: Ints
    last: Ints
    value: np.ndarray
    lot: Ints
    features: Floats
    cost: Floats
    lot_cost_gap: Floats
    lot_terms: Floats
    slack: Floats

    @classmethod
    def of(
        cls, structure: Structure, box: Box, focus: Focus, check_stop: Callable[[], None], sample: bool = False
    ) -> Self:
        """The breakpoints of a box.

        Args:
            structure: The problem.
            box: The options to cover.
            focus: Where the segments are shortest.
            check_stop: Is called now and then, and may raise to end the work.
            sample: Take only the options at the ends of the segments, unlowered. That is quick, and bounds nothing.
        """
        segments = cut_lines(structure, box, focus, sample)
        # A single position gets one point, and a longer segment one at each end.
        segment, is_far_end = runs(1 + (segments.first < segments.last))
        line = segments.line[segment]
        first = segments.first[segment]
        last = segments.last[segment]
        position = np.where(is_far_end, last, first)
        covers_others = (last - first > 1) & (not sample)

        part = box.part[line]
        has_lot = box.has_lot[line]
        value = np.where(has_lot, box.value[line], position)
        lot = _lots(structure, part, value, position)
        fleets = box.fewest_devices, box.most_devices
        options = structure.options(part, value, lot, fleets, check_stop)

        features = options.features
        lot_cost = options.lot_cost.copy()
        near_ends = np.flatnonzero(covers_others & (is_far_end == 0))
        if len(near_ends):
            ends = np.array([near_ends, near_ends + 1])
            _lower_to_tangent(features, ends, has_lot[near_ends], structure.features.thinned_lots)
            lot_cost[ends] = options.lot_floor[near_ends]
            # A lot's whole stay never falls as it gets more loads, but its time in any one queue may.
            options.lot_terms[:FIRST_QUEUE, ends[1]] = options.lot_terms[:FIRST_QUEUE, near_ends]
            options.lot_terms[FIRST_QUEUE:, ends] = 0
        feature_cost = structure.feature_cost.take(part, axis=1)
        return cls(
            line=line,
            part=part,
            first=np.where(covers_others, first, position),
            last=np.where(covers_others, last, position),
            value=value,
            lot=options.lot,
            features=features,
            cost=column_dot(feature_cost, features) + lot_cost,
            lot_cost_gap=options.lot_cost - lot_cost,
            lot_terms=options.lot_terms,
            slack=box.slack.at(part, value, options.lot) * ~covers_others if box.slack else np.zeros(len(part)),
        )

    @cached_property
    def counts(self) -> Ints:
        """How many points each type has."""
        return np.bincount(self.part)

    @cached_property
    def starts(self) -> Ints:
        """Each type's first point."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def has_segments(self) -> bool:
        return bool((self.first < self.last).any())

    @cached_property
    def feature_range(self) -> tuple[Floats, Floats]:
        """The least and the greatest features, each as features by types."""
        return self.least(self.features), self.greatest(self.features)

    def least(self, table: Floats) -> Floats:
        """Each type's least entry."""
        return np.minimum.reduceat(table, self.starts, axis=-1)

    def greatest(self, table: Floats) -> Floats:
        """Each type's greatest entry."""
        return np.maximum.reduceat(table, self.starts, axis=-1)

    def total(self, table: Floats) -> Floats:
        """The sum of each type's entries."""
        return np.add.reduceat(table, self.starts, axis=-1)

    def repeat(self, by_type: Floats) -> Floats:
        """The table in which each point has its type's entry."""
        return by_type.repeat(self.counts, axis=-1)

    def relative_to(self, table: Floats, chosen: Ints) -> Floats:
        """Subtract from each entry of a table the entry at its type's `chosen` point."""
        return table - self.repeat(table[..., chosen])

    def cheapest(self, table: Floats) -> Ints:
        """Each type's first point with its least entry."""
        least = self.repeat(self.least(table))
        minimisers = np.flatnonzero(table <= least)
        return minimisers[np.searchsorted(minimisers, self.starts)]

    def trip_range(self, features: Features, streams: StreamSums) -> tuple[float, float]:
        """The least and the greatest T that any choice of points gives a fleet."""
        least, greatest = self.feature_range
        least_trips = streams.trips @ features.rates(least)
        most_trips = streams.trips @ features.rates(greatest)
        return float(least_trips), float(most_trips)

    def with_both_ends(self, kept: Bools) -> Bools:
        """Extend a mask of points, or each row of masks, to the other end of each segment that it touches."""
        if not self.has_segments:
            return kept
        ends = np.flatnonzero(self.first < self.last).reshape(-1, 2)
        kept = kept.copy()
        kept[..., ends] = kept[..., ends].any(axis=-1, keepdims=True)
        return kept

    def only(self, kept: Bools) -> Self:
        """The `kept` points, which must include some of every type, and both ends of a segment or neither."""
        return self._take(np.flatnonzero(kept))

    def with_mixtures(self, own: Ints, other: Ints, share: Floats) -> Self:
        """Before each of the points `own`, which are in order, insert one that is a `share` of the way to `other`."""
        every_point = np.arange(len(self.part))
        copied = np.sort(np.append(every_point, own))
        mixed = self._take(copied)
        inserted = inserted_at(own)
        for table in mixed.features, mixed.cost, mixed.lot_terms, mixed.slack:
            step = table[..., other + np.searchsorted(own, other, side="right")] - table[..., inserted]
            table[..., inserted] += share * step
        value = mixed.value.astype(float)
        value[inserted] = _harmonic_mixture(self.value[own], self.value[other], share)
        return replace(mixed, value=value)

    def enclosing_box(self, box: Box) -> Box:
        """Shrink the box that these points were made for to the least one that still holds them all."""
        first_point = np.flatnonzero(np.diff(self.line, prepend=-1))
        last_point = np.append(first_point[1:], len(self.line)) - 1
        lines = self.line[first_point]
        first = self.first[first_point]
        last = self.last[last_point]
        slack = KnownSlack.of(self.part, self.value, self.lot, self.slack)
        return replace(box, part=box.part[lines], value=box.value[lines], first=first, last=last, slack=slack)

    def in_enclosing_box(self) -> Self:
        """The same points, with the lines numbered as in the `enclosing_box`."""
        return replace(self, line=np.cumsum(np.diff(self.line, prepend=self.line[0]) > 0))

    def _take(self, indices: Ints) -> Self:
        tables = [getattr(self, field.name) for field in fields(self)]
        return type(self)(*(table.take(indices, axis=-1) for table in tables))


def inserted_at(own: Ints) -> Ints:
    """The indices of the points that `Breakpoints.with_mixtures` inserts before the points `own`."""
    return own + np.arange(len(own))


def _harmonic_mixture(own: Ints, other: Ints, share: Floats) -> Floats:
    """The values whose trips are a `share` of the way from `own` to `other`. Trips go as 1 / value."""
    inverse = (1 - share) / own + share / other
    return 1 / inverse


def _lots(structure: Structure, part: Ints, value: Ints, position: Ints) -> Ints:
    """Each point's lot, or 0 where the lot is the load."""
    given = structure.most_lot[part]
    if not structure.has_lots:
        return given
    chosen = position * structure.sizes(part, value)
    return np.where(structure.is_lot_chosen[part], chosen, given)


def _lower_to_tangent(features: Floats, ends: Ints, has_lot: Bools, thinned_lots: slice) -> None:
    """Lower in place the one feature that is curved along each segment, to its tangent in the segment's middle.

    That feature is 1 / L on a line with a lot, and L on one without: the inverse of the feature that runs straight.
    `ends` has a row of near ends and a row of far ends, and `has_lot` an entry for each segment.

    The rows `thinned_lots` are 1 / L times the share of the lots that are left, which is least at the near end.
    """
    near_ends, _ = ends
    least_share = features[thinned_lots, near_ends] * features[LOT, near_ends]
    near, far = features[LOT][ends]
    curved = np.where(has_lot, LOTS, LOT)
    features[curved, ends] *= 4 * near * far / (near + far) ** 2
    if len(least_share):
        features[thinned_lots, ends] = least_share[:, None] * features[LOTS, ends]
