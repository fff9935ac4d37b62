"""The best batches for each fleet size, the cheapest fleet, and the rule of thumb beside it."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from tbsmip.errors import InputError
from tbsmip.formulations.published import device_price
from tbsmip.plant import limits
from tbsmip.plant.choice import Batches, choose_batches, real_number, whole_number
from tbsmip.plant.entries import whole_units
from tbsmip.plant.plant import Plant
from tbsmip.studies.answers import (
    SECONDS_A_SOLVE,
    Row,
    answer_at,
    columns,
    difference,
    plan_in_words,
    several,
    solve_settings,
    solving,
    unproven,
    with_fleet_cost,
)
from tbsmip.studies.runner import Campaign, Runner
from tbsmip.studies.table import study_table
from tbsmip.text import count, number, percent
from tbsmip.wip.advice import fewest_servers
from tbsmip.wip.classic import ClassicModel
from tbsmip.wip.models import ModelChoice

_MOST_IN_A_ROW = 16
_BEYOND_THE_CHEAPEST = 3


def fleet_study(
    plant: Plant,
    devices: int | Iterable[int] | None = None,
    *,
    today: Batches | None = None,
    target_utilization: float = 0.8,
    problem: str = "p1",
    model: ModelChoice = "classic",
    solver: str | None = None,
    common_batch: bool = False,
    time_limit: float | None = SECONDS_A_SOLVE,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each fleet size in `devices`; by default, from too small to past the cheapest.

    `cost` is `wip_cost`, by "p1" or "p2", plus `device_cost`. `saving` is the WIP cost that each device added since the
    row before saves, and `net_saving` takes off its own cost. The rule of thumb divides the fleet's workload at the
    batches of `today`, or else at the smallest, by `target_utilization`.
    """
    settings = solve_settings(problem, time_limit, model=model, solver=solver, common_batch=common_batch)
    if settings["problem"] == "p3":
        raise InputError("problem: found p3, but this study tries each fleet size itself; use p1 or p2")
    rule = _rule_of_thumb(plant, today, target_utilization, settings)
    with Campaign(runner) as campaign:
        sweep = _Sweep(plant, settings, campaign)
        if devices is None:
            sweep.explore(rule["devices"])
        else:
            sweep.add(whole_number("devices", size, most=limits.MAX_DEVICES) for size in several("devices", devices))
    best = sweep.answers.get(sweep.cheapest or 0)
    rule["extra_cost"] = difference(rule["cost"], best["cost"] if best else None)
    return study_table(
        "fleet",
        [plant],
        sweep.rows(rule["devices"]),
        campaign,
        summary={"problem": settings["problem"], "cheapest": sweep.cheapest, "rule_of_thumb": rule},
        findings=[*_on_the_fleets(sweep), _on_the_rule(rule, today is not None)],
        warnings=[*unproven(sweep.answers.values()), *(best["warnings"] if best else [])],
    )


class _Sweep:
    """The answers by fleet size. Their `cost` includes the devices."""

    def __init__(self, plant: Plant, settings: Row, campaign: Campaign) -> None:
        self.plant, self._settings, self._campaign = plant, settings, campaign
        budget = math.inf if plant.costs.budget is None else plant.costs.budget
        self.affordable = whole_units(budget, device_price(plant), limits.MAX_DEVICES)
        # Free devices always pay, so without a budget none is the cheapest.
        self.priced = bool(plant.costs.device) or self.affordable < limits.MAX_DEVICES
        self.answers: dict[int, Row] = {}

    @property
    def cheapest(self) -> int | None:
        costs = [(found["cost"], size) for size, found in self.answers.items() if found["batches"]]
        return min((each for each in costs if self.priced and each[1] <= self.affordable), default=(0, None))[1]

    def add(self, sizes: Iterable[int]) -> bool:
        fresh = sorted({size for size in sizes if 1 <= size <= limits.MAX_DEVICES} - set(self.answers))
        found = self._campaign.run([solving(self.plant, self._settings, devices=size) for size in fresh])
        for size, each in zip(fresh, found, strict=True):
            self.answers[size] = with_fleet_cost(self.plant, each | {"devices": size})
        return bool(fresh)

    def explore(self, rule_of_thumb: int) -> None:
        """The cost is not convex in the fleet size, so p3 says where to look."""
        plant = self.plant
        fewest = _devices_needed(plant, _workload(plant, map(plant.largest_batch, plant.parts)), 1.0)
        marked = [size for size in (plant.fleet.devices, self._chosen_by_p3()) if size]
        centre = max([fewest, *marked])
        last = max(centre + _BEYOND_THE_CHEAPEST, math.ceil(1.25 * centre), min(rule_of_thumb, 2 * centre))
        spread = np.linspace(max(1, fewest - 1), last, _MOST_IN_A_ROW).round().astype(int).tolist()
        self.add([*spread, *marked, *([rule_of_thumb] if rule_of_thumb <= last else [])])
        while self.cheapest and self.add(self._around(self.cheapest)):
            pass

    def _chosen_by_p3(self) -> int | None:
        if not self.priced or self.plant.costs.device is None:
            return None
        return self._campaign.run([solving(self.plant, self._settings, problem="p3")])[0]["devices"]

    def _around(self, size: int) -> list[int]:
        """Its neighbours; or, while it is the largest so far, a long step on."""
        if size == max(self.answers) and size < min(self.affordable, limits.MAX_DEVICES):
            return [size + 1, min(math.ceil(1.5 * size), self.affordable)]
        below = max((each for each in self.answers if each < size), default=0)
        above = min((each for each in self.answers if each > size), default=size)
        if size - 1 in self.answers and size + 1 in self.answers:
            return []
        return [(below + size) // 2, size - 1, size + 1, (size + above) // 2]

    def rows(self, rule_of_thumb: int) -> Iterator[Row]:
        ordered, cheapest = [self.answers[size] for size in sorted(self.answers)], self.cheapest
        for before, found in itertools.pairwise([ordered[0] | {"wip_cost": None, "cost": None}, *ordered]):
            size = found["devices"]
            saved = {key: difference(before[key], found[key]) for key in ("wip_cost", "cost")}
            each = {key: value and value / (size - before["devices"]) for key, value in saved.items()}
            shown = columns(found)
            yield (
                {"devices": size}
                | {key: shown[key] for key in ("status", "batches", "wip", "utilization")}
                | {key: found[key] for key in ("wip_cost", "device_cost", "cost")}
                | {"saving": each["wip_cost"], "net_saving": each["cost"], "within_budget": size <= self.affordable}
                | {"cheapest": size == cheapest, "rule_of_thumb": size == rule_of_thumb}
            )


def _workload(plant: Plant, batches: Iterable[int]) -> float:
    return float(ClassicModel(plant)(list(batches), 1).fleet_load[0])


def _devices_needed(plant: Plant, workload: float, utilization: float) -> int:
    return fewest_servers(workload, min(utilization, plant.fleet.max_utilization))


def _rule_of_thumb(plant: Plant, today: Batches | None, target: float, settings: Row) -> Row:
    if real_number("target utilization", target) > 1:
        raise InputError(f"target utilization: found {target}; give a share up to 1, such as 0.8 for 80%")
    batches = choose_batches(plant, [part.min_batch for part in plant.parts] if today is None else today)
    workload = _workload(plant, batches)
    devices = _devices_needed(plant, workload, target)
    found: Row = {"wip": None, "cost": None}
    if devices <= limits.MAX_DEVICES:
        found = with_fleet_cost(plant, answer_at(plant, batches, settings, devices=devices))
    return {
        "devices": devices,
        "batches": list(batches),
        "workload": workload,
        "target_utilization": min(target, plant.fleet.max_utilization),
        "wip": found["wip"],
        "cost": found["cost"],
    }


def _on_the_fleets(sweep: _Sweep) -> Iterator[str]:
    if sweep.cheapest:
        best = sweep.answers[sweep.cheapest]
        within = " within the budget" if max(sweep.answers) > sweep.affordable else ""
        yield f"Cheapest{within}: {plan_in_words(best)}, at a cost of {number(best['cost'])}."
    elif not any(found["batches"] for found in sweep.answers.values()):
        yield from (f"No fleet here will do: {reason}." for reason in sweep.answers[max(sweep.answers)]["reasons"])
    elif sweep.priced:
        yield f"No fleet here is both feasible and within the budget, which buys {count(sweep.affordable, 'device')}."
    else:
        yield 'The plant gives devices no cost, so none is the cheapest; add "device" to its costs.'


def _on_the_rule(rule: Row, has_today: bool) -> str:
    batches = "today's batches" if has_today else "the smallest batches"
    words = (
        f"Rule of thumb: a workload of {number(rule['workload'], 3)} devices at {batches}, "
        f"over a target of {percent(rule['target_utilization'])}, gives {count(rule['devices'], 'device')}"
    )
    if rule["extra_cost"] is None:
        return f"{words}."
    side = "more" if rule["extra_cost"] >= 0 else "less"
    return f"{words}. That costs {number(rule['cost'])}: {number(abs(rule['extra_cost']))} {side} than the cheapest."
