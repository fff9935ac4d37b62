"""Shows the elapsed time in a terminal, during any stretch of a command that shows no progress of its own."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator
from typing import TextIO

# With the start of Python itself, this keeps a silence under two seconds.
_SILENT_SECONDS = 1.5
# Several updates a second keep the count of whole seconds even.
_SECONDS_BETWEEN_UPDATES = 0.2


class _Ticker:
    """Counts the seconds on the terminal's last line while nothing else is written."""

    def __init__(self, terminal: TextIO) -> None:
        self.finished = threading.Event()
        self._terminal = terminal
        self._lock = threading.RLock()
        self._started = time.monotonic()
        self._last_output = self._started
        self._shown = ""

    def run(self) -> None:
        while not self.finished.wait(_SECONDS_BETWEEN_UPDATES):
            with self._lock:
                now = time.monotonic()
                if now - self._last_output >= _SILENT_SECONDS:
                    self._shown = f"Working, {now - self._started:.0f} s"
                    self._put(f"\r{self._shown}")

    def clear(self) -> None:
        with self._lock:
            self._last_output = time.monotonic()
            if self._shown:
                blanks = " " * len(self._shown)
                self._put(f"\r{blanks}\r")
                self._shown = ""

    def _put(self, text: str) -> None:
        with contextlib.suppress(OSError):  # The terminal may be gone, and the work is worth more than this.
            self._terminal.write(text)
            self._terminal.flush()


class _ClearingStream:
    """A stream that clears the ticker's line before it is written to."""

    def __init__(self, stream: TextIO, ticker: _Ticker) -> None:
        self._stream = stream
        self.ticker = ticker

    def write(self, text: str) -> int:
        self.ticker.clear()
        return self._stream.write(text)

    def flush(self) -> None:
        self._stream.flush()

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)


@contextlib.contextmanager
def showing_elapsed_time() -> Iterator[None]:
    """Count the seconds whenever the output pauses. Nothing is shown where standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    ticker = _Ticker(sys.stderr)
    thread = threading.Thread(target=ticker.run, daemon=True)
    thread.start()
    try:
        with (
            contextlib.redirect_stdout(_ClearingStream(sys.stdout, ticker)),
            contextlib.redirect_stderr(_ClearingStream(sys.stderr, ticker)),
        ):
            yield
    finally:
        ticker.finished.set()
        thread.join()
        ticker.clear()


def stop_showing_elapsed_time() -> None:
    """For a command that is silent because it waits for the user."""
    if isinstance(sys.stderr, _ClearingStream):
        sys.stderr.ticker.finished.set()
