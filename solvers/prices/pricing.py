"""The prices of the work that the part types bring to the pools: the Lagrangian's derivatives by that work."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Floats, ratio_or_zero, sum_by
from tbsmip.formulations.objective import Tariff
from tbsmip.network.caps import CapKey, Owner
from tbsmip.network.plan import Plan
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.crew_prices import CrewCharges, CrewPrices
from tbsmip.solvers.prices.fleet_prices import FleetCharges, FleetPrices, LoadPrices
from tbsmip.solvers.prices.scored_plans import Trial
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.measures import of_fleet
from tbsmip.wip.models import Model
from tbsmip.wip.queueing import wait_factor_and_slope
from tbsmip.wip.queueing_model import LateWaits, QueueingModel
from tbsmip.wip.traffic import Traffic

# The proportions between the prices change slowly, so the fleets' full gradient is taken only this seldom.
_CALLS_BETWEEN_FULL_GRADIENTS = 6
# The corrections stay between these. The classic model's price of bursts is the least true, and may be far too low.
_LEAST_CORRECTIONS = np.array([0.5, 0.5, 0.5, 0.0])
_MOST_CORRECTIONS = np.array([2.0, 2.0, 2.0, 6.0])


class CapPrices(NamedTuple):
    """The price of one unit more of each figure that the shop's caps limit. It is 0 where no cap binds."""

    wip: Floats
    lead_time: Floats
    utilization: Floats
    queue: Floats


@dataclass(frozen=True)
class Prices:
    """What one unit more of each thing adds to the Lagrangian of a plan.

    Attributes:
        gaps: The gap of each constraint.
        caps: The figures that the caps limit.
        station_wait: W_i, by station.
        station_load: a_i, by station.
        station_moment: b_i, by station.
        loads: The rate of loads of each cohort.
        bursts: f (n - 1), by part type. The loads of a new lot call at once, which adds to a fleet's second moment.
        crews: The work of the crews, or None if none has any.
        corrections: A factor on each of the four from `station_load` to `bursts`, learned from the true model.
        counts_late_loads: Whether to price those. It takes long, and matters only near the optimum.
    """

    gaps: Floats
    caps: CapPrices
    station_wait: Floats
    station_load: Floats
    station_moment: Floats
    loads: LoadPrices
    bursts: Floats
    crews: CrewPrices | None
    corrections: Floats
    counts_late_loads: bool


class Pricing:
    """Takes the slopes of the classic formulas, and scales them to what the true model gives.

    One serves any number of searches of a model, one at a time.

    Args:
        model: A queueing model.
        tariff: The costs.
    """

    def __init__(self, model: Model, tariff: Tariff) -> None:
        self.tariff = tariff
        self._model = model
        self._workload = model.workload
        self._fleet_prices = FleetPrices(model, tariff.objective.trip)
        self._corrections = np.ones_like(_MOST_CORRECTIONS)
        self._calls = 0

    def correct(self, errors: Floats) -> None:
        """Add the `ReducedCosts.errors` that were found to the corrections of all later prices."""
        self._corrections = np.clip(self._corrections + errors, _LEAST_CORRECTIONS, _MOST_CORRECTIONS)

    def restart(self) -> None:
        """Begin with a full gradient, as is needed for a plan that is far from the last."""
        self._calls = 0

    def late_waits(self, plan: Plan) -> LateWaits | None:
        """As `QueueingModel.late_waits`. It is None too where no type has a lot."""
        model = self._model
        if isinstance(model, QueueingModel) and model.network.parts.has_lot.any():
            return model.late_waits(plan)
        return None

    def at(
        self, trial: Trial, fleets: tuple[int, ...], ceilings: Ceilings, gap_prices: Floats, is_near: bool
    ) -> Prices:
        """The prices at a plan.

        Args:
            trial: The plan, which must be stable.
            fleets: Its number of vehicles in each fleet.
            ceilings: The limits.
            gap_prices: The price of each one's gap.
            is_near: Whether the plan is near enough to the optimum for late loads to count.
        """
        workload = self._workload
        rates = self.tariff.by_place
        caps = self._cap_prices(ceilings, gap_prices)
        # What each type's WIP costs for one more time unit: under the cap wherever it is spent, and then by place.
        # A lead time counts only the parts that finish, so its price has other weights.
        of_delay = caps.wip * workload.demand
        of_queueing = rates.waiting * workload.demand + of_delay
        of_calling = rates.calling * workload.demand + of_delay
        of_riding = rates.riding * workload.demand + of_delay

        station_wait = of_queueing @ workload.visit_counts + caps.queue * workload.parts_processed
        station_wait += caps.lead_time @ workload.good_visit_counts
        by_load, by_moment = self._station_slopes(trial, station_wait)
        crews = self._crew_prices(trial, station_wait, caps, ceilings.saturation_prices(gap_prices))
        if crews:
            by_load[crews.stations] = crews.of.machine_load
            by_moment[crews.stations] = crews.of.machine_moment
        is_full = self._calls % _CALLS_BETWEEN_FULL_GRADIENTS == 0
        self._calls += 1

        waits = []
        riding = []
        for work in workload.fleets:
            of_lead_times = caps.lead_time @ work.good_pickups
            waits.append(of_calling @ work.pickups + of_lead_times + caps.queue * work.parts_picked_up)
            riding.append((of_riding @ work.legs + of_lead_times.sum()) / max(work.parts_moved, TINY))
        queue_factors = self._wait_ratios(trial, fleets)
        of_gaps = gap_prices[ceilings.of_fleets]
        charges = FleetCharges(waits, queue_factors, np.array(riding), self._trip_time_charges(), of_gaps)
        return Prices(
            gaps=gap_prices,
            caps=caps,
            station_wait=station_wait,
            station_load=by_load + caps.utilization / workload.machines,
            station_moment=by_moment,
            loads=self._fleet_prices.at(trial, fleets, ceilings, charges, is_full),
            bursts=self._burst_prices(trial, charges),
            crews=crews,
            corrections=self._corrections,
            counts_late_loads=is_near,
        )

    def _cap_prices(self, ceilings: Ceilings, gap_prices: Floats) -> CapPrices:
        def by_owner(key: CapKey, owner: Owner, count: int) -> Floats:
            columns, owners = ceilings.of_kind(key, owner)
            return sum_by(owners, gap_prices[columns] / ceilings.value_at(columns), count)

        types, stations = self._workload.visit_counts.shape
        return CapPrices(
            wip=by_owner("max_wip", "plant", 1),
            lead_time=by_owner("max_lead_time", "part", types),
            utilization=by_owner("max_utilization", "station", stations),
            queue=by_owner("max_queue", "station", stations),
        )

    def _trip_time_charges(self) -> Floats:
        """By fleet, what the mean time of a trip costs through the published estimate of the parts in transit.

        That estimate has each part ride for the mean time, and takes the difference from the parts on the machines.
        """
        workload = self._workload
        if not isinstance(self._model, ClassicModel) or self._model.exact_in_transit:
            return np.zeros(len(workload.fleets))
        rates = self.tariff.by_place
        surcharge = (rates.riding - rates.worked_on) * workload.demand
        return np.array([surcharge @ work.legs for work in workload.fleets])

    def _station_slopes(self, trial: Trial, wait_prices: Floats) -> tuple[Floats, Floats]:
        """The slopes of each station's priced wait by a and by b, if the wait goes with the classic psi(a) b."""
        measures = trial.measures
        priced_wait = wait_prices * trial.own(measures.station_wait)
        load = np.maximum(trial.own(measures.station_load), TINY)
        factor, slope = wait_factor_and_slope(self._workload.machines, load)
        by_load = priced_wait * ratio_or_zero(slope, factor)
        by_moment = ratio_or_zero(priced_wait, trial.own(measures.station_moment))
        return by_load, by_moment

    def _crew_prices(self, trial: Trial, wait_prices: Floats, caps: CapPrices, saturation: Floats) -> CrewPrices | None:
        work = self._model.classic.crew_work
        if work is None or not len(work.stations):
            return None
        measures = trial.measures
        plan = Traffic(self._workload, trial.own(measures.batches), trial.own(measures.lots))
        of_waits = wait_prices * trial.own(measures.station_wait)
        charges = CrewCharges(of_waits, caps.utilization / self._workload.machines, saturation)
        return CrewPrices(work, plan, charges)

    def _wait_ratios(self, trial: Trial, fleets: tuple[int, ...]) -> Floats:
        """For each fleet, the trial's wait in its queue over the one that `FleetPrices` sees."""
        load_rate = self._fleet_prices.load_rate(trial)
        classic = self._fleet_prices.measure(load_rate[None], fleets)
        ratios = np.empty(len(fleets))
        for fleet in range(len(fleets)):
            true_waits = of_fleet(trial.measures, fleet).fleet_wait
            (classic_wait,) = of_fleet(classic, fleet).fleet_wait
            ratios[fleet] = ratio_or_zero(trial.own(true_waits), classic_wait)
        return ratios

    def _burst_prices(self, trial: Trial, charges: FleetCharges) -> Floats:
        """The slope of the classic wait psi(a) b of each fleet by the bursts' part of b, summed over the fleets."""
        prices = np.zeros(len(self._workload.demand))
        if not self._workload.network.parts.has_lot.any():
            return prices
        for work, by_station in zip(self._workload.fleets, charges.waits, strict=True):
            fleet = of_fleet(trial.measures, work.index)
            priced_wait = by_station.sum() * trial.own(fleet.fleet_wait)
            prices += ratio_or_zero(priced_wait, trial.own(fleet.fleet_moment)) * work.first_trip**2
        return prices * self._workload.network.parts.started_per_finished
