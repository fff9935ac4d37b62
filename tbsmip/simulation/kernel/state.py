"""All that the event loop reads and writes, as arrays of records."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.calendar import EventCalendar
from tbsmip.simulation.kernel.queues import Queues

FCFS, MOD_FCFS, STTF = range(3)

# A load's stages at one stop of its route. CALLING lasts until a vehicle sets off, and AWAITING until it is there.
STAGES = QUEUED, ON_MACHINE, CALLING, AWAITING, CARRIED, UNUSED = range(6)

# What a snapshot counts at each station.
COUNTS = INPUT_PARTS, OUTPUT_PARTS, INPUT_LOADS, OUTPUT_LOADS = range(4)

# The only queue of `calls`, `idle` and `unused`.
ALL = 0


def _record(whole: str = "", real: str = "", keys: str = "") -> np.dtype:
    kinds = (whole, np.int64), (real, np.float64), (keys, np.uint64)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()])


# `work` is the mean time for a whole load, and `carry` that of the trip to the next stop.
STOP = _record(whole="part station batch is_process is_last", real="setup work work_scv carry")
# Chances of a release come `gap` apart on average, and the share `kept` of them is taken. `key` is that of the next.
SOURCE = _record(whole="first_stop chances", real="gap kept", keys="stream key")
# `since` is when the stage began, and `due` when it will end.
LOAD = _record(whole="stop stage vehicle", real="released since due", keys="key")
VEHICLE = _record(whole="station", real="since")
CLOCK = _record(whole="trips", real="now counted_from next_snapshot snapshot_gap")


class Inputs(NamedTuple):
    """What never changes. Lead times are counted in multiples of `tick`."""

    stops: np.ndarray
    empty_time: Floats
    travel_scv: float
    rule: int
    tick: float


class Tally(NamedTuple):
    """Sums since counting began. `time` and `exits` are by stop and stage, and the next two by part type.

    `snapshot` is room for one count by kind and station.
    """

    time: Floats
    exits: Ints
    lead_time: Floats
    loads_finished: Ints
    snapshot: Ints


class Histograms(NamedTuple):
    """Of the lead times by part type, and of the snapshots' counts by kind and station."""

    lead_time: Ints
    queues: Ints


class State(NamedTuple):
    """The plant at one instant. The queues whose names end in `_at` are by station.

    An event's subject is the number of the load whose stage ends, or ~k for a release of part type k.
    """

    clock: np.ndarray
    calendar: EventCalendar
    sources: np.ndarray
    loads: np.ndarray
    vehicles: np.ndarray
    free_machines: Ints
    queued_at: Queues
    calls: Queues
    calls_at: Queues
    idle: Queues
    idle_at: Queues
    unused: Queues
    tally: Tally
    histograms: Histograms
