"""The few *features* of each part type's batch and lot, in which every load and second moment is linear.

With n loads in a lot of L parts, a type has five. In a plant without lots, n = 1 and L = Q, so the first two suffice.

Under scrap, a lot or a load may lose all its parts on the way. So each of a type's thinned cohorts has its own version
of a feature, which counts only what is left. Those stand in further rows.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by, sum_by_cell
from tbsmip.cached import cached_property
from tbsmip.network.lots import chance_of_any, loads_in_lot
from tbsmip.network.survivors import Survivors
from tbsmip.wip.workload import Workload

# The kinds of feature, which are also the first rows of an array of features. `Survivors` has the symbols.
LOADS = 0  # x = n / L, the loads for each part. Thinned, it is E[K] / L.
LOT = 1  # L
LOTS = 2  # 1 / L, the lots for each part. Thinned, it is P(N > 0) / L.
LOAD_PAIRS = 3  # n x. Thinned, it is E[K²] / L.
LOADS_IN_LOT = 4  # n. Thinned, it is E[K N] / L.

# A load or a lot whose chance to vanish is below this counts as safe. That is far within the bounds' room for rounding.
_NEGLIGIBLE_CHANCE = 1e-14


class Places(NamedTuple):
    """By cohort, where one kind of `CohortRates` stands: it is `factor` times the feature in `row`, of its own type."""

    row: Ints
    factor: Floats


class _Block(NamedTuple):
    """The `rows` of one `kind` of thinned features. `survival` holds p as rows by types, and 1 in unused cells."""

    kind: int
    rows: slice
    survival: Floats


class Features:
    """Lays out the features as rows by *types*, which are the part types that make a choice of their own.

    What a row beyond the five kinds means differs from type to type. A type with fewer cohorts than others leaves some
    cells unused, and every coefficient of those is 0.

    A *stream* is a cohort's loads, or all the fixed flows together. The types' intact cohorts come first, then the
    thinned cohorts, and last any flows. x has an entry for each stream: its feature `LOADS`, or 1 for the flows.

    Args:
        workload: The network's sums.
        merged: Whether all part types share one batch and have no lots. They then make one choice, and are one type.

    Attributes:
        types: The number of types.
        kinds: The number of rows that are not thinned: five if some part type has a lot, and else two.
        count: The number of all rows.
        places: By kind, where each cohort's rate stands.
        stream_type: The type of each stream but the flows.
        stream_row: The row of its feature `LOADS`.
        thinned_loads: The rows of the thinned cohorts' `LOADS`.
        thinned_lots: Those of their `LOTS`.
    """

    def __init__(self, workload: Workload, merged: bool) -> None:
        network = workload.network
        self.workload = workload
        self.is_merged = merged
        self.has_lots = bool(network.parts.has_lot.any())
        self.has_flows = bool(network.moves.is_fixed_flow.any())
        self.types = 1 if merged else len(network.parts)
        self.kinds = self.count = LOADS_IN_LOT + 1 if self.has_lots else LOT + 1

        self._cohorts = cohorts = network.cohorts
        self._cohort_type = self.type_of(cohorts.part)
        self._is_thinned = np.arange(len(cohorts)) >= len(network.parts)
        self.is_thinned = bool(self._is_thinned.any())
        self._blocks: list[_Block] = []
        self.thinned_loads = self.thinned_lots = slice(0)
        self.places = self._place_intact_cohorts()
        if self.is_thinned:
            self._place_thinned_cohorts()

        self.stream_type: Ints = np.append(np.arange(self.types), self._cohort_type[self._is_thinned])
        self.stream_row: Ints = np.append(np.full(self.types, LOADS), self.places[LOADS].row[self._is_thinned])

    def of_options(self, part: Ints, sizes: Ints, lots: Ints) -> Floats:
        """The features, with a column for each option: a type, with a batch size and a lot."""
        if self.has_lots:
            loads = loads_in_lot(sizes, lots)
            intact = np.array([loads / lots, lots, 1 / lots, loads**2 / lots, loads])
        else:
            intact = np.array([1 / sizes, sizes])
        if not self.is_thinned:
            return intact
        return np.vstack([intact, *(self._thinned(block, part, sizes, lots) for block in self._blocks)])

    @cached_property
    def kind_of_row(self) -> Ints:
        """By row, the kind of feature that it holds."""
        kinds = np.arange(self.count)
        for block in self._blocks:
            kinds[block.rows] = block.kind
        return kinds

    @cached_property
    def is_used(self) -> Bools:
        """As rows by types, the cells that hold a feature."""
        thinned = [block.survival < 1 for block in self._blocks]
        return np.vstack([np.ones((self.kinds, self.types), dtype=bool), *thinned])

    @cached_property
    def least_safe_size(self) -> Floats:
        """By type, the batch size from which no full load vanishes. From there on, all its streams have x = 1 / Q."""
        if not self.is_thinned:
            return np.ones(self.types)
        least_survival = self._blocks[0].survival.min(axis=0)
        with np.errstate(divide="ignore"):
            return np.maximum(np.log(_NEGLIGIBLE_CHANCE) / np.log1p(-least_survival), 1)

    def type_of(self, parts: Ints) -> Ints:
        """The type that each of these part types is, or belongs to."""
        return np.zeros_like(parts) if self.is_merged else parts

    def by_type(self, values: Floats) -> Floats:
        """Values with a row for each part type, added up if those are merged."""
        return values.sum(axis=0, keepdims=True) if self.is_merged else values

    def slopes(self, kind: int, by_cohort: Floats) -> Floats:
        """The slopes, as rows by types, of a sum with these coefficients of one kind of `CohortRates`.

        For the kind `LOT`, the coefficients are those of L, by part type.
        """
        cohorts = slice(len(by_cohort))
        row, factor = self.places[kind]
        shape = self.count, self.types
        return sum_by_cell(row[cohorts], self._cohort_type[cohorts], factor[cohorts] * by_cohort, shape)

    def slopes_at(self, terms: Mapping[int, Floats], types: Ints, columns: Ints) -> Floats:
        """Some of the `slopes` of many sums, as rows by pairs of one of the `types` and one of the `columns`.

        `terms` has, for some kinds, a matrix of coefficients with a row for each cohort and a column for each sum.
        """
        slopes = np.zeros((self.count, len(types)))
        part_types = len(self.workload.demand)
        if not part_types:  # A plant of flows alone.
            return slopes
        for kind, matrix in terms.items():
            row, factor = self.places[kind]
            if self.is_merged:
                slopes[row[0]] += factor[:part_types] @ matrix[:part_types, columns]
            else:
                slopes[row[0]] += factor[types] * matrix[types, columns]
            if len(matrix) > part_types:
                slopes += self._thinned_slopes_at(kind, matrix, types, columns)
        return slopes

    def _thinned_slopes_at(self, kind: int, matrix: Floats, types: Ints, columns: Ints) -> Floats:
        """What the thinned cohorts add to `slopes_at`, whose pairs are in rising order."""
        row, factor = self.places[kind]
        width = matrix.shape[1]
        is_asked_for = np.isin(np.arange(width), columns)
        thinned_factor = factor * self._is_thinned
        coefficients = matrix * np.outer(thinned_factor, is_asked_for)
        cohort, column = np.nonzero(coefficients)

        cells_of_pairs = types * width + columns
        cells = self._cohort_type[cohort] * width + column
        pair = np.searchsorted(cells_of_pairs, cells)
        shape = self.count, len(types)
        return sum_by_cell(row[cohort], pair, coefficients[cohort, column], shape)

    def by_kind(self, slopes: Floats) -> Floats:
        """Add the slopes of the thinned rows to those of their kinds. That is right where nothing vanishes."""
        if not self.is_thinned:
            return slopes
        is_of_kind = np.arange(self.kinds)[:, None] == self.kind_of_row
        return is_of_kind @ slopes

    # The streams

    def rates(self, features: Floats) -> Floats:
        """x, from features as rows by types. Any further axes are kept."""
        loads = features[self.stream_row, self.stream_type] if self.is_thinned else features[LOADS]
        if not self.has_flows:
            return loads
        of_flows = np.ones((1, *loads.shape[1:]), dtype=loads.dtype)
        return np.concatenate([loads, of_flows])

    def by_stream(self, per_load: Floats) -> Floats:
        """Coefficients of x, from values for one load of each cohort. A last row for fixed flows stays as it is."""
        demand = self.places[LOADS].factor
        per_part = (per_load[: len(demand)].T * demand).T
        if not (self.is_merged or self.has_flows):
            return per_part
        of_intact, of_thinned = np.split(per_part, [len(self.workload.demand)])
        return np.concatenate([self.by_type(of_intact), of_thinned, per_load[len(demand) :]])

    def stream_slopes(self, by_stream: Floats) -> Floats:
        """The slopes of by_stream @ x as rows by types, which leave out the flows. Any earlier axes are kept."""
        slopes = np.zeros((*by_stream.shape[:-1], self.count, self.types))
        self.add_stream_slopes(slopes, by_stream)
        return slopes

    def add_stream_slopes(self, slopes: Floats, by_stream: Floats) -> None:
        """Add the `stream_slopes` to some others, in place."""
        if self.is_thinned:
            slopes[..., self.stream_row, self.stream_type] += by_stream[..., : len(self.stream_type)]
        else:
            slopes[..., LOADS, :] += by_stream[..., : self.types]

    def of_flows(self, by_stream: Floats) -> float:
        """The entry of the fixed flows, or 0 if there are none."""
        return float(by_stream[-1]) if self.has_flows else 0.0

    def sum_over_streams(self, by_stream: Floats) -> Floats:
        """By type, the sum of its streams' entries, or of their rows."""
        if not self.is_thinned:
            return by_stream[: self.types]
        of_cohorts = by_stream[: len(self.stream_type)]
        if by_stream.ndim == 1:
            return sum_by(self.stream_type, of_cohorts)
        order = np.argsort(self.stream_type, kind="stable")
        firsts = np.searchsorted(self.stream_type[order], np.arange(self.types))
        return np.add.reduceat(of_cohorts[order], firsts)

    # The layout

    def _place_intact_cohorts(self) -> dict[int, Places]:
        """Put every cohort in the row of each kind. Without lots, the loads are the lots, and n is no feature."""
        demand = self.workload.demand[self._cohorts.part]
        ones = np.ones(len(demand))
        factors = {LOADS: demand, LOT: ones, LOTS: demand, LOAD_PAIRS: demand, LOADS_IN_LOT: ones}
        places = {}
        for kind, factor in factors.items():
            row = kind if kind < self.kinds else LOADS
            places[kind] = Places(np.full(len(demand), row), factor.copy())
        return places

    @cached_property
    def _has_parts(self) -> Bools:
        """By cohort, whether scrap leaves it anything. If not, it brings no work, and its cells are unused."""
        return 1 - self._cohorts.survival < 1

    def _place_thinned_cohorts(self) -> None:
        """Give rows of their own to the thinned features, except those that nothing uses or that another row gives."""
        workload = self.workload
        parts = workload.network.parts
        cohorts = self._cohorts
        places = self.places
        for each in places.values():
            each.factor[~self._has_parts] = 0
        self.thinned_loads = self._add_block(LOADS, self._is_thinned)

        # A lot of one load is left if that load is, and a part that is there sees just that load.
        is_one_load = self._is_thinned & ~parts.has_lot[cohorts.part]
        for kind in (LOTS, LOAD_PAIRS):
            places[kind].row[is_one_load] = places[LOADS].row[is_one_load]
        places[LOADS_IN_LOT].factor[is_one_load] *= cohorts.survival[is_one_load]

        # The share of the lots that are left is a constant, unless the lot is chosen and may be small.
        has_lot = self._is_thinned & ~is_one_load
        share_left = chance_of_any(cohorts.survival, parts.least_lot[cohorts.part].astype(float))
        may_vanish = 1 - share_left > _NEGLIGIBLE_CHANCE
        may_vary = has_lot & parts.has_chosen_lot[cohorts.part] & may_vanish
        is_constant = has_lot & ~may_vary
        places[LOTS].factor[is_constant] *= share_left[is_constant]
        has_setups = workload.setup_time.any(axis=1) | (workload.setup_cost > 0)
        self.thinned_lots = self._add_block(LOTS, may_vary & has_setups)

        has_load_times = workload.load_time.any(axis=1)
        for kind in (LOAD_PAIRS, LOADS_IN_LOT):
            self._add_block(kind, has_lot & has_load_times)

    def _add_block(self, kind: int, is_member: Bools) -> slice:
        """Add as many rows of a kind as the type with the most of these cohorts needs, and return them."""
        members = np.flatnonzero(is_member)
        if not len(members):
            return slice(0)
        types = self._cohort_type[members]  # The thinned cohorts come in the order of their part types.
        rank = np.arange(len(members)) - np.searchsorted(types, types)
        survival = np.ones((rank.max() + 1, self.types))
        survival[rank, types] = np.where(self._has_parts, self._cohorts.survival, 1.0)[members]

        rows = slice(self.count, self.count + len(survival))
        self.places[kind].row[members] = rows.start + rank
        self.count = rows.stop
        self._blocks.append(_Block(kind, rows, survival))
        return rows

    def _thinned(self, block: _Block, part: Ints, sizes: Ints, lots: Ints) -> Floats:
        """The features in a block's rows, with a column for each option."""
        survivors = Survivors(block.survival.take(part, axis=1), sizes.astype(float), lots.astype(float))
        if block.kind == LOTS or not self.has_lots:
            return survivors.lots / lots
        if block.kind == LOADS:
            return survivors.loads / lots
        if block.kind == LOAD_PAIRS:
            return survivors.squared_loads / lots
        return survivors.loads_seen
