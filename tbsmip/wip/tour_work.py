"""Where loads get on and off the trains of a tour, summed once so that scoring a plan takes a few matrix products."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, sum_by, sum_by_cell
from tbsmip.network.limits import ROUNDING
from tbsmip.network.network import Network
from tbsmip.network.pools import Tour
from tbsmip.wip.handling_constants import TourConstants


class StopSums(NamedTuple):
    """Loads by stop, with a row for each stream of `Streams` or for each plan.

    Attributes:
        boarding: Those that are taken up at each stop.
        alighting: Those that are put down there.
        aboard: Those that are on the train when it leaves.
    """

    boarding: Floats
    alighting: Floats
    aboard: Floats

    def at(self, rates: Floats) -> "StopSums":
        """From sums by stream to sums by plan, given the streams' rates as plans by streams."""
        return StopSums(rates @ self.boarding, rates @ self.alighting, rates @ self.aboard)

    def plus(self, other: "StopSums") -> "StopSums":
        """The sum of two rates or variances, which is never below 0."""
        sums = (own + added for own, added in zip(self, other, strict=True))
        return StopSums(*(np.maximum(each, 0.0) for each in sums))


class TourWork:
    """One fleet's moves as rides on its tour. The symbols are those of "Tours" in docs/dispatch.md.

    Args:
        network: The network.
        fleet: The fleet's place among the network's fleets.
        tour: Its tour.
        constants: The fitted ones, unless others are being tried.

    Attributes:
        tour: The tour.
        to_stations: The matrix that turns a figure by stop into one by station.
        loads: All loads, for one unit of each stream's rate.
        leg_loads: Those of them that carry parts.
        legs: The parts that ride for each part that is finished, by part type.
        good_legs: The rides of a part that finishes, likewise.
        by_leg: One load on each leg of the fleet's `LegTable`.
        onward: Where the loads with parts go, in the usual mix. It has a row for each stop, with the shares of the
            loads that get on there.
        variance: What the fixed flows add to the variance of `loads`, beyond that of Poisson streams.
        regularity: For each stop, Σ (1 - scv) rate² over the fixed flows that get on or off there.
    """

    def __init__(self, network: Network, fleet: int, tour: Tour, constants: TourConstants | None = None) -> None:
        moves = network.moves
        self.tour = tour
        self.constants = constants or TourConstants()
        self.to_stations: Floats = np.eye(len(network.stations))[tour.stops]

        own = np.flatnonzero(moves.fleet == fleet)
        stop_of_station = self.to_stations.argmax(axis=0)
        self._start = stop_of_station[moves.origin[own]]
        self._end = stop_of_station[moves.destination[own]]

        cohorts = network.cohorts
        self._streams = len(cohorts) + bool(moves.is_fixed_flow.any())
        self._stream = cohorts.of_moves[own]  # A fixed flow's cohort is NONE, which picks the last row.
        self._passes = moves.passes[own]
        is_leg = moves.carries_parts[own]
        self.loads = self._by_stream(np.ones(len(own)))
        self.leg_loads = self._by_stream(is_leg.astype(float))

        flow = moves.flow[own]
        good_flow = flow * network.visits.chance_to_finish[moves.to_visit[own]] if is_leg.any() else flow
        self.legs = self._by_type(flow * is_leg, moves.part[own], len(network.parts))
        self.good_legs = self._by_type(good_flow * is_leg, moves.part[own], len(network.parts))
        by_move = self._sums(np.ones(len(own)), np.arange(len(own)), len(own))
        self.by_leg = StopSums(*(sums[is_leg] for sums in by_move))

        usual_load_rate = np.sqrt(network.parts.demand)  # Good batches go with the root of the demand.
        leg_rate = cohorts.trips(usual_load_rate[cohorts.part])[own] * is_leg
        boarding = np.maximum(sum_by(self._start, leg_rate), TINY)
        self.onward = self._sums(leg_rate / boarding[self._start], self._start, len(tour.stops))

        steadiness = 1 - moves.scv[own]
        self.variance = self._by_stream(-steadiness)
        squares = self._by_stream(steadiness * flow)
        self.regularity: Floats = (squares.boarding + squares.alighting).sum(axis=0)

    def _by_stream(self, values: Floats) -> StopSums:
        """Add up a value for each of a move's loads by stream and stop. A move's lots are of two cohorts at most."""
        first, second = (
            self._sums(values * passes, stream, self._streams)
            for passes, stream in zip(self._passes.T, self._stream.T, strict=True)
        )
        return StopSums(*map(np.add, first, second))

    def _by_type(self, values: Floats, part: Ints, types: int) -> StopSums:
        """Add up a value for each move by part type and stop. The fixed flows fall into a last row, cut off."""
        with_flows = self._sums(values, part, types + 1)
        return StopSums(*(sums[:types] for sums in with_flows))

    def _sums(self, values: Floats, rows: Ints, row_count: int) -> StopSums:
        """Add up a value for each move by stop, in the row that is given for the move."""
        shape = row_count, len(self.tour.stops)
        boarding = sum_by_cell(rows, self._start, values, shape)
        alighting = sum_by_cell(rows, self._end, values, shape)

        passes_first_stop = self._end <= self._start
        carried_over = sum_by_cell(rows, self._start, values * passes_first_stop, shape)
        at_first_stop = carried_over.sum(axis=1, keepdims=True)
        aboard = at_first_stop + np.cumsum(boarding - alighting, axis=1)

        # The running sum leaves a rounding error, of either sign, on a stretch that is empty.
        all_loads = np.abs(boarding).sum(axis=1, keepdims=True)
        aboard[np.abs(aboard) < ROUNDING * all_loads] = 0.0
        return StopSums(boarding, alighting, aboard)
