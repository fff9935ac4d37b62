"""How far Student's interval of the WIP can be trusted, and what is given instead where it cannot."""

import dataclasses
import math

import numpy as np

from tbsmip.errors import quote
from tbsmip.simulation.results.observed import Observed
from tbsmip.simulation.run_length.horizon import OBSERVATIONS, Horizon
from tbsmip.simulation.run_length.relaxation_times import RelaxationTimes
from tbsmip.simulation.runs.scenario import Scenario
from tbsmip.text import listing, number

# A miss of this share of the half-width takes about one point from the interval's 95%.
_HARMLESS_MISS = 0.2
# Up to this share of the WIP, what may be missing is added to the half-width. Beyond it there is no interval.
_MOST_ADDED = 0.05
_UNSETTLED_SHORTFALL = 0.1
_FEW = 10
_HARMLESS_SKEWNESS, _MOST_SKEWNESS = 1.0, 2.0
# From the Edgeworth expansion of Student's statistic at 95%, on both sides (Hall, 1988).
_WIDENING_BY_SKEWNESS = 1.08
_MOST_NAMED = 3

_OF_THE_PLANT = "total", "input_queues", "processors"
_OF_A_STATION = "station_wait", "input_queue", "input_queue_p95", "input_loads_p95"
_OF_A_TYPE = "lead_time", "lead_time_p95", "type_wip"


class Trust:
    """The verdict on so many replications, whose total WIP has this half-width by Student.

    Attributes:
        widening: What a half-width is multiplied by, as a few averages of a slow queue are skewed.
        missing: The share of the WIP that may be missing, where that matters beside the half-width; else 0.
    """

    def __init__(
        self, scenario: Scenario, slowness: RelaxationTimes, horizon: Horizon, replications: int, half_width: float
    ) -> None:
        self._scenario, self._slowness = scenario, slowness
        is_rare = slowness.too_rare(horizon.duration, _FEW / max(replications, _FEW))
        shortfall = slowness.shortfall(*horizon)
        self._doubt = slowness.parts * np.where(is_rare, 1.0, shortfall)
        self._is_unsettled = (shortfall > _UNSETTLED_SHORTFALL) & (slowness.parts > 0)

        skewness = min(slowness.skewness(horizon.duration, ~is_rare), _MOST_SKEWNESS)
        self.widening = 1.0
        if skewness > _HARMLESS_SKEWNESS:
            self.widening += _WIDENING_BY_SKEWNESS * skewness**2 / max(replications, _FEW)

        self.missing, self._causes = 0.0, []
        if self._doubt.sum() > max(_HARMLESS_MISS * half_width * self.widening, 1e-9 * slowness.parts.sum()):
            self.missing = float(self._doubt.sum() / slowness.parts.sum())
            largest = np.argsort(-self._doubt)
            self._causes = largest[self._doubt[largest] >= 0.1 * self._doubt.max()].tolist()
            self._is_unsettled |= is_rare

    @property
    def has_interval(self) -> bool:
        return self.missing <= _MOST_ADDED

    def half_width(self, student: float, value: float) -> float:
        """Of a figure that rests on the whole WIP. NaN if there is none."""
        return student * self.widening + self.missing * abs(value) if self.has_interval else math.nan

    def half_widths(self, student: Observed, values: Observed) -> Observed:
        """Those of the unsettled stations, and of the types that visit them, are left out."""
        stations = len(self._scenario.network.machines)
        at_station, of_type = self._is_unsettled[:stations], self._is_unsettled[stations:]
        of_type = of_type | (self._scenario.traffic.workload.visit_counts @ at_station > 0)
        total = float(values.total)
        changes = {name: np.array(self.half_width(getattr(student, name), total)) for name in _OF_THE_PLANT}
        for names, is_unsettled in (_OF_A_STATION, at_station), (_OF_A_TYPE, of_type):
            changes |= {name: np.where(is_unsettled, np.nan, getattr(student, name)) for name in names}
        return dataclasses.replace(student, **changes)

    def warnings(self) -> tuple[str, ...]:
        if not self._causes:
            return ()
        slowness, causes = self._slowness, self._causes
        effect = "so the WIP may read low, and has no interval"
        if self.has_interval:
            effect = "so the WIP's interval is widened by as much"
        needed = (OBSERVATIONS * slowness.spacing + slowness.delay + slowness.time)[causes].max()
        return (
            f"{listing([name_of(self._scenario, cause) for cause in causes], _MOST_NAMED, ', ')} has not settled, as "
            f"it changes too slowly for this run; by theory about {number(self._doubt.sum(), 2)} parts are in doubt, "
            f"{effect}. It takes some {number(float(f'{needed * self._scenario.release_rate:.1e}'), 2)} loads",
        )


def name_of(scenario: Scenario, entry: int) -> str:
    """What an entry of a `RelaxationTimes` stands for."""
    stations = scenario.network.stations
    if entry < len(stations):
        return f"the queue at station {quote(stations[entry].name)}"
    part, workload = entry - len(stations), scenario.traffic.workload
    time = workload.part_time[part] * scenario.plan.lots[part] + workload.setup_time[part] + workload.load_time[part]
    where = f" at station {quote(stations[time.argmax()].name)}" if time.any() else ""
    return f"the rare part {quote(scenario.network.parts.names[part])}{where}"
