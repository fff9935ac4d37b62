"""Any plan of one plant, priced in the same way, so that plans can be set side by side."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import finite_or_none
from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.objective import Costs, Objective, Tariff
from tbsmip.formulations.presets import objective_of
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import Units, figure
from tbsmip.plant.plant import Plant
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelChoice, wip_model


@dataclass(frozen=True)
class PricedPlan:
    """A plan with the model's figures. One that breaks a limit has `costs` all the same, unless it is overloaded."""

    plan: Plan
    measures: Measures = dataclasses.field(repr=False, compare=False)
    costs: Costs[float] | None
    within_budget: bool

    @property
    def cost(self) -> float:
        """Infinite if the plan is overloaded."""
        return np.inf if self.costs is None else self.costs.total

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


class Pricer:
    """Prices plans by an objective, and always with their vehicles: at the objective's rate, or else at the plant's.

    An objective that merely counts the vehicles is priced like P1.

    Attributes:
        objective: The rates in force, that of a vehicle among them.
        counts_parts: Whether the cost is no more than the WIP, as in a plant that states no costs.
        has_costs: Whether there is a cost to show beside the WIP.
    """

    def __init__(self, plant: Plant, objective: Objective, model: ModelChoice) -> None:
        if objective.only_counts_devices:
            objective = objective_of("p1", plant)
        if not objective.chooses_fleet:
            objective = dataclasses.replace(objective, device=plant.costs.device or 0.0)
        self.plant, self.objective, self.units = plant, objective, Units(plant)
        self.model = wip_model(plant, model)
        self.tariff = Tariff(objective, plant)
        self._affordable = affordable_devices(plant)

        has_other_costs = bool(objective.device or objective.trip or objective.setup or objective.cycle_stock)
        self.counts_parts = bool(plant.parts) and not has_other_costs and bool((self.tariff.holding == 1).all())
        self.has_costs = has_other_costs or (bool(self.tariff.holding.any()) and not self.counts_parts)

    def price(self, plan: Plan) -> PricedPlan:
        measures = self.model(plan.batches, plan.devices, plan.lots)
        costs = self.costs(measures) if np.isfinite(measures.total[0]) else None
        return PricedPlan(plan, measures, costs, plan.devices <= self._affordable)

    def with_devices(self, plan: Plan, devices: int) -> PricedPlan:
        return self.price(dataclasses.replace(plan, devices=devices))

    def costs(self, measures: Measures) -> Costs[float]:
        """Of one row of measures, a model's or a simulation's."""
        costs = self.tariff.costs(measures)
        return Costs(*(float(kind[0]) for kind in (costs.holding, costs.devices, costs.trips, costs.setups)))

    def worth(self, cost: float) -> str:
        """A cost or a saving in words, as in "48,400 EUR a year"."""
        return f"{figure(cost)} parts of WIP" if self.counts_parts else self.units.money(cost)
