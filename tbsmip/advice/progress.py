"""What `advise` tells its caller while it runs, and the clock that can end its work."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

Stage: TypeAlias = Literal["compiling", "searching", "racing", "pricing"]

# The share of the whole work that is usually done when each stage begins and ends.
_SPANS: dict[Stage, tuple[float, float]] = {"searching": (0.0, 0.4), "racing": (0.4, 0.6), "pricing": (0.6, 1.0)}
_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class AdviceProgress:
    """How far `advise` has got.

    Attributes:
        stage: "compiling" comes once on a machine. Then plans are sought, the best few are raced, and the winner is
            priced.
        done: About what share of the whole work is done. None while compiling.
    """

    stage: Stage
    done: float | None = None


AdviceCallback: TypeAlias = Callable[[AdviceProgress], object]


class OutOfTime(Exception):
    """Ends a step of the work whose share of the time limit is spent."""


class Clock:
    """Reports progress, and raises `OutOfTime` from within long work.

    Args:
        time_limit: In seconds, or None.
        callback: Gets each `AdviceProgress`.

    Attributes:
        allowed_share: The share of the time limit at which `tick` begins to raise.
    """

    def __init__(self, time_limit: float | None, callback: AdviceCallback | None) -> None:
        self._time_limit = math.inf if time_limit is None else time_limit
        self._callback = callback
        self._began = time.perf_counter()
        self._reported = -math.inf
        self._progress = AdviceProgress("searching", 0.0)
        self.allowed_share = math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        return max(self._time_limit - self.seconds, 0.0)

    def restart(self) -> None:
        """Leave out the time so far."""
        self._began = time.perf_counter()
        self._reported = -math.inf

    def announce_compiling(self) -> None:
        if self._callback:
            self._callback(AdviceProgress("compiling"))

    def reach(self, stage: Stage, share: float) -> None:
        """Note that this share of a stage is done. Progress never goes back."""
        start, end = _SPANS[stage]
        done = max(start + min(share, 1.0) * (end - start), self._progress.done or 0.0)
        if stage != self._progress.stage:
            self._reported = -math.inf
        self._progress = AdviceProgress(stage, done)
        self.tick()

    def tick(self, _: object = None) -> None:
        """Call this often. It takes, and ignores, the argument of a solver's or a simulation's callback."""
        seconds = self.seconds
        if self._callback and seconds - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._reported = seconds
            self._callback(self._progress)
        if seconds > self.allowed_share * self._time_limit:
            raise OutOfTime
