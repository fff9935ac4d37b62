"""The constants of the models of tours and shared trips. `python -m benchmarks.fit_handling` fits them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TourConstants:
    """Those of a tour.

    Attributes:
        lot_window: The gaps between trains within which a lot's loads count as one group.
        smoothing: The weight of the machines' evenness in the wait for a place. Full trains add some of their own.
        bunching: How fast a train's delay grows, as it finds more loads at each further stop.
        uneven_starts: How much of a tour's variance the gaps at the first stop have when trains are late.
        mates_power: The p of the norm that joins a station's queueing with the wait behind loads of the same train.
    """

    lot_window: float = 0.66
    smoothing: float = 1.78
    bunching: float = 2.42
    uneven_starts: float = 1.6
    mates_power: float = 1.6


@dataclass(frozen=True)
class SharingConstants:
    """Those of shared trips.

    Attributes:
        lot_window: The trip times within which a lot's loads count as one group.
        burst: The weight of a new lot's burst of calls, counted in full trips.
        group_gain: The share of the wait that a load saves by travelling with its group.
        rivalry: How much sharing is lost when a second vehicle sets off for a lane before the first gets there.
        evenness: How much more evenly the calls for a vehicle come if all loads take one lane.
        mates_power: The p of the norm that joins a station's queueing with the wait behind loads of the same trip.
    """

    lot_window: float = 0.11
    burst: float = 1.35
    group_gain: float = 0.59
    rivalry: float = 1.59
    evenness: float = 1.82
    mates_power: float = 1.02
