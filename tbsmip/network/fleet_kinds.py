"""The two questions about a fleet's kind that models, solvers and advice all ask."""

from tbsmip.network.pools import FleetPool


def is_fcfs_queue(fleet: FleetPool) -> bool:
    """Whether it is the classic M/G/c queue: one load a trip, first come, first served. It may have congestion."""
    return fleet.rule == "fcfs" and fleet.loads_per_trip == 1 and fleet.tour is None


def thrives_when_busy(fleet: FleetPool) -> bool:
    """Whether it needs less time for each load the more loads wait. It can then be nearly always busy, and have room.

    That holds for the nearest-first rules, for shared trips and for tours.
    """
    return not is_fcfs_queue(fleet)
