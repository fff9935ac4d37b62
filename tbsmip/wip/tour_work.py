"""Where loads get on and off the trains of a tour, summed once so that scoring a plan takes a few matrix products."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, sum_by_cell
from tbsmip.network.limits import ROUNDING
from tbsmip.network.network import Network
from tbsmip.network.pools import Tour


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


class TourWork:
    """One fleet's moves as rides on its tour. The symbols are those of "Tours" in docs/dispatch.md.

    Args:
        network: The network.
        fleet: The fleet's place among the network's fleets.
        tour: Its tour.

    Attributes:
        tour: The tour.
        to_stations: The matrix that turns a figure by stop into one by station.
        loads: All loads, for one unit of each stream's rate.
        legs: The loads that carry parts, by part type.
        variance: What the fixed flows add to the variance of `loads`, beyond that of Poisson streams.
        regularity: For each stop, Σ (1 - scv) rate² over the fixed flows that get on or off there.
    """

    def __init__(self, network: Network, fleet: int, tour: Tour) -> None:
        moves = network.moves
        self.tour = tour
        self.to_stations: Floats = np.eye(len(network.stations))[tour.stops]

        own = np.flatnonzero(moves.fleet == fleet)
        stop_of_station = self.to_stations.argmax(axis=0)
        self._start = stop_of_station[moves.origin[own]]
        self._end = stop_of_station[moves.destination[own]]
        self._stream = moves.part[own]  # A fixed flow's part type is NONE, which picks the last row.
        self._shape = len(network.parts) + bool(moves.is_fixed_flow.any()), len(tour.stops)

        flow = moves.flow[own]
        self.loads = self._sums(flow)
        legs = self._sums(flow * moves.carries_parts[own])
        self.legs = StopSums(*(by_stream[: len(network.parts)] for by_stream in legs))
        self.variance = self._sums(flow * (moves.scv[own] - 1))
        squares = self._sums(flow**2 * (1 - moves.scv[own]))
        self.regularity: Floats = (squares.boarding + squares.alighting).sum(axis=0)

    def _sums(self, values: Floats) -> StopSums:
        """Add up a value for each move, by stream and stop."""
        boarding = sum_by_cell(self._stream, self._start, values, self._shape)
        alighting = sum_by_cell(self._stream, self._end, values, self._shape)
        passes_first_stop = self._end <= self._start
        carried_over = sum_by_cell(self._stream, self._start, values * passes_first_stop, self._shape)
        aboard = carried_over.sum(axis=1, keepdims=True) + np.cumsum(boarding - alighting, axis=1)
        # The running sum leaves a rounding error, of either sign, on a stretch that is empty.
        is_empty = np.abs(aboard) < ROUNDING * np.abs(boarding).sum(axis=1, keepdims=True)
        return StopSums(boarding, alighting, np.where(is_empty, 0.0, aboard))
