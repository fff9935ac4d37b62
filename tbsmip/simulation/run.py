"""One run of a scenario, from an empty plant. It moves on in short slices, and can be pickled between them."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel import loop
from tbsmip.simulation.kernel.agenda import Agenda
from tbsmip.simulation.kernel.histogram import BINS
from tbsmip.simulation.kernel.jit import IS_COMPILED
from tbsmip.simulation.kernel.lines import NOBODY, Lines, empty_lines
from tbsmip.simulation.kernel.state import CLOCK, COUNTS, DEVICE, LOAD, STAGES, UNUSED, State, Tally
from tbsmip.simulation.scenario import Scenario

_EVENTS_A_SLICE = 2_000_000 if IS_COMPILED else 10_000
_FIRST_ROOM = 32
_MOST_LOADS_WAITING = 250_000


class Run:
    """`stream` numbers the independent runs from one seed. A run is `overflowed` once its queues outgrow their room."""

    def __init__(self, scenario: Scenario, seed: int, stream: int) -> None:
        self.layout = scenario.layout
        self.state = _empty_plant(scenario, np.random.SeedSequence(seed, spawn_key=(stream,)))
        self.overflowed = False
        self._most_loads = _MOST_LOADS_WAITING + scenario.devices + int(scenario.network.machines.sum())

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
                loop.play(self.layout, self.state, float(until), _EVENTS_A_SLICE)
            if self.now >= until or self.state.unused.ends["length"][0]:
                return
            room = len(self.state.loads)
            if room >= self._most_loads:
                self.overflowed = True
                return
            self.state = _with_room(self.state, min(max(room // 2, _FIRST_ROOM), self._most_loads - room))

    def start_counting(self, census_gap: float = np.inf) -> None:
        """Forget all that was tallied so far."""
        for counts in self.state.tally:
            counts.fill(0)
        clock = self.state.clock
        clock["counted_from"], clock["census_gap"], clock["next_census"] = self.now, census_gap, self.now + census_gap

    @property
    def counted_time(self) -> float:
        return self.now - float(self.state.clock["counted_from"][0])

    def time_by_stage(self) -> Floats:
        """The time that loads have spent at each stop in each stage, those still in the plant included."""
        time, loads = self.state.tally.time.copy(), self.state.loads
        np.add.at(time, (loads["stop"], loads["stage"]), np.minimum(self.now - loads["since"], self.counted_time))
        return time[:, :UNUSED]


def _empty_plant(scenario: Scenario, seeds: np.random.SeedSequence) -> State:
    network, fleet = scenario.network, scenario.devices
    parts, stations, stops = len(network.demand), len(network.machines), len(network.stop_part)
    sources = scenario.sources()
    sources["stream"], sources["key"] = seeds.generate_state(2 * parts, np.uint64).reshape(2, parts)
    releases = np.random.default_rng(seeds.spawn(1)[0]).exponential(1 / scenario.load_rate)
    order = np.argsort(releases)  # A sorted array is a heap.

    devices = np.zeros(fleet, DEVICE)
    devices["station"] = np.resize(network.leg_to, fleet)  # Only from a drop-off is every distance sure to be known.
    idle, idle_at = empty_lines(1, fleet), empty_lines(stations, fleet)
    _line_up(idle, 0, np.arange(fleet))
    for station in np.unique(devices["station"]):
        _line_up(idle_at, station, np.flatnonzero(devices["station"] == station))

    clock = np.zeros(1, CLOCK)
    clock["next_census"] = np.inf
    return State(
        clock=clock,
        agenda=Agenda(releases[order], ~order.astype(np.int64), np.array([parts], np.int64)),
        sources=sources,
        loads=np.zeros(0, LOAD),
        devices=devices,
        free_machines=network.machines.astype(np.int64),
        queued_at=empty_lines(stations, 0),
        calls=empty_lines(1, 0),
        calls_at=empty_lines(stations, 0),
        idle=idle,
        idle_at=idle_at,
        unused=empty_lines(1, 0),
        tally=Tally(
            time=np.zeros((stops, len(STAGES))),
            exits=np.zeros((stops, len(STAGES)), np.int64),
            lead_time=np.zeros(parts),
            lead_counts=np.zeros((parts, BINS), np.int64),
            census=np.zeros((len(COUNTS), stations), np.int64),
            queue_counts=np.zeros((len(COUNTS), stations, BINS), np.int64),
        ),
    )


def _with_room(state: State, more: int) -> State:
    """The same state, which has no unused load, with `more` of them."""

    def longer(array: np.ndarray) -> np.ndarray:
        return np.concatenate([array, np.zeros(more, array.dtype)])

    room, agenda = len(state.loads), state.agenda
    queued_at, calls, calls_at, unused = (
        Lines(lines.ends, longer(lines.links)) for lines in (state.queued_at, state.calls, state.calls_at, state.unused)
    )
    loads = longer(state.loads)
    loads["stage"][room:] = UNUSED
    _line_up(unused, 0, np.arange(room, room + more))
    agenda = Agenda(longer(agenda.times), longer(agenda.subjects), agenda.size)
    return state._replace(
        agenda=agenda, loads=loads, queued_at=queued_at, calls=calls, calls_at=calls_at, unused=unused
    )


def _line_up(lines: Lines, line: int, members: np.ndarray) -> None:
    """Fill an empty line."""
    lines.links["ahead"][members] = np.append(NOBODY, members[:-1])
    lines.links["behind"][members] = np.append(members[1:], NOBODY)
    lines.ends[line] = members[0], members[-1], *[len(members)] * 3
