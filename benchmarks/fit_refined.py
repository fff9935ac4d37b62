"""Fits the refined model's constants, by least squares against simulation.

The residuals are the errors in the total WIP, in the output queues and at each station, all as shares of the total,
so that errors cannot cancel unseen. The plants take no part in `benchmarks.accuracy`.
"""

import itertools
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np
from scipy.optimize import least_squares

import tbsmip
from benchmarks.machine_shops import KINDS, shops
from benchmarks.mixed_plants import FITTING_SEEDS, cases, is_in_range, scattered, with_fleet_at
from benchmarks.truths import Case, truth
from tbsmip.wip.refined.refined_constants import RefinedConstants

PLANTS = {False: 45, True: 65}
SHOPS, BUSY_FLEETS = 30, 12
WEIGHT_OF_DETAIL = 0.7


def fit(simulated: list[tuple[tbsmip.Plant, tbsmip.Simulation]]) -> RefinedConstants:
    models = [tbsmip.wip_model(plant, "refined") for plant, _ in simulated]

    def residuals(values: np.ndarray) -> np.ndarray:
        errors = []
        for model, (_, found) in zip(models, simulated, strict=True):
            model.constants = RefinedConstants(*values)
            estimate = model(found.batches, found.devices, found.lots)
            true = [each.input_queue + each.in_process for each in found.stations]
            stations = (estimate.input_queue + estimate.station_wip)[0] - true
            detail = WEIGHT_OF_DETAIL * np.append(stations, estimate.output_queues - found.wip.output_queues)
            errors.append(np.append(detail, estimate.total - found.wip.total) / found.wip.total)
        return np.concatenate(errors)

    best = least_squares(residuals, np.ones(len(astuple(RefinedConstants()))), bounds=(0, np.inf), ftol=1e-5)
    return RefinedConstants(*best.x.round(2).tolist())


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
    for kind in KINDS:
        yield from itertools.islice(shops(kind, FITTING_SEEDS), SHOPS)


if __name__ == "__main__":
    print(fit([(case.plant, truth(case)) for case in fitting_cases()]))
