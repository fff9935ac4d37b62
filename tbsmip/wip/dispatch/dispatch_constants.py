"""The fitted constants of the dispatch rules' queue."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DispatchConstants:
    """Fitted by `python -m benchmarks.fit_dispatch`.

    Attributes:
        clustering: Under sttf, q waiting loads offer as much choice as q to this power would at random.
        idle_clustering: The same power for idle vehicles.
        idle_choice: How much more choice than that the idle vehicles after the first offer.
        sweeping: Under sttf, the share of their detours that vehicles save by working their way along.
        locality: How readily a vehicle is still at a station when the load that it brought calls.
        smoothing: What the machines take from the variability of the calls that they make.
    """

    clustering: float = 0.88
    idle_clustering: float = 0.67
    idle_choice: float = 1.73
    sweeping: float = 0.36
    locality: float = 0.89
    smoothing: float = 0.1
