"""The caps on the WIP, the lead times and the stations' queues, as formulas.

Each of those figures has the same form as the cost, with other weights. So has any weighted sum of them, which is how
a solver prices the caps. A station's `max_utilization` is simpler, and is `StationSums.most_load`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.formulations.features import LOT, Features
from tbsmip.formulations.lot_costs import FIRST_QUEUE, GOOD_STAY, STAY
from tbsmip.formulations.station_sums import StationSums
from tbsmip.formulations.stream_sums import StreamSums
from tbsmip.network.caps import Cap
from tbsmip.network.routes import NONE
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.workload import Workload


@dataclass(frozen=True)
class Figures:
    """Some weighted sums of the capped figures. The first axis of each field is by sum. In `Structure`'s symbols,

        figure = constant + the sum over the types of (by_feature @ features + by_lot_term @ lot_terms)
                 + the sum over the fleets of s mix @ x / T + queue_weight @ (the fleets' W, then the stations' W_i)

    Every coefficient but `constant` is 0 or more, if the weights are.

    Attributes:
        weights: Sums by caps.
        constant: What no choice changes.
        by_feature: Sums by features by types. It includes the waits at the stations whose load no choice changes.
        by_lot_term: Sums by the rows of `Options.lot_terms` by types.
        mix: Sums by fleets by streams.
        queue_weight: Sums by queues: the structure's `fleets`, and then its `stations`.
    """

    weights: Floats
    constant: Floats
    by_feature: Floats
    by_lot_term: Floats
    mix: Floats
    queue_weight: Floats


class OwnTerms(NamedTuple):
    """What single types add to the figures. Entry e adds coefficient[e] x row[e] of type part[e] to cap[e].

    Row 0 is the type's lot L, and the rows of `Options.lot_terms` follow it.
    """

    cap: Ints
    part: Ints
    row: Ints
    coefficient: Floats


class CapSums:
    """The figures that some caps limit.

    Args:
        caps: Caps on the WIP, on lead times and on stations' queues.
        features: The layout of the features, with the workload.
        streams: Each fleet's work.
        varies: By station, whether its load depends on the choice, which makes it one of the structure's `stations`.
        steady_factor: psi(a_i) at each of the other stations.

    Attributes:
        caps: The caps, in the order of every axis by cap.
        values: The most that each figure may be.
        own_type: For a cap on the lead time of a type that makes a choice of its own, that type. Else `NONE`.
        queue_stations: The stations whose queues are capped.
        queue_weight: What one time unit of waiting adds to each figure, as caps by the queues of `Figures`.
        steady: The stations whose load no choice changes.
        steady_weight: What one unit of their b_i adds to each figure, as caps by those stations.
        empty_weights: For each fleet, what its mean empty trips add, as caps by the stations at which trips start.
        riding: For each fleet, what its loaded trips add to each figure.
        own: What the types' own stays add.
        own_constant: The part of those stays that no choice changes, by cap.
    """

    def __init__(
        self,
        caps: Sequence[Cap],
        features: Features,
        streams: Sequence[StreamSums],
        varies: Bools,
        steady_factor: Floats,
    ) -> None:
        workload = features.workload
        self.caps = tuple(caps)
        self.values: Floats = np.array([cap.value for cap in caps])
        self.queue_stations: Ints = np.array([cap.index for cap in caps if cap.key == "max_queue"], dtype=np.int64)
        is_own = [cap.key == "max_lead_time" and not features.is_merged for cap in caps]
        self.own_type: Ints = np.where(is_own, [cap.index for cap in caps], NONE)
        self._streams = streams
        self.steady = StationSums.of(features, ~varies, np.zeros(len(varies)))
        self._row_count = 1 + features.has_lots * (FIRST_QUEUE + len(self.queue_stations))

        # The parts that each figure holds for each time unit of a wait or a trip.
        at_stations = _weights(caps, workload, workload.visit_counts, workload.good_visit_counts)
        at_pickups = [_weights(caps, workload, fleet.pickups, fleet.good_pickups) for fleet in workload.fleets]
        for_vehicles = [weights.sum(axis=1) for weights in at_pickups]
        self.queue_weight: Floats = np.column_stack([*for_vehicles, at_stations[:, varies]])
        self.steady_weight = at_stations[:, ~varies] * steady_factor
        self.empty_weights = [weights[:, each.starts] for weights, each in zip(at_pickups, streams, strict=True)]
        self.riding = [_riding(caps, workload, fleet) for fleet in workload.fleets]

        self.own_constant, self.own = _own_terms(caps, features)

    def __len__(self) -> int:
        return len(self.caps)

    def weighted(self, weights: Floats) -> Figures:
        """The sums of the figures with these `weights`, which are sums by caps."""
        steady = self.steady
        steady_weight = weights @ self.steady_weight
        constant = weights @ self.own_constant + steady_weight @ steady.base_moment
        by_feature = np.tensordot(steady_weight, steady.moment_matrices, axes=(1, 2))
        own = self._weighted_own_terms(weights)
        by_feature[:, LOT] += own[:, 0]

        stream_count = len(self._streams[0].trips) if self._streams else 0
        mix = np.empty((len(weights), len(self._streams), stream_count))
        for fleet, streams in enumerate(self._streams):
            by_station = weights @ self.empty_weights[fleet]
            riding = weights @ self.riding[fleet]
            mix[:, fleet] = by_station @ streams.empty_time.T
            mix[:, fleet] += np.outer(riding, streams.trips)
        return Figures(weights, constant, by_feature, own[:, 1:], mix, weights @ self.queue_weight)

    def each(self, some: Ints) -> Figures:
        """The figures of some caps, each as a sum of its own."""
        weights = np.zeros((len(some), len(self)))
        weights[np.arange(len(some)), some] = 1
        return self.weighted(weights)

    def figures(
        self, features: Floats, lot_terms: Floats, waits: Floats, empty_trips: Sequence[Floats], slowdowns: Floats
    ) -> Floats:
        """Every cap's figure at one point.

        Args:
            features: Features by types.
            lot_terms: The rows of `Options.lot_terms` by types.
            waits: The wait at each of the queues of `Figures`.
            empty_trips: For each fleet, x @ empty_time / T: the mean empty trip to each station at which trips start.
            slowdowns: s, by fleet.
        """
        own = self.own
        own_rows = np.vstack([features[LOT], lot_terms])
        figures = self.own_constant + sum_by(own.cap, own.coefficient * own_rows[own.row, own.part], len(self))
        figures += self.steady_weight @ self.steady.moments(features) + self.queue_weight @ waits
        for fleet, slowdown in enumerate(slowdowns):
            figures += slowdown * (self.empty_weights[fleet] @ empty_trips[fleet] + self.riding[fleet])
        return figures

    def _weighted_own_terms(self, weights: Floats) -> Floats:
        """The coefficients of the `OwnTerms`, as sums by their rows by types."""
        own = self.own
        shape = len(weights), self._row_count, self.steady.types
        sums, entries = np.nonzero(weights[:, own.cap])
        cells = np.ravel_multi_index((sums, own.row[entries], own.part[entries]), shape)
        values = weights[sums, own.cap[entries]] * own.coefficient[entries]
        totals = sum_by(cells, values, math.prod(shape))
        return totals.reshape(shape)


def _weights(caps: Sequence[Cap], workload: Workload, counts: Floats, good_counts: Floats) -> Floats:
    """How often each figure counts a wait at each station, as caps by stations.

    `counts` are those waits for each finished part of each type, and `good_counts` those of that part itself.
    """
    parts = workload.demand @ counts
    weights = np.zeros((len(caps), len(parts)))
    for row, cap in zip(weights, caps, strict=True):
        if cap.key == "max_wip":
            row[:] = parts
        elif cap.key == "max_lead_time":
            row[:] = good_counts[cap.index]
        else:
            row[cap.index] = parts[cap.index]
    return weights


def _riding(caps: Sequence[Cap], workload: Workload, fleet: FleetWork) -> Floats:
    """What one fleet's loaded trips add to each figure."""
    riding = np.zeros(len(caps))
    for place, cap in enumerate(caps):
        if cap.key == "max_wip":
            riding[place] = workload.demand @ fleet.riding_time
        elif cap.key == "max_lead_time":
            riding[place] = fleet.good_riding_time[cap.index]
    return riding


def _own_terms(caps: Sequence[Cap], features: Features) -> tuple[Floats, OwnTerms]:
    """What the parts' stays at their stations add to the figures: a constant for each cap, and the terms that vary."""
    workload = features.workload
    has_lot = workload.network.parts.has_lot
    every_type = np.arange(len(has_lot))
    constants = np.zeros(len(caps))
    entries = []
    queue_row = FIRST_QUEUE
    for place, cap in enumerate(caps):
        # A type without a lot stays for `fixed` + `per_part` Q. One with a lot has a row of the lot terms.
        types = every_type
        weight = workload.demand
        if cap.key == "max_queue":
            lot_row = queue_row
            queue_row += 1
            per_part = workload.mate_time[:, cap.index] / 2
            fixed = workload.part_setup_time[:, cap.index] - per_part
        elif cap.key == "max_wip":
            lot_row = STAY
            per_part = workload.route_mate_time
            fixed = workload.fixed_stay
        else:
            types = every_type[cap.index, None]
            weight = np.ones(1)
            lot_row = GOOD_STAY
            per_part = workload.good_route_mate_time[types]
            fixed = workload.good_fixed_stay[types]

        is_lot = has_lot[types]
        constants[place] = weight @ (fixed * ~is_lot)
        row = np.where(is_lot, 1 + lot_row, 0)
        coefficient = weight * np.where(is_lot, 1.0, per_part)
        entries.append((np.full(len(types), place), features.type_of(types), row, coefficient))
    columns = [np.concatenate(column) for column in zip(*entries, strict=True)]
    return constants, OwnTerms(*columns)
