"""The rates of lots and loads that still have a part. See "Scrap" in docs/routings.md."""

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.network.lots import loads_in_lot
from tbsmip.network.network import Network
from tbsmip.network.survivors import Survivors


class CohortRates:
    """The factors by which a plan enters the sums of a `Workload`, where nothing is scrapped and so p = 1.

    Each is of plans by cohorts, and depends on the sizes of the cohort's own part type alone. Of a lot's L parts N
    are left, in K of its n loads.

    Args:
        network: The network.
        batches: Q, as plans by part types.
        lots: L, in the same shape.
        has_split_lots: Whether some lot moves in more than one load.

    Attributes:
        nominal_lots: g = D / L, by part type.
    """

    def __init__(self, network: Network, batches: Floats, lots: Floats, has_split_lots: bool) -> None:
        self._network = network
        self._batches = batches
        self._lots = lots
        self._has_split_lots = has_split_lots
        self.nominal_lots: Floats = network.parts.demand / lots

    @cached_property
    def loads_in_lot(self) -> Floats:
        """n, by part type."""
        return loads_in_lot(self._batches, self._lots)

    @cached_property
    def nominal_loads(self) -> Floats:
        """f = g n, by part type."""
        if not self._has_split_lots:
            return self.nominal_lots
        return self.nominal_lots * self.loads_in_lot

    @property
    def lots(self) -> Floats:
        """g P(N > 0)."""
        return self.nominal_lots

    @property
    def loads(self) -> Floats:
        """g E[K]."""
        return self.nominal_loads

    @property
    def squared_loads(self) -> Floats:
        """g E[K²]."""
        return self.nominal_loads * self.loads_in_lot

    @property
    def loads_seen(self) -> Floats:
        """E[K N] / L: the loads that a part sees in its lot, times the chance that it is there."""
        return self.loads_in_lot


class ThinnedRates(CohortRates):
    """The same under scrap. Each of a lot's parts is left with its cohort's chance p, whatever became of the others."""

    @cached_property
    def lots(self) -> Floats:
        return self._by_cohort(self.nominal_lots) * self._left.lots

    @cached_property
    def loads(self) -> Floats:
        if not self._has_split_lots:
            return self.lots
        return self._by_cohort(self.nominal_lots) * self._left.loads

    @cached_property
    def squared_loads(self) -> Floats:
        if not self._has_split_lots:
            return self.lots
        return self._by_cohort(self.nominal_lots) * self._left.squared_loads

    @cached_property
    def loads_seen(self) -> Floats:
        return self._left.loads_seen

    @cached_property
    def _left(self) -> Survivors:
        survival = self._network.cohorts.survival
        return Survivors(survival, self._by_cohort(self._batches), self._by_cohort(self._lots))

    def _by_cohort(self, by_type: Floats) -> Floats:
        return by_type[:, self._network.cohorts.part]


def cohort_rates(network: Network, batches: Floats, lots: Floats, has_split_lots: bool) -> CohortRates:
    """The rates under some plans. The arguments are those of `CohortRates`."""
    kind = ThinnedRates if network.has_scrap else CohortRates
    return kind(network, batches, lots, has_split_lots)
