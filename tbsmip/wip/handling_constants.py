"""The constants of several fleets, tours and shared trips. `python -m benchmarks.fit_handling` fits them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FleetsConstants:
    """Those of several fleets. All but the last weigh what the order of the calls does to the empty trips.

    Attributes:
        same_lot: The weight of the trips back for the next load of a lot.
        interruption: How soon other calls come between two loads of a lot.
        same_load: The weight of the loads that are fetched by the vehicle that brought them.
        not_twice: The weight of a steady machine's not calling twice running.
        overlap: The share of a lot's later loads' wait for a vehicle that they then save at the next machine.
    """

    same_lot: float = 1.12
    interruption: float = 1.58
    same_load: float = 0.28
    not_twice: float = 1.41
    overlap: float = 0.41


@dataclass(frozen=True)
class TourConstants:
    """Those of a tour.

    Attributes:
        lot_window: The gaps between trains within which a lot's loads count as one group.
        memory: By how many relaxation times of the queue for places that window grows for the wait in that queue.
        spreading: How soon a group that is large for the free places is spread over several trains.
        schedule_kept: The share of a schedule's regularity that is left in the loads that machines send on.
        smoothing: The weight of the machines' evenness in the wait for a place. Full trains add some of their own.
        bunching: How fast a train's delay grows, as it finds more loads at each further stop.
        room_power: The power to which the chance of room on a train counts in the variance of the handling.
        overtaking: How soon a late train is overtaken, and so stops delaying the others.
        uneven_starts: How much of a tour's variance the gaps at the first stop have when trains are late.
        convoys: How much more uneven they are if several trains follow a late one.
        idle_stops: How much uneven starts add to the stops without work.
        mates_power: The p of the norm that joins a station's queueing with the wait behind loads of the same train.
    """

    lot_window: float = 1.13
    memory: float = 1.78
    spreading: float = 6.9
    schedule_kept: float = 0.34
    smoothing: float = 1.62
    bunching: float = 2.94
    room_power: float = 3.52
    overtaking: float = 1.85
    uneven_starts: float = 0.33
    convoys: float = 3.76
    idle_stops: float = 0.53
    mates_power: float = 1.55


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
        clump_power: Under sttf, the calls come in clumps whose size is this power of the queue's length.
        longest_clumping: The length beyond which the clumps grow no further.
    """

    lot_window: float = 0.04
    burst: float = 0.7
    group_gain: float = 0.54
    rivalry: float = 1.99
    evenness: float = 2.2
    mates_power: float = 0.99
    clump_power: float = 0.27
    longest_clumping: float = 22.62
