"""How the loads that call from each station differ from a Poisson stream. The fleets' queues depend on it."""

import numpy as np

from tbsmip.arrays import TINY, Floats, row_dot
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
        pairs_of_loads = traffic.growth * (plans.rates.squared_loads - plans.rates.loads)
        others = pairs_of_loads @ traffic.work.leg_calls / np.maximum(traffic.pickup_rate, TINY)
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
        return utilization**2 * (1 - self._lot_scv) / np.sqrt(machines)

    @cached_property
    def steadiness(self) -> Floats:
        """(1 - scv) / m: how much less often than at random a station calls twice running. It is 0 at a dock."""
        plans = self._plans
        steadiness = np.maximum(1 - self._lot_scv, -1.0) / plans.workload.machines
        return np.where(plans.station_load > 0, steadiness, 0.0)

    @cached_property
    def _lot_scv(self) -> Floats:
        """The variance of a lot's time on a machine, over the square of its mean."""
        plans = self._plans
        return plans.station_moment / np.maximum(plans.station_load * self._lot_time, TINY) - 1

    @cached_property
    def _lot_time(self) -> Floats:
        """X: the mean time for which a lot holds a machine."""
        plans = self._plans
        lot_rate = plans.rates.lots @ plans.workload.lot_visits
        return plans.station_load / np.maximum(lot_rate, TINY)


class LegCalls:
    """The calls for one fleet, leg by leg. Every figure is of plans by the legs of its `LegTable`."""

    def __init__(self, traffic: FleetTraffic) -> None:
        self._traffic = traffic
        self._plans = traffic.plans
        self._network = traffic.work.network
        self._legs = traffic.work.leg_table

    @cached_property
    def load_rate(self) -> Floats:
        """f: the loads per time unit that ride on the leg."""
        return self._traffic.growth * self._over_cohorts(self._plans.rates.loads)

    @cached_property
    def loads_in_lot(self) -> Floats:
        """n: the loads that are left in the lot of a load on the leg."""
        if not self._network.has_scrap:
            return self._plans.loads_in_lot[:, self._legs.part]
        squared_loads = self._traffic.growth * self._over_cohorts(self._plans.rates.squared_loads)
        return np.maximum(squared_loads / np.maximum(self.load_rate, TINY), 1.0)

    @cached_property
    def sending_time(self) -> Floats:
        """The time over which a lot's loads call. It is 0 at a dock."""
        legs = self._legs
        part_time = self._network.visits.mate_time[self._network.moves.from_visit[legs.move]]
        return self._plans.lots[:, legs.part] * part_time + self.loads_in_lot * legs.load_time

    def mates(self, window: Floats) -> Floats:
        """G - 1: the other loads of a load's lot that call within some time of it, which is given for each plan."""
        share_in_window = window[:, None] / np.maximum(window[:, None] + self.sending_time, TINY)
        return (self.loads_in_lot - 1) * share_in_window

    def share_on_schedule(self, window: Floats) -> Floats:
        """The share of a random stream's variance that the schedule takes away within some time, at the release."""
        # A timetable keeps other releases away both before and after each.
        releases = 2 * window[:, None] * self.load_rate / self.loads_in_lot
        release_scv = self._network.parts.release_scv
        return (1 - release_scv) * releases / (1 + releases)

    def _over_cohorts(self, rate: Floats) -> Floats:
        """From a rate by cohort to that of the lots which pass each leg."""
        move = self._legs.move
        passes = self._network.moves.passes[move]
        if not self._network.has_scrap:
            return rate[:, self._legs.part] * passes.sum(axis=1)
        return row_dot(rate[:, self._network.cohorts.of_moves[move]], passes)
