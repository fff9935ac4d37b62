"""The limits that the search puts a price on, each as a figure that must stay at or below 1."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.network.caps import Cap, CapKey, Owner, caps_of
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.network.network import Network
from tbsmip.wip.capped_figures import CappedFigures
from tbsmip.wip.fleet_queue import FleetCheck
from tbsmip.wip.measures import Measures, fleet_states


class Stress(NamedTuple):
    """A fleet must keep up at the `peak` of these limits, and without their `reserve`."""

    fleet: int
    limits: Limits


class Ceilings:
    """Some caps, and then some stresses. The *gap* of each is its figure over the most that is allowed, less 1.

    Args:
        caps: The caps.
        stresses: Further conditions under which a fleet must keep up.

    Attributes:
        has_shop_caps: Whether any cap is on the WIP, a lead time or a station. Those come first.
        of_fleets: The columns of all the others.
    """

    def __init__(self, caps: Sequence[Cap], stresses: Sequence[Stress] = ()) -> None:
        self._shop = CappedFigures([cap for cap in caps if cap.owner != "fleet"])
        self._fleet = CappedFigures([cap for cap in caps if cap.owner == "fleet"])
        self._stresses = tuple(stresses)
        self._shop_values = np.maximum(self._shop.values, TINY)
        self.has_shop_caps = bool(self._shop.caps)
        self.of_fleets = slice(len(self._shop.caps), None)

        self._kinds: dict[tuple[CapKey, Owner], tuple[Ints, Ints]] = {}
        kinds = [(cap.key, cap.owner) for cap in self._shop.caps]
        owners = np.array([cap.index for cap in self._shop.caps], dtype=np.int64)
        for kind in set(kinds):
            columns = np.flatnonzero([each == kind for each in kinds])
            self._kinds[kind] = columns, owners[columns]

    def __len__(self) -> int:
        return len(self._shop.caps) + len(self._fleet.caps) + len(self._stresses)

    def of_kind(self, key: CapKey, owner: Owner) -> tuple[Ints, Ints]:
        """The columns of one kind of cap on the shop, and the part type or station that owns each."""
        none = np.zeros(0, dtype=np.int64)
        return self._kinds.get((key, owner), (none, none))

    def value_at(self, columns: Ints) -> Floats:
        """The most that the figures of some caps on the shop may be."""
        return self._shop_values[columns]

    def gaps(self, measures: Measures, plans: int) -> Floats:
        """The gaps, as plans by ceilings. They mean nothing for a plan that is not stable."""
        gaps = np.empty((plans, len(self)))
        gaps[:, : self.of_fleets.start] = self._shop.figures(measures) / self._shop_values - 1
        gaps[:, self.of_fleets] = self.fleet_gaps(measures, plans)
        return gaps - ROUNDING

    def fleet_gaps(self, measures: Measures, plans: int) -> Floats:
        """The columns `of_fleets`, which need none of the stations' measures."""
        caps = len(self._fleet.caps)
        shares = np.empty((plans, caps + len(self._stresses)))
        shares[:, :caps] = self._fleet.figures(measures) / np.maximum(self._fleet.values, TINY)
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


def _saturation(measures: Measures, stress: Stress) -> Floats:
    """The share of the vehicles in service that the trips take if loads are always waiting."""
    fleet = fleet_states(measures)[stress.fleet]
    stressed = FleetCheck(fleet, stress.limits).fleet
    vehicles_lacking = np.maximum(1 + stress.limits.reserve - fleet.devices, 0)
    return stressed.saturated_load / stressed.devices + vehicles_lacking
