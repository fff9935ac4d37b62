"""The usual way to size a fleet: its workload, over a target utilisation."""

from collections.abc import Sequence
from dataclasses import dataclass

from tbsmip.arguments import real_number
from tbsmip.errors import InputError
from tbsmip.network.build import network_of
from tbsmip.network.choice import Batches, choose_batches, choose_lots, choose_plan
from tbsmip.network.limits import Limits
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.cost_figures import cost_in_words
from tbsmip.studies.running.solve_jobs import Answer, answer_at
from tbsmip.text import count, number, percent
from tbsmip.wip.models import measure_plan, wip_model


@dataclass(frozen=True)
class RuleOfThumb:
    """The fleet that the rule of thumb gives, and what it costs.

    Attributes:
        devices: The workload over the target, rounded up.
        batches: Today's batches, or else the smallest.
        workload: The mean number of busy vehicles at those batches.
        target_utilization: The target, after the fleet's own `max_utilization` has capped it.
        wip: The WIP of those batches with that fleet, or None if they are not feasible.
        cost: Their cost, with the vehicles.
        today: Whether the batches are today's.
        extra_cost: How far `cost` lies above that of the cheapest fleet.
    """

    devices: int
    batches: list[int]
    workload: float
    target_utilization: float
    wip: float | None
    cost: float | None
    today: bool
    extra_cost: float | None = None

    def in_words(self, plant: Plant) -> str:
        """The rule as a finding of the fleet study."""
        workload = number(self.workload, 3)
        at_batches = " at today's batches" if self.batches else ""
        target = percent(self.target_utilization)
        fleet = count(self.devices, "vehicle")
        words = (
            f"Rule of thumb: a workload of {workload} vehicles{at_batches}, over a target of {target}, gives {fleet}."
        )
        if not self.cost or not self.extra_cost:
            return words

        cost = cost_in_words(plant, self.cost)
        extra = cost_in_words(plant, abs(self.extra_cost))
        side = "more" if self.extra_cost > 0 else "less"
        return f"{words} That costs {cost}: {extra} {side} than the cheapest."


def rule_of_thumb(
    plant: Plant,
    today: Batches | None,
    today_lots: Batches | None,
    target: float,
    options: SolveOptions,
    device_rate: float,
) -> RuleOfThumb:
    """Size the fleet by the rule of thumb, and price it.

    Args:
        plant: The factory.
        today: Today's batches. The default is the plant's, or else the smallest.
        today_lots: Today's lots. The default is the plant's, or else the best for the batches.
        target: The utilisation to aim at.
        options: The problem that prices the batches and lots, and the model.
        device_rate: The cost of one vehicle per time unit.
    """
    if real_number("target utilization", target) > 1:
        raise InputError(f"target utilization: found {target}; give a share up to 1, such as 0.8 for 80%")
    network = network_of(plant)
    target = min(target, network.sole_fleet.limits.max_utilization)

    if today is None:
        today = _stated_batches(plant)
    smallest = [allowed[0] for allowed in network.parts.allowed_batches]
    batches = choose_batches(plant, smallest if today is None else today, "today")
    lots = _lots_of_today(plant, batches, today_lots)
    workload = fleet_workload(plant, batches, lots)
    devices = Limits(max_utilization=target).fewest_servers(workload)

    priced = Answer("infeasible")
    if devices <= MAX_DEVICES:
        without_vehicles = answer_at(plant, batches, lots, options.for_fleet(plant, devices))
        priced = without_vehicles.plus(device_rate * devices)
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


def fleet_workload(plant: Plant, batches: Sequence[int], lots: Sequence[int | None] | None = None) -> float:
    """The mean number of busy vehicles, loaded and empty, as it is usually worked out: first come, first served."""
    lots = lots or [None] * len(batches)
    known_lots = []
    for part, batch, lot in zip(plant.parts, batches, lots, strict=True):
        # A lot that is chosen is a whole number of loads, so it makes the same trips as lots of one load.
        known_lots.append(lot or part.lot or batch)
    plan = choose_plan(plant, batches, 1, known_lots)
    model = wip_model(plant.with_dispatch("fcfs"), "classic")
    measures = measure_plan(model, plan)
    return float(measures.fleet_load[0])
