"""What the runs of all backends share: their reply, their time limit, and the handling of Ctrl-C."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from dataclasses import dataclass

# Unlike a limit on time, a limit on nodes ends a round in the same way on every machine.
MOST_NODES = 500
# A backend gets this share of the time that is left, so that it can still hand over its answer.
SHARE_OF_TIME_LEFT = 0.9
# A backend may read a limit of 0 as no limit.
LEAST_SECONDS = 0.01

_ENDING_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_ENDING_SIGNALS = [getattr(signal, name) for name in _ENDING_NAMES if hasattr(signal, name)]


@dataclass(frozen=True)
class Reply:
    """A backend's solution of one model.

    Attributes:
        values: The variables' values by their names in the LP file. Zeros may be left out.
        nodes: The nodes of the branch-and-bound tree, or None if the backend does not tell.
    """

    values: dict[str, float]
    nodes: int | None = None


@contextlib.contextmanager
def signals_held(*, interrupting: bool = False) -> Iterator[list[int]]:
    """Put off Ctrl-C and termination during a step that must not be cut short, and pass them on at its end.

    Args:
        interrupting: Whether each signal also raises KeyboardInterrupt at once.

    Yields:
        The list of the signals that have arrived. It stays empty outside the main thread, which alone can catch any.
    """
    arrived: list[int] = []

    def note(number: int, _: object) -> None:
        arrived.append(number)
        if interrupting:
            raise KeyboardInterrupt

    handlers = {number: signal.signal(number, note) for number in _catchable_signals()}
    try:
        yield arrived
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        # Ctrl-C goes last, because its exception would keep the others from being raised.
        for number in set(arrived) - {signal.SIGINT}:
            signal.raise_signal(number)
        if signal.SIGINT in arrived:
            signal.raise_signal(signal.SIGINT)


def _catchable_signals() -> list[int]:
    """The signals that end a program, without those that are ignored or that are handled outside Python."""
    if threading.current_thread() is not threading.main_thread():
        return []
    left_alone = (None, signal.SIG_IGN)
    return [number for number in _ENDING_SIGNALS if signal.getsignal(number) not in left_alone]
