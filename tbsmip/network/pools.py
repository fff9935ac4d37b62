"""Pools: groups of identical servers that share one queue."""

import math
from dataclasses import dataclass

from tbsmip.arrays import Floats
from tbsmip.network.limits import Limits
from tbsmip.plant.schema.values import Dispatch


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool:
    """What all kinds of pool have in common.

    Attributes:
        name: What messages and results call it.
        servers: The number of machines or vehicles. None if the plant leaves that to the plan.
        rule: The order in which the queue is served.
        limits: What the pool must keep.
    """

    name: str
    servers: int | None
    rule: Dispatch = "fcfs"
    limits: Limits = Limits()  # noqa: RUF009  # It is frozen, so all pools can share it.


@dataclass(frozen=True, eq=False, kw_only=True)
class StationPool(Pool):
    """The machines of one station, or a dock or a store.

    Attributes:
        is_process: False for a dock or a store, which takes no time.
        scv: The variance of a part's time over the square of its mean.
        availability: The share of a machine's busy time that is not spent on repairs.
        repair_time: The mean time of a repair. With 0 the machine does not stop, but is slower by its availability.
        max_queue: The most parts that its input and output queues may hold together, on average.
    """

    servers: int
    is_process: bool
    scv: float
    availability: float
    repair_time: float
    max_queue: float = math.inf

    @property
    def kind(self) -> str:
        """What files and results call this kind of station."""
        return "process" if self.is_process else "io"


@dataclass(frozen=True, eq=False, kw_only=True)
class FleetPool(Pool):
    """The vehicles of one fleet.

    The two matrices have a row for each origin and a column for each destination. They allow for the vehicles'
    availability and for traffic, and a way that no trip needs has no travel time.

    Attributes:
        travel_scv: The variance of a trip's time over the square of its mean.
        empty_time: e, the mean time of an empty trip.
        loaded_time: l, the mean time of a loaded trip, with its pick-up and deposit.
    """

    travel_scv: float
    empty_time: Floats
    loaded_time: Floats
