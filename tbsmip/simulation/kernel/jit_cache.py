"""Numba's cache of compiled code, made quick to load and safe against damaged files. It needs numba."""

import contextlib

from numba.core.caching import FunctionCache


class RepairingCache(FunctionCache):
    """Code that cannot be read from the cache is compiled again. Code that cannot be written to it is not kept."""

    def load_overload(self, signature: object, context: object) -> object:
        # The base class first imports all of numba's library, which takes longer than a simulation. The loop was
        # compiled without numba's runtime, and needs none of it.
        try:
            return self._load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(Exception):  # A full disk, or an index that is damaged and cannot be replaced.
            super().save_overload(signature, compiled)
