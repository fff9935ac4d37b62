"""What scrap leaves of a lot. See "Scrap" in docs/routings.md."""

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.network.lots import chance_of_any, loads_in_lot


class Survivors:
    """Of a lot's L parts N are left, in K of its n loads. Each part is left with the chance p, whatever the others do.

    The arguments broadcast with one another, and each figure has their shape.

    Args:
        survival: p.
        batches: Q.
        lots: L.
    """

    def __init__(self, survival: Floats, batches: Floats, lots: Floats) -> None:
        self._survival = survival
        self._batches = batches
        self._lots = lots

    @cached_property
    def lots(self) -> Floats:
        """P(N > 0)."""
        return chance_of_any(self._survival, self._lots)

    @cached_property
    def loads(self) -> Floats:
        """E[K]."""
        return self._full_loads * self._full_is_left + self._last_is_left

    @property
    def squared_loads(self) -> Floats:
        """E[K²]."""
        variance_of_full = self._full_is_left * (1 - self._full_is_left)
        variance_of_last = self._last_is_left * (1 - self._last_is_left)
        return self.loads**2 + self._full_loads * variance_of_full + variance_of_last

    @property
    def loads_seen(self) -> Floats:
        """E[K N] / L. A part that is there makes sure of its own load, and says nothing about the others."""
        share_in_last = self._last_load / self._lots
        own_is_left = (1 - share_in_last) * self._full_is_left + share_in_last * self._last_is_left
        return self._survival * (self.loads + 1 - own_is_left)

    @cached_property
    def _full_is_left(self) -> Floats:
        """The chance that a full load still has a part."""
        return chance_of_any(self._survival, self._batches)

    @cached_property
    def _last_is_left(self) -> Floats:
        """The same for the last load, which may have been short from the start."""
        return chance_of_any(self._survival, self._last_load)

    @cached_property
    def _full_loads(self) -> Floats:
        return loads_in_lot(self._batches, self._lots) - 1

    @cached_property
    def _last_load(self) -> Floats:
        return self._lots - self._full_loads * self._batches
