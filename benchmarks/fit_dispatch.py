"""Fits the constants of the nearest-first rules, by least squares against simulation."""

from dataclasses import astuple

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.fleet_plants import RULES, simulated_fleets
from benchmarks.truths import Case
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants
from tbsmip.wip.dispatch.nearest_first import NearestFirst

SEEDS = range(120)
# Errors of these sizes count alike.
IN_UTILIZATION, IN_WAIT = 0.01, 0.06


def fit(simulated: list[tuple[Case, tbsmip.Simulation]]) -> DispatchConstants:
    models = [tbsmip.wip_model(case.plant) for case, _ in simulated]

    def residuals(values: np.ndarray) -> np.ndarray:
        errors = []
        for model, (_, found) in zip(models, simulated, strict=True):
            model.fleet_queues = [NearestFirst(model.workload, model.workload.fleets[0], DispatchConstants(*values))]
            estimate = model(found.batches, found.devices)
            errors.append((estimate.utilization[0] - found.utilization) / IN_UTILIZATION)
            errors.append(np.clip(np.log(estimate.pickup_wait[0] / found.pickup_wait), -1, 1) / IN_WAIT)
        return np.array(errors)

    best = least_squares(residuals, astuple(DispatchConstants()), bounds=(0, np.inf), diff_step=0.02, ftol=1e-3)
    return DispatchConstants(*best.x.round(2).tolist())


if __name__ == "__main__":
    print(fit([each for rule in RULES for each in simulated_fleets(rule, SEEDS)]))
