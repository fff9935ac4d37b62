"""The arrays of a run's state. The event loop cannot allocate, so they are made here, and enlarged when it pauses."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.calendar import EventCalendar, calendar_of, with_more_entries
from tbsmip.simulation.kernel.histogram import BINS
from tbsmip.simulation.kernel.linked_lists import LinkedQueues, empty_queues, enlarged, refill
from tbsmip.simulation.kernel.state import (
    ACTIVITIES,
    ARRIVE,
    CLOCK,
    CREW,
    FREE_LIST,
    KINDS_AT_A_HALT,
    KINDS_OF_COUNT,
    LOAD,
    SIZES,
    STAGES,
    TICKET,
    TIMETABLE,
    TOURS,
    UNUSED,
    VEHICLE,
    Histograms,
    State,
    Tally,
)
from tbsmip.simulation.kernel.streams import CONSTANT_SCV
from tbsmip.simulation.runs.scenario import Scenario


def empty_plant(scenario: Scenario, seeds: np.random.SeedSequence) -> State:
    """The state at time 0. All is idle, the trains are at their first halt, and there is no room for loads yet."""
    network = scenario.network
    stations = len(network.stations)
    fleets = len(network.fleets)

    sources = scenario.tables.sources.copy()
    timetables = np.zeros(fleets, TIMETABLE)
    keys = seeds.generate_state(2 * len(sources) + fleets, np.uint64)
    sources["stream"], sources["key"], timetables["stream"] = np.split(keys, [len(sources), 2 * len(sources)])
    generator = np.random.default_rng(seeds.spawn(1)[0])
    first_releases = _first_gaps(sources["gap_scv"], generator) / scenario.tables.lot_rate

    clock = np.zeros(1, CLOCK)
    clock["next_snapshot"] = np.inf
    vehicles = _vehicles(scenario)
    idle, idle_at = _idle_queues(scenario, vehicles)
    holds = scenario.fleet_tables.holds[vehicles["fleet"]]
    crews = _crews(scenario)
    calendar = _first_events(scenario, first_releases, vehicles)
    return State(
        clock=clock,
        calendar=with_more_entries(calendar, int(crews["free"].sum())),
        sources=sources,
        loads=np.zeros(0, LOAD),
        tickets=np.zeros(0, TICKET),
        vehicles=vehicles,
        timetables=timetables,
        crews=crews,
        free_machines=network.machines.astype(np.int64),
        queued_at=empty_queues(stations, members=0),
        unattended=empty_queues(len(crews), members=0),
        held=empty_queues(0, members=0),
        calls=empty_queues(fleets, members=0),
        calls_at=empty_queues(fleets * stations, members=0),
        lanes=empty_queues(scenario.fleet_tables.lanes, members=0),
        holds=empty_queues(int(holds.sum()), members=0),
        idle=idle,
        idle_at=idle_at,
        unused=empty_queues(1, members=0),
        tally=_empty_tally(scenario),
        histograms=_empty_histograms(scenario),
    )


def with_more_room(state: State, more: int) -> State:
    """The same state with so many more unused entries for loads and tickets."""
    new_loads = np.zeros(more, LOAD)
    new_loads["stage"] = UNUSED
    loads = np.concatenate([state.loads, new_loads])
    unused = enlarged(state.unused, members=more)
    refill(unused, FREE_LIST, np.flatnonzero(loads["stage"] == UNUSED))
    return state._replace(
        calendar=with_more_entries(state.calendar, more),
        loads=loads,
        tickets=np.concatenate([state.tickets, np.zeros(more, TICKET)]),
        queued_at=enlarged(state.queued_at, members=more),
        unattended=enlarged(state.unattended, members=more),
        held=enlarged(state.held, queues=more, members=more),
        calls=enlarged(state.calls, members=more),
        calls_at=enlarged(state.calls_at, members=more),
        lanes=enlarged(state.lanes, members=more),
        holds=enlarged(state.holds, members=more),
        unused=unused,
    )


def _first_gaps(scv: Floats, generator: np.random.Generator) -> Floats:
    """The time from a random instant to each source's next release, in mean gaps.

    A random instant falls evenly within a gap, and that gap is drawn in proportion to its length. For gamma gaps this
    adds 1 to the shape.
    """
    share_left = generator.random(len(scv))
    scv = np.maximum(scv, CONSTANT_SCV)
    return share_left * generator.gamma(1 / scv + 1, scv)


def _first_events(scenario: Scenario, first_releases: Floats, vehicles: np.ndarray) -> EventCalendar:
    """Each source's first release, and each train's arrival at its first halt at time 0."""
    sources = len(first_releases)
    trains = np.flatnonzero(scenario.inputs.fleets["has_tour"][vehicles["fleet"]])
    times = np.append(first_releases, np.zeros(len(trains)))
    subjects = ~np.append(np.arange(sources), sources + trains)
    return calendar_of(times, subjects.astype(np.int64))


def _vehicles(scenario: Scenario) -> np.ndarray:
    """All vehicles. Each fleet is spread over its own drop-offs, as only from these is every way sure to be known."""
    sizes = scenario.plan.fleets
    moves = scenario.network.moves
    tables = scenario.fleet_tables
    vehicles = np.zeros(scenario.plan.devices, VEHICLE)
    vehicles["fleet"] = np.repeat(np.arange(len(sizes)), np.array(sizes, np.int64))
    holds = tables.holds[vehicles["fleet"]]
    vehicles["first_hold"] = np.cumsum(holds) - holds

    for fleet, size in enumerate(sizes):
        own = vehicles["fleet"] == fleet
        dropoffs = moves.destination[moves.fleet == fleet]
        vehicles["station"][own] = np.resize(dropoffs, size)
        if tables.fleets["has_tour"][fleet]:
            vehicles["halt"][own] = tables.halts_of(fleet)[0]
            vehicles["step"][own] = ARRIVE
    return vehicles


def _crews(scenario: Scenario) -> np.ndarray:
    """All crews, with their workers free. Those who can never be needed are left out, as each takes room for an event.

    A machine may start its next lot at the instant when the worker of its last is due to leave, and so can use two.
    """
    network = scenario.network
    workers = [crew.servers for crew in network.crews]
    crews = np.zeros(len(workers), CREW)
    crews["free"] = np.minimum(workers, 2 * scenario.by_crew(network.machines))
    return crews


def _idle_queues(scenario: Scenario, vehicles: np.ndarray) -> tuple[LinkedQueues, LinkedQueues]:
    """The `idle` and `idle_at` of a state in which all vehicles that answer calls are idle."""
    fleets = scenario.inputs.fleets
    stations = len(scenario.network.stations)
    idle = empty_queues(len(fleets), len(vehicles))
    idle_at = empty_queues(len(fleets) * stations, len(vehicles))
    for fleet in np.flatnonzero(~fleets["has_tour"]).tolist():
        own = np.flatnonzero(vehicles["fleet"] == fleet)
        parked_at = vehicles["station"][own]
        refill(idle, fleet, own)
        for station in set(parked_at.tolist()):
            refill(idle_at, fleet * stations + station, own[parked_at == station])
    return idle, idle_at


def _empty_tally(scenario: Scenario) -> Tally:
    stops = len(scenario.inputs.stops)
    types = len(scenario.network.parts)
    stations = len(scenario.network.stations)
    return Tally(
        time=np.zeros((stops, STAGES)),
        exits=np.zeros((stops, STAGES), np.int64),
        scrapped_time=np.zeros((stops, STAGES)),
        sizes=np.zeros(stops, SIZES),
        lead_time=np.zeros(types),
        loads_ended=np.zeros(types, np.int64),
        crew_time=np.zeros(len(scenario.network.crews)),
        snapshot=np.zeros((KINDS_OF_COUNT, stations), np.int64),
        train_time=np.zeros((len(scenario.inputs.fleets), ACTIVITIES)),
        tours=np.zeros(len(scenario.inputs.fleets), TOURS),
        at_halts=np.zeros((KINDS_AT_A_HALT, len(scenario.inputs.halts)), np.int64),
    )


def _empty_histograms(scenario: Scenario) -> Histograms:
    types = len(scenario.network.parts)
    stations = len(scenario.network.stations)
    return Histograms(
        lead_time=np.zeros((types, BINS), np.int64),
        pickup_wait=np.zeros(BINS, np.int64),
        queues=np.zeros((KINDS_OF_COUNT, stations, BINS), np.int64),
        containers=np.zeros((len(scenario.inputs.halts), BINS), np.int64),
    )
