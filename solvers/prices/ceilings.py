"""The constraints of the search by prices, each scaled so that it reads: figure / limit - 1 <= 0."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.network.caps import Cap, CapKey, Owner, caps_of
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.network.network import Network
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.fleet_queue import FleetCheck
from tbsmip.wip.measures import Measures, fleet_states


class Stress(NamedTuple):
    """A capacity constraint: a fleet must keep up at the `peak` flow of some limits, with their `reserve` set aside.

    Attributes:
        fleet: The fleet's place among the network's fleets.
        limits: Those limits. Only the peak and the reserve are read.
    """

    fleet: int
    limits: Limits


class Ceilings:
    """The constraints of a search, one to a column: the caps on the shop, on the crews and on the fleets; the stresses.

    The *gap* of a constraint is its figure over the most that is allowed, less 1. It is broken if that is positive.

    Args:
        caps: The limits on single figures, such as a lead time.
        stresses: The fleets' capacity constraints.
        crew_saturation: The most that each crew's `crew_saturation` may be. It is empty if that is not limited.

    Attributes:
        has_shop_caps: Whether any cap is on the WIP, a lead time or a station.
        of_fleets: The columns of the fleets' caps and of the stresses.
    """

    def __init__(self, caps: Sequence[Cap], stresses: Sequence[Stress] = (), crew_saturation: ArrayLike = ()) -> None:
        shop_caps = [cap for cap in caps if cap.owner != "fleet"]
        fleet_caps = [cap for cap in caps if cap.owner == "fleet"]
        self._shop = CappedFigures(shop_caps)
        self._fleet = CappedFigures(fleet_caps)
        self._stresses = tuple(stresses)
        self._shop_values = np.maximum(self._shop.values, TINY)
        self._fleet_values = np.maximum(self._fleet.values, TINY)
        self._kinds = _by_kind(shop_caps)
        self.has_shop_caps = bool(shop_caps)
        self._most_saturation: Floats = np.asarray(crew_saturation, dtype=float)
        self._of_crews = slice(len(shop_caps), len(shop_caps) + len(self._most_saturation))
        self.of_fleets = slice(self._of_crews.stop, None)

    def __len__(self) -> int:
        return self.of_fleets.start + len(self._fleet.caps) + len(self._stresses)

    def of_kind(self, key: CapKey, owner: Owner) -> tuple[Ints, Ints]:
        """The columns of one kind of cap on the shop, and the part type or station that owns each."""
        none = np.zeros(0, dtype=np.int64)
        return self._kinds.get((key, owner), (none, none))

    def value_at(self, columns: Ints) -> Floats:
        """The most that the figures of some caps on the shop may be."""
        return self._shop_values[columns]

    def saturation_prices(self, gap_prices: Floats) -> Floats:
        """The price of one unit more of each crew's saturation, given that of each gap. It may be empty."""
        return gap_prices[self._of_crews] / self._most_saturation

    def gaps(self, measures: Measures, plans: int) -> Floats:
        """The gaps, as plans by constraints. They mean nothing for a plan that is not stable."""
        of_shop = slice(self._of_crews.start)
        gaps = np.empty((plans, len(self)))
        gaps[:, of_shop] = self._shop.figures(measures) / self._shop_values - 1
        if len(self._most_saturation):
            gaps[:, self._of_crews] = measures.crew_saturation / self._most_saturation - 1
        gaps[:, self.of_fleets] = self.fleet_gaps(measures, plans)
        return gaps - ROUNDING

    def fleet_gaps(self, measures: Measures, plans: int) -> Floats:
        """The columns `of_fleets`, which need none of the stations' measures."""
        caps = len(self._fleet.caps)
        columns = caps + len(self._stresses)
        shares = np.empty((plans, columns))
        figures = self._fleet.figures(measures)
        shares[:, :caps] = figures / self._fleet_values
        for column, stress in enumerate(self._stresses, start=caps):
            shares[:, column] = _saturation(measures, stress)
        return shares - 1


def ceilings_of(network: Network) -> Ceilings:
    """All the limits that a plant states."""
    stresses = []
    for index, fleet in enumerate(network.fleets):
        # Trains that cannot keep their interval are stable, so no endless wait holds the search back from that.
        if fleet.limits.is_stressed or fleet.tour:
            stresses.append(Stress(index, fleet.limits))
    return Ceilings(caps_of(network), stresses)


def _by_kind(caps: Sequence[Cap]) -> dict[tuple[CapKey, Owner], tuple[Ints, Ints]]:
    """For each kind of cap, its places in the list and the index of each one's owner."""
    kinds = [(cap.key, cap.owner) for cap in caps]
    owners = np.array([cap.index for cap in caps], dtype=np.int64)
    by_kind = {}
    for kind in set(kinds):
        columns = np.flatnonzero([each == kind for each in kinds])
        by_kind[kind] = columns, owners[columns]
    return by_kind


def _saturation(measures: Measures, stress: Stress) -> Floats:
    """The share of the vehicles in service that the trips take if loads are always waiting."""
    fleet = fleet_states(measures)[stress.fleet]
    stressed = FleetCheck(fleet, stress.limits).fleet
    vehicles_lacking = np.maximum(1 + stress.limits.reserve - fleet.devices, 0)
    return stressed.saturated_load / stressed.devices + vehicles_lacking
