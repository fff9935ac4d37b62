"""The part types, the visits that their routes make, and the moves between stations. Each is a table of arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints, ratio_or_zero
from tbsmip.cached import cached_property

# Stands in an array of indices where there is no part type, visit or move to point to.
NONE = -1


@dataclass(frozen=True, eq=False)
class PartTypes:
    """Each field but the last has an entry for each part type, in the file's order.

    Attributes:
        names: What results call them.
        demand: D, the good parts that are finished per time unit, with those that other types use.
        started: The parts that are released per time unit. Scrap makes them more.
        allowed_batches: The batch sizes that may be chosen, in rising order.
        least_lot: The smallest lot, or 0 if each load is a lot of its own.
        most_lot: The largest lot. It equals the smallest where the lot is given.
        max_lead_time: The longest mean lead time, which is infinite where there is no limit.
        release_scv: The variance of the gaps between a type's releases over the square of their mean.
    """

    names: Sequence[str]
    demand: Floats
    started: Floats
    allowed_batches: Sequence[Sequence[int]]
    least_lot: Ints
    most_lot: Ints
    max_lead_time: Floats
    release_scv: float

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def started_per_finished(self) -> Floats:
        """1 / yield."""
        return ratio_or_zero(self.started, self.demand)

    @cached_property
    def has_lot(self) -> Bools:
        """Whether a type has a lot that is given or chosen, and so may differ from its batch."""
        return self.most_lot > 0

    @cached_property
    def has_chosen_lot(self) -> Bools:
        """Whether a type's lot is for a plan to choose."""
        return self.least_lot < self.most_lot


@dataclass(frozen=True, eq=False)
class Visits:
    """A visit is one stop of a route. Each field has an entry for each visit, with the routes laid end to end.

    The times are 0 at a dock or a store. They are those of a machine that does not break down; the `mean_` properties
    include the repairs.

    Attributes:
        part: The part type whose route it is.
        pool: The station, as an index into the network's pools.
        is_process: Whether a machine works on the load there.
        flow: The parts that make this visit for each part that is finished.
        chance_to_finish: The chance that a part which arrives here will reach the end of its route.
        passes: The lots that come here for each L finished parts, counting those with no part left, as visits by 2.
            Lots that took different branches have lost different shares, and two kinds stand for them all.
        survival: For each of those two kinds, the chance that a part of such a lot is still there when it arrives.
            The kinds give the first three moments of that chance exactly.
        scrap: The chance that a part is scrapped when its load is finished here.
        time: t, the mean time for one part.
        setup: s, the time for each lot.
        load_time: u, the time for each load.
        availability: That of the station's machines.
        attended: The share of the running time for which a worker stays, if the station has a crew.
        setup_cost: The cost of each setup.
    """

    part: Ints
    pool: Ints
    is_process: Bools
    flow: Floats
    chance_to_finish: Floats
    passes: Floats
    survival: Floats
    scrap: Floats
    time: Floats
    setup: Floats
    load_time: Floats
    availability: Floats
    attended: Floats
    setup_cost: Floats

    def __len__(self) -> int:
        return len(self.part)

    @cached_property
    def good_flow(self) -> Floats:
        """How often a part that finishes has made this visit."""
        return self.flow * self.chance_to_finish

    @cached_property
    def mean_time(self) -> Floats:
        return self.time / self.availability

    @cached_property
    def mate_survival(self) -> Floats:
        """For a part that arrives, the chance that any one other part of its lot is still there too."""
        parts = self.passes * self.survival
        return ratio_or_zero((parts * self.survival).sum(axis=1), parts.sum(axis=1))

    @cached_property
    def mate_time(self) -> Floats:
        """p t: the mean time that such another part takes here."""
        return self.mate_survival * self.mean_time

    @cached_property
    def mean_setup(self) -> Floats:
        return self.setup / self.availability

    @cached_property
    def mean_load_time(self) -> Floats:
        return self.load_time / self.availability

    @cached_property
    def first(self) -> Ints:
        """For each part type, the visit at which its route begins."""
        return np.flatnonzero(np.diff(self.part, prepend=NONE))

    @cached_property
    def last(self) -> Ints:
        """For each part type, the visit at which its route ends."""
        return np.flatnonzero(np.diff(self.part, append=NONE))

    @cached_property
    def previous_process(self) -> Ints:
        """For a visit to a machine, the route's last such visit before it, whatever stores lie between. Else `NONE`."""
        processing = np.flatnonzero(self.is_process)
        earlier = processing[:-1]
        later = processing[1:]
        on_one_route = self.part[earlier] == self.part[later]
        previous = np.full(len(self), NONE)
        previous[later[on_one_route]] = earlier[on_one_route]
        return previous

    def at_previous_process(self, values: Floats) -> Floats:
        """For each visit, the value that its `previous_process` has, or 0 if there is none."""
        return np.where(self.previous_process == NONE, 0.0, values[self.previous_process])


@dataclass(frozen=True, eq=False)
class Steps:
    """A step is a way from one visit to another, with or without a trip. They come in the order of `from_visit`.

    Attributes:
        from_visit: The visit that a lot leaves.
        to_visit: The visit that it makes next.
        share: The share of the lots that take this step. The shares of one visit add up to 1.
    """

    from_visit: Ints
    to_visit: Ints
    share: Floats

    def __len__(self) -> int:
        return len(self.share)


@dataclass(frozen=True, eq=False)
class Moves:
    """A move is a stream of loaded trips from one station to another. Each field has an entry for each move.

    The legs of the routes come first, in the order of their steps. Then come the returns of empty containers, and
    last the fixed flows. Two visits in a row to one station need no move, and a plant without a fleet has none.

    Attributes:
        origin: The station at which the load is taken up.
        destination: The station at which it is put down.
        fleet: The fleet that carries it, as an index into the network's fleets.
        part: The part type that causes the move, or `NONE` for a fixed flow.
        from_visit: The visit that the load leaves, or `NONE` if the move carries no parts.
        to_visit: The visit that it goes to, or `NONE` likewise.
        share: The trips for each load that is ready at the origin. Empty containers that go back together share a trip.
        flow: The trips for each finished part, if each load is one part. So for a leg, it is the parts that ride. For a
            fixed flow, the trips per time unit.
        passes: As for a visit, times the `share`, as moves by 2. For a fixed flow they add up to its `flow`.
        survival: As for a visit, after the scrap at the origin.
        scv: For a fixed flow, the variance of the gaps between its calls over the square of their mean. Else 1.
    """

    origin: Ints
    destination: Ints
    fleet: Ints
    part: Ints
    from_visit: Ints
    to_visit: Ints
    share: Floats
    flow: Floats
    passes: Floats
    survival: Floats
    scv: Floats

    def __len__(self) -> int:
        return len(self.origin)

    @cached_property
    def carries_parts(self) -> Bools:
        """Whether a move is a leg of a route."""
        return self.from_visit != NONE

    @cached_property
    def is_fixed_flow(self) -> Bools:
        """Whether a move's rate is the same under every plan."""
        return self.part == NONE

    def trips(self, load_rate: Floats) -> Floats:
        """Each move's trips per time unit, given each part type's finished loads per time unit."""
        with_fixed_flows = np.append(load_rate, 1.0)  # NONE picks the last entry.
        return self.flow * with_fixed_flows[self.part]
