"""The fleet's queue that a plant's dispatch rule calls for."""

from tbsmip.wip.fleet_queue import FirstComeFirstServed, FleetQueue
from tbsmip.wip.workload import Workload


def fleet_queue_of(workload: Workload) -> FleetQueue:
    if workload.plant.fleet.dispatch == "fcfs":
        return FirstComeFirstServed
    from tbsmip.wip.dispatch.nearest_first import NearestFirst  # It needs SciPy, which is slow to import.

    return NearestFirst(workload)
