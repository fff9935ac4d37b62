"""Fits the constants of the nearest-first rules, by least squares against simulation."""

from dataclasses import astuple

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.fleet_plants import simulated_fleets
from benchmarks.truths import Case
from tbsmip.wip.dispatch.dispatch_constants import DispatchConstants

STTF_SEEDS = [*range(120), *range(100_000, 100_060), *range(200_000, 200_060), *range(300_000, 300_060)]
SEEDS = {"sttf": STTF_SEEDS, "mod-fcfs": range(60)}
# Independent draws, and the middle of its range for each share.
NEUTRAL = DispatchConstants(clustering=1, idle_clustering=1, idle_choice=1, sweeping=0.5, locality=1, smoothing=0.5)
# Errors of these sizes count alike.
IN_UTILIZATION = 0.01
IN_WAIT = 0.06
# Beyond this many such errors, one in the wait counts with its fourth power, as the worst cases matter most.
LARGE_ERROR = 2.0


def fit(simulated: list[tuple[Case, tbsmip.Simulation]]) -> DispatchConstants:
    """The best constants, from the start `NEUTRAL`."""
    models = [tbsmip.wip_model(case.plant) for case, _ in simulated]

    def residuals(values: np.ndarray) -> np.ndarray:
        errors = []
        for model, (_, found) in zip(models, simulated, strict=True):
            model.fleet_queue.use(DispatchConstants(*values))
            estimate = model(found.batches, found.devices)
            errors.append((estimate.utilization[0] - found.utilization) / IN_UTILIZATION)
            in_wait = np.clip(np.log(estimate.pickup_wait[0] / found.pickup_wait), -1, 1) / IN_WAIT
            errors.append(in_wait * np.hypot(1, in_wait / LARGE_ERROR))
        return np.array(errors)

    best = least_squares(residuals, astuple(NEUTRAL), bounds=(0, np.inf), diff_step=0.02, ftol=1e-3)
    return DispatchConstants(*best.x.round(2).tolist())


if __name__ == "__main__":
    print(fit([each for rule, seeds in SEEDS.items() for each in simulated_fleets(rule, seeds)]))
