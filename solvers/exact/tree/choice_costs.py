"""The costs of many like choices by the `Structure`'s algebra, which spares the model all but the cheapest (step 9).

The choices of a shortlist differ in few types. So each sum is that of the first choice, plus what those types change.
"""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Floats, Ints, row_dot
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.boxes.breakpoints import Breakpoints
from tbsmip.wip.queueing import wait

# Sums in another order differ in their last bits, which a queue near saturation magnifies. So loads are taken low.
_ROUNDED_DOWN = 1 - 1e-12


def choice_costs(structure: Structure, points: Breakpoints, choices: Ints, devices: Sequence[int]) -> Floats:
    """For each row of points, a lower bound on its cost with these fleets. It is infinite if a queue is overloaded.

    No other limit is tested. Without segments, and in a box with one size for each fleet, the bound is the cost itself.
    """
    sums = _ChoiceSums(structure, points, choices)
    costs = structure.constant + points.cost[choices].sum(axis=1)
    with np.errstate(invalid="ignore"):  # An overloaded queue's infinite wait may meet a zero rate.
        costs += sums.cost_of_stations()
        for fleet, size in zip(structure.fleets, devices, strict=True):
            costs += sums.cost_of_fleet(fleet, size)
    return np.where(np.isnan(costs), np.inf, costs)


class _ChoiceSums:
    """The queues' sums, with an entry or a row for each choice."""

    def __init__(self, structure: Structure, points: Breakpoints, choices: Ints) -> None:
        self._structure = structure
        features = structure.features
        self._first = points.features[:, choices[0]]
        is_varied = (choices != choices[0]).any(axis=0)
        self._varied = np.flatnonzero(is_varied)
        # Features by varied types by choices.
        own_features = points.features[:, choices[:, self._varied].T]
        self._change = own_features - self._first[:, self._varied, None]

        self._first_rates = features.rates(self._first)
        self._varied_streams = np.flatnonzero(is_varied[features.stream_type])
        rows = features.stream_row[self._varied_streams]
        types = np.searchsorted(self._varied, features.stream_type[self._varied_streams])
        self._rate_change = self._change[rows, types].T

    def cost_of_stations(self) -> Floats:
        """The sum of weight_i W_i."""
        stations = self._structure.stations
        load_change = self._over_types(stations.load_matrices, stations.loading_features)
        load = stations.loads(self._first) + load_change
        moment = stations.moments(self._first) + self._over_types(stations.moment_matrices, slice(None))
        return wait(stations.machines, _ROUNDED_DOWN * load, moment) @ stations.weight

    def cost_of_fleet(self, fleet: FleetTerms, devices: int) -> Floats:
        """The cost in `FleetTerms`, with a and b as `StreamSums` has them."""
        streams = fleet.streams
        summed = self._over_streams
        trips = summed(streams.trips)
        pickups = summed(streams.pickups)
        empty_trips = summed(streams.empty_time) / trips[:, None]
        load = summed(streams.loaded_time) + row_dot(pickups, empty_trips)

        moment = summed(streams.loaded_moment) + self._over_pairs(streams.burst)
        moment += row_dot(pickups, summed(streams.empty_moment)) / trips
        moment += 2 * row_dot(summed(streams.loaded_time_from), empty_trips)

        slowdown = fleet.slowdown(devices)
        queueing = wait(devices, _ROUNDED_DOWN * slowdown * load, slowdown**2 * moment)
        mix = slowdown * summed(fleet.mix_cost) / trips
        return fleet.device_cost * devices + mix + fleet.weight * queueing

    def _over_types(self, slopes: Floats, features: list[int] | slice) -> Floats:
        """The change in some sums, as choices by sums. The `slopes` are these `features` by types by sums."""
        return np.tensordot(self._change[features], slopes[:, self._varied], axes=([0, 1], [0, 1]))

    def _over_streams(self, by_stream: Floats) -> Floats:
        """x @ by_stream."""
        return self._first_rates @ by_stream + self._rate_change @ by_stream[self._varied_streams]

    def _over_pairs(self, by_type: Floats) -> Floats | float:
        """by_type @ (n x - x)."""
        if not self._structure.has_lots:
            return 0.0
        at_first = by_type @ (self._first[LOAD_PAIRS] - self._first[LOADS])
        change = self._change[LOAD_PAIRS] - self._change[LOADS]
        return at_first + by_type[self._varied] @ change
