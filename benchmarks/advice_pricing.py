"""A plan's simulated p3 cost, worked out from the public API alone, so that it can judge the advice."""

import math
from typing import NamedTuple

import tbsmip


class Priced(NamedTuple):
    """One run's cost per time unit, its mean wait for a pick-up and its WIP. All are infinite if it is unstable."""

    cost: float
    wait: float
    wip: float


class ShopPricer:
    """Simulates the plans of one plant.

    Attributes:
        plant: The factory.
        objective: Its p3 cost.
        trips: All the trips that were simulated so far, in pilot runs and warm-ups too.
    """

    def __init__(self, plant: tbsmip.Plant) -> None:
        costs = plant.costs
        self.plant = plant
        self.objective = tbsmip.Objective(
            wip=[part.value * costs.holding_rate for part in plant.parts],
            device=costs.device,
            trip=costs.trip,
            setup=costs.setup,
            cycle_stock=costs.cycle_stock,
        )
        self.trips = 0
        self._model = tbsmip.wip_model(plant.with_dispatch("fcfs"))

    def duration(self, plan: tbsmip.Plan, trips: float) -> float:
        """The time in which a plan makes this many trips."""
        measures = self._model(plan.batches, plan.devices, plan.lots)
        return trips / float(measures.trips[0])

    def price(self, plan: tbsmip.Plan, duration: float, seed: int) -> Priced:
        """Simulate one replication. Plans that get one duration and one seed meet the same random numbers.

        Only the cost of the WIP is taken from the run. Those of the finished stock, the vehicles, the trips and the
        setups follow exactly from the plan, and so add no noise.
        """
        measures = self._model(plan.batches, plan.devices, plan.lots)
        loads = round(duration * measures.load_rate.sum())
        run = tbsmip.simulate(
            self.plant, plan.batches, plan.devices, lots=plan.lots, replications=1, loads=loads, seed=seed, workers=1
        )
        self.trips += run.trips
        if not run.stable:
            return Priced(math.inf, math.inf, math.inf)
        holding = self.objective.costs(self.plant, run.measures).holding
        exact = self.objective.costs(self.plant, measures)
        cost = holding + exact.devices + exact.trips + exact.setups
        return Priced(float(cost[0]), run.pickup_wait, run.wip.total)
