"""What a judge's readings say of a plan: its room, the limits that it breaks, and its cost beside another's."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.advice.option import Room, Shortfall
from tbsmip.advice.search.margins import Margins, growth_until_full, station_utilization
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge, Reading, column
from tbsmip.arrays import Floats
from tbsmip.network.limits import ROUNDING
from tbsmip.simulation.results.statistics import interval

# Two costs that differ by no more than this share are the same but for rounding.
_SAME_COST = 1e-9


class Difference(NamedTuple):
    """A mean difference between paired runs, and the half-width of its 95% interval."""

    mean: float
    half_width: float

    def believed(self, expected: float, doubt: float) -> "Difference":
        """This difference and an expected one, each weighted by its precision.

        Args:
            expected: What a model expects.
            doubt: The standard deviation of that model's error.
        """
        noise = (self.half_width / 2) ** 2
        if not (noise and math.isfinite(expected) and math.isfinite(self.mean)):
            return self
        weight = doubt**2 / (doubt**2 + noise)
        return Difference(weight * self.mean + (1 - weight) * expected, self.half_width * math.sqrt(weight))


def difference(values: Floats, base: Floats) -> Difference:
    """The values less the base, where each pair ran on the same random numbers. An overload is infinitely worse."""
    if not np.isfinite(values).all():
        return Difference(math.inf, 0.0)
    if not np.isfinite(base).all():
        return Difference(-math.inf, 0.0)
    differences = values - base
    if np.abs(differences).max() <= _SAME_COST * np.abs(base).max():
        return Difference(0.0, 0.0)
    mean, half_width = interval(differences)
    return Difference(mean, half_width if len(differences) > 1 else 0.0)


def saturated_load(entry: Entry, judge: Judge) -> float:
    """The judge's saturated load. Behind an overloaded station the fleet never gets its work, so the model gives it."""
    stations_keep_up = station_utilization(entry.task, entry.plan).max() < 1
    return (judge if stations_keep_up else ModelJudge()).saturated_load(entry)


def room_of(entry: Entry, judge: Judge) -> Room:
    """How much a plan can stand. A station's room follows exactly from its work, and the judge measures the fleet's."""
    task, plan = entry
    utilization = station_utilization(task, plan)
    busiest = int(utilization.argmax())
    load = saturated_load(entry, judge)
    one_down = bool(load < plan.devices - 1 and utilization[busiest] < 1)
    if utilization[busiest] >= load / plan.devices:
        return Room(growth_until_full(float(utilization[busiest])), task.network.stations[busiest].name, one_down)
    return Room(growth_until_full(load / plan.devices), None, one_down)


def capacity_shortfalls(entry: Entry, margins: Margins, load: float) -> list[Shortfall]:
    """What speaks against a plan before any of its queues is looked at, given its fleet's saturated load."""
    task, plan = entry
    utilization = station_utilization(task, plan)
    saturation = load / plan.devices
    shortfalls: list[Shortfall] = []
    if max(utilization.max(), saturation) >= 1 - ROUNDING:
        shortfalls.append("overloaded")
    else:
        if margins.station_excess(utilization) + margins.fleet_excess(saturation) > 0:
            shortfalls.append("margin")
        if load * task.limits.peak >= plan.devices - task.limits.reserve:
            shortfalls.append("peak")
    if plan.devices > max(task.affordable, task.devices or 0):
        shortfalls.append("budget")
    if not task.allows_sizes(plan):
        shortfalls.append("sizes")
    return shortfalls


def judged_capacity_shortfalls(entry: Entry, margins: Margins, judge: Judge) -> list[Shortfall]:
    """The `capacity_shortfalls` at the saturated load that the judge measures."""
    return capacity_shortfalls(entry, margins, saturated_load(entry, judge))


def cap_shortfalls(entry: Entry, readings: Sequence[Reading], caution: float = 0.0) -> list[Shortfall]:
    """The fleet's caps that the readings break.

    Args:
        entry: The plan.
        readings: Its runs.
        caution: So many half-widths are added to each mean. Below 0, a cap counts only if it is surely broken.
    """
    limits = entry.task.limits

    def level(figure: str) -> float:
        values = column(readings, figure)
        if not np.isfinite(values).all():
            return math.inf
        mean, half_width = interval(values)
        return mean + caution * np.nan_to_num(half_width)

    shortfalls: list[Shortfall] = []
    if level("peak_wait") > limits.max_wait * (1 + ROUNDING):
        shortfalls.append("max_wait")
    if limits.max_utilization < 1 and level("peak_utilization") > limits.max_utilization * (1 + ROUNDING):
        shortfalls.append("max_utilization")
    return shortfalls
