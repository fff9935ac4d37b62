"""What both forms of the validation study share: how they simulate, and how their summaries begin."""

from dataclasses import dataclass

from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.simulation.simulate import simulate


@dataclass(frozen=True)
class Sampling:
    """The settings of all the study's simulations. With one seed they also share their random numbers."""

    replications: int
    loads: int | None
    seed: int

    def simulate(self, plant: Plant, plan: Plan) -> Simulation:
        """Simulate a plan on one core, as the study's own workers fill the others."""
        return simulate(
            plant,
            plan.batches,
            plan.fleets,
            lots=plan.lots,
            replications=self.replications,
            loads=self.loads,
            seed=self.seed,
            workers=1,
        )


@dataclass(frozen=True)
class ValidationSummary:
    """The plan at the study's centre, and the simulations' settings. Each form of the study adds its figures."""

    batches: list[int]
    lots: list[int]
    devices: int
    replications: int
    loads: int | None
    seed: int
    fleets: list[int]


def shared_summary(centre: Plan, sampling: Sampling) -> ValidationSummary:
    """The part of the summary that both forms have."""
    return ValidationSummary(
        batches=list(centre.batches),
        lots=list(centre.lots),
        devices=centre.devices,
        replications=sampling.replications,
        loads=sampling.loads,
        seed=sampling.seed,
        fleets=list(centre.fleets),
    )
