"""What a judge's readings say of a plan: its room, whether it has the capacity, and its cost beside another's."""

import math
from typing import NamedTuple

import numpy as np

from tbsmip.advice.option import Room, Shortfall
from tbsmip.advice.search.margins import Fullness, Margins, growth_until_full, station_utilization
from tbsmip.advice.search.task import on_fleets
from tbsmip.advice.search.trials import Entry, Judge, ModelJudge
from tbsmip.arrays import Bools, Floats
from tbsmip.network.limits import ROUNDING
from tbsmip.network.network import Network
from tbsmip.network.pools import CrewPool, FleetPool, Pool, StationPool
from tbsmip.simulation.results.statistics import interval

# Two costs that differ by no more than this share are the same but for rounding.
_SAME_COST = 1e-9
# A crew is the bottleneck if it is fuller than any station or fleet by this share. Else another machine does more.
_CREW_MAKES_A_DIFFERENCE = 0.05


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


def fullness_of(entry: Entry, judge: Judge) -> Fullness:
    """A station's fullness follows exactly from its work, and the judge measures those of the fleets and crews."""
    task, plan = entry
    fleets = judge.saturated_loads(entry) / plan.fleets
    return Fullness(station_utilization(task, plan), fleets, judge.crew_saturation(entry))


def room_of(entry: Entry, judge: Judge) -> Room:
    """How much a plan can stand, and which pool gives way first."""
    network = entry.task.network
    fullness = fullness_of(entry, judge)
    fullest = _fullest_pool(network, fullness)
    bears_it = _keeps_up_without(entry, fullness.fleets, missing=[1] * len(network.fleets))
    weak_fleets = tuple(fleet.name for fleet, is_safe in zip(network.fleets, bears_it, strict=True) if not is_safe)
    shop_keeps_up = np.append(fullness.stations, fullness.crews).max() < 1
    return Room(
        growth=float(growth_until_full(fullness.pools).min()),
        bottleneck=fullest.name if isinstance(fullest, StationPool) else None,
        one_down=bool(shop_keeps_up and not weak_fleets),
        fullest_fleet=fullest.name if isinstance(fullest, FleetPool) else None,
        weak_fleets=weak_fleets,
        fullest_crew=fullest.name if isinstance(fullest, CrewPool) else None,
    )


def _fullest_pool(network: Network, fullness: Fullness) -> Pool:
    """A crew is never less full than its own machines. It is named only if the waits for it make a difference."""
    crews = fullness.crews / (1 + _CREW_MAKES_A_DIFFERENCE)
    is_plain_overload = np.append(fullness.stations, fullness.fleets).max() >= 1
    if fullness.crews.max(initial=0.0) >= 1 and not is_plain_overload:
        crews = fullness.crews
    return network.pools[int(fullness._replace(crews=crews).pools.argmax())]


def capacity_shortfalls(entry: Entry, margins: Margins, fullness: Fullness) -> list[Shortfall]:
    """What speaks against a plan before any of its queues is looked at, given how full its pools are."""
    task, plan = entry
    shortfalls: list[Shortfall] = []
    if fullness.pools.max() >= 1 - ROUNDING:
        shortfalls.append("overloaded")
    else:
        if margins.excess(fullness) > 0:
            shortfalls.append("margin")
        if not _keeps_up_at_peak(entry, fullness.fleets):
            shortfalls.append("peak")
    if not task.can_afford(plan.fleets):
        shortfalls.append("budget")
    if not task.allows_sizes(plan):
        shortfalls.append("sizes")
    return shortfalls


def judged_capacity_shortfalls(entry: Entry, margins: Margins, judge: Judge) -> list[Shortfall]:
    """The `capacity_shortfalls` at the fullness that the judge measures."""
    return capacity_shortfalls(entry, margins, fullness_of(entry, judge))


def _keeps_up_at_peak(entry: Entry, fullness: Floats) -> bool:
    limits = [fleet.limits for fleet in entry.task.network.fleets]
    peaks = [each.peak for each in limits]
    reserves = [each.reserve for each in limits]
    return bool(_keeps_up_without(entry, fullness * peaks, reserves).all())


def _keeps_up_without(entry: Entry, fullness: Floats, missing: list[int]) -> Bools:
    """Whether each fleet carries its saturated load with some of its vehicles missing.

    That load changes with the fleet's size under congestion and on a tour, and the model says by how much.
    """
    task, plan = entry
    loads = fullness * plan.fleets
    left = np.subtract(plan.fleets, missing)
    if any(missing):
        smaller = on_fleets(plan, np.maximum(left, 1).tolist())
        model = ModelJudge()
        loads = loads * model.saturated_loads(Entry(task, smaller)) / model.saturated_loads(entry)
    return loads < left
