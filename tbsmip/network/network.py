"""The network: pools, and the part types' visits and moves between them."""

import math
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, sum_by, sum_by_cell
from tbsmip.cached import cached_property
from tbsmip.network.bill import Bill
from tbsmip.network.cohorts import Cohorts
from tbsmip.network.feeds import Feeds
from tbsmip.network.pools import CrewPool, FleetPool, Pool, StationPool
from tbsmip.network.routes import Moves, PartTypes, Steps, Visits


@dataclass(frozen=True, eq=False)
class Network:
    """A plant as a queueing network. `network_of` builds it from a `Plant`.

    Attributes:
        name: The plant's name, for results.
        time_unit: The unit of all times and rates, for results.
        stations: The pools that loads visit, in the file's order.
        fleets: The pools that move loads.
        crews: The pools of workers.
        parts: The part types.
        bill: Which of them go into which.
        visits: The stops of all routes.
        steps: The ways from one stop to another.
        moves: The streams of loaded trips.
        max_wip: The most parts that the plant may hold, on average.
    """

    name: str
    time_unit: str
    stations: tuple[StationPool, ...]
    fleets: tuple[FleetPool, ...]
    crews: tuple[CrewPool, ...]
    parts: PartTypes
    bill: Bill
    visits: Visits
    steps: Steps
    moves: Moves
    max_wip: float = math.inf

    @property
    def pools(self) -> tuple[Pool, ...]:
        """All pools. The stations come first, so a station has the same index here and in `stations`."""
        return (*self.stations, *self.fleets, *self.crews)

    @property
    def sole_fleet(self) -> FleetPool:
        """The fleet of a network that has exactly one. Code that cannot take several says so by reading this."""
        (fleet,) = self.fleets
        return fleet

    @property
    def dispatch(self) -> str:
        """The fleets' rules as results name them, each rule once."""
        return ", ".join(dict.fromkeys(fleet.rule for fleet in self.fleets))

    @cached_property
    def has_scrap(self) -> bool:
        return bool(self.visits.scrap.any())

    @cached_property
    def has_branches(self) -> bool:
        """Whether some route is no plain chain."""
        return bool((self.steps.to_visit != self.steps.from_visit + 1).any())

    @cached_property
    def cohorts(self) -> Cohorts:
        """The part types' lots, by the share of their parts that scrap has left."""
        return Cohorts(len(self.parts), self.visits, self.moves)

    @cached_property
    def visit_rate(self) -> Floats:
        """For each visit, the parts that make it per time unit."""
        return self.parts.demand[self.visits.part] * self.visits.flow

    @cached_property
    def move_time(self) -> Floats:
        """For each move, the mean time of its loaded trip, on the fleet that makes it."""
        moves = self.moves
        times = np.zeros(len(moves))
        for index, fleet in enumerate(self.fleets):
            is_own = moves.fleet == index
            times[is_own] = fleet.loaded_time[moves.origin[is_own], moves.destination[is_own]]
        return times

    @cached_property
    def feeds(self) -> Feeds:
        """For each visit, the machines that its lots come from."""
        moves = self.moves
        steps = self.steps
        legs = moves.carries_parts
        if not self.has_branches:
            travel_to_visit = sum_by(moves.to_visit[legs], self.move_time[legs], len(self.visits))
            return Feeds.on_chains(self.visits, travel_to_visit)

        step_time = sum_by(self.step_of_leg, self.move_time[legs], len(steps))
        return Feeds.on_branches(self.visits, steps, step_time)

    @cached_property
    def step_of_leg(self) -> Ints:
        """For each move that carries parts, the step that it makes."""
        moves = self.moves
        legs = moves.carries_parts
        # Both tables are in the order of their two visits.
        step_keys = self.steps.from_visit * len(self.visits) + self.steps.to_visit
        leg_keys = moves.from_visit[legs] * len(self.visits) + moves.to_visit[legs]
        return np.searchsorted(step_keys, leg_keys)

    def by_part_and_station(self, parts: Ints, stations: Ints, values: Floats | float) -> Floats:
        """Add up values into a matrix with a row for each part type and a column for each station."""
        shape = len(self.parts), len(self.stations)
        return sum_by_cell(parts, stations, values, shape)

    # The stations' fields as arrays, with an entry for each station.

    @cached_property
    def machines(self) -> Ints:
        return np.array([station.servers for station in self.stations])

    @cached_property
    def crew(self) -> Ints:
        return np.array([station.crew for station in self.stations])

    @cached_property
    def is_process(self) -> Bools:
        return np.array([station.is_process for station in self.stations])

    @cached_property
    def scv(self) -> Floats:
        return np.array([station.scv for station in self.stations])

    @cached_property
    def availability(self) -> Floats:
        return np.array([station.availability for station in self.stations])

    @cached_property
    def repair_time(self) -> Floats:
        return np.array([station.repair_time for station in self.stations])

    @cached_property
    def repair_variance(self) -> Floats:
        """The variance that repairs add to a job's time, for each time unit that the job takes."""
        return 2 * (1 - self.availability) * self.repair_time
