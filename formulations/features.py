"""The workload's sums, as coefficients of a few features of each part type's batch and lot.

With n loads in a lot of L parts, every load and second moment of the classic model is linear in five *features* of
each type. In a plant without lots, n = 1 and L = Q, so the first two say it all.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.limits import ROUNDING
from tbsmip.network.lots import loads_in_lot
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.workload import Workload

# The rows of an array of features.
LOADS = 0  # x = n / L, the loads for each part
LOT = 1  # L
LOTS = 2  # 1 / L, the lots for each part
LOAD_PAIRS = 3  # n x
LOADS_IN_LOT = 4  # n


def features_of(sizes: Ints, lots: Ints | None) -> Floats:
    """The features, with a column for each pair of a batch size and a lot. `lots` is None in a plant without any."""
    if lots is None:
        return np.array([1 / sizes, sizes])
    loads = loads_in_lot(sizes, lots)
    return np.array([loads / lots, lots, 1 / lots, loads**2 / lots, loads])


class StationCoefficients(NamedTuple):
    """What the features add to some stations. The lists have a matrix of part types by stations for each feature."""

    load: list[Floats]
    moment: list[Floats]
    base_moment: Floats


class TypeRows:
    """Lays out a workload's sums with a row for each part type that makes a choice of its own.

    Args:
        workload: The sums.
        merged: Whether all types share one batch and have no lots. They then make one choice, and have one row.
    """

    def __init__(self, workload: Workload, merged: bool) -> None:
        self.workload = workload
        self.has_lots = bool(workload.network.parts.has_lot.any())
        self.feature_count = LOADS_IN_LOT + 1 if self.has_lots else LOT + 1
        self.is_merged = merged

    def by_type(self, values: Floats) -> Floats:
        """Values with a row for each part type, added up if the types are merged."""
        return values.sum(axis=0, keepdims=True) if self.is_merged else values

    def row_of(self, types: Ints) -> Ints:
        """The row that each of these part types has."""
        return np.zeros_like(types) if self.is_merged else types

    def by_stream(self, per_load: Floats) -> Floats:
        """Coefficients of x, from values for one load of each part type. A last row for fixed flows stays as it is."""
        demand = self.workload.demand
        of_types, of_flows = np.split(per_load, [len(demand)])
        per_part = (of_types.T * demand).T
        return np.concatenate([self.by_type(per_part), of_flows])

    def of_stations(self, chosen: Bools) -> StationCoefficients:
        """The coefficients of a_i and b_i at the chosen stations, from the two sums that `Workload` gives."""
        workload = self.workload

        def for_demand(matrix: Floats) -> Floats:
            return matrix[:, chosen] * workload.demand[:, None]

        setup = for_demand(workload.setup_time)
        setup_moment = for_demand(workload.setup_moment)
        batch_moment = workload.batch_moment[:, chosen]
        base_moment = workload.fixed_moment[chosen]
        load_time = load_moment = load_square = load_cross = zeros = np.broadcast_to(0.0, setup.shape)
        if workload.has_load_times:
            load_time = for_demand(workload.load_time)
            load_moment = for_demand(workload.load_moment)
            load_square = for_demand(workload.load_square)
            load_cross = workload.load_cross[:, chosen]

        if self.has_lots:
            load = [load_time, zeros, setup, zeros, zeros]
            moment = [load_moment, batch_moment, setup_moment, load_square, load_cross]
        else:
            load = [setup + load_time, zeros]
            moment = [setup_moment + load_moment + load_square, batch_moment]
            base_moment = base_moment + load_cross.sum(axis=0)
        load = [self.by_type(matrix) for matrix in load]
        moment = [self.by_type(matrix) for matrix in moment]
        return StationCoefficients(load, moment, base_moment)


@dataclass(frozen=True)
class StationSums:
    """The stations whose load a_i depends on the choice. Each costs weight_i psi(machines_i, a_i) b_i.

    A *visit* here is a pair of a part type and a station on its route. The visits come in the order of their types.

    Attributes:
        types: The number of part types.
        machines: m_i, by station.
        most_load: The largest a_i that its `max_utilization` allows, with room for rounding.
        weight: What one time unit more of waiting there costs.
        base_load: The part of a_i that no choice changes.
        base_moment: The part of b_i that no choice changes.
        part: Each visit's part type.
        station: Each visit's station.
        load: What each feature of its type adds to a_i, as features by visits.
        moment: What each feature adds to b_i, in the same shape.
    """

    types: int
    machines: Ints
    most_load: Floats
    weight: Floats
    base_load: Floats
    base_moment: Floats
    part: Ints
    station: Ints
    load: Floats
    moment: Floats

    @classmethod
    def of(cls, rows: TypeRows, chosen: Bools, weight: Floats) -> Self:
        """The sums of the `chosen` stations, given the `weight` of every station."""
        workload = rows.workload
        coefficients = rows.of_stations(chosen)
        visit_counts = rows.by_type(workload.visit_counts[:, chosen])
        part, station = np.nonzero(visit_counts)
        return cls(
            types=len(visit_counts),
            machines=workload.machines[chosen],
            most_load=most_station_loads(workload)[chosen],
            weight=weight[chosen],
            base_load=workload.processing_load[chosen],
            base_moment=coefficients.base_moment,
            part=part,
            station=station,
            load=np.array([matrix[part, station] for matrix in coefficients.load]),
            moment=np.array([matrix[part, station] for matrix in coefficients.moment]),
        )

    def loads(self, features: Floats) -> Floats:
        """Each station's a_i, given features by part types."""
        return self.base_load + self.total(self.load, features)

    def moments(self, features: Floats) -> Floats:
        """Each station's b_i, given features by part types."""
        return self.base_moment + self.total(self.moment, features)

    def total(self, coefficients: Floats, features: Floats) -> Floats:
        """What the visits add to each station, with `load` or `moment` for the coefficients."""
        if not len(self.part):
            return np.zeros(len(self.machines))
        features_by_visit = features.take(self.part, axis=1)
        added = np.einsum("fv,fv->v", coefficients, features_by_visit)
        return sum_by(self.station, added, len(self.machines))

    def by_type(self, coefficients: Floats) -> Floats:
        """Add up coefficients of features by visits into features by part types."""
        return np.array([sum_by(self.part, row, self.types) for row in coefficients], dtype=float)

    def as_matrices(self, coefficients: Floats) -> Floats:
        """Lay out coefficients of features by visits as features by part types by stations."""
        matrices = np.zeros((len(coefficients), self.types, len(self.machines)))
        matrices[:, self.part, self.station] = coefficients
        return matrices

    @cached_property
    def load_matrices(self) -> Floats:
        """For each of the `loading_features`, its coefficients in a_i as types by stations."""
        return self.as_matrices(self.load[self.loading_features])

    @cached_property
    def moment_matrices(self) -> Floats:
        """For each feature, its coefficients in b_i as types by stations."""
        return self.as_matrices(self.moment)

    @cached_property
    def loading_features(self) -> list[int]:
        """The features on which some a_i depends."""
        return np.flatnonzero(self.load.any(axis=1)).tolist()


def most_station_loads(workload: Workload) -> Floats:
    """By station, the largest load that its `max_utilization` allows, with room for rounding."""
    caps = np.array([station.limits.max_utilization for station in workload.network.stations])
    return workload.machines * np.minimum(caps * (1 + 2 * ROUNDING), 1.0)


@dataclass(frozen=True)
class StreamSums:
    """One fleet's work, with a row for each type, and a last row for the fixed flows if there are any.

    With x the loads for each part, and a last entry of 1 for the flows:

        T = trips @ x
        a = loaded_time @ x + (x @ pickups) @ (x @ empty_time) / T
        b = loaded_moment @ x + ((x @ pickups) @ (x @ empty_moment) + 2 (x @ loaded_time_from) @ (x @ empty_time)) / T
            + burst @ (n x - x)

    A load's mean wait behind its own lot, with one vehicle, is lag @ (n x - x) / T. `burst` and `lag` have no entry for
    the flows. Matrices have a column for each station at which trips start, and `starts` marks those stations. A
    stream that the fleet does not carry has only zeros.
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
    starts: Bools

    @classmethod
    def of(cls, rows: TypeRows, fleet: FleetWork) -> Self:
        """The sums of one of the workload's fleets."""
        streams = fleet.streams
        starts = streams.pickups.sum(axis=0) > 0
        first_trip = fleet.first_trip if rows.has_lots else np.zeros(len(fleet.legs))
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
            starts=starts,
        )

    @property
    def by_stream(self) -> list[Floats]:
        """All the fields that have a row for each stream or each type."""
        return [getattr(self, field.name) for field in fields(self) if field.name != "starts"]

    @cached_property
    def trip_divisors(self) -> Floats:
        """`trips`, with 1 in place of 0. A stream without trips has nothing else either, so its ratios are 0."""
        return np.where(self.trips > 0, self.trips, 1.0)

    def range_per_trip(self, by_stream: Floats) -> tuple[float, float]:
        """The least and the greatest by_stream @ x / T, which is a weighted mean of the streams' own ratios."""
        ratios = (by_stream / self.trip_divisors)[self.trips > 0]
        return float(ratios.min()), float(ratios.max())

    def rates(self, loads: Floats) -> Floats:
        """x: the part types' loads for each part, and then a 1 if there are fixed flows."""
        return loads if len(loads) == len(self.trips) else np.append(loads, 1.0)
