"""The arrays of a run's state. The event loop cannot allocate, so they are made here, and enlarged when it pauses."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel.calendar import calendar_of, with_more_entries
from tbsmip.simulation.kernel.histogram import BINS
from tbsmip.simulation.kernel.linked_lists import LinkedQueues, empty_queues, enlarged, refill
from tbsmip.simulation.kernel.state import (
    CLOCK,
    FREE_LIST,
    KINDS_OF_COUNT,
    LOAD,
    STAGES,
    TICKET,
    UNUSED,
    VEHICLE,
    Histograms,
    State,
    Tally,
)
from tbsmip.simulation.kernel.streams import CONSTANT_SCV
from tbsmip.simulation.runs.scenario import Scenario


def empty_plant(scenario: Scenario, seeds: np.random.SeedSequence) -> State:
    """The state at time 0. All machines and vehicles are idle, and there is no room for loads yet."""
    network = scenario.network
    stations = len(network.stations)
    fleets = len(network.fleets)

    sources = scenario.tables.sources.copy()
    keys = seeds.generate_state(2 * len(sources), np.uint64)
    sources["stream"], sources["key"] = np.split(keys, 2)
    generator = np.random.default_rng(seeds.spawn(1)[0])
    first_releases = _first_gaps(sources["gap_scv"], generator) / scenario.tables.lot_rate
    source_ids = np.arange(len(sources), dtype=np.int64)

    clock = np.zeros(1, CLOCK)
    clock["next_snapshot"] = np.inf
    vehicles, idle, idle_at = _idle_vehicles(scenario)
    return State(
        clock=clock,
        calendar=calendar_of(first_releases, ~source_ids),
        sources=sources,
        loads=np.zeros(0, LOAD),
        tickets=np.zeros(0, TICKET),
        vehicles=vehicles,
        free_machines=network.machines.astype(np.int64),
        queued_at=empty_queues(stations, members=0),
        held=empty_queues(0, members=0),
        calls=empty_queues(fleets, members=0),
        calls_at=empty_queues(fleets * stations, members=0),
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
        held=enlarged(state.held, queues=more, members=more),
        calls=enlarged(state.calls, members=more),
        calls_at=enlarged(state.calls_at, members=more),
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


def _idle_vehicles(scenario: Scenario) -> tuple[np.ndarray, LinkedQueues, LinkedQueues]:
    """The `vehicles`, `idle` and `idle_at` of a state in which each fleet is spread over its own drop-offs.

    Only from a drop-off is the distance to every pick-up sure to be known.
    """
    plan = scenario.plan
    moves = scenario.network.moves
    stations = len(scenario.network.stations)
    fleet_of_vehicle = np.repeat(np.arange(len(plan.fleets)), plan.fleets)

    vehicles = np.zeros(plan.devices, VEHICLE)
    idle = empty_queues(len(plan.fleets), plan.devices)
    idle_at = empty_queues(len(plan.fleets) * stations, plan.devices)
    for fleet in range(len(plan.fleets)):
        own = np.flatnonzero(fleet_of_vehicle == fleet)
        dropoffs = moves.destination[moves.fleet == fleet]
        parked_at = np.resize(dropoffs, len(own))
        vehicles["station"][own] = parked_at
        refill(idle, fleet, own)
        for station in set(parked_at.tolist()):
            refill(idle_at, fleet * stations + station, own[parked_at == station])
    return vehicles, idle, idle_at


def _empty_tally(scenario: Scenario) -> Tally:
    stops = len(scenario.inputs.stops)
    types = len(scenario.network.parts)
    stations = len(scenario.network.stations)
    return Tally(
        time=np.zeros((stops, STAGES)),
        exits=np.zeros((stops, STAGES), np.int64),
        lead_time=np.zeros(types),
        loads_finished=np.zeros(types, np.int64),
        snapshot=np.zeros((KINDS_OF_COUNT, stations), np.int64),
    )


def _empty_histograms(scenario: Scenario) -> Histograms:
    types = len(scenario.network.parts)
    stations = len(scenario.network.stations)
    return Histograms(
        lead_time=np.zeros((types, BINS), np.int64),
        pickup_wait=np.zeros(BINS, np.int64),
        queues=np.zeros((KINDS_OF_COUNT, stations, BINS), np.int64),
    )
