"""The bill of materials: which part types are made of which others."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tbsmip.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Bill:
    """Each field has an entry for each line of the bill. A component's own lines come before those that use it.

    Attributes:
        user: The part type that is made.
        component: The part type that goes into it.
        quantity: How many go into each part that is started.
    """

    user: Ints
    component: Ints
    quantity: Floats

    @classmethod
    def of_lines(cls, lines: Sequence[tuple[int, int, float]]) -> Self:
        """A bill from its lines, each with a user, a component and a quantity."""
        user, component, quantity = np.reshape(lines, (-1, 3)).T
        return cls(user.astype(np.int64), component.astype(np.int64), quantity)

    def __len__(self) -> int:
        return len(self.user)

    def critical_paths(self, lead_time: Floats) -> Floats:
        """Each type's lead time plus the longest critical path among its components. The last axis is by type."""
        paths = np.array(lead_time, dtype=float)
        for user, component in zip(self.user.tolist(), self.component.tolist(), strict=True):
            by_this_component = lead_time[..., user] + paths[..., component]
            paths[..., user] = np.maximum(paths[..., user], by_this_component)
        return paths
