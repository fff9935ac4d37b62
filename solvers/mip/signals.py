"""Put off Ctrl-C and termination during a step that must not be cut short."""

import contextlib
import signal
import threading
from collections.abc import Iterator

_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextlib.contextmanager
def signals_held(*, interrupting: bool = False) -> Iterator[list[int]]:
    """Yield the list of signals that arrive, and pass them on at the end. Only the main thread can catch any.

    With `interrupting`, each also raises KeyboardInterrupt at once.
    """
    arrived: list[int] = []

    def note(number: int, _: object) -> None:
        arrived.append(number)
        if interrupting:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    caught = [number for number in _ENDINGS if is_main and signal.getsignal(number) not in (None, signal.SIG_IGN)]
    handlers = {number: signal.signal(number, note) for number in caught}
    try:
        yield arrived
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in sorted(set(arrived), key=lambda number: number == signal.SIGINT):
            signal.raise_signal(number)
