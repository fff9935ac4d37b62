"""The simulations of the validation study."""

from collections.abc import Sequence
from dataclasses import dataclass

from tbsmip.plant.plant import Plant
from tbsmip.simulation.result import Simulation
from tbsmip.simulation.simulate import simulate


@dataclass(frozen=True)
class Sampling:
    """What all of them share. With one seed they also share their random numbers."""

    devices: int
    replications: int
    loads: int | None
    seed: int

    def simulate(self, plant: Plant, batches: Sequence[int]) -> Simulation:
        """On one core, as the study's own workers fill the others."""
        return simulate(
            plant, batches, self.devices, replications=self.replications, loads=self.loads, seed=self.seed, workers=1
        )
