"""The usual way to size a fleet: its workload, over a target utilisation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tbsmip.arguments import real_number
from tbsmip.errors import InputError
from tbsmip.evaluation.evaluate import evaluate
from tbsmip.evaluation.fleet_figures import FleetMeasures
from tbsmip.network.build import network_of
from tbsmip.network.choice import Batches, choose_batches, choose_lots
from tbsmip.network.limits import Limits
from tbsmip.network.pools import FleetPool
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.varied_fleet import VariedFleet
from tbsmip.studies.running.cost_figures import cost_in_words
from tbsmip.studies.running.solve_jobs import Answer, answer_at, answer_here
from tbsmip.studies.running.study_arguments import Goal
from tbsmip.text import count, number, percent


@dataclass(frozen=True)
class RuleOfThumb:
    """The fleet that the rule of thumb gives, and what it costs.

    Attributes:
        devices: The workload over the target, rounded up. None if no size gets down to the target, for congestion.
        batches: Today's batches, or else the smallest.
        workload: The mean number of busy vehicles at those batches, as `fleet_workload` gives it.
        target_utilization: The target, after the fleet's own `max_utilization` has capped it.
        wip: The WIP of those batches with that fleet, or None if they are not feasible.
        cost: Their cost, with the vehicles.
        today: Whether the batches are today's.
        extra_cost: How far `cost` lies above that of the cheapest fleet.
        assumptions: What the workload takes for granted, in words.
        reason: Why the rule's fleet will not do, if it will not.
    """

    devices: int | None
    batches: list[int]
    workload: float
    target_utilization: float
    wip: float | None
    cost: float | None
    today: bool
    extra_cost: float | None = None
    assumptions: str = ""
    reason: str | None = None

    def in_words(self, plant: Plant, goal: Goal) -> str:
        """The rule as a finding of the fleet study."""
        workload = number(self.workload, 3)
        at_batches = " at today's batches" if self.batches else ""
        target = percent(self.target_utilization)
        words = f"Rule of thumb: a workload of {workload} vehicles{at_batches}{self.assumptions}"
        if self.devices is None:
            return f"{words}. With its congestion, no fleet gets down to the target of {target}."
        words += f", over a target of {target}, gives {count(self.devices, 'vehicle')}."
        if self.reason:
            return f"{words} That will not do: {self.reason}."
        if not self.cost or not self.extra_cost:
            return words

        cost = cost_in_words(plant, goal, self.cost)
        extra = cost_in_words(plant, goal, abs(self.extra_cost))
        side = "more" if self.extra_cost > 0 else "less"
        return f"{words} That costs {cost}: {extra} {side} than the cheapest."


class TodaysSizes(NamedTuple):
    """The sizes at which the rule of thumb is applied. A lot is None where it is not known."""

    batches: tuple[int, ...]
    lots: Sequence[int | None]
    are_known: bool


def todays_sizes(plant: Plant, batches: Batches | None, lots: Batches | None) -> TodaysSizes:
    """Today's sizes as they are given, or else the plant's. The smallest batches stand in for unknown ones."""
    if batches is None:
        batches = _stated_batches(plant)
    smallest = [plant.allowed_batches(part)[0] for part in plant.parts]
    checked = choose_batches(plant, smallest if batches is None else batches, "today")
    return TodaysSizes(checked, _lots_of_today(plant, checked, lots), are_known=batches is not None)


def checked_target(target: float) -> float:
    """The utilisation to aim at. It raises `InputError` unless it is a share."""
    if real_number("target utilization", target) > 1:
        raise InputError(f"target utilization: found {target}; give a share up to 1, such as 0.8 for 80%")
    return target


def rule_of_thumb(
    plant: Plant, varied: VariedFleet, today: TodaysSizes, target: float, options: SolveOptions
) -> RuleOfThumb:
    """Size one fleet by the rule of thumb, and price it.

    Args:
        plant: The factory.
        varied: The fleet, and the sizes of the others.
        today: The batches and lots. The best lots stand in for unknown ones.
        target: The utilisation to aim at.
        options: The problem that prices the batches and lots, and the model.
    """
    pool = network_of(plant).fleets[varied.index]
    target = min(target, pool.limits.max_utilization)
    workload = fleet_workload(plant, varied.index, today.batches, today.lots)
    devices = _fewest_within(target, workload, pool)

    priced = Answer("infeasible")
    if devices is not None and devices <= MAX_DEVICES:
        for_the_fleet = options.for_fleet(plant, varied.sizes(devices))
        without_vehicles = answer_here(answer_at, plant, batches=today.batches, lots=today.lots, options=for_the_fleet)
        priced = without_vehicles.plus(varied.device_cost(devices))
    return RuleOfThumb(
        devices=devices,
        batches=list(today.batches),
        workload=workload,
        target_utilization=target,
        wip=priced.wip,
        cost=priced.cost,
        today=today.are_known,
        assumptions=_assumptions(pool),
        reason=priced.reason,
    )


def _fewest_within(target: float, workload: float, pool: FleetPool) -> int | None:
    """The fewest vehicles that keep the target. With congestion, each one that is added makes more work."""
    limits = Limits(max_utilization=target)
    devices = limits.fewest_servers(workload)
    while math.isfinite(slowdown := float(pool.slowdown(devices))):
        needed = limits.fewest_servers(workload * slowdown)
        if needed <= devices:
            return devices
        devices = needed
    return None


def _assumptions(pool: FleetPool) -> str:
    words = ""
    if pool.tour is not None and pool.tour.interval is None:
        words = ", with trains that run full"
    elif pool.tour is not None:
        words = ", which is the time of a tour over the interval"
    elif pool.loads_per_trip > 1:
        words = f", if every trip carries {pool.loads_per_trip} loads"
    return f"{words}, before congestion" if pool.congestion else words


def _stated_batches(plant: Plant) -> list[int] | None:
    """Each type's `today`, or the one size that it may have. None if a type has neither."""
    batches = []
    for part in plant.parts:
        allowed = plant.allowed_batches(part)
        if part.today is None and len(allowed) > 1:
            return None
        batches.append(part.today or allowed[0])
    return batches


def _lots_of_today(plant: Plant, batches: tuple[int, ...], given: Batches | None) -> Sequence[int | None]:
    """A lot for each type, of at least one load. It is None where today's lot is not known."""
    if given is not None:
        return choose_lots(plant, batches, given)
    lots: list[int | None] = []
    for part, batch in zip(plant.parts, batches, strict=True):
        if part.today_lot is None:
            lots.append(None)
        else:
            lots.append(max(part.today_lot, batch))
    return lots


def fleet_workload(plant: Plant, index: int, batches: Sequence[int], lots: Sequence[int | None] | None = None) -> float:
    """The mean number of busy vehicles in one fleet, loaded and empty, as it is usually worked out.

    That is first come, first served, with full trips and without congestion. For trains it is the time of a tour over
    the interval. Without an interval, they leave as often as fills them on the fullest stretch.
    """
    lots = lots or [None] * len(batches)
    known_lots = []
    for part, batch, lot in zip(plant.parts, batches, lots, strict=True):
        # A lot that is chosen is a whole number of loads, so it makes the same trips as lots of one load.
        known_lots.append(lot or part.lot or batch)
    fleet = plant.all_fleets[index]
    sizes = [1] * len(plant.all_fleets)

    def figures(**keys: object) -> FleetMeasures:
        plain = plant.with_dispatch("fcfs").replace(fleets={fleet.name: {"congestion": 0, **keys}})
        return evaluate(plain, batches, sizes, lots=known_lots).fleets[index]

    if fleet.tour is None:
        return (figures(loads_per_trip=1).utilization or 0.0) / fleet.loads_per_trip

    sizes[index] = MAX_DEVICES  # So many that no train is late.
    tour = figures().tour
    if fleet.interval is None and tour and tour.fill and tour.mean_gap:
        tour = figures(interval=tour.mean_gap / tour.fill).tour
    if tour is None or not tour.tour_time or not tour.interval:
        return 0.0
    return tour.tour_time / tour.interval
