"""The refined model, and the order in which its waits are worked out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats, Ints, ratio_or_zero, sum_by
from tbsmip.cached import cached_property
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.network.plan import Plan
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.fleet_queue import Bunches, FleetQueue, FleetState
from tbsmip.wip.fleet_work import FleetWork
from tbsmip.wip.handling_constants import FleetsConstants
from tbsmip.wip.measures import Measures
from tbsmip.wip.queueing_model import LateWaits, QueueingModel
from tbsmip.wip.refined.call_order import CallOrder
from tbsmip.wip.refined.fleet_wait import FleetFlow, TourFlow
from tbsmip.wip.refined.histories import Histories
from tbsmip.wip.refined.late_loads import LateLoads
from tbsmip.wip.refined.legs import Legs
from tbsmip.wip.refined.links import Links
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.station_waits import Deliveries, StationFlow
from tbsmip.wip.refined.time_scales import ClassicQueues, in_block
from tbsmip.wip.refined.visit_sums import Terms
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.trains import Trains
from tbsmip.wip.workload import Workload

# Plans are taken in blocks of about this many values by link or station, which stay in the processor's cache.
_BLOCK = 65_536
# With fewer plans in a block than this, the calls would cost more than the cache saves.
_FEWEST_IN_A_BLOCK = 16


class _FleetSums(NamedTuple):
    """One fleet's sums over the routes, with a row for each station that does any work.

    Attributes:
        legs: The sums over its moves.
        calls: The calls that a load makes from each station, as stations by cohorts.
        call_share: Its share of the parts that any fleet takes from a station.
        delivery_share: Its share of the parts that are brought to a station.
        meets_others: Whether another fleet also works at one of its stations. If not, it is as if it were alone.
    """

    legs: Legs
    calls: Floats
    call_share: Floats
    delivery_share: Floats | float
    meets_others: bool


class RouteSums:
    """What the refined waits need to know of a network, whatever the plan. Rows are the stations that do any work.

    Attributes:
        links: Which stations feed which.
        machines: m.
        visit_counts: How often a lot is worked on, as stations by cohorts.
        time_noise: The part of b that is due to the parts' random times.
        repair_variance: The variance that repairs add for each time unit of work.
        fleets: The sums of each fleet.
    """

    def __init__(self, workload: Workload, constants: RefinedConstants) -> None:
        network = workload.network
        self.workload = workload
        self._histories = Histories(network)
        self.links = Links(network, constants)
        stations = self.links.stations
        self.machines: Ints = network.machines[stations, None]
        self.visit_counts: Floats = np.ascontiguousarray(workload.lot_visits[:, stations].T)
        visits = network.visits
        squared_times = sum_by(visits.pool, network.visit_rate * visits.mean_time**2, len(network.stations))
        self.time_noise: Floats = (squared_times * network.scv)[stations, None]
        self.repair_variance: Floats = network.repair_variance[stations, None]
        self.fleets = [self._fleet_sums(fleet) for fleet in workload.fleets]

    @cached_property
    def late_loads(self) -> LateLoads:
        return LateLoads(self.workload, self.links)

    def _fleet_sums(self, fleet: FleetWork) -> _FleetSums:
        stations = self.links.stations
        calls = np.ascontiguousarray(fleet.leg_calls[:, stations].T)
        legs = Legs(self.workload.network, fleet.index, stations, self._histories)
        call_share = ratio_or_zero(fleet.parts_picked_up, self.workload.parts_picked_up)[stations]
        delivery_share = self._delivery_share(fleet)
        meets_others = self._meets_others(fleet)
        return _FleetSums(legs, calls, call_share[:, None], delivery_share, meets_others)

    def _meets_others(self, fleet: FleetWork) -> bool:
        moves = self.workload.network.moves
        ends = np.column_stack([moves.origin, moves.destination])
        is_own = moves.fleet == fleet.index
        return bool(np.isin(ends[is_own], ends[~is_own]).any())

    def _delivery_share(self, fleet: FleetWork) -> Floats | float:
        network = self.workload.network
        if len(network.fleets) == 1:
            return 1.0
        moves = network.moves
        parts_moved = moves.trips(network.parts.demand) * moves.carries_parts
        by_all = sum_by(moves.destination, parts_moved, len(network.stations))
        by_this = sum_by(moves.destination, parts_moved * (moves.fleet == fleet.index), len(network.stations))
        stations = self.links.stations
        return ratio_or_zero(by_this, by_all)[stations, None]


class RefinedModel(QueueingModel):
    """The queueing model whose waits are `RefinedWaits`. Its stability is the classic model's."""

    name = "refined"
    constants = RefinedConstants()
    fleets_constants = FleetsConstants()

    @cached_property
    def classic(self) -> ClassicModel:
        return ClassicModel(self.plant, twin=self)

    @cached_property
    def _call_orders(self) -> dict[int, CallOrder]:
        """By their index, the queues of the first-come fleets that share the plant's work with another fleet."""
        orders = {}
        for fleet, sums in zip(self.workload.fleets, self._route_sums.fleets, strict=True):
            if sums.meets_others and is_fcfs_queue(fleet.pool) and fleet.parts_moved:
                orders[fleet.index] = CallOrder(fleet, self.fleets_constants)
        return orders

    @property
    def _queues(self) -> list[FleetQueue]:
        return [self._call_orders.get(index, queue) for index, queue in enumerate(self.fleet_queues)]

    @cached_property
    def _route_sums(self) -> RouteSums:
        return RouteSums(self.workload, self.constants)

    def _measure(self, batches: ArrayLike, vehicles: Sequence[Ints], lots: ArrayLike | None) -> Measures:
        if not vehicles or vehicles[0].ndim == 0:
            return super()._measure(batches, vehicles, lots)
        # The fleets shape the stations' arrivals, so each fleet size needs a row of its own, and the other way round.
        rows = np.atleast_2d(batches)
        lots_shape = () if lots is None else np.shape(lots)
        shape = np.broadcast_shapes(rows.shape, lots_shape, (len(vehicles[0]), 1))
        vehicles = [np.broadcast_to(sizes, shape[0]) for sizes in vehicles]
        return super()._measure(np.broadcast_to(rows, shape), vehicles, lots)

    def late_waits(self, plan: Plan) -> LateWaits:
        traffic = Traffic(self.workload, plan.batches, plan.lots)
        fleets = self._fleet_states(traffic, [np.array(size) for size in plan.fleets])
        return self._waits(traffic, fleets).late_waits()

    def _waits(self, traffic: Traffic, fleets: Sequence[FleetState]) -> "RefinedWaits":
        return RefinedWaits(self._route_sums, traffic, fleets, self.constants, self.fleets_constants.overlap)


class RefinedWaits:
    """The `Waits` of the refined model: the classic ones, each scaled for the variability of its arrivals.

    Args:
        sums: The network's sums.
        traffic: The plans.
        fleets: The queue of each fleet under them.
        constants: The model's constants.
        overlap: As in `FleetsConstants`.
    """

    exact_in_transit = True

    def __init__(
        self,
        sums: RouteSums,
        traffic: Traffic,
        fleets: Sequence[FleetState],
        constants: RefinedConstants,
        overlap: float,
    ) -> None:
        self._sums = sums
        self._traffic = traffic
        self._fleets = fleets
        self._constants = constants
        self._overlap = overlap

    @property
    def station_wait(self) -> Floats:
        station_wait, _ = self._all_waits
        return station_wait

    @property
    def fleet_waits(self) -> list[Floats]:
        _, fleet_waits = self._all_waits
        return fleet_waits

    @cached_property
    def _all_waits(self) -> tuple[Floats, list[Floats]]:
        links = self._sums.links
        plans = len(self._traffic.batches)
        values_of_a_plan = len(links.source) + len(links.stations) + 1
        if self._traffic.has_split_lots:
            values_of_a_plan += len(links.visits)
        block_size = max(_FEWEST_IN_A_BLOCK, _BLOCK // values_of_a_plan)

        station_wait = np.zeros((len(self._traffic.workload.machines), plans))
        fleet_waits = np.empty((len(self._fleets), plans))
        for start in range(0, plans, block_size):
            block = slice(start, start + block_size)
            station_wait[links.stations, block], of_fleets = self._waits_of(block)
            for fleet, wait in enumerate(of_fleets):
                fleet_waits[fleet, block] = wait
        return station_wait.T, list(fleet_waits)

    def late_waits(self) -> LateWaits:
        """As `QueueingModel.late_waits`. These must be the waits of one plan."""
        stations, flows, _ = self._flows_of(slice(None))
        delivery = self._delivery_variance(flows, [flow.wait() for flow in flows])
        return lambda options: self._sums.late_loads.added_by_visit(options, stations.queues, self._fleets, delivery)

    def _waits_of(self, block: slice) -> tuple[Floats, list[Floats]]:
        stations, flows, deliveries = self._flows_of(block)
        station_wait = stations.wait(deliveries)
        fleet_waits = [flow.wait() for flow in flows]
        if self._traffic.has_split_lots:
            delivery = self._delivery_variance(flows, fleet_waits)
            late_loads = self._sums.late_loads
            station_wait += late_loads.added_wait(self._traffic, block, stations.queues, self._fleets, delivery)
            station_wait = np.maximum(station_wait - self._waited_on_the_way(stations, fleet_waits), 0.0)
        return station_wait, fleet_waits

    def _waited_on_the_way(self, stations: StationFlow, fleet_waits: Sequence[Floats]) -> Floats:
        """A small fleet makes a lot's later loads queue behind its first. That time they do not wait at the machine."""
        in_queue = np.zeros(1)
        for wait, state, fleet in zip(fleet_waits, self._fleets, self._sums.fleets, strict=True):
            if fleet.meets_others and state.bunches is None:
                in_queue = in_queue + fleet.delivery_share * np.where(np.isfinite(wait), wait, 0.0)
        later_share = 1 - 1 / stations.loads_in_lot
        return self._overlap * later_share * in_queue

    def _flows_of(self, block: slice) -> tuple[StationFlow, list[FleetFlow | TourFlow], list[Deliveries]]:
        """The stations shape the calls for the fleets, and the fleets shape the arrivals at the stations."""
        sums = self._sums
        terms = Terms(self._traffic, block)
        stations = self._station_flow(block, terms)

        flows: list[FleetFlow | TourFlow] = []
        deliveries = []
        for state, fleet in zip(self._fleets, sums.fleets, strict=True):
            flow: FleetFlow | TourFlow
            if isinstance(state, Trains):
                flow = TourFlow(state, block)
            else:
                calls = fleet.calls @ terms.load_rate
                flow = FleetFlow(state, block, fleet.legs, stations, calls, fleet.call_share, self._constants)
            flows.append(flow)
            deliveries.append(Deliveries(flow.queue, flow.trip_scv, self._bunches(state, block), fleet.delivery_share))
        return stations, flows, deliveries

    def _delivery_variance(self, flows: Sequence[FleetFlow | TourFlow], waits: Sequence[Floats]) -> Floats:
        variance = np.zeros(1)
        for flow, wait, fleet in zip(flows, waits, self._sums.fleets, strict=True):
            variance = variance + fleet.delivery_share * flow.delivery_variance(wait)
        return variance

    def _station_flow(self, block: slice, terms: Terms) -> StationFlow:
        """The stations under a block of the plans."""
        sums = self._sums
        traffic = self._traffic
        lot_rate = sums.visit_counts @ terms.lot_rate
        load = self._by_station(traffic.station_load, block)
        moment = self._by_station(traffic.station_moment, block)
        queues = ClassicQueues(sums.machines, lot_rate, load, moment)
        noise = sums.time_noise + sums.repair_variance * load
        loads_in_lot: Floats | float = 1.0
        if traffic.has_split_lots:  # A station that no lot visits keeps the 1.
            loads_in_lot = np.maximum(sums.visit_counts @ terms.load_rate / queues.rate, 1.0)
        release_scv = traffic.workload.network.parts.release_scv
        return StationFlow(queues, sums.links, terms, noise, loads_in_lot, release_scv, self._constants)

    def _bunches(self, fleet: FleetState, block: slice) -> Bunches | None:
        if fleet.bunches is None:
            return None
        return fleet.bunches._replace(mates_ahead=self._by_station(fleet.bunches.mates_ahead, block))

    def _by_station(self, figure: Floats, block: slice) -> Floats:
        """From plans by all stations, where one row may serve all plans, to working stations by the block's plans."""
        return in_block(figure, block).T[self._sums.links.stations]
