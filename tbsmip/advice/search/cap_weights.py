"""How caps of different kinds and numbers are weighed against each other in a search."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.network.caps import Cap

# Caution is a factor on one queue's wait. Other figures are known better, and get it to these powers: a sum over many
# queues, a fleet's load, and a station's, which is exact but for the time that its machines wait for late loads.
_POWER_FOR_SUMS = 1 / 2
POWER_FOR_FLEET_LOAD = 1 / 3
_POWER_FOR_STATION_LOAD = 1 / 10


class CapWeights(NamedTuple):
    """Each array has an entry for each cap.

    Attributes:
        shares: Its weight in a plan's violation. The caps of one kind count as one, however many they are.
        powers: The power of a search's caution by which its figure is multiplied.
    """

    shares: Floats
    powers: Floats


def cap_weights(caps: Sequence[Cap]) -> CapWeights:
    counts = Counter((cap.key, cap.owner) for cap in caps)
    shares = [1 / counts[cap.key, cap.owner] for cap in caps]
    return CapWeights(np.array(shares), np.array([_power(cap) for cap in caps]))


def _power(cap: Cap) -> float:
    if cap.key in ("max_wip", "max_lead_time"):
        return _POWER_FOR_SUMS
    if cap.key == "max_utilization":
        return POWER_FOR_FLEET_LOAD if cap.owner == "fleet" else _POWER_FOR_STATION_LOAD
    return 1.0
