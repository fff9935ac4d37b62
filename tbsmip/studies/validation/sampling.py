"""The simulations of the validation study."""

import dataclasses
from dataclasses import dataclass

from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.simulation.simulate import simulate


@dataclass(frozen=True)
class Sampling:
    """What all of them share. With one seed they also share their random numbers."""

    replications: int
    loads: int | None
    seed: int

    def simulate(self, plant: Plant, plan: Plan) -> Simulation:
        """On one core, as the study's own workers fill the others."""
        return simulate(plant, plan.batches, plan.devices, lots=plan.lots, workers=1, **dataclasses.asdict(self))
