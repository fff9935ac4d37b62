"""Fits the refined model's constants, by least squares against simulation. It takes about 5 minutes on one core.

The residuals are the errors in the total WIP, in the output queues and at each station, all as shares of the total,
so that errors cannot cancel unseen. The plants take no part in `benchmarks.accuracy`.
"""

import itertools
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.mixed_plants import FITTING_SEEDS, Case, cases, is_in_range, scattered, truth, with_fleet_at
from tbsmip.wip.variability import Constants

PLANTS = {False: 45, True: 65}
WEIGHT_OF_DETAIL = 0.7


def fit(simulated: list[tuple[tbsmip.Plant, tbsmip.Simulation]]) -> Constants:
    models = [tbsmip.wip_model(plant, "refined") for plant, _ in simulated]

    def residuals(values: np.ndarray) -> np.ndarray:
        errors = []
        for model, (_, found) in zip(models, simulated, strict=True):
            model.constants = Constants(*values)
            estimate = model(found.batches, found.devices)
            true = [each.input_queue + each.in_process for each in found.stations]
            stations = (estimate.input_queue + estimate.station_wip)[0] - true
            detail = WEIGHT_OF_DETAIL * np.append(stations, estimate.output_queues - found.wip.output_queues)
            errors.append(np.append(detail, estimate.total - found.wip.total) / found.wip.total)
        return np.concatenate(errors)

    best = least_squares(residuals, np.ones(len(astuple(Constants()))), bounds=(0, np.inf), ftol=1e-5)
    return Constants(*best.x.round(2).tolist())


def fitting_cases() -> Iterator[Case]:
    """Plants at their best batches, and every third also away from them, where a solver looks too."""
    for general, count in PLANTS.items():
        for case in itertools.islice(cases(general, FITTING_SEEDS), count):
            yield case
            away = with_fleet_at(scattered(case), 0.85)
            if case.seed % 3 == 0 and is_in_range(tbsmip.evaluate(away.plant, away.batches)):
                yield away


if __name__ == "__main__":
    print(fit([(case.plant, truth(case)) for case in fitting_cases()]))
