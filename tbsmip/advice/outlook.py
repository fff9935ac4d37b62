"""What to expect of a plan, by the best source at hand: the simulation, or else the refined model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tbsmip.advice.percentiles import loads_waiting_p95, pickup_wait_p95
from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Option
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.records import Evaluation
from tbsmip.network.plan import Plan
from tbsmip.simulation.results.simulation_result import Simulation

Simulator: TypeAlias = Callable[[Plan], Simulation]


@dataclass(frozen=True)
class Outlook:
    """The two lists go by station: the most loads that wait there for 95% of the time. They are empty on overload.

    Attributes:
        figures: Those of the `simulation` if it settled, and else a model's.
        cost: The simulated cost per time unit, if there is one.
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
        return sum(self.input_places) + sum(self.output_places) if self.input_places else None


def outlooks_of(
    pricer: Pricer, options: Mapping[str, Option], simulator: Simulator | None, seed: int
) -> dict[str, Outlook]:
    """A plan that goes by two names is worked out once."""
    best_model = Pricer(pricer.plant, pricer.objective, "refined") if pricer.model.name == "classic" else pricer
    by_plan: dict[Plan, Outlook] = {}
    for option in options.values():
        if option.plan in by_plan:
            continue
        simulation = simulator(option.plan) if simulator and option.priced.keeps_up else None
        if simulation and simulation.stable:
            by_plan[option.plan] = _simulated(pricer, simulation)
        else:
            by_plan[option.plan] = _estimated(best_model, option.plan, simulation, np.random.default_rng(seed))
    return {name: by_plan[option.plan] for name, option in options.items()}


def _simulated(pricer: Pricer, simulation: Simulation) -> Outlook:
    cost = pricer.costs(simulation.measures).total if simulation.measures else None
    inputs = [round(station.input_loads_p95 or 0) for station in simulation.stations]
    outputs = [round(station.output_loads_p95 or 0) for station in simulation.stations]
    return Outlook(simulation, simulation, cost, simulation.pickup_wait_p95, inputs, outputs)


def _estimated(pricer: Pricer, plan: Plan, simulation: Simulation | None, rng: np.random.Generator) -> Outlook:
    priced = pricer.price(plan)
    has_queues = priced.keeps_up and bool(priced.measures.stable[0])
    inputs, outputs = loads_waiting_p95(pricer, priced) if has_queues else ([], [])
    return Outlook(
        describe(pricer.model, plan), simulation, None, pickup_wait_p95(pricer, priced, rng), inputs, outputs
    )
