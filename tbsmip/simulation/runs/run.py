"""One run of a scenario, from an empty plant. It moves on in short slices, and can be pickled between them."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.simulation.kernel import loop
from tbsmip.simulation.kernel.jit import IS_COMPILED
from tbsmip.simulation.kernel.linked_lists import lengths
from tbsmip.simulation.kernel.state import CARRIED, ENTRIES_FOR_AN_EVENT, FREE_LIST, QUEUED, RIDING, UNATTENDED, UNUSED
from tbsmip.simulation.runs.allocation import empty_plant, with_more_room
from tbsmip.simulation.runs.scenario import Scenario

# Progress is reported, and Ctrl-C is heard, only between slices. Shorter ones would spend more time outside the loop.
_EVENTS_A_SLICE = 2_000_000 if IS_COMPILED else 10_000
# The room for loads grows by half at a time, and by at least this many entries.
_LEAST_GROWTH = 32
# A run stops when this many loads wait, or this many of the largest lot if that is more, so as not to fill the memory.
_MOST_LOADS_WAITING = 250_000
_MOST_LOTS_WAITING = 25


class Run:
    """The state of one run, and the means to play it on.

    Args:
        scenario: What is played.
        seed: The user's seed.
        stream: Which of the seed's independent runs this is.

    Attributes:
        overflowed: Whether the run has stopped because its queues outgrew their room.
    """

    def __init__(self, scenario: Scenario, seed: int, stream: int) -> None:
        seeds = np.random.SeedSequence(seed, spawn_key=(stream,))
        self.inputs = scenario.inputs
        self.state = empty_plant(scenario, seeds)
        self.overflowed = False
        most_waiting = max(_MOST_LOADS_WAITING, _MOST_LOTS_WAITING * scenario.largest_lot)
        self._most_room = most_waiting + scenario.places

    @property
    def now(self) -> float:
        return float(self.state.clock["now"][0])

    @property
    def trips(self) -> int:
        """The work since the run began, as `Scenario.trip_rate` counts it."""
        return int(self.state.clock["trips"][0])

    @property
    def counted_time(self) -> float:
        """The time since counting began."""
        return self.now - float(self.state.clock["counted_from"][0])

    def advance(self, until: float) -> None:
        """Play one slice, which ends at the time `until` or before it."""
        while True:
            with np.errstate(over="ignore"):  # Random bits wrap around, of which NumPy warns when not compiled.
                loop.play(self.inputs, self.state, float(until), _EVENTS_A_SLICE)
            unused = lengths(self.state.unused)[FREE_LIST]
            if self.now >= until or unused >= ENTRIES_FOR_AN_EVENT:
                return
            room = len(self.state.loads)
            if room >= self._most_room:
                self.overflowed = True
                return
            growth = max(room // 2, _LEAST_GROWTH)
            self.state = with_more_room(self.state, min(growth, self._most_room - room))

    def start_counting(self, snapshot_gap: float = np.inf) -> None:
        """Forget all that was tallied so far. From now on, take a snapshot of the queues at this interval."""
        for counts in (*self.state.tally, *self.state.histograms):
            counts.fill(0)
        clock = self.state.clock
        clock["counted_from"] = self.now
        clock["snapshot_gap"] = snapshot_gap
        clock["next_snapshot"] = self.now + snapshot_gap

    def time_by_stage(self) -> Floats:
        """The counted time that was spent in each stage, as stages by stops. Stages that have not ended count too."""
        return self._with_present_stages(self.state.tally.time, 1.0)

    def train_time(self) -> Floats:
        """The counted time that trains spent on each activity, as fleets by activities, the present ones included."""
        vehicles = self.state.vehicles
        trains = vehicles[self.inputs.fleets["has_tour"][vehicles["fleet"]]]
        time = self.state.tally.train_time.copy()
        on_present_activity = np.minimum(self.now - trains["since"], self.counted_time)
        np.add.at(time, (trains["fleet"], trains["activity"]), on_present_activity)
        return time

    def crew_time(self) -> Floats:
        """The counted time for which each crew's workers were busy, those at work now included."""
        crews = self.state.crews
        since_last_change = np.minimum(self.now - crews["since"], self.counted_time)
        return self.state.tally.crew_time + crews["busy"] * since_last_change

    def loads_by_stage(self) -> Floats:
        """The mean number of loads, as stages by stops.

        Tickets are left out. All on board count as CARRIED, and those that wait for a worker as QUEUED.
        """
        return self._mean_present(self.time_by_stage())

    def parts_by_stage(self) -> Floats:
        """The mean number of parts, in the same way."""
        scrapped_time = self._with_present_stages(self.state.tally.scrapped_time, self.state.loads["scrapped"])
        parts = self.loads_by_stage() * self.inputs.stops["batch"]
        return parts - self._mean_present(scrapped_time)

    def _with_present_stages(self, tallied: Floats, weights: np.ndarray | float) -> Floats:
        """A tally by stop and stage as stages by stops, with each load's time in its present stage weighted in."""
        loads = self.state.loads
        time = tallied.copy()
        in_present_stage = np.minimum(self.now - loads["since"], self.counted_time)
        np.add.at(time, (loads["stop"], loads["stage"]), weights * in_present_stage)
        return time[:, :UNUSED].T

    def _mean_present(self, time: Floats) -> Floats:
        period = self.counted_time or np.nan
        present = time[:RIDING] / period
        present[CARRIED] += time[RIDING] / period
        present[QUEUED] += time[UNATTENDED] / period
        queues_by_ticket = self.inputs.stops["loads"] > 1
        present[QUEUED, queues_by_ticket] = 0
        return present
