"""Fits the constants of the crews' queues anew, by least squares against simulation, starting from the present ones."""

from dataclasses import astuple

import numpy as np
from scipy.optimize import least_squares

from benchmarks.handling_plants import Trial
from benchmarks.routed_plants import crews, one_worker, trials
from tbsmip.arrays import Floats
from tbsmip.wip.crews.crew_constants import CrewConstants
from tbsmip.wip.crews.crew_work import CrewWork
from tbsmip.wip.refined.waits import RefinedModel

# So many constants need some hundreds of plants, which take about half an hour to simulate.
SEEDS = range(400_000, 400_400)
# Errors of these sizes count alike: in the logarithm of the WIP, and in the share of its time that a machine waits.
IN_WIP, IN_WAITING = 0.03, 0.02
# So does this change in the logarithm of a constant, which keeps those in place that few plants bear on.
IN_A_CONSTANT = 0.5
# A plant that the model finds overloaded counts as so far off.
WORST_LOG_ERROR = 0.7


def fit(simulated: list[Trial]) -> CrewConstants:
    models = [RefinedModel(trial.case.plant) for trial in simulated]
    present = np.log(astuple(CrewConstants()))

    def residuals(logarithms: Floats) -> Floats:
        constants = CrewConstants(*np.exp(logarithms))
        errors = list((logarithms - present) / IN_A_CONSTANT)
        for model, trial in zip(models, simulated, strict=True):
            model.crew_work = CrewWork(model.workload, constants)
            errors += _errors(model, trial)
        return np.array(errors)

    best = least_squares(residuals, present, ftol=1e-2)
    return CrewConstants(*np.exp(best.x).round(2).tolist())


def _errors(model: RefinedModel, trial: Trial) -> list[float]:
    found = trial.found
    vehicles = [fleet.devices for fleet in found.fleets]
    estimate = model(found.batches, [vehicles], found.lots)
    in_wip = min(np.log(estimate.total[0] / found.wip.total), WORST_LOG_ERROR)

    waiting = estimate.worker_wait_load[0] / model.network.machines
    true_waiting = [station.worker_wait_share or 0.0 for station in found.stations]
    return [in_wip / IN_WIP, *((waiting - true_waiting) / IN_WAITING)]


if __name__ == "__main__":
    tried = [trial for kind in (one_worker, crews) for trial in trials(kind, SEEDS)]
    print(fit([trial for trial in tried if not trial.left_out]))
