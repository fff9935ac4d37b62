"""The usual way to size a fleet: its workload, over a target utilisation."""

from collections.abc import Sequence
from dataclasses import dataclass

from tbsmip.errors import InputError
from tbsmip.plant import limits
from tbsmip.plant.choice import Batches, choose_batches, real_number
from tbsmip.plant.plant import Plant
from tbsmip.solvers.options import SolveOptions
from tbsmip.studies.answers import Answer, answer_at
from tbsmip.text import count, number, percent
from tbsmip.wip.advice import fewest_servers
from tbsmip.wip.classic import ClassicModel


@dataclass(frozen=True)
class RuleOfThumb:
    """The fleet that the rule gives at `batches`, and its cost. `extra_cost` is that above the cheapest fleet's."""

    devices: int
    batches: list[int]
    workload: float
    target_utilization: float
    wip: float | None
    cost: float | None
    today: bool
    extra_cost: float | None = None

    def in_words(self) -> str:
        batches = "today's batches" if self.today else "the smallest batches"
        words = (
            f"Rule of thumb: a workload of {number(self.workload, 3)} devices at {batches}, "
            f"over a target of {percent(self.target_utilization)}, gives {count(self.devices, 'device')}."
        )
        if self.extra_cost is None:
            return words
        side = "more" if self.extra_cost >= 0 else "less"
        return f"{words} That costs {number(self.cost)}: {number(abs(self.extra_cost))} {side} than the cheapest."


def rule_of_thumb(
    plant: Plant, today: Batches | None, target: float, options: SolveOptions, device_rate: float
) -> RuleOfThumb:
    if real_number("target utilization", target) > 1:
        raise InputError(f"target utilization: found {target}; give a share up to 1, such as 0.8 for 80%")
    target = min(target, plant.fleet.max_utilization)
    batches = choose_batches(plant, [part.min_batch for part in plant.parts] if today is None else today)
    workload = fleet_workload(plant, batches)
    devices = fewest_servers(workload, target)
    priced = Answer("infeasible")
    if devices <= limits.MAX_DEVICES:
        priced = answer_at(plant, batches, options, devices=devices).plus(device_rate * devices)
    return RuleOfThumb(devices, list(batches), workload, target, priced.wip, priced.cost, today=today is not None)


def fleet_workload(plant: Plant, batches: Sequence[int]) -> float:
    """The mean number of busy vehicles, loaded and empty."""
    return float(ClassicModel(plant)(list(batches), 1).fleet_load[0])
