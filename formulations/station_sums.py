"""The stations' loads and second moments, as coefficients of the types' features."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by
from tbsmip.cached import cached_property
from tbsmip.formulations.features import LOAD_PAIRS, LOADS, LOADS_IN_LOT, LOT, LOTS, Features
from tbsmip.network.limits import ROUNDING
from tbsmip.wip.workload import Workload


class StationTerms(NamedTuple):
    """The two sums that `Workload` gives, for all stations. Each kind of feature has a matrix of cohorts by stations.

    Attributes:
        load: The terms of a_i that a choice changes.
        moment: Those of b_i.
        base_moment: The rest of b_i.
    """

    load: dict[int, Floats]
    moment: dict[int, Floats]
    base_moment: Floats

    @classmethod
    def of(cls, features: Features) -> Self:
        workload = features.workload
        load = {}
        moment = {LOT: workload.batch_moment}
        base_moment = workload.fixed_moment
        if workload.has_setups:
            load[LOTS] = workload.setup_time
            moment[LOTS] = workload.setup_moment
        if workload.has_load_times:
            load[LOADS] = workload.load_time
            moment[LOADS] = workload.load_moment
            moment[LOAD_PAIRS] = workload.load_square
            if features.has_lots:
                moment[LOADS_IN_LOT] = workload.load_cross
            else:  # n is always 1.
                base_moment = base_moment + features.places[LOADS_IN_LOT].factor @ workload.load_cross
        return cls(load, moment, base_moment)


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
    def of(cls, features: Features, chosen: Bools, weight: Floats) -> Self:
        """The sums of the `chosen` stations, given the `weight` of every station."""
        workload = features.workload
        part, station = np.nonzero(features.by_type(workload.visit_counts[:, chosen]))
        terms = StationTerms.of(features)
        columns = np.flatnonzero(chosen)[station]
        return cls(
            types=features.types,
            machines=workload.machines[chosen],
            most_load=most_station_loads(workload)[chosen],
            weight=weight[chosen],
            base_load=workload.processing_load[chosen],
            base_moment=terms.base_moment[chosen],
            part=part,
            station=station,
            load=features.slopes_at(terms.load, part, columns),
            moment=features.slopes_at(terms.moment, part, columns),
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
        totals = sum_by(self._cells[: coefficients.size], coefficients.ravel(), len(coefficients) * self.types)
        return totals.reshape(-1, self.types)

    def as_matrices(self, coefficients: Floats) -> Floats:
        """Lay out coefficients of features by visits as features by part types by stations."""
        matrices = np.zeros((len(coefficients), self.types, len(self.machines)))
        matrices[:, self.part, self.station] = coefficients
        return matrices

    @cached_property
    def _cells(self) -> Ints:
        """For each pair of a feature and a visit, its place among the features by part types, all flattened."""
        row_starts = self.types * np.arange(len(self.load))
        return (row_starts[:, None] + self.part).ravel()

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
