"""`simulate`: the measures of one choice, from independent replications."""

from concurrent.futures import Executor

from tbsmip.plant.choice import Batches
from tbsmip.plant.plant import Plant
from tbsmip.simulation.experiment import Experiment, Options
from tbsmip.simulation.progress import Callback
from tbsmip.simulation.result import Simulation
from tbsmip.simulation.scenario import Scenario
from tbsmip.simulation.workers import Workers


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the `simulation` of the replications that were finished."""

    def __init__(self, simulation: Simulation) -> None:
        super().__init__()
        self.simulation = simulation


def simulate(
    plant: Plant,
    batches: Batches,
    devices: int | None = None,
    *,
    dispatch: str = "fcfs",
    replications: int | None = None,
    loads: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
) -> Simulation:
    """Simulate given batch sizes under the `dispatch` rule "fcfs", "mod-fcfs" or "sttf".

    Each of the `replications` (10) counts about `loads` loads of all types, after a warm-up that is found by a pilot
    run. With a `precision`, replications are added until the total WIP's half-width is at most that share of it.
    They run on `workers` threads (one a core; 1 is the calling thread) or on the `executor`, and the result does not
    depend on which. `callback` gets each `Progress` in the calling thread.
    """
    options, pool = Options.checked(replications, loads, precision, seed), Workers(executor, workers)
    experiment = Experiment(Scenario(plant, batches, devices, dispatch), options, pool, callback)
    try:
        while (needed := experiment.needed()) > len(experiment.sample.totals):
            experiment.replicate(needed)
    except KeyboardInterrupt:
        if not experiment.sample.totals:
            raise
        raise Interrupted(experiment.result("interrupted; these are the replications that were finished")) from None
    return experiment.result()
