"""Pools: groups of identical servers that share one queue."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.network.routes import NONE
from tbsmip.plant.schema.values import Dispatch


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool:
    """What all kinds of pool have in common.

    Attributes:
        name: What messages and results call it.
        servers: The number of machines, vehicles or workers. None if the plant leaves that to the plan.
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
        crew: The crew whose workers start its lots, as an index into the network's crews, or `NONE`.
    """

    servers: int
    is_process: bool
    scv: float
    availability: float
    repair_time: float
    max_queue: float = math.inf
    crew: int = NONE

    @property
    def kind(self) -> str:
        """What files and results call this kind of station."""
        return "process" if self.is_process else "io"


@dataclass(frozen=True, eq=False, kw_only=True)
class CrewPool(Pool):
    """The workers of one crew. Machines get them in the order in which they asked."""

    servers: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Tour:
    """The round that a fleet's trains drive. Its times allow for availability and traffic, but for the interval.

    Attributes:
        stops: The stations in the order of their visits. After the last, a train returns to the first.
        drive_time: d, for each stop, the mean time of the stretch that follows it.
        stop_time: The time for a stop that has anything to do.
        pickup_time: The time to take up one load.
        deposit_time: The time to put one load down.
        interval: I, the least time between two trains at the first stop. None if the trains are evenly spaced.
    """

    stops: Ints
    drive_time: Floats
    stop_time: float
    pickup_time: float
    deposit_time: float
    interval: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class FleetPool(Pool):
    """The vehicles of one fleet.

    The two matrices have a row for each origin and a column for each destination. They allow for the vehicles'
    availability and for traffic, and a way that no trip needs has no travel time. All times are those of a vehicle
    that is alone on the floor, and are to be multiplied by the `slowdown` of the fleet's size.

    Attributes:
        travel_scv: The variance of a trip's time over the square of its mean.
        empty_time: e, the mean time of an empty trip.
        loaded_time: l, the mean time of a loaded trip, with its pick-up and deposit.
        loads_per_trip: n, the most loads that one vehicle holds.
        congestion: The share of speed that each further vehicle takes from all.
        tour: The round that its trains drive, or None for vehicles that answer calls.
    """

    travel_scv: float
    empty_time: Floats
    loaded_time: Floats
    loads_per_trip: int = 1
    congestion: float = 0.0
    tour: Tour | None = None

    def slowdown(self, vehicles: ArrayLike) -> Floats:
        """The factor on all times with so many vehicles on the floor. It is infinite where they block one another."""
        pace = 1 - self.congestion * np.subtract(vehicles, 1)
        with np.errstate(divide="ignore"):
            return np.where(pace > ROUNDING, 1 / pace, np.inf)
