"""The pallet places that hold each station's waiting loads for 95% of the time."""

from dataclasses import dataclass

import numpy as np

from tbsmip.advice.option import Option
from tbsmip.advice.wording.rows_shown import largest_or_most_changed
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.simulation.results.simulation_result import Simulation


@dataclass(frozen=True)
class PalletPlaces:
    """For each station, the places before its machines, and those for the loads that wait for a vehicle."""

    before: list[int]
    after: list[int]

    @property
    def by_station(self) -> list[int]:
        return np.add(self.before, self.after).tolist()


def pallet_places(option: Option | None) -> PalletPlaces | None:
    """A plan's places. Only a simulation that has settled can give them."""
    figures = option.figures if option else None
    if not (isinstance(figures, Simulation) and figures.stable):
        return None
    before = [round(station.input_loads_p95 or 0) for station in figures.stations]
    after = [round(station.output_loads_p95 or 0) for station in figures.stations]
    return PalletPlaces(before, after)


def stations_by_places(figures: Evaluation, places: PalletPlaces, today: PalletPlaces | None) -> list[int]:
    """The indices of the stations that need the most places. Those that change most from today are kept too."""
    stations = []
    for index, station in enumerate(figures.stations):
        if station.kind == "process" or station.output_wait is not None:
            stations.append(index)
    places_today = np.array(today.by_station, dtype=float) if today else None
    return largest_or_most_changed(stations, np.array(places.by_station, dtype=float), places_today)
