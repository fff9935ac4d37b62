"""Fits the refined model's constants, by least squares against simulation.

The residuals are the errors in the total WIP, in the output queues and at each station, all as shares of the total,
so that errors cannot cancel unseen; and that in the wait for a vehicle, which may have a limit though it holds few
parts. The plants take no part in `benchmarks.accuracy`.
"""

import itertools
from collections.abc import Iterator
from dataclasses import astuple
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.machine_shops import shops
from benchmarks.mixed_plants import FITTING_SEEDS, cases, is_in_range, scattered, with_fleet_at
from benchmarks.routed_plants import TUNING_SEEDS, scrap_and_branches, trials
from benchmarks.serial_lines import lines
from benchmarks.truths import Case, truth
from tbsmip.wip.refined.refined_constants import RefinedConstants
from tbsmip.wip.refined.waits import RefinedModel

PLANTS = {False: 45, True: 65}
# Lots of several loads take by far the longest to simulate.
SHOPS = {"setups": 60, "schedule": 30, "breakdowns": 30, "lots": 12}
BUSY_FLEETS = 12
# A line has few stations and large errors, so a rough simulation tells as much.
LINES = 90
PRECISION_OF_LINES = 0.02
WEIGHT_OF_DETAIL = 0.7
WEIGHT_OF_PICKUP_WAIT = 0.1


def fit(simulated: list[tuple[tbsmip.Plant, tbsmip.Simulation]]) -> RefinedConstants:
    """The best constants, from a start at which each is 1."""
    classic = [tbsmip.wip_model(plant) for plant, _ in simulated]

    @lru_cache(maxsize=3)
    def models_for(across_paths: float, fading: float) -> list[RefinedModel]:
        """A model works these two constants into its sums when it is first called."""
        return [RefinedModel(twin.plant, twin) for twin in classic]

    def residuals(values: np.ndarray) -> np.ndarray:
        constants = RefinedConstants(*values)
        errors = []
        for model, (_, found) in zip(models_for(constants.across_paths, constants.fading), simulated, strict=True):
            model.constants = constants
            errors.append(_errors(model(found.batches, found.devices, found.lots), found))
        return np.concatenate(errors)

    neutral = np.ones(len(astuple(RefinedConstants())))
    best = least_squares(residuals, neutral, bounds=(0, np.inf), ftol=1e-3)
    return RefinedConstants(*best.x.round(2).tolist())


def _errors(estimate: tbsmip.Measures, found: tbsmip.Simulation) -> np.ndarray:
    true = [each.input_queue + each.in_process for each in found.stations]
    stations = (estimate.input_queue + estimate.station_wip)[0] - true
    detail = WEIGHT_OF_DETAIL * np.append(stations, estimate.output_queues - found.wip.output_queues)
    in_wip = np.append(detail, estimate.total - found.wip.total) / found.wip.total
    if not found.fleets:
        return in_wip
    return np.append(WEIGHT_OF_PICKUP_WAIT * np.log(estimate.pickup_wait / found.pickup_wait), in_wip)


def fitting_cases() -> Iterator[Case]:
    """Plants at their best batches, every third also away from them, some with busy fleets, and machine shops."""
    for general, count in PLANTS.items():
        plants = list(itertools.islice(cases(general, FITTING_SEEDS), count))
        for case in plants:
            yield case
            away = with_fleet_at(scattered(case), 0.85)
            if case.seed % 3 == 0 and is_in_range(tbsmip.evaluate(away.plant, away.batches)):
                yield away
        for case in plants[:BUSY_FLEETS]:
            yield with_fleet_at(case, 0.93)
    for kind, count in SHOPS.items():
        yield from itertools.islice(shops(kind, FITTING_SEEDS), count)


if __name__ == "__main__":
    of_shops = [(case.plant, truth(case)) for case in fitting_cases()]
    of_lines = [(case.plant, truth(case, PRECISION_OF_LINES)) for case in itertools.islice(lines(FITTING_SEEDS), LINES)]
    routed = [trial for trial in trials(scrap_and_branches, TUNING_SEEDS) if not trial.left_out]
    print(fit(of_shops + of_lines + [(trial.case.plant, trial.found) for trial in routed]))
