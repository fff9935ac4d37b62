"""A network and a plan as the event loop's tables of stops and sources."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.network.lots import loads_in_lot, loads_to_start
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.network.routes import NONE
from tbsmip.simulation.kernel.state import SOURCE, STOP

# Lots from one power of this up to the next share their chances of release.
_THINNING = 32


class StopTables:
    """The stops are the network's, then two for each move that carries no parts, then those of the short loads.

    Those that depend on the plan come last, because a stop's number is part of the key to its random times.

    Attributes:
        stops: The table of stops.
        sources: The table of sources, still without their random streams.
        stop_move: The network's move that leaves each stop, or `NONE`.
        stop_rate: The loads that pass each stop per time unit.
        lot_rate: The lots per time unit from each source. A flow's trip is a lot of one load.
        load_rate: The loads per time unit from each source.
    """

    def __init__(self, network: Network, plan: Plan, release_scv: float) -> None:
        batches, lots = np.array(plan.batches, np.int64), np.array(plan.lots, np.int64)
        loads = loads_in_lot(batches, lots).astype(np.int64)
        is_flow = network.moves.part == NONE
        self.lot_rate: Floats = np.append(network.parts.demand / lots, network.moves.flow[is_flow])
        self.load_rate: Floats = self.lot_rate.copy()
        self.load_rate[: len(loads)] *= loads

        rests = lots % batches
        has_short = rests > 0
        short_stops = np.flatnonzero(has_short[network.visits.part])
        bare_moves = np.flatnonzero(network.moves.from_visit == NONE)
        bare_sources = np.where(is_flow, len(batches) + np.cumsum(is_flow) - 1, network.moves.part)[bare_moves]

        routes = _route_stops(network, batches, lots)
        self.stops = np.concatenate(
            [
                _holding(routes, batches, network, slice(None)),
                _bare_stops(network, bare_moves, bare_sources),
                _holding(routes, rests, network, short_stops),
            ]
        )
        leaving = np.full(len(network.visits), NONE)
        leaving[network.moves.from_visit[network.moves.carries_parts]] = np.flatnonzero(network.moves.carries_parts)
        no_move = np.full(len(bare_moves), NONE)
        self.stop_move: Ints = np.concatenate(
            [leaving, np.column_stack([bare_moves, no_move]).ravel(), leaving[short_stops]]
        )
        self.stops["has_trip"] = has_trip = self.stop_move != NONE
        self.stops["carry"][has_trip] = network.move_time[self.stop_move[has_trip]]
        lot_rate = self.lot_rate[network.visits.part]
        self.stop_rate: Floats = np.concatenate(
            [
                lot_rate * (loads - has_short)[network.visits.part],
                np.repeat(network.moves.trips(self.load_rate[: len(loads)])[bare_moves], 2),
                lot_rate[short_stops],
            ]
        )

        self.sources = _sources(self.lot_rate, lots, release_scv)
        bare_starts = len(routes) + 2 * np.arange(len(bare_moves))
        is_return = ~is_flow[bare_moves]
        self.sources["first_stop"] = np.append(network.visits.first, bare_starts[~is_return])
        self.sources["return_stop"][bare_sources[is_return]] = bare_starts[is_return]
        self.sources["empties_per_trip"][bare_sources[is_return]] = np.rint(
            1 / network.moves.flow[bare_moves[is_return]]
        )
        self.sources["short_stop"] = self.sources["first_stop"]
        short_starts = np.searchsorted(short_stops, network.visits.first[has_short])
        self.sources["short_stop"][np.flatnonzero(has_short)] = len(routes) + 2 * len(bare_moves) + short_starts


def _route_stops(network: Network, batches: Ints, lots: Ints) -> np.ndarray:
    """The network's stops, for a load of one part."""
    station = network.visits.pool
    stops = np.zeros(len(station), STOP)
    stops["source"], stops["station"] = network.visits.part, station
    stops["is_process"] = network.is_process[station]
    stops["is_last"][network.visits.last] = True
    stops["loads"] = loads_in_lot(batches, lots)[network.visits.part]
    stops["loads_to_start"] = loads_to_start(network.visits, batches, lots)[0]

    availability, repair_time = network.availability[station], network.repair_time[station]
    breaks_down = repair_time > 0
    pace = np.where(breaks_down, 1.0, availability)  # Without a repair time, the machine is merely slower.
    stops["setup"], stops["load_time"] = network.visits.setup / pace, network.visits.load_time / pace
    stops["work"], stops["work_scv"] = network.visits.time / pace, network.scv[station]
    stops["repair_time"] = repair_time
    stops["failure_rate"] = np.divide(1 / availability - 1, repair_time, out=np.zeros(len(stops)), where=breaks_down)
    return stops


def _holding(routes: np.ndarray, sizes: Ints, network: Network, chosen: Ints | slice) -> np.ndarray:
    """The chosen stops, for loads of these sizes by part type."""
    stops = routes[chosen].copy()
    stops["batch"] = batch = sizes[network.visits.part[chosen]]
    # The sum of a load's gamma times is gamma too, so one draw serves all its parts.
    stops["work"] *= batch
    stops["work_scv"] /= batch
    return stops


def _bare_stops(network: Network, moves: Ints, sources: Ints) -> np.ndarray:
    """The two ends of each move, where nothing is worked on."""
    stops = np.zeros((len(moves), 2), STOP)
    stops["source"] = sources[:, None]
    stops["station"] = np.column_stack([network.moves.origin[moves], network.moves.destination[moves]])
    stops["loads"] = 1
    stops["is_last"][:, 1] = True
    return stops.ravel()


def _sources(lot_rate: Floats, lots: Ints, release_scv: float) -> np.ndarray:
    sources = np.zeros(len(lot_rate), SOURCE)
    sources["gap_scv"], sources["kept"] = 1.0, 1.0  # A fixed flow is a Poisson stream.
    strides = _THINNING ** np.arange(7)
    types = sources[: len(lots)]
    types["gap_scv"], types["kept"] = release_scv, strides[np.searchsorted(strides, lots, side="right") - 1] / lots
    sources["gap"] = sources["kept"] / lot_rate
    return sources
