"""The usual way to size a fleet: its workload, over a target utilisation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tbsmip.arguments import real_number
from tbsmip.errors import InputError
from tbsmip.network.choice import Batches, choose_batches, choose_lots, choose_plan
from tbsmip.network.limits import Limits
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.cost_figures import cost_in_words
from tbsmip.studies.running.solve_jobs import Answer, answer_at
from tbsmip.text import count, number, percent
from tbsmip.wip.classic import ClassicModel


@dataclass(frozen=True)
class RuleOfThumb:
    """The fleet that the rule gives at `batches`, and its cost. `extra_cost` is that above the cheapest fleet's.

    The batches are those of `today`, or else the smallest.
    """

    devices: int
    batches: list[int]
    workload: float
    target_utilization: float
    wip: float | None
    cost: float | None
    today: bool
    extra_cost: float | None = None

    def in_words(self, plant: Plant) -> Iterator[str]:
        """Nothing without today's batches: at the smallest, the rule gives a fleet that nobody would think of."""
        if not self.today:
            return
        batches = " at today's batches" if self.batches else ""
        words = (
            f"Rule of thumb: a workload of {number(self.workload, 3)} vehicles{batches}, "
            f"over a target of {percent(self.target_utilization)}, gives {count(self.devices, 'vehicle')}."
        )
        if self.cost and self.extra_cost:
            side = "more" if self.extra_cost > 0 else "less"
            cost, extra = cost_in_words(plant, self.cost), cost_in_words(plant, abs(self.extra_cost))
            words += f" That costs {cost}: {extra} {side} than the cheapest."
        yield words


def rule_of_thumb(
    plant: Plant,
    today: Batches | None,
    today_lots: Batches | None,
    target: float,
    options: SolveOptions,
    device_rate: float,
) -> RuleOfThumb:
    if real_number("target utilization", target) > 1:
        raise InputError(f"target utilization: found {target}; give a share up to 1, such as 0.8 for 80%")
    target = min(target, plant.fleet.max_utilization)
    today = _stated_batches(plant) if today is None else today
    smallest = [plant.allowed_batches(part)[0] for part in plant.parts]
    batches = choose_batches(plant, smallest if today is None else today, "today")
    lots = _lots_of_today(plant, batches, today_lots)
    workload = fleet_workload(plant, batches, lots)
    devices = Limits(max_utilization=target).fewest_servers(workload)
    priced = Answer("infeasible")
    if devices <= input_limits.MAX_DEVICES:
        priced = answer_at(plant, batches, lots, options, devices=devices).plus(device_rate * devices)
    return RuleOfThumb(devices, list(batches), workload, target, priced.wip, priced.cost, today=today is not None)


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
    """None for a type whose lot of today is not known."""
    if given is not None:
        return choose_lots(plant, batches, given)
    return [part.today_lot and max(part.today_lot, size) for part, size in zip(plant.parts, batches, strict=True)]


def fleet_workload(plant: Plant, batches: Sequence[int], lots: Sequence[int | None] | None = None) -> float:
    """The mean number of busy vehicles, loaded and empty, as it is usually worked out: first come, first served."""
    # A lot that is chosen is a whole number of loads, and so makes the same trips whatever its size.
    known = zip(plant.parts, batches, lots or [None] * len(batches), strict=True)
    plan = choose_plan(plant, batches, 1, [lot or part.lot or size for part, size, lot in known])
    return float(ClassicModel(plant.with_dispatch("fcfs"))(plan.batches, plan.devices, plan.lots).fleet_load[0])
