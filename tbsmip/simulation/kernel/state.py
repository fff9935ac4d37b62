"""All that the event loop reads and writes, as arrays of records.

The loop knows only loads that follow routes. A fixed flow, the return of empty containers, and the short last load of a
lot each have a route of their own, whose `batch` says how many parts the load holds.
"""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.calendar import EventCalendar
from tbsmip.simulation.kernel.linked_lists import INDEX, Queues

FCFS, MOD_FCFS, STTF = range(3)

# The stages of a load at one stop of its route.
QUEUED = 0  # For a machine.
ON_MACHINE = 1  # With the setup.
CALLING = 2  # Until a vehicle sets off.
AWAITING = 3  # Until that vehicle is there.
CARRIED = 4
# A load of a larger lot is HELD until its turn, while the lot's ticket is QUEUED. All but the first need no setup.
HELD = 5
FOLLOWING = 6
# A ticket stands for a lot at one station. It takes the place of an unused load, so that it can queue like one.
GATHERING = 7  # Until enough of its loads are there.
SERVED = 8
STARVED = 9  # It holds its machine, and its next load is late.
SPENT = 10  # Until its last load has reached the next machine.
UNUSED = 11
STAGES = 12

# What a snapshot counts at each station.
COUNTS = INPUT_PARTS, OUTPUT_PARTS, INPUT_LOADS, OUTPUT_LOADS = range(4)

# The only queue of `calls`, `idle` and `unused`.
ALL = 0

# One event takes at most so many unused loads: a load, and a ticket for each of its first two stops.
SPARE = 3

_REAL, _WHOLE, _KEY = np.float64, np.int64, np.uint64


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


STOP = _record(
    source=INDEX,
    station=INDEX,
    batch=INDEX,
    loads=INDEX,  # In the lot.
    loads_to_start=INDEX,  # The lot joins the queue when so many are there.
    is_process=np.bool_,
    is_last=np.bool_,
    has_trip=np.bool_,  # To the next stop.
    setup=_REAL,
    load_time=_REAL,
    work=_REAL,  # The mean time for all the load's parts.
    work_scv=_REAL,
    failure_rate=_REAL,  # While the machine works. The three times above leave out the repairs.
    repair_time=_REAL,
    carry=_REAL,  # The mean time of the trip.
)
# One for each part type, and then one for each fixed flow.
SOURCE = _record(
    first_stop=INDEX,
    short_stop=INDEX,  # Where the route of a lot's last load begins.
    return_stop=INDEX,  # Where the route of the empty containers begins.
    empties_per_trip=INDEX,  # 0 if none go back.
    empties=INDEX,  # Those that wait to go.
    loads_released=INDEX,  # Of the lot that is being released.
    ticket=INDEX,  # Of that lot.
    gap=_REAL,  # The mean time between two chances of a release.
    gap_scv=_REAL,
    kept=_REAL,  # The share of the chances that is taken.
    chances=_WHOLE,  # So far.
    stream=_KEY,
    key=_KEY,  # Of the next lot.
)
LOAD = _record(
    stop=INDEX,
    stage=INDEX,
    vehicle=INDEX,
    ticket=INDEX,  # Its lot's, at the last machine that it reached.
    released=_REAL,
    called=_REAL,
    since=_REAL,  # When the stage began.
    due=_REAL,  # When the stage will end, on a machine or while a vehicle is on its way.
    key=_KEY,
)
# It counts the lot's loads that have arrived, are done, and have reached the machine of the `next` ticket.
TICKET = _record(arrived=INDEX, done=INDEX, moved_on=INDEX, next=INDEX)
VEHICLE = _record(station=INDEX, since=_REAL)
CLOCK = _record(trips=_WHOLE, now=_REAL, counted_from=_REAL, next_snapshot=_REAL, snapshot_gap=_REAL)


class Inputs(NamedTuple):
    """What never changes. The histograms count lead times and waits for a pick-up in multiples of their ticks."""

    stops: np.ndarray
    empty_time: Floats
    travel_scv: float
    rule: int
    lead_tick: float
    pickup_tick: float


class Tally(NamedTuple):
    """Sums since counting began. `time` and `exits` are by stop and stage, and the next two by source.

    `lead_time` is summed over parts. `snapshot` is room for one count by kind and station.
    """

    time: Floats
    exits: Ints
    lead_time: Floats
    loads_finished: Ints
    snapshot: Ints


class Histograms(NamedTuple):
    """Of the parts' lead times by type, the waits for a pick-up, and the snapshots' counts by kind and station."""

    lead_time: Ints
    pickup_wait: Ints
    queues: Ints


class State(NamedTuple):
    """The plant at one instant. The queues whose names end in `_at` are by station, and `held` is by ticket.

    An event's subject is the number of the load whose stage ends, or ~k for a release from source k. Under fcfs,
    `calls_at` and `idle_at` are not kept up.
    """

    clock: np.ndarray
    calendar: EventCalendar
    sources: np.ndarray
    loads: np.ndarray
    tickets: np.ndarray
    vehicles: np.ndarray
    free_machines: Ints
    queued_at: Queues
    held: Queues
    calls: Queues
    calls_at: Queues
    idle: Queues
    idle_at: Queues
    unused: Queues
    tally: Tally
    histograms: Histograms
