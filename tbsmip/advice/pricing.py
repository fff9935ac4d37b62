"""Prices every plan of one plant in the same way, so that plans can be compared."""

import dataclasses
import math
from dataclasses import dataclass

from tbsmip.arrays import Floats, finite_or_none
from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.objective import Costs, Objective, Tariff
from tbsmip.formulations.presets import sizing_objective, with_vehicle_cost
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import Units, figure
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelChoice, measure_plan, wip_model


@dataclass(frozen=True)
class PricedPlan:
    """A plan with the model's figures for it.

    Attributes:
        plan: The sizes and the vehicles.
        measures: The model's measures, which have one row.
        costs: Its costs per time unit, even if it breaks a limit. None if it is overloaded.
        within_budget: Whether the plant can afford its vehicles.
    """

    plan: Plan
    measures: Measures = dataclasses.field(repr=False, compare=False)
    costs: Costs[float] | None
    within_budget: bool

    @property
    def cost(self) -> float:
        """The total cost per time unit. It is infinite if the plan is overloaded."""
        return math.inf if self.costs is None else self.costs.total

    @property
    def keeps_up(self) -> bool:
        return self.costs is not None

    @property
    def keeps_limits(self) -> bool:
        return bool(self.measures.overload[0] == 0)

    @property
    def wip(self) -> float | None:
        return finite_or_none(self.measures.total[0])

    @property
    def utilization(self) -> float:
        return float(self.measures.utilization[0])

    @property
    def pickup_wait(self) -> float | None:
        return finite_or_none(self.measures.pickup_wait[0])

    @property
    def trips(self) -> float:
        return float(self.measures.trips[0])

    @property
    def setup_load(self) -> float:
        """The mean number of machines that are being set up."""
        return float(self.measures.setup_load[0].sum())

    @property
    def lead_times(self) -> Floats:
        """The mean lead time of each part type."""
        return self.measures.lead_time[0]

    @property
    def station_utilization(self) -> Floats:
        return self.measures.station_utilization[0]


class Pricer:
    """Prices plans by an objective, and always includes their vehicles: at the objective's rate, or at the plant's.

    An objective that only counts the vehicles is priced like P1.

    Attributes:
        objective: The rates in force, including that of a vehicle.
        counts_parts: Whether the cost is simply the WIP, as in a plant that states no costs.
        has_costs: Whether there is a cost to show beside the WIP.
    """

    def __init__(self, plant: Plant, objective: Objective, model: ModelChoice) -> None:
        if objective.only_counts_devices:
            objective = sizing_objective(objective, plant)
        objective = with_vehicle_cost(objective, plant)

        self.plant = plant
        self.objective = objective
        self.units = Units(plant)
        self.model = wip_model(plant, model)
        self.network = self.model.network
        self.tariff = Tariff(objective, plant)
        self._affordable = affordable_devices(plant)

        holding = self.tariff.holding
        has_other_costs = any([objective.device, objective.trip, objective.setup, objective.cycle_stock])
        every_rate_is_one = bool(plant.parts) and bool((holding == 1).all())
        self.counts_parts = every_rate_is_one and not has_other_costs
        has_holding_costs = bool(holding.any()) and not self.counts_parts
        self.has_costs = has_other_costs or has_holding_costs

    @property
    def lead_time_rates(self) -> Floats:
        """For each part type, about what one more time unit of lead time adds to the cost: holding rate x demand."""
        mean_holding_rates = self.tariff.holding.mean(axis=1)
        return mean_holding_rates * self.network.parts.demand

    def price(self, plan: Plan) -> PricedPlan:
        measures = measure_plan(self.model, plan)
        keeps_up = math.isfinite(measures.total[0])
        costs = self.tariff.costs_of_one(measures) if keeps_up else None
        return PricedPlan(plan, measures, costs, within_budget=plan.devices <= self._affordable)

    def with_devices(self, plan: Plan, devices: int) -> PricedPlan:
        """Price the sizes of a plan with another number of vehicles."""
        return self.price(dataclasses.replace(plan, devices=devices))

    def worth(self, cost: float) -> str:
        """A cost or a saving in words, as in "48,400 EUR a year"."""
        if self.counts_parts:
            return f"{figure(cost)} parts of WIP"
        return self.units.money(cost)
