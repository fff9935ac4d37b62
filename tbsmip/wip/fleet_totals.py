"""The measures of all fleets together."""

from collections.abc import Sequence

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.wip.fleet_estimate import FleetEstimate
from tbsmip.wip.traffic import Traffic


class FleetTotals:
    """The part of an `Estimate` that sums or averages the fleets' own measures.

    Args:
        traffic: The work that the plans offer.
        fleets: Each fleet's measures.
    """

    def __init__(self, traffic: Traffic, fleets: Sequence[FleetEstimate]) -> None:
        self.fleets = fleets
        self._traffic = traffic
        self._workload = traffic.workload

    @property
    def devices(self) -> Ints:
        return self._sum_over_fleets("devices")

    @property
    def trips(self) -> Floats:
        return self._sum_over_fleets("trips")

    @property
    def calls(self) -> Floats:
        return self._sum_over_fleets("calls")

    @property
    def least_load(self) -> Floats:
        return self._sum_over_fleets("least_load")

    @property
    def fleet_load(self) -> Floats:
        return self._sum_over_fleets("fleet_load")

    @property
    def loaded_load(self) -> Floats:
        return self._sum_over_fleets("loaded_load")

    @property
    def fleet_moment(self) -> Floats:
        return self._sum_over_fleets("fleet_moment")

    @property
    def fleet_overload(self) -> Floats:
        return self._sum_over_fleets("fleet_overload")

    @property
    def peak_stable(self) -> Bools:
        stable = np.ones(len(self._traffic.batches), dtype=bool)
        for fleet in self.fleets:
            stable = stable & fleet.peak_stable
        return stable

    @property
    def utilization(self) -> Floats:
        return self._mean_over_fleets("utilization", [fleet.devices for fleet in self.fleets])

    @property
    def peak_utilization(self) -> Floats:
        return self._mean_over_fleets("peak_utilization", [fleet.devices for fleet in self.fleets])

    @property
    def fleet_wait(self) -> Floats:
        return self._mean_over_fleets("fleet_wait", [fleet.calls for fleet in self.fleets])

    @property
    def pickup_wait(self) -> Floats:
        return self._mean_over_fleets("pickup_wait", [fleet.calls for fleet in self.fleets])

    @property
    def peak_pickup_wait(self) -> Floats:
        return self._mean_over_fleets("peak_pickup_wait", [fleet.calls for fleet in self.fleets])

    @cached_property
    def empty_travel(self) -> Floats:
        return self._mean_by_station("empty_travel")

    def _sum_over_fleets(self, measure: str) -> np.ndarray:
        if len(self.fleets) == 1:
            return getattr(self.fleets[0], measure)
        return sum(
            (getattr(fleet, measure) for fleet in self.fleets), np.zeros(len(self._traffic.batches), dtype=np.int64)
        )

    def _mean_over_fleets(self, measure: str, weights: Sequence[Floats]) -> Floats:
        """The weighted mean of the fleets' own values of a measure. It is 0 where no fleet has any weight."""
        if len(self.fleets) == 1:
            return getattr(self.fleets[0], measure)
        all_weights = sum(weights)
        mean = np.zeros((len(self._traffic.batches), *np.shape(all_weights)[1:]))
        for fleet, weight in zip(self.fleets, weights, strict=True):
            share = weight / np.where(all_weights > 0, all_weights, 1)
            mean = mean + share * np.where(share > 0, getattr(fleet, measure), 0.0)
        return mean

    def _mean_by_station(self, measure: str) -> Floats:
        """The mean over the fleets of a measure by station, weighted by their calls there."""
        if not self.fleets:
            return self._zeros_by_station
        return self._mean_over_fleets(measure, [fleet.state.traffic.pickup_rate for fleet in self.fleets])

    @property
    def _zeros_by_station(self) -> Floats:
        return np.zeros((len(self._traffic.batches), len(self._workload.machines)))
