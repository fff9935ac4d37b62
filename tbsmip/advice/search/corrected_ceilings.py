"""The corrected caps and the margins, as the limits on which the solvers' search by prices puts a price."""

import dataclasses

import numpy as np

from tbsmip.advice.search.correcting.correction import Correction
from tbsmip.advice.search.margins import Margins
from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Floats
from tbsmip.network.caps import Cap
from tbsmip.network.limits import Limits
from tbsmip.network.plan import Plan
from tbsmip.solvers.prices.ceilings import Ceilings, Stress
from tbsmip.wip.measures import Measures


class CorrectedCeilings(Ceilings):
    """To correct a figure by a factor is to divide its cap by that factor. A margin is a cap, or a peak, of its own.

    Args:
        task: What is to be decided.
        margins: The room that each pool must keep.
        correction: What is known of the model's errors.
        start: The plan at which the search begins. The caps are scaled by the factors that hold there.
    """

    def __init__(self, task: Task, margins: Margins, correction: Correction, start: Plan) -> None:
        self._task = task
        self._correction = correction
        self._fleets = start.fleets
        (self._factors_at_start,) = self._factors(task.measure([start]))
        values = task.capped.values / self._factors_at_start
        scaled = [dataclasses.replace(cap, value=value) for cap, value in zip(task.caps, values.tolist(), strict=True)]

        # The task's caps on the shop come before those on its fleets, and so they keep their order here.
        of_margins = _station_margins(task, margins)
        self._columns = slice(len(of_margins), len(of_margins) + len(scaled))
        crews = 1 / ((1 + margins.crews) * correction.crew_load_factors)
        super().__init__([*of_margins, *scaled], _fleet_stresses(task, margins, correction), crews)

    def gaps(self, measures: Measures, plans: int) -> Floats:
        """As in `Ceilings`, with what the correction's slopes have added since the start."""
        gaps = super().gaps(measures, plans)
        if self._correction.slopes and self._task.caps:
            drift = self._factors(measures) / self._factors_at_start
            gaps[:, self._columns] = (1 + gaps[:, self._columns]) * drift - 1
        return gaps

    def _factors(self, measures: Measures) -> Floats:
        """That of a cap which is dropped is all but 0."""
        return np.maximum(self._correction.cap_factors(self._task, measures, self._fleets), TINY)


def _station_margins(task: Task, margins: Margins) -> list[Cap]:
    caps = []
    for index, station in enumerate(task.network.stations):
        if station.is_process and margins.stations[index] > 0:
            most = 1 / (1 + margins.stations[index])
            caps.append(Cap("max_utilization", "station", index, station.name, most))
    return caps


def _fleet_stresses(task: Task, margins: Margins, correction: Correction) -> list[Stress]:
    """Each fleet's own peak and reserve, and its margin. Trains need one even without, to keep their interval."""
    growths = (1 + margins.fleets) * correction.load_factors
    stresses = []
    for index, fleet in enumerate(task.network.fleets):
        if fleet.limits.is_stressed:
            stresses.append(Stress(index, fleet.limits))
        if growths[index] > 1 or fleet.tour:
            stresses.append(Stress(index, Limits(peak=float(growths[index]))))
    return stresses
