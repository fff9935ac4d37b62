"""How the loads that call from each station differ from a Poisson stream. Tours and shared trips both depend on it."""

import numpy as np

from tbsmip.arrays import TINY, Floats
from tbsmip.cached import cached_property
from tbsmip.wip.traffic import FleetTraffic


class Calls:
    """The calls for one fleet. Every figure is of plans by stations. See "The calls" in docs/dispatch.md."""

    def __init__(self, traffic: FleetTraffic) -> None:
        self._traffic = traffic
        self._plans = traffic.plans

    def group_size(self, window: Floats) -> Floats:
        """G: the loads of a lot that call within some time, which is given for each plan.

        A dock releases all n at once. A machine sends them on one by one, over the time that it takes for the lot.
        """
        traffic = self._traffic
        plans = self._plans
        if not plans.has_split_lots:
            return np.ones_like(traffic.pickup_rate)
        others = traffic.pairs_of_loads @ traffic.work.pickups / np.maximum(traffic.pickup_rate, TINY)
        share_in_window = window[:, None] / np.maximum(window[:, None] + self._lot_time, TINY)
        return 1 + others * share_in_window

    @cached_property
    def evenness(self) -> Floats:
        """The share of a Poisson stream's variance that a station's machines take away: rho² (1 - scv) / sqrt(m).

        That is Whitt's formula for departures. It is 0 at a dock, and negative where the lots' times vary widely.
        """
        plans = self._plans
        machines = plans.workload.machines
        utilization = np.minimum(plans.station_load / machines, 1.0)
        one_plus_scv = plans.station_moment / np.maximum(plans.station_load * self._lot_time, TINY)
        return utilization**2 * (2 - one_plus_scv) / np.sqrt(machines)

    @cached_property
    def _lot_time(self) -> Floats:
        """X: the mean time for which a lot holds a machine."""
        plans = self._plans
        lot_rate = plans.lot_rate @ plans.workload.visit_counts
        return plans.station_load / np.maximum(lot_rate, TINY)
