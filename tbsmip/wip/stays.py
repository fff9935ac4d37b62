"""The time that a part spends at its stations if its lot never queues. It depends on its own type's sizes alone."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.lots import loads_in_lot, loads_to_start
from tbsmip.network.network import Network
from tbsmip.network.routes import NONE
from tbsmip.wip.workload import Workload


class Stays:
    """The stays under plans in which each load is a lot of its own. Every figure has a row for each plan.

    A stay has two parts. A part is *not begun* while the machine is set up and other parts go first. It is *begun*
    from then until its whole load is finished.

    Args:
        workload: The network's sums.
        batches: Q, as plans by part types.
    """

    def __init__(self, workload: Workload, batches: Floats) -> None:
        self._workload = workload
        self._batches = batches

    @cached_property
    def wip(self) -> Floats:
        """The parts of all types that stay at all stations."""
        return self._batches @ self._workload.wip_per_batch + self._workload.setup_wip

    @cached_property
    def by_type(self) -> Floats:
        """Σ (s + u + t + (Q - 1) p t): the stays over a whole route, for each part that is finished."""
        return self._workload.fixed_stay + self._batches * self._workload.route_mate_time

    @cached_property
    def good_by_type(self) -> Floats:
        """The stays of a part that finishes."""
        return self._workload.good_fixed_stay + self._batches * self._workload.good_route_mate_time

    @cached_property
    def by_station(self) -> Floats:
        """The parts that stay at each station."""
        workload = self._workload
        demand = workload.demand
        for_any_batch = demand @ workload.part_setup_time + self._begun_alone
        return ((self._batches - 1) * demand) @ workload.mate_time + for_any_batch

    @cached_property
    def begun(self) -> Floats:
        """Of `by_type`, the time for which a part is begun."""
        workload = self._workload
        return self._mates_to_wait_for * workload.route_mate_time + workload.route_time + workload.route_load_time

    @cached_property
    def not_begun(self) -> Floats:
        """The rest of `by_type`."""
        return self.by_type - self.begun

    @cached_property
    def begun_by_station(self) -> Floats:
        """Of `by_station`, the parts that are begun."""
        workload = self._workload
        return (self._mates_to_wait_for * workload.demand) @ workload.mate_time + self._begun_alone

    @cached_property
    def _begun_alone(self) -> Floats:
        """`begun_by_station` if each load were one part."""
        workload = self._workload
        return workload.processing_load + workload.demand @ workload.part_load_time

    @cached_property
    def _mates_to_wait_for(self) -> Floats:
        """A part that is begun waits, on average, for half of the others that were released in its load."""
        return (self._load_size - 1) / 2

    @property
    def _load_size(self) -> Floats:
        """The mean size of the load that a part finds itself in."""
        return self._batches


class OverlappingStays(Stays):
    """The stays under plans with lots of several loads. A machine may begin a lot before the last has finished it.

    Args:
        workload: The network's sums.
        batches: Q, as plans by part types.
        lots: L, in the same shape.
    """

    def __init__(self, workload: Workload, batches: Floats, lots: Floats) -> None:
        super().__init__(workload, batches)
        self._visits = workload.network.visits
        self._lots = lots
        self._loads = loads_in_lot(batches, lots)
        self._last_load = lots - (self._loads - 1) * batches

    @cached_property
    def wip(self) -> Floats:
        return self.by_type @ self._workload.demand

    @cached_property
    def by_type(self) -> Floats:
        visits = self._visits
        return np.add.reduceat(self.by_visit * visits.flow, visits.first, axis=1)

    @cached_property
    def good_by_type(self) -> Floats:
        visits = self._visits
        return np.add.reduceat(self.by_visit * visits.good_flow, visits.first, axis=1)

    @cached_property
    def by_station(self) -> Floats:
        network = self._workload.network
        parts_by_visit = self.by_visit * network.visit_rate
        parts = np.zeros((len(network.stations), len(self._batches)))
        np.add.at(parts, self._visits.pool, parts_by_visit.T)
        return parts.T

    @cached_property
    def by_visit(self) -> Floats:
        """The mean time from the arrival of a part's load to its finish, as plans by visits.

        The moments are counted from when the machine upstream begins the lot's first part, and leave out travel.
        """
        visits = self._visits
        time_upstream = visits.at_previous_process(visits.mate_time)
        load_time_upstream = visits.at_previous_process(visits.mean_load_time)
        batch = self._batches[:, visits.part]
        lot = self._lots[:, visits.part]
        loads = self._loads[:, visits.part]

        needed = loads_to_start(visits, self._batches, self._lots)
        start = np.minimum(needed * batch, lot) * time_upstream + needed * load_time_upstream
        whole_lot = visits.mean_setup + lot * visits.mate_time + loads * visits.mean_load_time
        start_to_start = start + visits.at_previous_process(visits.mean_setup)
        delay = _delay_on_return(self._workload.network, start_to_start, whole_lot)

        parts_done, loads_done = self._done_with_own_load()
        arrival = parts_done * time_upstream + loads_done * load_time_upstream
        start_to_finish = visits.mean_setup + parts_done * visits.mate_time + loads_done * visits.mean_load_time
        start_to_finish += visits.mean_time - visits.mate_time
        return start + delay + start_to_finish - arrival

    @cached_property
    def not_begun_by_visit(self) -> Floats:
        """Of `by_visit`, the time for which a part is not begun."""
        visits = self._visits
        working = self._mates_to_wait_for[:, visits.part] * visits.mate_time + visits.mean_time
        return self.by_visit - working - visits.mean_load_time

    def behind_own_lot(self, fetch_interval: Floats) -> Floats:
        """Of `not_begun`, the time that a part spends at its release while earlier loads of its lot are fetched.

        Args:
            fetch_interval: The time between two pick-ups of a new lot's loads, by part type, for all plans or each.
        """
        wait = (self._loads - 1) * fetch_interval / 2

        # Fetching overlaps the first machine's work, so it takes no more from that stay than is not begun there.
        first = self._workload.first_process
        not_begun = self.not_begun_by_visit[:, first]
        return np.minimum(wait, np.where(first == NONE, 0.0, not_begun))

    def _done_with_own_load(self) -> tuple[Floats, Floats]:
        """The mean parts and loads of its lot that are done when a part's own load is, each as plans by visits."""
        batch = self._batches
        lot = self._lots
        loads = self._loads
        # The full loads have the ranks 1 to n - 1, and this is the sum of their parts' ranks.
        full_ranks = batch * loads * (loads - 1) / 2
        parts_done = (batch * full_ranks + self._last_load * lot) / lot
        loads_done = (full_ranks + self._last_load * loads) / lot
        return parts_done[:, self._visits.part], loads_done[:, self._visits.part]

    @cached_property
    def _load_size(self) -> Floats:
        in_full_loads = (self._loads - 1) * self._batches**2
        return (in_full_loads + self._last_load**2) / self._lots


def _delay_on_return(network: Network, start_to_start: Floats, whole_lot: Floats) -> Floats:
    """The time for which a lot that comes back to a single machine must wait until its own tail has left it.

    Args:
        network: The network.
        start_to_start: The time from a lot's start upstream to its start here, without travel, as plans by visits.
        whole_lot: The time for which the lot holds the machine, in the same shape.

    Returns:
        The delay, in that shape too.
    """
    delays = np.zeros(start_to_start.shape)
    returns, earlier_visits = _returns_to_one_machine(network)
    if not len(returns):
        return delays

    moves = network.moves
    travel = np.zeros(len(network.visits))
    travel[moves.to_visit[moves.carries_parts]] = network.move_time[moves.carries_parts]

    # One delay shortens the next on its route, so the routes' first returns go together, then their second, and so on.
    types = network.visits.part[returns]
    rank_on_route = np.arange(len(returns)) - np.searchsorted(types, types)
    for rank in range(rank_on_route.max() + 1):
        later = returns[rank_on_route == rank]
        earlier = earlier_visits[rank_on_route == rank]
        starts = np.cumsum(start_to_start + travel + delays, axis=1)
        machine_is_free = starts[:, earlier] + whole_lot[:, earlier]
        delays[:, later] = np.maximum(machine_is_free - starts[:, later], 0)
    return delays


def _returns_to_one_machine(network: Network) -> tuple[Ints, Ints]:
    """In order, the visits to a single machine that their route has been to before; and the last such visit of each."""
    visits = network.visits
    at_one_machine = np.flatnonzero(visits.is_process & (network.machines[visits.pool] == 1))
    type_and_station = visits.part[at_one_machine] * len(network.stations) + visits.pool[at_one_machine]
    order = np.argsort(type_and_station, kind="stable")
    grouped = at_one_machine[order]
    is_repeat = np.diff(type_and_station[order]) == 0
    returns = grouped[1:][is_repeat]
    earlier = grouped[:-1][is_repeat]
    by_route = np.argsort(returns)
    return returns[by_route], earlier[by_route]
