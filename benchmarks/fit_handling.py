"""Fits the constants of tours and of shared trips, by least squares against simulation."""

from dataclasses import astuple
from typing import TypeVar

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.handling_plants import shared_trips, simulated_plants, tour
from benchmarks.truths import Case
from tbsmip.wip.handling_constants import SharingConstants, TourConstants

TOUR_SEEDS = range(56)
SHARING_SEEDS = range(100)
# Errors of these sizes count alike. That in the WIP is a share of the total.
IN_WIP = 0.02
IN_UTILIZATION = 0.015
IN_TRIPS = 0.03
IN_WAIT = 0.15
# A plant that the model takes for overloaded counts as this many such errors.
LARGEST_ERROR = 30

Constants = TypeVar("Constants", TourConstants, SharingConstants)


def fit(start: Constants, simulated: list[tuple[Case, tbsmip.Simulation]]) -> Constants:
    models = [tbsmip.wip_model(case.plant, "refined") for case, _ in simulated]

    def residuals(values: np.ndarray) -> np.ndarray:
        errors = []
        for model, (_, found) in zip(models, simulated, strict=True):
            queue = model.fleet_queue
            holder = queue.args[0] if isinstance(start, TourConstants) else queue  # A tour's queue wraps its sums.
            holder.constants = type(start)(*values)
            errors += _errors(model(found.batches, found.devices), found)
        return np.clip(errors, -LARGEST_ERROR, LARGEST_ERROR)

    best = least_squares(
        residuals, astuple(start), bounds=(0, np.inf), diff_step=0.02, ftol=5e-3, loss="soft_l1", f_scale=2
    )
    return type(start)(*best.x.round(2).tolist())


def _errors(estimate: tbsmip.Measures, found: tbsmip.Simulation) -> list[float]:
    (fleet,) = found.fleets
    errors = [
        (estimate.utilization[0] - fleet.utilization) / IN_UTILIZATION,
        (estimate.trips[0] / fleet.trips - 1) / IN_TRIPS,
        (estimate.pickup_wait[0] / fleet.pickup_wait - 1) / IN_WAIT,
    ]
    for place in ("total", "input_queues", "output_queues"):
        difference = getattr(estimate, place)[0] - getattr(found.wip, place)
        errors.append(difference / found.wip.total / IN_WIP)
    return errors


if __name__ == "__main__":
    print(fit(TourConstants(), list(simulated_plants(tour, TOUR_SEEDS))))
    print(fit(SharingConstants(), list(simulated_plants(shared_trips, SHARING_SEEDS))))
