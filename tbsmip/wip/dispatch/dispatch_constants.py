"""The fitted constants of the dispatch rules' queue."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DispatchConstants:
    """Fitted by `python -m benchmarks.fit_dispatch`.

    Attributes:
        clustering: Under sttf, k vehicles or loads offer as much choice as k to this power would at random.
        locality: How readily a vehicle is still at a station when the load that it brought calls.
        smoothing: What the machines take from the variability of the calls that they make.
        gathering: With shared trips, the share of a load's wait during which others on its lane can join it.
        head_start: The part of the first call in the queue that does not count for that.
    """

    clustering: float = 0.84
    locality: float = 2.5
    smoothing: float = 0.16
    gathering: float = 1.0
    head_start: float = 0.2
