"""What to expect of a plan, by the best source at hand: the simulation, or else the refined model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tbsmip.advice.percentiles import input_loads_p95, output_loads_p95, pickup_wait_p95
from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Option, Recommendation
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.plan import Plan
from tbsmip.simulation.results.simulation_result import Simulation

Simulator: TypeAlias = Callable[[Plan], Simulation]


@dataclass(frozen=True)
class Outlook:
    """The most accurate figures that are at hand for one plan.

    Attributes:
        figures: Those of the `simulation` if it settled, and else a model's.
        simulation: The plan's simulation, if it was simulated.
        cost: The simulated cost per time unit, if there is one.
        pickup_wait_p95: The time within which 95% of the loads are picked up.
        input_places: For each station, the places before its machines that hold all waiting loads for 95% of the time.
            The list is empty if the plan is overloaded.
        output_places: The same for the loads that wait for a vehicle.
    """

    figures: Evaluation
    simulation: Simulation | None
    cost: float | None
    pickup_wait_p95: float | None
    input_places: list[int]
    output_places: list[int]

    @property
    def is_simulated(self) -> bool:
        return self.figures is self.simulation

    @property
    def places(self) -> int | None:
        """The places at all stations together. None if the plan is overloaded."""
        if not self.input_places:
            return None
        return sum(self.input_places) + sum(self.output_places)

    def places_at(self, station: int) -> int:
        return self.input_places[station] + self.output_places[station]


@dataclass(frozen=True)
class Outlooks:
    """An outlook for each plan that a `Recommendation` has. Equal plans share one object."""

    best: Outlook
    today: Outlook | None
    safer: Outlook | None

    @property
    def simulated_saving(self) -> float | None:
        """Today's simulated cost less the best plan's. None unless they are two plans, and both have such a cost."""
        if self.today is None or self.today is self.best:
            return None
        if self.best.cost is None or not self.today.cost:
            return None
        return self.today.cost - self.best.cost


def outlooks_of(recommendation: Recommendation, simulator: Simulator | None, seed: int) -> Outlooks:
    """Simulate the plans of a recommendation, and estimate the figures of those that cannot be simulated.

    Args:
        recommendation: The plans.
        simulator: Simulates one plan. With None, all figures are estimated.
        seed: Fixes the draws of the estimates.
    """
    pricer = recommendation.pricer
    most_accurate = pricer
    if pricer.model.name == "classic":
        most_accurate = Pricer(pricer.plant, pricer.objective, "refined")
    by_plan: dict[Plan, Outlook] = {}

    def outlook_of(option: Option) -> Outlook:
        plan = option.plan
        if plan in by_plan:
            return by_plan[plan]
        simulation = None
        if simulator and option.priced.keeps_up:
            simulation = simulator(plan)
        if simulation and simulation.stable:
            by_plan[plan] = _simulated(pricer, simulation)
        else:
            by_plan[plan] = _estimated(most_accurate, plan, simulation, seed)
        return by_plan[plan]

    return Outlooks(
        best=outlook_of(recommendation.best),
        today=outlook_of(recommendation.today) if recommendation.today else None,
        safer=outlook_of(recommendation.safer) if recommendation.safer else None,
    )


def _simulated(pricer: Pricer, simulation: Simulation) -> Outlook:
    cost = None
    if simulation.measures:
        cost = pricer.tariff.costs_of_one(simulation.measures).total
    return Outlook(
        figures=simulation,
        simulation=simulation,
        cost=cost,
        pickup_wait_p95=simulation.pickup_wait_p95,
        input_places=[round(station.input_loads_p95 or 0) for station in simulation.stations],
        output_places=[round(station.output_loads_p95 or 0) for station in simulation.stations],
    )


def _estimated(pricer: Pricer, plan: Plan, simulation: Simulation | None, seed: int) -> Outlook:
    priced = pricer.price(plan)
    is_stable = priced.keeps_up and bool(priced.measures.stable[0])
    return Outlook(
        figures=describe(pricer.model, plan),
        simulation=simulation,
        cost=None,
        pickup_wait_p95=pickup_wait_p95(pricer, priced, np.random.default_rng(seed)),
        input_places=input_loads_p95(pricer, priced) if is_stable else [],
        output_places=output_loads_p95(pricer, priced) if is_stable else [],
    )
