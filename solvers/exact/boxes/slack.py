"""What a box knows of the slack that some options leave in their types' lead times (step 10)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints


@dataclass(frozen=True)
class KnownSlack:
    """With one of these options, a candidate that matters keeps its type's `max_lead_time` by at least so much.

    Attributes:
        keys: The options, in rising order.
        slack: The slack of each.
    """

    keys: np.ndarray
    slack: Floats

    @classmethod
    def of(cls, part: Ints, value: Ints, lot: Ints, slack: Floats) -> Self | None:
        """Keep the slack of those options that have any, which come in the order of a box's points."""
        has_slack = slack > 0
        if not has_slack.any():
            return None
        return cls(_keys(part, value, lot)[has_slack], slack[has_slack])

    def at(self, part: Ints, value: Ints, lot: Ints) -> Floats:
        """The slack of each of these options, or 0 if none is known."""
        keys = _keys(part, value, lot)
        place = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[place] == keys, self.slack[place], 0.0)


def _keys(part: Ints, value: Ints, lot: Ints) -> np.ndarray:
    """Complex numbers sort by their real part first. It holds the type and the value, both exactly."""
    return part * 2.0**32 + value + 1j * lot
