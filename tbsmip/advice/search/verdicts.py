"""What a judge's readings say of a plan: its room, whether it has the capacity, and its cost beside another's."""

import math
from typing import NamedTuple

import numpy as np

from tbsmip.advice.option import Room, Shortfall
from tbsmip.advice.search.margins import Margins, growth_until_full, station_utilization
from tbsmip.advice.search.task import on_fleets
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge
from tbsmip.arrays import Bools, Floats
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


def room_of(entry: Entry, judge: Judge) -> Room:
    """How much a plan can stand. A station's room follows exactly from its work, and the judge measures the fleets'."""
    task, plan = entry
    network = task.network
    utilization = station_utilization(task, plan)
    loads = judge.saturated_loads(entry)
    growth = growth_until_full(np.append(utilization, loads / plan.fleets))
    first_full = int(growth.argmin())
    name = network.pools[first_full].name
    is_station = first_full < len(network.stations)

    bears_it = _keeps_up_without(entry, loads, missing=[1] * len(loads))
    weak_fleets = tuple(fleet.name for fleet, is_safe in zip(network.fleets, bears_it, strict=True) if not is_safe)
    return Room(
        growth=float(growth[first_full]),
        bottleneck=name if is_station else None,
        one_down=bool(not weak_fleets and utilization.max() < 1),
        fullest_fleet=None if is_station else name,
        weak_fleets=weak_fleets,
    )


def capacity_shortfalls(entry: Entry, margins: Margins, loads: Floats) -> list[Shortfall]:
    """What speaks against a plan before any of its queues is looked at, given its fleets' saturated loads."""
    task, plan = entry
    utilization = station_utilization(task, plan)
    saturation = loads / plan.fleets
    shortfalls: list[Shortfall] = []
    if np.append(utilization, saturation).max() >= 1 - ROUNDING:
        shortfalls.append("overloaded")
    else:
        if margins.excess(utilization, saturation) > 0:
            shortfalls.append("margin")
        if not _keeps_up_at_peak(entry, loads):
            shortfalls.append("peak")
    if not task.can_afford(plan.fleets):
        shortfalls.append("budget")
    if not task.allows_sizes(plan):
        shortfalls.append("sizes")
    return shortfalls


def judged_capacity_shortfalls(entry: Entry, margins: Margins, judge: Judge) -> list[Shortfall]:
    """The `capacity_shortfalls` at the saturated loads that the judge measures."""
    return capacity_shortfalls(entry, margins, judge.saturated_loads(entry))


def _keeps_up_at_peak(entry: Entry, loads: Floats) -> bool:
    limits = [fleet.limits for fleet in entry.task.network.fleets]
    peaks = [each.peak for each in limits]
    reserves = [each.reserve for each in limits]
    return bool(_keeps_up_without(entry, loads * peaks, reserves).all())


def _keeps_up_without(entry: Entry, loads: Floats, missing: list[int]) -> Bools:
    """Whether each fleet carries its saturated load with some of its vehicles missing.

    That load changes with the fleet's size under congestion and on a tour, and the model says by how much.
    """
    task, plan = entry
    left = np.subtract(plan.fleets, missing)
    if any(missing):
        smaller = on_fleets(plan, np.maximum(left, 1).tolist())
        model = ModelJudge()
        loads = loads * model.saturated_loads(Entry(task, smaller)) / model.saturated_loads(entry)
    return loads < left
