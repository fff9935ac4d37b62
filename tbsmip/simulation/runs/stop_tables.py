"""A network and a plan as the event loop's tables of stops and sources."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints, ratio_or_zero
from tbsmip.network.lots import chance_of_any, loads_in_lot, loads_to_start
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.linked_lists import NOBODY
from tbsmip.simulation.kernel.state import FEED, SOURCE, STOP
from tbsmip.simulation.runs.ways import ways_of

# All lots from one of these sizes up to the next share their chances of release (see kernel/releases.py). Wider steps
# keep more plans in step with each other, but more chances are drawn only to be dropped.
_THINNING_STEPS = 32 ** np.arange(7)


class _Block(NamedTuple):
    """Some whole routes. Each field has an entry for each stop, and a stop's index counts from the block's start."""

    stops: np.ndarray
    moves: Ints
    rates: Floats
    leaving_rates: Floats


class StopTables:
    """The routes that the event loop plays, and the sources that feed them.

    The stops come in three blocks: the network's `Ways`, as full loads take them; two stops for each move that carries
    no parts; and the ways again, for the types whose lot ends in a short load. The last block depends on the plan. It
    must come last, because a stop's index is part of the key to its random times.

    Attributes:
        stops: The table of stops, still without what `FleetTables` adds.
        feeds: The table of feeds.
        sources: The table of sources, still without their random streams.
        stop_move: The network's move that leaves each stop, or `NONE`.
        stop_rate: The loads that come to each stop per time unit.
        leaving_rate: Those of them that scrap does not end there.
        lot_rate: The lots per time unit from each source. A fixed flow's trip is a lot of one load.
        load_rate: The loads per time unit from each source.
    """

    def __init__(self, network: Network, plan: Plan) -> None:
        self._network = network
        self._ways = ways_of(network)
        self._batches = np.array(plan.batches, np.int64)
        self._lots = np.array(plan.lots, np.int64)
        self._loads = loads_in_lot(self._batches, self._lots).astype(np.int64)
        self._short_batches = self._lots % self._batches
        self._has_short_load = self._short_batches > 0

        visits = network.visits
        moves = network.moves
        lots_released = network.parts.started / self._lots
        flow_rates = moves.flow[moves.is_fixed_flow]
        self.lot_rate: Floats = np.append(lots_released, flow_rates)
        self.load_rate: Floats = np.append(lots_released * self._loads, flow_rates)

        part_of_way = visits.part[self._ways.visit]
        full = self._visits_by(self._batches, self._loads - self._has_short_load, np.arange(len(part_of_way)))
        without_parts = self._moves_without_parts()
        short_ways = np.flatnonzero(self._has_short_load[part_of_way])
        short = self._visits_by(self._short_batches, np.ones_like(self._loads), short_ways)
        self.stops, self.stop_move, self.stop_rate, self.leaving_rate = _joined(full, without_parts, short)
        self._add_trips()
        self._pair_short_stops(short_ways)
        self.feeds = self._feeds()

        self.sources = self._sources()
        self._add_routes_without_parts(start=len(full.stops))

    # The stops

    def _visits_by(self, batches: Ints, loads_in_each_lot: Ints, chosen: Ints) -> _Block:
        """The stops of one kind of load.

        Args:
            batches: The parts in such a load, by part type.
            loads_in_each_lot: How many such loads a lot has, by part type.
            chosen: The ways of the types that have such loads, in rising order.
        """
        network = self._network
        visits = network.visits
        ways = self._ways
        visit = ways.visit[chosen]
        part = visits.part[visit]
        batch = batches[part].astype(float)

        stops = _stops_for_one_part(network)[visit]
        stops["next_stop"] = np.searchsorted(chosen, ways.next_visit[chosen])
        stops["other_way"] = np.searchsorted(chosen, ways.other_way[chosen])
        stops["share_so_far"] = ways.share_so_far[chosen]
        stops["loads"] = self._loads[part]
        stops["batch"] = batch
        # The sum of a load's gamma times is gamma too, so one draw serves all its parts.
        stops["work"] *= batch
        stops["work_scv"] /= batch

        def rate_of_loads(survival: Floats) -> Floats:
            is_left = chance_of_any(survival, batch[:, None])
            passes_with_parts = visits.passes[visit] * is_left
            lot_rate = network.parts.demand[part] * passes_with_parts.sum(axis=1) / self._lots[part]
            return lot_rate * ways.share[chosen] * loads_in_each_lot[part]

        on_arriving = visits.survival[visit]
        on_leaving = on_arriving * (1 - visits.scrap[visit, None])
        return _Block(stops, ways.move[chosen], rate_of_loads(on_arriving), rate_of_loads(on_leaving))

    def _moves_without_parts(self) -> _Block:
        """A route of two stops for each return of empty containers, and for each fixed flow."""
        network = self._network
        moves = network.moves
        chosen = np.flatnonzero(~moves.carries_parts)
        flow_source = len(network.parts) + np.cumsum(moves.is_fixed_flow) - 1
        source = np.where(moves.is_fixed_flow, flow_source, moves.part)

        stops = np.zeros(2 * len(chosen), STOP)
        stops["source"] = np.repeat(source[chosen], 2)
        stops["loads"] = 1
        stops["crew"] = NOBODY
        stops["share_so_far"] = 1.0
        origins = stops[0::2]
        destinations = stops[1::2]
        origins["station"] = moves.origin[chosen]
        origins["next_stop"] = np.arange(1, len(stops), 2)
        destinations["station"] = moves.destination[chosen]
        destinations["is_last"] = True

        leaving = np.full(len(stops), NONE)
        leaving[0::2] = chosen
        cohorts = network.cohorts
        lot_rate = network.parts.demand / self._lots
        loads_left = cohorts.loads_left(self._batches.astype(float), self._lots.astype(float))
        trips = cohorts.trips(lot_rate[cohorts.part] * loads_left)
        rates = np.repeat(trips[chosen], 2)
        return _Block(stops, leaving, rates, rates)

    def _add_trips(self) -> None:
        has_trip = self.stop_move != NONE
        move = self.stop_move[has_trip]
        self.stops["has_trip"] = has_trip
        self.stops["fleet"][has_trip] = self._network.moves.fleet[move]
        self.stops["trip_time"][has_trip] = self._network.move_time[move]

    def _pair_short_stops(self, short_ways: Ints) -> None:
        """Tell each stop those of its lot's full loads and of its last load. They are one unless that load is short."""
        stops = self.stops
        stops["full_stop"] = np.arange(len(stops))
        stops["short_stop"] = np.arange(len(stops))
        short_stops = np.arange(len(stops) - len(short_ways), len(stops))
        stops["full_stop"][short_stops] = short_ways
        stops["short_stop"][short_ways] = short_stops

    def _feeds(self) -> np.ndarray:
        visits = self._network.visits
        feeds = self._network.feeds
        start_of_route = visits.first[visits.part[feeds.to_visit]]
        table = np.zeros(len(feeds), FEED)
        table["from_visit"] = np.where(feeds.from_visit == NONE, start_of_route, feeds.from_visit)
        table["loads_to_start"] = loads_to_start(visits, self._batches, self._lots, feeds)[0]
        return table

    # The sources

    def _sources(self) -> np.ndarray:
        """The sources, with their gaps. Those of the part types have the start of their route too."""
        sources = np.zeros(len(self.lot_rate), SOURCE)
        types, flows = np.split(sources, [len(self._lots)])
        moves = self._network.moves
        flows["gap_scv"] = moves.scv[moves.is_fixed_flow]
        flows["kept"] = 1.0

        step = np.searchsorted(_THINNING_STEPS, self._lots, side="right") - 1
        types["kept"] = _THINNING_STEPS[step] / self._lots
        types["gap_scv"] = self._network.parts.release_scv
        types["first_stop"] = self._network.visits.first
        sources["gap"] = sources["kept"] / self.lot_rate
        return sources

    def _add_routes_without_parts(self, start: int) -> None:
        """Point the sources to the routes of their fixed flows and their empty containers, which begin at `start`."""
        moves = self._network.moves
        for index, move in enumerate(np.flatnonzero(~moves.carries_parts)):
            origin = start + 2 * index
            source = self.sources[self.stops["source"][origin]]
            if moves.is_fixed_flow[move]:
                source["first_stop"] = origin
            else:
                source["return_stop"] = origin
                source["empties_per_trip"] = round(1 / moves.share[move])


def _stops_for_one_part(network: Network) -> np.ndarray:
    """A stop for each visit, with all that does not depend on the plan. `work` is the time for a single part."""
    visits = network.visits
    stops = np.zeros(len(visits), STOP)
    stops["source"] = visits.part
    stops["visit"] = np.arange(len(visits))
    stops["station"] = visits.pool
    stops["is_process"] = visits.is_process
    stops["is_last"][visits.last] = True
    stops["first_feed"] = np.searchsorted(network.feeds.to_visit, stops["visit"])
    stops["last_feed"] = np.searchsorted(network.feeds.to_visit, stops["visit"], side="right") - 1

    with np.errstate(divide="ignore"):  # A stop that scraps all has an endless hazard.
        stops["hazard"] = -np.log1p(-visits.scrap)

    repair_time = network.repair_time[visits.pool]
    pace = np.where(repair_time > 0, 1.0, visits.availability)  # Without a repair time, a machine is merely slower.
    stops["setup"] = visits.setup / pace
    stops["load_time"] = visits.load_time / pace
    stops["work"] = visits.time / pace
    stops["work_scv"] = network.scv[visits.pool]

    crew = network.crew[visits.pool]
    stops["crew"] = np.where(crew == NONE, NOBODY, crew)
    stops["attended_setup"] = visits.setup
    stops["attended"] = visits.attended * pace

    repairs_per_work = 1 / visits.availability - 1
    stops["repair_time"] = repair_time
    stops["failure_rate"] = ratio_or_zero(repairs_per_work, repair_time)
    return stops


def _joined(*blocks: _Block) -> _Block:
    """The blocks one after another, with each stop's index counted from the start of the first."""
    stops = np.concatenate([block.stops for block in blocks])
    start = 0
    for block in blocks:
        end = start + len(block.stops)
        stops["next_stop"][start:end] += start
        stops["other_way"][start:end] += start
        start = end
    moves = np.concatenate([block.moves for block in blocks])
    rates = np.concatenate([block.rates for block in blocks])
    leaving_rates = np.concatenate([block.leaving_rates for block in blocks])
    return _Block(stops, moves, rates, leaving_rates)
