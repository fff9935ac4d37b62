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

# A miss of this fraction of the half-width takes about one point from the interval's 95%.
_HARMLESS_MISS = 0.2
# A miss of this fraction of the WIP is only rounding, even beside a half-width of 0.
_NEGLIGIBLE_MISS = 1e-9
# Up to this fraction of the WIP, what may be missing is added to the half-width. Beyond it there is no interval.
_MOST_ADDED = 0.05
# A share of the WIP that reads lower than this has not settled, and gets no interval of its own.
_UNSETTLED_SHORTFALL = 0.1
# All replications together should observe a share this often. Fewer replications than this are judged as so many.
_FEW = 10

# Skewness widens an interval from the first of these on, and no further beyond the second.
_HARMLESS_SKEWNESS = 1.0
_MOST_SKEWNESS = 2.0
# From the Edgeworth expansion of Student's statistic at 95%, on both sides (Hall, 1988).
_WIDENING_BY_SKEWNESS = 1.08

# The warning names so many causes, of those with at least this fraction of the largest one's doubt.
_MOST_NAMED = 3
_LEAST_CAUSE = 0.1

# The figures whose intervals depend on slow queues.
_OF_THE_PLANT = "total", "input_queues", "processors"
_OF_A_STATION = "station_wait", "input_queue", "input_queue_p95", "input_loads_p95"
_OF_A_TYPE = "lead_time", "lead_time_p95", "type_wip"


class Trust:
    """What theory says of the interval that some replications gave.

    Args:
        scenario: What was played.
        relaxation: How slowly each share of its WIP changes.
        horizon: How long each replication was.
        replications: How many there were.
        half_width: That of their total WIP, by Student.

    Attributes:
        widening: What a half-width is multiplied by, as a few averages of a slow queue are skewed.
        missing: The fraction of the WIP that may be missing, where that matters beside the half-width; else 0.
    """

    def __init__(
        self, scenario: Scenario, relaxation: RelaxationTimes, horizon: Horizon, replications: int, half_width: float
    ) -> None:
        self._scenario = scenario
        self._relaxation = relaxation
        replications = max(replications, _FEW)
        is_rare = relaxation.too_rare(horizon.duration, _FEW / replications)
        shortfall = relaxation.shortfall(horizon.warm_up, horizon.duration)
        skewness = relaxation.skewness(horizon.duration, ~is_rare)
        self.widening = _widening(skewness, replications)

        # All of a rare share is in doubt, and of any other as much as it may read low.
        self._doubt = relaxation.parts * np.where(is_rare, 1.0, shortfall)
        self._is_unsettled = (shortfall > _UNSETTLED_SHORTFALL) & (relaxation.parts > 0)
        self.missing = 0.0
        in_doubt = self._doubt.sum()
        wip = relaxation.parts.sum()
        harmless = max(_HARMLESS_MISS * half_width * self.widening, _NEGLIGIBLE_MISS * wip)
        if in_doubt > harmless:
            self.missing = float(in_doubt / wip)
            self._is_unsettled |= is_rare

    @property
    def has_interval(self) -> bool:
        return self.missing <= _MOST_ADDED

    def half_width(self, student: float, value: float) -> float:
        """Correct Student's half-width for a figure of this value that rests on the whole WIP. NaN if there is none."""
        if not self.has_interval:
            return math.nan
        return student * self.widening + self.missing * abs(value)

    def half_widths(self, student: Observed, values: Observed) -> Observed:
        """Correct all of Student's half-widths. Unsettled stations, and the types that visit them, get none."""
        scenario = self._scenario
        unsettled_stations, unsettled_routes = np.split(self._is_unsettled, [len(scenario.network.stations)])
        unsettled_visits = scenario.traffic.workload.visit_counts @ unsettled_stations
        unsettled_types = unsettled_routes | (unsettled_visits > 0)

        changes = {}
        wip = float(values.total)
        for name in _OF_THE_PLANT:
            corrected = self.half_width(getattr(student, name), wip)
            changes[name] = np.array(corrected)
        for name in _OF_A_STATION:
            changes[name] = np.where(unsettled_stations, np.nan, getattr(student, name))
        for name in _OF_A_TYPE:
            changes[name] = np.where(unsettled_types, np.nan, getattr(student, name))
        unsettled_paths = scenario.network.bill.critical_paths(unsettled_types.astype(float)) > 0
        changes["critical_path"] = np.where(unsettled_paths, np.nan, student.critical_path)
        return dataclasses.replace(student, **changes)

    def warnings(self) -> tuple[str, ...]:
        """One warning if some WIP may be missing. It names the causes, and the length of run that would do."""
        if not self.missing:
            return ()
        causes = self._main_causes()
        names = [name_of_share(self._scenario, cause) for cause in causes]
        in_doubt = number(self._doubt.sum(), 2)
        loads = number(self._loads_needed(causes), 2)
        if self.has_interval:
            effect = "so the WIP's interval is widened by as much"
        else:
            effect = "so the WIP may read low, and has no interval"
        return (
            f"{listing(names, _MOST_NAMED, ', ')} has not settled, as it changes too slowly for this run; "
            f"by theory about {in_doubt} parts are in doubt, {effect}. It takes some {loads} loads",
        )

    def _main_causes(self) -> list[int]:
        """The shares with the most WIP in doubt, the largest first."""
        ranked = np.argsort(-self._doubt)
        least = _LEAST_CAUSE * self._doubt.max()
        return ranked[self._doubt[ranked] >= least].tolist()

    def _loads_needed(self, shares: list[int]) -> float:
        """The loads that a replication needs for these shares to settle and be observed, to two digits."""
        relaxation = self._relaxation
        times = OBSERVATIONS * relaxation.spacing + relaxation.delay + relaxation.time
        loads = times[shares].max() * self._scenario.release_rate
        return float(f"{loads:.1e}")


def _widening(skewness: float, replications: int) -> float:
    skewness = min(skewness, _MOST_SKEWNESS)
    if skewness > _HARMLESS_SKEWNESS:
        return 1.0 + _WIDENING_BY_SKEWNESS * skewness**2 / replications
    return 1.0


def name_of_share(scenario: Scenario, share: int) -> str:
    """What a message calls an entry of `RelaxationTimes`. A part type is named with the station where it is longest."""
    network = scenario.network
    stations = network.stations
    if share < len(stations):
        return f"the queue at station {quote(stations[share].name)}"

    part = share - len(stations)
    name = f"the rare part {quote(network.parts.names[part])}"
    workload = scenario.traffic.workload
    work = workload.part_time[part] * scenario.plan.lots[part]
    time_by_station = work + workload.part_setup_time[part] + workload.part_load_time[part]
    if not time_by_station.any():
        return name
    longest = stations[time_by_station.argmax()]
    return f"{name} at station {quote(longest.name)}"
