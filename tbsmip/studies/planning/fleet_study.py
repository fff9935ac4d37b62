"""The best batches for each fleet size, the cheapest fleet, and the rule of thumb beside it."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError
from tbsmip.formulations.budget import affordable_devices
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.presets import objective_of
from tbsmip.network.build import limits_of
from tbsmip.network.choice import Batches
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import Status
from tbsmip.solvers.search import Solver
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.rule_of_thumb import fleet_workload, rule_of_thumb
from tbsmip.studies.running.cost_figures import cost_in_words, difference
from tbsmip.studies.running.runner import Campaign, Runner
from tbsmip.studies.running.solve_jobs import Answer, solving, unproven
from tbsmip.studies.running.study_arguments import SECONDS_A_SOLVE, several
from tbsmip.studies.running.table import Conclusion, study_table
from tbsmip.text import count
from tbsmip.wip.models import ModelChoice

_MOST_IN_A_ROW = 16
_BEYOND_THE_CHEAPEST = 3
_LONGEST_SEARCH = 8


@dataclass(frozen=True)
class _Row:
    devices: int
    status: Status
    batches: tuple[int, ...] | None
    lots: tuple[int, ...] | None
    wip: float | None
    utilization: float | None
    pickup_wait: float | None
    wip_cost: float | None
    device_cost: float
    cost: float | None
    saving: float | None
    net_saving: float | None
    within_budget: bool
    cheapest: bool
    rule_of_thumb: bool


def fleet_study(
    plant: Plant,
    devices: int | Iterable[int] | None = None,
    *,
    today: Batches | None = None,
    target_utilization: float = 0.8,
    problem: str | Objective = "p1",
    model: ModelChoice = "classic",
    solver: str | Solver | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
    dispatch: str | None = None,
    today_lots: Batches | None = None,
) -> pd.DataFrame:
    """Find the best batches for each fleet size.

    Args:
        plant: The factory.
        devices: The fleet sizes. By default they run from one that is too small to past the cheapest.
        today: Today's batches, at which the rule of thumb takes the fleet's workload. The default is the
            plant's. Without any, the rule is left out of the findings.
        target_utilization: What the rule of thumb divides that workload by.
        problem: "p1", "p2" or an `Objective`. A vehicle costs the objective's `device`, or else the plant's.
        model: As in `solve`.
        solver: As in `solve`.
        common_batch: As in `solve`.
        time_limit: In seconds, for each solve.
        runner: Where the runs are made and kept.
        dispatch: The dispatch rule, in place of the plant's.
        today_lots: Today's lots, at which the rule of thumb is priced. The default is the plant's, or else the best.

    Returns:
        A row for each fleet size. `cost` is `wip_cost` plus `device_cost`. `saving` is the `wip_cost` that each
        vehicle added since the row before saves, and `net_saving` takes off the vehicle's own cost.

    Raises:
        InputError: If an argument is wrong, or the plant lacks a cost that the problem needs.
    """
    plant = plant.with_dispatch(dispatch)
    objective = objective_of(problem, plant)
    if objective.chooses_fleet and isinstance(problem, str):
        raise InputError(f"problem: found {objective.name}, but this study tries each fleet size itself; use p1 or p2")
    if not objective.chooses_fleet:
        objective = dataclasses.replace(objective, device=plant.costs.device or 0.0)
    options = SolveOptions(objective.for_given_fleet(), solver, model, common_batch=common_batch, time_limit=time_limit)
    rule = rule_of_thumb(plant, today, today_lots, target_utilization, options, objective.device or 0.0)
    with Campaign(runner) as campaign:
        sweep = _Sweep(plant, objective, options, campaign)
        if devices is None:
            sweep.explore(rule.devices)
        else:
            sweep.add(
                whole_number("devices", size, most=input_limits.MAX_DEVICES) for size in several("devices", devices)
            )
    cheapest = sweep.cheapest
    warnings = list(unproven(sweep.answers.values()))
    if cheapest is not None:
        rule = dataclasses.replace(rule, extra_cost=difference(rule.cost, sweep.cost(cheapest)))
        warnings += sweep.answers[cheapest].warnings
    summary = {"problem": objective.name, "cheapest": cheapest, "rule_of_thumb": dataclasses.asdict(rule)}
    conclusion = Conclusion(summary, [*_findings(plant, sweep), *rule.in_words(plant)], warnings)
    return study_table("fleet", [plant], pd.DataFrame(list(_rows(sweep, rule.devices))), conclusion, campaign)


class _Sweep:
    """The answers by fleet size. Their own cost leaves the vehicles out."""

    def __init__(self, plant: Plant, objective: Objective, options: SolveOptions, campaign: Campaign) -> None:
        self._plant, self._objective, self._options, self._campaign = plant, objective, options, campaign
        self.device_rate = objective.device or 0.0
        self.affordable = affordable_devices(plant)
        # Free vehicles always lower the WIP, so without a budget none is the cheapest.
        self._has_wip = bool(plant.parts)
        self.is_priced = self.device_rate > 0 or self.affordable < input_limits.MAX_DEVICES
        self.answers: dict[int, Answer] = {}

    def cost(self, size: int) -> float | None:
        return self.answers[size].plus(self.device_rate * size).cost

    @property
    def cheapest(self) -> int | None:
        if self._has_wip and not self.is_priced:
            return None
        within_budget = [size for size in sorted(self.answers) if size <= self.affordable]
        costs = {size: cost for size in within_budget if (cost := self.cost(size)) is not None}
        return min(costs, key=costs.__getitem__, default=None)

    @property
    def fewest(self) -> int | None:
        return min((size for size, answer in self.answers.items() if answer.cost is not None), default=None)

    def add(self, sizes: Iterable[int]) -> bool:
        """Solve for those of these sizes that are new, and say whether any was."""
        fresh = sorted({size for size in sizes if 1 <= size <= input_limits.MAX_DEVICES} - set(self.answers))
        answers = self._campaign.run([solving(self._plant, self._options, devices=size) for size in fresh])
        self.answers.update(zip(fresh, answers, strict=True))
        return bool(fresh)

    def explore(self, rule_of_thumb: int) -> None:
        """The cost is not convex in the fleet size, so one solve that chooses the fleet says where to look."""
        plant = self._plant
        least_work = fleet_workload(plant, [plant.largest_batch(part) for part in plant.parts])
        fewest = limits_of(plant.fleet).fewest_servers(least_work)
        marked = [size for size in (plant.fleet.devices, self._chosen_fleet()) if size]
        centre = max([fewest, *marked])
        last = max(centre + _BEYOND_THE_CHEAPEST, math.ceil(1.25 * centre), min(rule_of_thumb, 2 * centre))
        if rule_of_thumb <= last:
            marked.append(rule_of_thumb)
        spread = np.linspace(max(1, fewest - 1), last, _MOST_IN_A_ROW).round().astype(int).tolist()
        self.add([*spread, *marked])
        self._reach_the_fewest(give_up_at=_LONGEST_SEARCH * last)
        while self.cheapest and self.add(self._around(self.cheapest)):
            pass

    def _reach_the_fewest(self, give_up_at: int) -> None:
        """The workload only suggests where fleets begin to cope: `max_wait` may need more, and a better rule fewer."""
        fleet = self._plant.fleet
        while self.fewest is None and fleet.max_wait and max(self.answers) < min(give_up_at, input_limits.MAX_DEVICES):
            self.add([min(math.ceil(1.5 * max(self.answers)), input_limits.MAX_DEVICES)])
        while (fewest := self.fewest) == min(self.answers) and fewest > 1:
            self.add([fewest - math.ceil(fewest / _MOST_IN_A_ROW)])

    def _chosen_fleet(self) -> int | None:
        if not self.is_priced:
            return None
        (chosen,) = self._campaign.run([solving(self._plant, self._options, problem=self._objective)])
        return chosen.devices

    def _around(self, size: int) -> list[int]:
        """Its neighbours; or, while it is the largest so far, a long step on."""
        if size == max(self.answers) and size < self.affordable:
            return [size + 1, min(math.ceil(1.5 * size), self.affordable)]
        if size - 1 in self.answers and size + 1 in self.answers:
            return []
        below = max((other for other in self.answers if other < size), default=0)
        above = min((other for other in self.answers if other > size), default=size)
        return [(below + size) // 2, size - 1, size + 1, (size + above) // 2]


def _rows(sweep: _Sweep, rule_of_thumb: int) -> Iterator[_Row]:
    cheapest, previous = sweep.cheapest, None
    for size, answer in sorted(sweep.answers.items()):
        saving = None
        if previous is not None and previous.wip_cost is not None and answer.cost is not None:
            saving = (previous.wip_cost - answer.cost) / (size - previous.devices)
        previous = _Row(
            devices=size,
            status=answer.status,
            batches=answer.batches,
            lots=answer.lots,
            wip=answer.wip,
            utilization=answer.utilization,
            pickup_wait=answer.pickup_wait,
            wip_cost=answer.cost,
            device_cost=sweep.device_rate * size,
            cost=sweep.cost(size),
            saving=saving,
            net_saving=difference(saving, sweep.device_rate),
            within_budget=size <= sweep.affordable,
            cheapest=size == cheapest,
            rule_of_thumb=size == rule_of_thumb,
        )
        yield previous


def _findings(plant: Plant, sweep: _Sweep) -> Iterator[str]:
    cheapest, fewest = sweep.cheapest, sweep.fewest
    if fewest is None:
        yield from (f"No fleet here will do: {reason}." for reason in sweep.answers[max(sweep.answers)].reasons)
        return
    if cheapest is None and sweep.is_priced:
        yield f"No fleet here is both feasible and within the budget, which buys {count(sweep.affordable, 'vehicle')}."
    elif cheapest is None:
        yield 'The plant gives vehicles no cost, so none is the cheapest; add "device" to its costs.'
    elif sweep.is_priced:
        within = " within the budget" if max(sweep.answers) > sweep.affordable else ""
        cost = cost_in_words(plant, sweep.cost(cheapest) or 0.0)
        yield f"Cheapest{within}: {sweep.answers[cheapest].in_words()}, at a cost of {cost}."
    one_fewer = sweep.answers.get(fewest - 1)
    if fewest == 1 or (one_fewer and one_fewer.status == "infeasible"):
        yield f"The fewest that keep the limits under {plant.fleet.dispatch}: {count(fewest, 'vehicle')}."
