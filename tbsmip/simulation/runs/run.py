"""One run of a scenario, from an empty plant. It moves on in short slices, and can be pickled between them."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel import loop
from tbsmip.simulation.kernel.calendar import calendar_of, with_more_entries
from tbsmip.simulation.kernel.histogram import BINS
from tbsmip.simulation.kernel.jit import IS_COMPILED
from tbsmip.simulation.kernel.linked_lists import empty_queues, enlarged, refill
from tbsmip.simulation.kernel.state import (
    ALL,
    CLOCK,
    COUNTS,
    GATHERING,
    LOAD,
    QUEUED,
    SPARE,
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

_EVENTS_A_SLICE = 2_000_000 if IS_COMPILED else 10_000
_FIRST_ROOM = 32
_MOST_LOADS_WAITING = 250_000
_MOST_LOTS_WAITING = 25


class Run:
    """`stream` numbers the independent runs from one seed. A run is `overflowed` once its queues outgrow their room."""

    def __init__(self, scenario: Scenario, seed: int, stream: int) -> None:
        self.inputs = scenario.inputs
        self.state = _empty_plant(scenario, np.random.SeedSequence(seed, spawn_key=(stream,)))
        self.overflowed = False
        waiting = max(_MOST_LOADS_WAITING, _MOST_LOTS_WAITING * int(self.inputs.stops["loads"].max()))
        self._most_loads = waiting + scenario.plan.devices + int(scenario.network.machines.sum())

    @property
    def now(self) -> float:
        return float(self.state.clock["now"][0])

    @property
    def trips(self) -> int:
        return int(self.state.clock["trips"][0])

    def advance(self, until: float) -> None:
        """Play one slice, which ends at the time `until` or before it."""
        while True:
            with np.errstate(over="ignore"):  # Random bits wrap around, of which NumPy warns when not compiled.
                loop.play(self.inputs, self.state, float(until), _EVENTS_A_SLICE)
            if self.now >= until or self.state.unused.ends["length"][ALL] >= SPARE:
                return
            room = len(self.state.loads)
            if room >= self._most_loads:
                self.overflowed = True
                return
            self.state = _with_room(self.state, min(max(room // 2, _FIRST_ROOM), self._most_loads - room))

    def start_counting(self, snapshot_gap: float = np.inf) -> None:
        """Forget all that was tallied so far."""
        for counts in (*self.state.tally, *self.state.histograms):
            counts.fill(0)
        clock = self.state.clock
        clock["counted_from"] = self.now
        clock["snapshot_gap"], clock["next_snapshot"] = snapshot_gap, self.now + snapshot_gap

    @property
    def counted_time(self) -> float:
        return self.now - float(self.state.clock["counted_from"][0])

    def time_by_stage(self) -> Floats:
        """The time spent at each stop in each stage, by the loads that are still in the plant too."""
        time, loads = self.state.tally.time.copy(), self.state.loads
        np.add.at(time, (loads["stop"], loads["stage"]), np.minimum(self.now - loads["since"], self.counted_time))
        return time[:, :UNUSED]


def loads_by_stage(scenario: Scenario, run: Run) -> Floats:
    """The mean number of loads, with a row for each stage and a column for each stop. Tickets are left out."""
    loads = run.time_by_stage().T[:GATHERING] / (run.counted_time or np.nan)
    loads[QUEUED, scenario.inputs.stops["loads"] > 1] = 0
    return loads


def _empty_plant(scenario: Scenario, seeds: np.random.SeedSequence) -> State:
    network, fleet = scenario.network, scenario.plan.devices
    parts, stations, stops = len(network.parts.demand), len(network.machines), len(scenario.inputs.stops)
    sources = scenario.routes.sources.copy()
    sources["stream"], sources["key"] = seeds.generate_state(2 * len(sources), np.uint64).reshape(2, -1)
    releases = _first_gaps(sources["gap_scv"], np.random.default_rng(seeds.spawn(1)[0])) / scenario.routes.lot_rate

    vehicles = np.zeros(fleet, VEHICLE)
    vehicles["station"] = np.resize(
        network.moves.destination, fleet
    )  # Only from a drop-off is every distance sure to be known.
    idle, idle_at = empty_queues(1, fleet), empty_queues(stations, fleet)
    refill(idle, ALL, np.arange(fleet))
    for station in np.flatnonzero(np.bincount(vehicles["station"])):
        refill(idle_at, int(station), np.flatnonzero(vehicles["station"] == station))

    clock = np.zeros(1, CLOCK)
    clock["next_snapshot"] = np.inf
    return State(
        clock=clock,
        calendar=calendar_of(releases, ~np.arange(len(sources), dtype=np.int64)),
        sources=sources,
        loads=np.zeros(0, LOAD),
        tickets=np.zeros(0, TICKET),
        vehicles=vehicles,
        free_machines=network.machines.astype(np.int64),
        queued_at=empty_queues(stations, 0),
        held=empty_queues(0, 0),
        calls=empty_queues(1, 0),
        calls_at=empty_queues(stations, 0),
        idle=idle,
        idle_at=idle_at,
        unused=empty_queues(1, 0),
        tally=Tally(
            time=np.zeros((stops, STAGES)),
            exits=np.zeros((stops, STAGES), np.int64),
            lead_time=np.zeros(parts),
            loads_finished=np.zeros(parts, np.int64),
            snapshot=np.zeros((len(COUNTS), stations), np.int64),
        ),
        histograms=Histograms(
            lead_time=np.zeros((parts, BINS), np.int64),
            pickup_wait=np.zeros(BINS, np.int64),
            queues=np.zeros((len(COUNTS), stations, BINS), np.int64),
        ),
    )


def _first_gaps(scv: Floats, rng: np.random.Generator) -> Floats:
    """In mean gaps. A random instant falls evenly within a gap that is drawn in proportion to its length."""
    phases, scv = rng.random(len(scv)), np.maximum(scv, CONSTANT_SCV)
    return phases * rng.gamma(1 / scv + 1, scv)


def _with_room(state: State, more: int) -> State:
    """The same state with more unused loads."""
    loads = np.concatenate([state.loads, np.zeros(more, LOAD)])
    loads["stage"][-more:] = UNUSED
    unused = enlarged(state.unused, 0, more)
    refill(unused, ALL, np.flatnonzero(loads["stage"] == UNUSED))
    return state._replace(
        calendar=with_more_entries(state.calendar, more),
        loads=loads,
        tickets=np.concatenate([state.tickets, np.zeros(more, TICKET)]),
        queued_at=enlarged(state.queued_at, 0, more),
        held=enlarged(state.held, more, more),
        calls=enlarged(state.calls, 0, more),
        calls_at=enlarged(state.calls_at, 0, more),
        unused=unused,
    )
