"""Fits the constants of several fleets, of tours and of shared trips, by least squares against simulation."""

from dataclasses import fields
from typing import TypeVar

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.handling_plants import several_fleets, shared_trips, simulated_plants, tour
from benchmarks.truths import Case
from tbsmip.wip.dispatch.shared_trips import SharedTrips
from tbsmip.wip.handling_constants import FleetsConstants, SharingConstants, TourConstants
from tbsmip.wip.measures import of_fleet
from tbsmip.wip.refined.waits import RefinedModel

FLEETS_SEEDS = range(64)
# Every fourth seed gives lots of several loads, on which most of a tour's constants rest.
TOUR_SEEDS = [*range(56), *range(57, 160, 4), *range(100_000, 100_036), *range(200_000, 200_036)]
SHARING_SEEDS = range(100)
# Errors of these sizes count alike. That in the WIP is a share of the total.
IN_WIP = 0.02
IN_UTILIZATION = 0.015
IN_TRIPS = 0.03
IN_WAIT = 0.15
# A plant that the model takes for overloaded counts as this many such errors.
LARGEST_ERROR = 30
# At 1, either of these would leave the other without any effect.
OTHER_STARTS = {"clump_power": 0.5, "longest_clumping": 10.0}

Constants = TypeVar("Constants", FleetsConstants, TourConstants, SharingConstants)


def fit(kind: type[Constants], simulated: list[tuple[Case, tbsmip.Simulation]]) -> Constants:
    """The best constants of a kind, from a start at which each is 1, but for the `OTHER_STARTS`."""
    models = [RefinedModel(case.plant) for case, _ in simulated]

    def residuals(values: np.ndarray) -> np.ndarray:
        errors = []
        for model, (_, found) in zip(models, simulated, strict=True):
            sizes = [[fleet.devices for fleet in found.fleets]]
            errors += _errors(_with_constants(model, kind(*values))(found.batches, sizes), found)
        return np.clip(errors, -LARGEST_ERROR, LARGEST_ERROR)

    neutral = [OTHER_STARTS.get(field.name, 1.0) for field in fields(kind)]
    # The few plants whose shared trips pile up under sttf have the largest errors, and must not be taken for outliers.
    loss = "linear" if kind is SharingConstants else "soft_l1"
    best = least_squares(residuals, neutral, bounds=(0, np.inf), diff_step=0.02, ftol=5e-3, loss=loss, f_scale=2)
    return kind(*best.x.round(2).tolist())


def _with_constants(model: RefinedModel, constants: Constants) -> RefinedModel:
    if isinstance(constants, FleetsConstants):
        model = RefinedModel(model.plant, twin=model)
        model.fleets_constants = constants
    elif isinstance(constants, TourConstants):
        model.fleet_queue.args[0].constants = constants  # A tour's queue wraps its sums.
    elif model.network.fleets[0].rule == "sttf" and _clumps(constants) != _clumps(model.fleet_queue.constants):
        model.fleet_queues = [SharedTrips(model.workload, model.workload.fleets[0], constants)]
    else:
        model.fleet_queue.constants = constants
    return model


def _clumps(constants: SharingConstants) -> tuple[float, float]:
    """The constants that are worked into the tables of shared trips, which take long to make."""
    return constants.clump_power, constants.longest_clumping


def _errors(estimate: tbsmip.Measures, found: tbsmip.Simulation) -> list[float]:
    errors = []
    for index, fleet in enumerate(found.fleets):
        own = of_fleet(estimate, index)
        errors.append((own.utilization[0] - fleet.utilization) / IN_UTILIZATION)
        errors.append((own.trips[0] / fleet.trips - 1) / IN_TRIPS)
        errors.append((own.pickup_wait[0] / fleet.pickup_wait - 1) / IN_WAIT)
    for place in ("total", "input_queues", "output_queues"):
        difference = getattr(estimate, place)[0] - getattr(found.wip, place)
        errors.append(difference / found.wip.total / IN_WIP)
    return errors


if __name__ == "__main__":
    print(fit(FleetsConstants, simulated_plants(several_fleets, FLEETS_SEEDS)))
    print(fit(TourConstants, simulated_plants(tour, TOUR_SEEDS)))
    print(fit(SharingConstants, simulated_plants(shared_trips, SHARING_SEEDS)))
