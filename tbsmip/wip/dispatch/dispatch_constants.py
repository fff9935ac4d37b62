"""The fitted constants of the dispatch rules' queue."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DispatchConstants:
    """Fitted by `python -m benchmarks.fit_dispatch`.

    Attributes:
        clustering: Under sttf, k vehicles or loads offer as much choice as k to this power would at random.
        locality: How readily a vehicle is still at a station when the load that it brought calls.
        smoothing: What the machines take from the variability of the calls that they make.
    """

    clustering: float = 0.84
    locality: float = 2.5
    smoothing: float = 0.16
