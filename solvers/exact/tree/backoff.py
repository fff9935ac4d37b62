"""Tries a costly step less often while it does not pay. The proof is valid however often it is tried."""

# After this many failures in a row, a step is tried only at one in this many of its chances.
_PATIENCE = 6


class Backoff:
    """The record of one such step, over all the nodes of a search."""

    def __init__(self) -> None:
        self._failures = 0
        self._chances_since = 0

    def is_due(self) -> bool:
        """Count a chance to take the step, and return whether to take it."""
        if self._failures < _PATIENCE:
            return True
        self._chances_since += 1
        return self._chances_since % _PATIENCE == 0

    def record(self, has_paid: bool) -> None:
        """Note what came of a try."""
        self._failures = 0 if has_paid else self._failures + 1
