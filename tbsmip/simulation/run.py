"""One run of a scenario, from an empty plant. It moves on in short slices, and can be pickled between them."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel import loop
from tbsmip.simulation.kernel.calendar import EventCalendar
from tbsmip.simulation.kernel.histogram import BINS
from tbsmip.simulation.kernel.jit import IS_COMPILED
from tbsmip.simulation.kernel.queues import NOBODY, Queues, empty_queues
from tbsmip.simulation.kernel.state import CLOCK, COUNTS, LOAD, STAGES, UNUSED, VEHICLE, Histograms, State, Tally
from tbsmip.simulation.scenario import Scenario

_EVENTS_A_SLICE = 2_000_000 if IS_COMPILED else 10_000
_FIRST_ROOM = 32
_MOST_LOADS_WAITING = 250_000


class Run:
    """`stream` numbers the independent runs from one seed. A run is `overflowed` once its queues outgrow their room."""

    def __init__(self, scenario: Scenario, seed: int, stream: int) -> None:
        self.inputs = scenario.inputs
        self.state = _empty_plant(scenario, np.random.SeedSequence(seed, spawn_key=(stream,)))
        self.overflowed = False
        self._most_loads = _MOST_LOADS_WAITING + scenario.plan.devices + int(scenario.network.machines.sum())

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
            if self.now >= until or self.state.unused.ends["length"][0]:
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
        clock["counted_from"], clock["snapshot_gap"], clock["next_snapshot"] = (
            self.now,
            snapshot_gap,
            self.now + snapshot_gap,
        )

    @property
    def counted_time(self) -> float:
        return self.now - float(self.state.clock["counted_from"][0])

    def time_by_stage(self) -> Floats:
        """The time that loads have spent at each stop in each stage, those still in the plant included."""
        time, loads = self.state.tally.time.copy(), self.state.loads
        np.add.at(time, (loads["stop"], loads["stage"]), np.minimum(self.now - loads["since"], self.counted_time))
        return time[:, :UNUSED]


def _empty_plant(scenario: Scenario, seeds: np.random.SeedSequence) -> State:
    network, fleet = scenario.network, scenario.plan.devices
    parts, stations, stops = len(network.demand), len(network.machines), len(network.stop_part)
    sources = scenario.sources()
    sources["stream"], sources["key"] = seeds.generate_state(2 * parts, np.uint64).reshape(2, parts)
    releases = np.random.default_rng(seeds.spawn(1)[0]).exponential(1 / scenario.load_rate)
    order = np.argsort(releases)  # A sorted array is a heap.

    vehicles = np.zeros(fleet, VEHICLE)
    vehicles["station"] = np.resize(network.move_to, fleet)  # Only from a drop-off is every distance sure to be known.
    idle, idle_at = empty_queues(1, fleet), empty_queues(stations, fleet)
    _fill_queue(idle, 0, np.arange(fleet))
    for station in np.unique(vehicles["station"]):
        _fill_queue(idle_at, station, np.flatnonzero(vehicles["station"] == station))

    clock = np.zeros(1, CLOCK)
    clock["next_snapshot"] = np.inf
    return State(
        clock=clock,
        calendar=EventCalendar(releases[order], ~order.astype(np.int64), np.array([parts], np.int64)),
        sources=sources,
        loads=np.zeros(0, LOAD),
        vehicles=vehicles,
        free_machines=network.machines.astype(np.int64),
        queued_at=empty_queues(stations, 0),
        calls=empty_queues(1, 0),
        calls_at=empty_queues(stations, 0),
        idle=idle,
        idle_at=idle_at,
        unused=empty_queues(1, 0),
        tally=Tally(
            time=np.zeros((stops, len(STAGES))),
            exits=np.zeros((stops, len(STAGES)), np.int64),
            lead_time=np.zeros(parts),
            loads_finished=np.zeros(parts, np.int64),
            snapshot=np.zeros((len(COUNTS), stations), np.int64),
        ),
        histograms=Histograms(
            lead_time=np.zeros((parts, BINS), np.int64), queues=np.zeros((len(COUNTS), stations, BINS), np.int64)
        ),
    )


def _with_room(state: State, more: int) -> State:
    """The same state, which has no unused load, with `more` of them."""

    def longer(array: np.ndarray) -> np.ndarray:
        return np.concatenate([array, np.zeros(more, array.dtype)])

    room, calendar = len(state.loads), state.calendar
    queued_at, calls, calls_at, unused = (
        Queues(queues.ends, longer(queues.links))
        for queues in (state.queued_at, state.calls, state.calls_at, state.unused)
    )
    loads = longer(state.loads)
    loads["stage"][room:] = UNUSED
    _fill_queue(unused, 0, np.arange(room, room + more))
    calendar = EventCalendar(longer(calendar.times), longer(calendar.subjects), calendar.size)
    return state._replace(
        calendar=calendar, loads=loads, queued_at=queued_at, calls=calls, calls_at=calls_at, unused=unused
    )


def _fill_queue(queues: Queues, queue: int, members: np.ndarray) -> None:
    """Fill an empty queue."""
    queues.links["ahead"][members] = np.append(NOBODY, members[:-1])
    queues.links["behind"][members] = np.append(members[1:], NOBODY)
    queues.ends[queue] = members[0], members[-1], *[len(members)] * 3
