"""The time that a part spends at its stations if its lot never queues. It depends on its own type's sizes alone."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.lots import from_stop_before, loads_in_lot, loads_to_start
from tbsmip.network.network import NONE, Network
from tbsmip.wip.workload import Workload


class Stays:
    """For plans in which each load is its own lot. Every figure has a row for each plan.

    A part is not begun while its lot is set up and others go first. It is begun from then until its load is finished.
    """

    def __init__(self, workload: Workload, batches: Floats) -> None:
        self._workload, self._batches = workload, batches

    @cached_property
    def wip(self) -> Floats:
        """The parts of all types at all stations."""
        return self._batches @ self._workload.wip_per_batch + self._workload.setup_wip

    @cached_property
    def by_type(self) -> Floats:
        """A part's whole time on its route."""
        workload = self._workload
        return workload.route_setup + workload.route_load_time + self._batches * workload.route_time

    @cached_property
    def by_station(self) -> Floats:
        """The parts at each station."""
        workload = self._workload
        constant = workload.demand @ workload.setup_time + workload.demand @ workload.load_time
        return (self._batches * workload.demand) @ workload.part_time + constant

    @cached_property
    def begun(self) -> Floats:
        """Of `by_type`, the time for which a part is begun."""
        return (self._load_size + 1) / 2 * self._workload.route_time + self._workload.route_load_time

    @cached_property
    def not_begun(self) -> Floats:
        """The rest of `by_type`."""
        return self.by_type - self.begun

    @cached_property
    def begun_by_station(self) -> Floats:
        """Of `by_station`, the parts that are begun."""
        workload = self._workload
        return ((self._load_size + 1) / 2 * workload.demand) @ workload.part_time + workload.demand @ workload.load_time

    def behind_own_lot(self, devices: Ints) -> Floats:
        """Of `not_begun`, the time that a part spends at its release while the loads before its own are fetched."""
        return np.zeros((1, 1))

    @property
    def _load_size(self) -> Floats:
        """The size of the load that a part finds itself in."""
        return self._batches


class OverlappingStays(Stays):
    """For plans with lots of several loads, which one stop begins before the last has finished them."""

    def __init__(self, workload: Workload, batches: Floats, lots: Floats) -> None:
        super().__init__(workload, batches)
        self._lots, self._loads = lots, loads_in_lot(batches, lots)
        self._last_load = lots - (self._loads - 1) * batches

    @cached_property
    def wip(self) -> Floats:
        return self.by_type @ self._workload.demand

    @cached_property
    def by_type(self) -> Floats:
        return np.add.reduceat(self.by_stop, self._workload.network.route_start[:-1], axis=1)

    @cached_property
    def by_station(self) -> Floats:
        network = self._workload.network
        parts = np.zeros((len(network.machines), len(self._batches)))
        np.add.at(parts, network.stop_station, (self.by_stop * network.demand[network.stop_part]).T)
        return parts.T

    @cached_property
    def by_stop(self) -> Floats:
        """From the arrival of a part's load to its finish."""
        network = self._workload.network
        batch, lot, loads = self._batches, self._lots, self._loads
        time, setup, load_time = map(network.stretched, (network.stop_time, network.stop_setup, network.stop_load_time))
        time_before, load_time_before = (
            from_stop_before(network, times) for times in (network.stop_time, network.stop_load_time)
        )

        # By the time that a part's own load is finished, this many parts and loads of its lot are, on average.
        full_ranks = batch * loads * (loads - 1) / 2
        parts_done = ((batch * full_ranks + self._last_load * lot) / lot)[:, network.stop_part]
        loads_done = ((full_ranks + self._last_load * loads) / lot)[:, network.stop_part]
        finish = setup + parts_done * time + loads_done * load_time
        arrival = parts_done * time_before + loads_done * load_time_before

        needed = loads_to_start(network, batch, lot)
        batch, lot, loads = (sizes[:, network.stop_part] for sizes in (batch, lot, loads))
        start = np.minimum(needed * batch, lot) * time_before + needed * load_time_before
        whole_lot = setup + lot * time + loads * load_time
        steps = start + from_stop_before(network, network.stop_setup)
        return start + _held_up(network, steps, whole_lot) + finish - arrival

    def behind_own_lot(self, devices: Ints) -> Floats:
        workload = self._workload
        wait = (self._loads - 1) * workload.first_trip / (2 * np.reshape(devices, (-1, 1)))
        # Fetching overlaps the first stop's work, so it takes no more from that stop than a part would wait there.
        network, first = workload.network, workload.first_stop
        time, load_time = (network.stretched(times)[first] for times in (network.stop_time, network.stop_load_time))
        not_begun = self.by_stop[:, first] - (self._load_size + 1) / 2 * time - load_time
        return np.minimum(wait, np.where(first == NONE, 0.0, not_begun))

    @cached_property
    def _load_size(self) -> Floats:
        return ((self._loads - 1) * self._batches**2 + self._last_load**2) / self._lots


def _held_up(network: Network, steps: Floats, whole_lot: Floats) -> Floats:
    """A lot that comes back to a single machine must wait until it has left it.

    `steps` is the time from a lot's start at the stop before to its start at each stop, but for travel.
    """
    delays = np.zeros(steps.shape)
    returns, earlier = _returns(network)
    if not len(returns):
        return delays
    travel = np.zeros(steps.shape[1])
    legs = network.move_stop != NONE
    travel[network.move_stop[legs] + 1] = network.loaded_time[network.move_from[legs], network.move_to[legs]]
    # One delay shortens the next on its route, so the routes' first returns go together, then their second, and so on.
    types = network.stop_part[returns]
    rank = np.arange(len(returns)) - np.searchsorted(types, types)
    for turn in range(rank.max() + 1):
        stops, left = returns[rank == turn], earlier[rank == turn]
        starts = np.cumsum(steps + travel + delays, axis=1)
        delays[:, stops] = np.maximum(starts[:, left] + whole_lot[:, left] - starts[:, stops], 0)
    return delays


def _returns(network: Network) -> tuple[Ints, Ints]:
    """In order, the stops at a single machine that their route has visited before; and the last such visit of each."""
    stops = np.flatnonzero((network.is_process & (network.machines == 1))[network.stop_station])
    visit = network.stop_part[stops] * len(network.machines) + network.stop_station[stops]
    order = np.argsort(visit, kind="stable")
    again = np.diff(visit[order]) == 0
    returns, earlier = stops[order[1:][again]], stops[order[:-1][again]]
    return np.sort(returns), earlier[np.argsort(returns)]
