"""The workload's sums, as coefficients of a few features of each part type's choice of batch and lot."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.network.lots import loads_in_lot
from tbsmip.wip.workload import Workload

# The rows of `features`: x = n / L, L, 1 / L, n x and n. Without lots, the first two say it all.
LOADS, LOT, LOTS, LOAD_PAIRS, LOADS_IN_LOT = range(5)


def features_of(sizes: Ints, lots: Ints | None) -> Floats:
    """A column for each pair of a batch size and a lot. `lots` is None in a plant that has none."""
    if lots is None:
        return np.array([1 / sizes, sizes])
    loads = loads_in_lot(sizes, lots)
    return np.array([loads / lots, lots, 1 / lots, loads**2 / lots, loads])


class Rows:
    """Lays out figures by part type. With `merged`, all types have one batch and no lots, and so share one row."""

    def __init__(self, workload: Workload, merged: bool) -> None:
        self.workload, self._merged = workload, merged
        self.has_lots = bool(workload.network.has_lot.any())

    def by_type(self, values: Floats) -> Floats:
        """From a row for each part type."""
        return values.sum(axis=0, keepdims=True) if self._merged else values

    def by_stream(self, per_load: Floats) -> Floats:
        """From a row for one load of each part type, and any row for the fixed flows, to coefficients of x."""
        demand = self.workload.demand
        return np.concatenate([self.by_type((per_load[: len(demand)].T * demand).T), per_load[len(demand) :]])

    def of_stations(self, stations: Bools) -> tuple[list[Floats], list[Floats], Floats]:
        """For each feature, its coefficients in a_i and in b_i, as types by stations. Then the constant of b_i."""
        work, nothing = self.workload, np.zeros((len(self.workload.demand), 1))

        def per_part(matrix: Floats) -> Floats:
            return matrix[:, stations] * work.demand[:, None]

        setup, setup_moment = per_part(work.setup_time), per_part(work.setup_moment)
        by_lot, fixed = work.batch_moment[:, stations], work.fixed_moment[stations]
        load_time = load_moment = square = cross = nothing
        if work.has_load_times:
            load_time, load_moment, square = map(per_part, (work.load_time, work.load_moment, work.load_square))
            cross = work.load_cross[:, stations]
        if self.has_lots:
            load = [load_time, nothing, setup, nothing, nothing]
            moment = [load_moment, by_lot, setup_moment, square, cross]
        else:
            load, moment = [setup + load_time, nothing], [setup_moment + load_moment + square, by_lot]
            fixed = fixed + cross.sum(axis=0)
        load, moment = ([np.broadcast_to(m, by_lot.shape) for m in matrices] for matrices in (load, moment))
        return list(map(self.by_type, load)), list(map(self.by_type, moment)), fixed


@dataclass(frozen=True)
class StationSums:
    """The stations whose load a_i depends on the choice. Each costs weight_i psi(machines_i, a_i) b_i.

    A *visit* is a pair of a type and a station on its route: entry v of `part` and `station`, in the order of types.
    It adds `load[:, v]` times that type's features to a_i, and `moment[:, v]` times them to b_i.
    """

    types: int
    machines: Ints
    weight: Floats
    base_load: Floats
    base_moment: Floats
    part: Ints
    station: Ints
    load: Floats
    moment: Floats

    @classmethod
    def of(cls, rows: Rows, chosen: Bools, weight: Floats) -> Self:
        """The `chosen` stations of a plant."""
        work = rows.workload
        load, moment, base_moment = rows.of_stations(chosen)
        part, station = np.nonzero(rows.by_type(work.visits[:, chosen]))
        load_at, moment_at = (np.array([m[part, station] for m in matrices]) for matrices in (load, moment))
        machines, base_load = work.machines[chosen], work.processing_load[chosen]
        return cls(len(load[0]), machines, weight[chosen], base_load, base_moment, part, station, load_at, moment_at)

    def loads(self, features: Floats) -> Floats:
        """Each a_i, for a column of features for each type."""
        return self.base_load + self.total(self.load, features)

    def moments(self, features: Floats) -> Floats:
        """Each b_i, likewise."""
        return self.base_moment + self.total(self.moment, features)

    def total(self, coefficients: Floats, features: Floats) -> Floats:
        """What the visits add to each station, with `load` or `moment` for the coefficients."""
        if not len(self.part):
            return np.zeros(len(self.machines))
        added = np.einsum("jv,jv->v", coefficients, features.take(self.part, axis=1))
        return sum_by(self.station, added, len(self.machines))

    def by_type(self, coefficients: Floats) -> Floats:
        """Add up a column for each visit into one for each type."""
        return np.array([sum_by(self.part, row, self.types) for row in coefficients], dtype=float)

    @cached_property
    def load_matrices(self) -> Floats:
        """For each of the `loading_features`, its coefficients in a_i as types by stations."""
        matrices = np.zeros((len(self.loading_features), self.types, len(self.machines)))
        matrices[:, self.part, self.station] = self.load[self.loading_features]
        return matrices

    @cached_property
    def loading_features(self) -> list[int]:
        """Those on which some a_i depends."""
        return np.flatnonzero(self.load.any(axis=1)).tolist()


@dataclass(frozen=True)
class StreamSums:
    """The fleet's work, with a row for each type, and a last row for the fixed flows if there are any.

    With x the loads for each part, and a last entry of 1 for the flows:

        T = trips @ x
        a = loaded_time @ x + (x @ pickups) @ (x @ empty_time) / T
        b = loaded_moment @ x + ((x @ pickups) @ (x @ empty_moment) + 2 (x @ loaded_time_from) @ (x @ empty_time)) / T
            + burst @ (n x - x)

    A load's mean wait behind its own lot, with one vehicle, is lag @ (n x - x) / T. `burst` and `lag` have no entry for
    the flows. Matrices have a column for each station at which trips start.
    """

    trips: Floats
    loaded_time: Floats
    loaded_moment: Floats
    pickups: Floats
    loaded_time_from: Floats
    empty_time: Floats
    empty_moment: Floats
    burst: Floats
    lag: Floats

    @classmethod
    def of(cls, rows: Rows) -> Self:
        """Those of a plant."""
        work, streams = rows.workload, rows.workload.streams
        starts = streams.pickups.any(axis=0)
        first_trip = work.first_trip if rows.has_lots else np.zeros(len(work.demand))
        return cls(
            trips=rows.by_stream(streams.trips),
            loaded_time=rows.by_stream(streams.loaded_time),
            loaded_moment=rows.by_stream(streams.loaded_moment),
            pickups=rows.by_stream(streams.pickups[:, starts]),
            loaded_time_from=rows.by_stream(streams.loaded_time_from[:, starts]),
            empty_time=rows.by_stream(streams.empty_time[:, starts]),
            empty_moment=rows.by_stream(streams.empty_moment[:, starts]),
            burst=rows.by_stream(first_trip**2),
            lag=rows.by_stream(first_trip / 2),
        )

    def rates(self, loads: Floats) -> Floats:
        """x, from the types' own entries."""
        return loads if len(loads) == len(self.trips) else np.append(loads, 1.0)
