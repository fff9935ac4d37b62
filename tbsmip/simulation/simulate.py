"""`simulate`: the measures of one plan, from independent replications. Only this module sees a `Plant`."""

import dataclasses
from concurrent.futures import Executor

from tbsmip.network.build import network_of
from tbsmip.network.choice import Batches, Devices
from tbsmip.network.today import given_or_todays_plan
from tbsmip.plant.plant import Plant
from tbsmip.simulation.describe import describe
from tbsmip.simulation.experiment import Experiment, Replicator
from tbsmip.simulation.limit_checks import LimitTest
from tbsmip.simulation.progress import SimulationCallback, SimulationProgress
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.simulation.runs.workers import Workers
from tbsmip.simulation.simulation_options import SimulationOptions


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the `simulation` of the replications that were finished."""

    def __init__(self, simulation: Simulation) -> None:
        super().__init__()
        self.simulation = simulation


def simulate(
    plant: Plant,
    batches: Batches | None = None,
    devices: Devices | None = None,
    *,
    dispatch: str | None = None,
    replications: int | None = None,
    loads: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    callback: SimulationCallback | None = None,
    lots: Batches | None = None,
) -> Simulation:
    """Play one plan load by load, and give its measures with 95% intervals.

    Args:
        plant: The factory.
        batches: Q, the parts in a load: one size for all types, a list in the file's order, or sizes by part name.
            The default is today's, if the plant gives them. A plant of flows alone needs none.
        devices: c, the number of vehicles, or for several fleets, their numbers by name or in the file's order. The
            default is the plant's.
        dispatch: "fcfs", "mod-fcfs" or "sttf", in place of the rule of every fleet that answers calls.
        replications: The number of independent runs, 10 by default. With a `precision`, the number to start from.
        loads: About how many loads of all types a replication counts, after its warm-up. The default suits the plant.
        precision: Replications are added until the total WIP's half-width is at most this share of it.
            In a plant of flows alone, that of the wait for a pick-up.
        seed: Fixes every random number. The result depends on it alone, and not on who runs the replications.
        executor: Runs the replications, in place of threads.
        workers: How many run at a time. The default is one a core, and 1 is the calling thread.
        callback: Gets each `SimulationProgress`, in the calling thread.
        lots: L, the parts made on one setup, given like the batches. The default is the plant's, or today's with
            today's batches and where the plant leaves the lots to be chosen.

    Returns:
        The measures. A plan whose queues grow is not `stable`; that or a broken limit makes it not `feasible`.

    Raises:
        InputError: If an argument is missing or out of range.
        KeyboardInterrupt: On Ctrl-C. If any replication was finished, it has their result as `simulation`.
    """
    options = SimulationOptions(replications, loads, precision, seed)
    replicator = Replicator(options, Workers(executor, workers), callback or _ignore)
    plant = plant.with_dispatch(dispatch)
    plan = given_or_todays_plan(plant, batches, devices, lots)
    scenario = Scenario(network_of(plant), plan)

    experiment = Experiment(scenario, replicator)
    test = LimitTest(experiment)

    def described(*warnings: str) -> Simulation:
        simulation = describe(experiment, test, *warnings, with_stock=plant.costs.cycle_stock)
        return dataclasses.replace(simulation, defaulted_to_today=batches is None and bool(plant.parts))

    try:
        experiment.complete()
    except KeyboardInterrupt:
        if not experiment.sample:
            raise
        so_far = described("interrupted; these are the replications that were finished")
        raise Interrupted(so_far) from None
    return described()


def _ignore(progress: SimulationProgress) -> None:
    """The callback of a caller who gave none."""
