"""All that the event loop reads and writes, as arrays of records.

The loop knows only loads that follow routes from stop to stop. Each visit of the network is a stop. A fixed flow, the
return of empty containers, and the short last load of a lot each have a route of their own, with further stops. A visit
with branches has a stop for each way on, and a load is given one of them as it arrives (see `branches`).

A lot of several loads is represented at each machine by a ticket (see `tickets`). A ticket takes up an entry in the
array of loads, so that it can stand in the same queues and pass through stages as a load does.

A vehicle that holds several loads takes them from a lane, and keeps them in holds (see `cargo`). The stops of a tour
are called halts here, to tell them from those of a route.
"""

from typing import Literal, NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.simulation.kernel.calendar import EventCalendar
from tbsmip.simulation.kernel.linked_lists import INDEX, LinkedQueues

# The dispatch rules.
FCFS = 0
MOD_FCFS = 1
STTF = 2

# The stages of a load at one stop of its route.
QUEUED = 0  # It waits for a machine.
ON_MACHINE = 1  # It is set up for, and worked on.
CALLING = 2  # It waits for a vehicle to set off.
AWAITING = 3  # That vehicle is on its way.
CARRIED = 4
# Two more stages are for a load that is one of several in its lot.
HELD = 5  # It waits for its turn. Only the lot's ticket is QUEUED.
FOLLOWING = 6  # It is worked on after the lot's first load, and so needs no setup.
# In place of CARRIED, a load is in this stage on a train, or on a vehicle that another load called.
RIDING = 7
# The stages of a ticket, beside QUEUED.
GATHERING = 8  # Too few of the lot's loads have arrived for it to join the queue.
SERVED = 9  # The machine works on one of its loads.
STARVED = 10  # It holds its machine, but its next load is late.
SPENT = 11  # It is kept until its last load has reached the next machine.
# A load that is a lot of its own, or a ticket, has a machine, which waits for a worker.
UNATTENDED = 12
# A load passes through this stage, in no time, when the number of its parts changes.
RECOUNTED = 13
# An entry that is neither a load nor a ticket at present.
UNUSED = 14
STAGES = 15

# The steps of a vehicle that holds several loads. Each is an event.
ARRIVE = 0  # A train reaches a halt.
DELIVER = 1  # One of the loads that were put down arrives.
TAKE_UP = 2

# How a train spends its time.
IDLE = 0
EMPTY = 1
LOADED = 2  # It has a load aboard, or is handling one.
ACTIVITIES = 3

# What is counted each time that a train leaves a halt.
VISITS = 0
PUT_DOWN = 1
TAKEN_UP = 2
ABOARD = 3
KINDS_AT_A_HALT = 4

# What a snapshot counts at each station.
INPUT_PARTS = 0
OUTPUT_PARTS = 1
INPUT_LOADS = 2
OUTPUT_LOADS = 3
KINDS_OF_COUNT = 4

# `State.unused` holds a single queue, which has this number.
FREE_LIST = 0

# One event may need three unused entries: one for a load, and a ticket for each of its first two stops.
ENTRIES_FOR_AN_EVENT = 3


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


STOP = _record(
    source=INDEX,  # The part type or fixed flow whose route this is.
    visit=INDEX,  # The network's visit. It has no meaning on a route without parts.
    station=INDEX,
    crew=INDEX,  # `NOBODY` if the machines need no worker.
    next_stop=INDEX,  # It has no meaning at the last stop.
    other_way=INDEX,  # The stop for the visit's next branch.
    full_stop=INDEX,  # The stop that a lot's full loads make here.
    short_stop=INDEX,  # The stop that its last load makes here.
    fleet=INDEX,  # The fleet that takes the trip to the next stop, if there is a trip.
    lane=INDEX,  # Where a load waits for a vehicle that holds several. `NOBODY` if it has a vehicle to itself.
    hold=INDEX,  # Which of that vehicle's holds it rides in.
    batch=INDEX,  # The parts in a load as it is released. A fixed flow and empty containers have none.
    loads=INDEX,  # The loads in a lot as it is released.
    first_feed=INDEX,
    last_feed=INDEX,
    is_process=np.bool_,
    is_last=np.bool_,
    has_trip=np.bool_,  # Whether it takes a vehicle to reach the next stop.
    setup=np.float64,
    load_time=np.float64,
    work=np.float64,  # The mean time for a whole batch.
    work_scv=np.float64,
    failure_rate=np.float64,  # Failures per time unit of work. The three times above leave out the repairs.
    repair_time=np.float64,
    trip_time=np.float64,  # The mean time of the loaded trip.
    share_so_far=np.float64,  # The share of the visit's lots that take this way or an earlier one.
    hazard=np.float64,  # Minus the logarithm of the chance that a part is not scrapped here.
    attended_setup=np.float64,  # A machine that is slower by its availability keeps its worker no longer.
    attended=np.float64,  # The share of the running time for which the worker stays.
)
# A feed is one of the ways by which a lot can come to a machine. Those of one visit follow each other.
FEED = _record(
    from_visit=INDEX,  # The lot's last visit to a machine, or the start of its route.
    loads_to_start=INDEX,  # The lot joins the queue when so many of its loads have arrived.
)
CREW = _record(
    free=INDEX,
    busy=INDEX,
    since=np.float64,  # When these last changed.
)
# Sums over the loads that were started on a stop's machines.
SIZES = _record(loads=np.int64, parts=np.int64, squared_parts=np.float64)
FLEET = _record(
    rule=INDEX,
    loads_per_trip=INDEX,
    has_tour=np.bool_,  # The last four fields are a tour's.
    travel_scv=np.float64,
    interval=np.float64,
    stop_time=np.float64,
    pickup_time=np.float64,
    deposit_time=np.float64,
)
# The halts of all tours, fleet after fleet.
HALT = _record(
    fleet=INDEX,
    next_halt=INDEX,
    lane=INDEX,  # That of the loads that wait there.
    hold=INDEX,  # That of the loads that are bound for it.
    is_first=np.bool_,
    drive_time=np.float64,  # The mean time of the stretch to the next halt.
)
# Sums over the tours that a fleet has finished.
TOURS = _record(
    count=np.int64,
    time=np.float64,  # From the beginning of the taking up at the first halt to the end of the putting down there.
    gaps=np.float64,  # The time by which the train's next tour begins after that of the train before it.
)
# There is a timetable for each fleet, but only a tour uses it.
TIMETABLE = _record(
    tours=np.int64,  # How many have been given a time to begin.
    next_start=np.float64,  # The earliest time at which the next may begin to take up.
    stream=np.uint64,  # The key to all the tours.
)
# There is a source for each part type, and then one for each fixed flow.
SOURCE = _record(
    first_stop=INDEX,
    return_stop=INDEX,  # Where the route of the empty containers begins.
    empties_per_trip=INDEX,  # 0 if no containers go back.
    empties=INDEX,  # The containers that wait to go back.
    loads_released=INDEX,  # How many loads of the present lot are out.
    ticket=INDEX,  # The present lot's first ticket.
    gap=np.float64,  # The mean time between two chances of a release (see `releases`).
    gap_scv=np.float64,
    kept=np.float64,  # The share of the chances that lead to a release.
    chances=np.int64,  # How many there have been.
    stream=np.uint64,  # The key to all the chances.
    key=np.uint64,  # The key to the next lot's random times.
)
LOAD = _record(
    stop=INDEX,
    stage=INDEX,
    vehicle=INDEX,
    ticket=INDEX,  # Its lot's ticket at the last machine that the load reached.
    scrapped=INDEX,  # The parts that it has lost.
    released=np.float64,  # When it entered the plant.
    called=np.float64,  # When it last called a vehicle.
    since=np.float64,  # When its stage began.
    due=np.float64,  # When its stage will end, if it is on a machine or a vehicle is on its way.
    key=np.uint64,  # The key to all its random times.
    lot_key=np.uint64,  # The key to the branches that its lot takes, and to the keys of the lot's loads.
    draw_offset=np.int64,  # It grows at each branch, so that a second pass has other random times.
    hazard=np.float64,  # The sum over the machines that it has been through.
)
# A load that has ended upstream counts as arrived, done and moved on.
TICKET = _record(
    arrived=INDEX,  # The lot's loads that have reached this machine.
    done=INDEX,  # Those that the machine has finished.
    moved_on=INDEX,  # Those that have reached the next machine or the end of the route, or have ended.
    ended=INDEX,  # Those that have lost their last part, here or upstream.
    loads_to_start=INDEX,
    next=INDEX,  # The lot's ticket at the next machine.
    is_set_up=np.bool_,
)
VEHICLE = _record(
    station=INDEX,  # Where it last put down a load.
    since=np.float64,  # When it did so. For a train, when its activity began.
    # For a vehicle that holds several loads:
    fleet=INDEX,
    step=INDEX,  # What its next event does, such as DELIVER.
    first_hold=INDEX,
    aboard=INDEX,  # The loads in all its holds.
    # For a train:
    halt=INDEX,  # Where it stands, or is driving to.
    put_down=INDEX,  # The loads that it brought there.
    activity=INDEX,
    began=np.float64,  # When it began to take up for its present tour.
    key=np.uint64,  # The key to the random times of that tour.
)
CLOCK = _record(
    trips=np.int64,  # The work since the run began, as `Scenario.trip_rate` counts it.
    now=np.float64,
    counted_from=np.float64,  # When the tally began.
    next_snapshot=np.float64,
    snapshot_gap=np.float64,
)


class Inputs(NamedTuple):
    """What never changes during a run.

    Attributes:
        stops: A `STOP` for each stop.
        feeds: A `FEED` for each feed.
        fleets: A `FLEET` for each fleet.
        halts: A `HALT` for each halt.
        empty_time: The mean time of an empty trip, by fleet, origin and destination.
        lead_tick: The unit in which the histograms count lead times.
        pickup_tick: The unit in which they count the waits for a pick-up.
        has_cargo: True if some vehicle holds several loads or drives a tour, and else None. Numba compiles the loop
            once for each of the two types, so that a plant without such vehicles spends no time on them.
        has_routings: Likewise True if the plant has scrap, branches or crews, and else None.
    """

    stops: np.ndarray
    feeds: np.ndarray
    fleets: np.ndarray
    halts: np.ndarray
    empty_time: Floats
    lead_tick: float
    pickup_tick: float
    has_cargo: Literal[True] | None
    has_routings: Literal[True] | None


class Tally(NamedTuple):
    """Sums since counting began.

    Attributes:
        time: The time spent, by stop and stage. A stage is added when it ends.
        exits: The stages that have ended, by stop and stage.
        scrapped_time: As `time`, with each load counted once for each part that it has lost.
        sizes: The `SIZES` of each stop. They stay 0 in a plant without routings.
        lead_time: The sum of the finished parts' lead times, by part type.
        loads_ended: The loads that were finished or lost their last part, by part type.
        crew_time: The time for which workers were busy, by crew. It is added when one comes or goes.
        snapshot: Working space for one snapshot, by kind of count and station. It is 0 between snapshots.
        train_time: The time spent by trains, by fleet and activity. An activity is added when it ends.
        tours: A `TOURS` for each fleet.
        at_halts: The trains' visits, and the loads that they put down, took up and left with, by kind and halt.
    """

    time: Floats
    exits: Ints
    scrapped_time: Floats
    sizes: np.ndarray
    lead_time: Floats
    loads_ended: Ints
    crew_time: Floats
    snapshot: Ints
    train_time: Floats
    tours: np.ndarray
    at_halts: Ints


class Histograms(NamedTuple):
    """The distributions from which percentiles are read. The last axis of each holds the bins.

    Attributes:
        lead_time: The parts' lead times, by part type.
        pickup_wait: The waits for a pick-up, over all fleets.
        queues: The snapshots' counts, by kind of count and station.
        containers: The loads that a train brought, or those that it found waiting if they are more, by halt.
    """

    lead_time: Ints
    pickup_wait: Ints
    queues: Ints
    containers: Ints


class State(NamedTuple):
    """The plant at one instant.

    Attributes:
        clock: A single `CLOCK`.
        calendar: The coming events. A subject is the index of the load whose stage ends, or else it is negative. It is
            then ~k, where k counts the sources, the vehicles and the crews in a row: a source releases a load, a
            vehicle takes a step, or a worker comes free.
        sources: A `SOURCE` for each source.
        loads: A `LOAD` for each load, ticket and unused entry.
        tickets: A `TICKET` beside each entry of `loads`. It has a meaning only where that entry is a ticket.
        vehicles: A `VEHICLE` for each vehicle, fleet after fleet.
        timetables: A `TIMETABLE` for each fleet.
        crews: A `CREW` for each crew.
        free_machines: How many machines are free, by station.
        queued_at: The loads and tickets that wait for a machine, by station.
        unattended: Those that have a machine and wait for a worker, by crew.
        held: The loads that wait for their turn within their lot, by ticket.
        calls: The loads that wait for a vehicle, by fleet.
        calls_at: The same loads by fleet and station, as `dispatch.local_queue` numbers them. Unused under fcfs.
        lanes: Those of these loads that wait for a vehicle that holds several, by lane.
        holds: The loads on such vehicles, by hold.
        idle: The idle vehicles, by fleet. Trains answer no calls, and are never among them.
        idle_at: The same vehicles by fleet and station. Unused under fcfs.
        unused: The unused entries of `loads`.
        tally: The sums since counting began.
        histograms: The distributions since counting began.
    """

    clock: np.ndarray
    calendar: EventCalendar
    sources: np.ndarray
    loads: np.ndarray
    tickets: np.ndarray
    vehicles: np.ndarray
    timetables: np.ndarray
    crews: np.ndarray
    free_machines: Ints
    queued_at: LinkedQueues
    unattended: LinkedQueues
    held: LinkedQueues
    calls: LinkedQueues
    calls_at: LinkedQueues
    lanes: LinkedQueues
    holds: LinkedQueues
    idle: LinkedQueues
    idle_at: LinkedQueues
    unused: LinkedQueues
    tally: Tally
    histograms: Histograms
