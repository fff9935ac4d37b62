"""Plans that differ from the best in a way that a planner may want, each at its own best."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from tbsmip.advice.pricing import PricedPlan, Pricer
from tbsmip.advice.recommendation import Option, Recommendation, option_of
from tbsmip.errors import InputError
from tbsmip.formulations.objective import Objective
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import PROVEN
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions

Kind: TypeAlias = Literal["safer", "more", "fewer", "same sizes", "few changes", "round", "common", "dispatch"]

MOST_OF_THE_SAVING = 0.8
_ROUND_DIGITS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 80)
_ROUND_SIZES = sorted({*range(1, 7), 8, *(digits * 10**power for digits in _ROUND_DIGITS for power in range(6))})
# Up to here each type's change is scored alone; beyond, the fall in its own holding cost stands for that.
_MOST_TYPES_SCORED_ALONE = 300


@dataclass(frozen=True)
class Alternative:
    """Without an `option` no such plan was found, and `is_proven` says that there is none. `dispatch` is its rule."""

    kind: Kind
    option: Option | None
    dispatch: str
    is_proven: bool = True


def alternatives_to(
    advice: Recommendation, objective: Objective, options: SolveOptions, by_fleet: Mapping[int, Plan]
) -> Iterator[Alternative]:
    """Solve for each alternative in turn.

    Args:
        advice: The best plan, with today's and the next safer one.
        objective: What the best plan minimises.
        options: How to solve; their problem and fleet are not read.
        by_fleet: The best plans of those fleet sizes that are already solved.
    """
    pricer, best = advice.pricer, advice.best.plan
    plant, rule = pricer.plant, pricer.plant.fleet.dispatch
    at_this_fleet = dataclasses.replace(options, problem=pricer.objective.for_given_fleet(), devices=best.devices)

    def solved(kind: Kind, variant: Plant, how: SolveOptions, pricing: Pricer = pricer) -> Alternative:
        try:
            result = solve_or_stop(variant, how, best)
        except InputError:  # The solver that was named does not take this variant; the default one takes any.
            result = solve_or_stop(variant, dataclasses.replace(how, solver=None, settings=None), best)
        option = option_of(pricing, result.plan) if result.plan else None
        return Alternative(kind, option, variant.fleet.dispatch, result.status in PROVEN)

    if advice.safer:
        yield Alternative("safer", advice.safer, rule)
    neighbours: dict[Kind, int] = {"more": best.devices + 1, "fewer": best.devices - 1}
    for kind, devices in neighbours.items():
        if devices in by_fleet:
            yield Alternative(kind, option_of(pricer, by_fleet[devices]), rule)
        elif devices:
            yield solved(kind, plant, dataclasses.replace(at_this_fleet, devices=devices))

    if advice.today and advice.saving and advice.saving.halfway and advice.saving.fleet_first:
        yield Alternative("same sizes", option_of(pricer, advice.saving.halfway.plan), rule)
    if advice.today and (few := few_changes(pricer, advice.today.priced, advice.best.priced)):
        yield Alternative("few changes", option_of(pricer, few), rule)
    allowed = [round_sizes(plant.allowed_batches(part)) for part in plant.parts]
    if any(batch not in sizes for batch, sizes in zip(best.batches, allowed, strict=True)):
        yield solved("round", _with_sizes(plant, allowed), at_this_fleet)
    if len(set(best.batches)) > 1:
        yield solved("common", plant, dataclasses.replace(at_this_fleet, common_batch=True))

    other = plant.with_dispatch("sttf" if rule == "fcfs" else "fcfs")
    how = dataclasses.replace(options, problem=objective, devices=None) if objective.chooses_fleet else at_this_fleet
    yield solved("dispatch", other, how, Pricer(other, objective, options.model))


def round_sizes(allowed: Sequence[int]) -> list[int]:
    """The round numbers among the allowed sizes, and a full load. Listed containers, and steps, are round already."""
    if not isinstance(allowed, range) or (allowed.step > 1 and len(allowed) <= len(_ROUND_SIZES)):
        return list(allowed)
    return sorted({*(size for size in _ROUND_SIZES if size in allowed), allowed[-1]})


def _with_sizes(plant: Plant, sizes: list[list[int]]) -> Plant:
    """Each list is drawn from the part's allowed sizes, so the plant needs no second check."""
    parts = (part.model_copy(update={"sizes": tuple(own)}) for part, own in zip(plant.parts, sizes, strict=True))
    return plant.model_copy(update={"parts": tuple(parts)})


def few_changes(pricer: Pricer, today: PricedPlan, best: PricedPlan) -> Plan | None:
    """Today's sizes on the new fleet, with few types changed, for `MOST_OF_THE_SAVING` that changing all would give.

    None if it takes them all, or none.
    """
    now, then = (np.array([plan.batches, plan.lots], dtype=np.int64) for plan in (today.plan, best.plan))
    changed = np.flatnonzero((now != then).any(axis=0))
    start = pricer.with_devices(today.plan, best.plan.devices)
    worst = start.cost if start.keeps_limits else today.cost
    if len(changed) < 2 or worst <= best.cost:
        return None
    # Where today's plan is overloaded, it has no cost to save on: the fewest changes that keep the limits will do.
    enough = best.cost + (1 - MOST_OF_THE_SAVING) * (worst - best.cost)

    def scores(is_changed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        batches, lots = (np.where(is_changed, then[row], now[row]) for row in (0, 1))
        measures = pricer.model(batches, best.plan.devices, lots)
        return np.where(measures.overload == 0, pricer.tariff.costs(measures).total, np.inf), measures.overload

    types = np.arange(now.shape[1])
    if len(changed) <= _MOST_TYPES_SCORED_ALONE:
        order = changed[np.lexsort(scores(types == changed[:, None]))]
        counts = np.arange(1, len(changed))
    else:
        gains = pricer.tariff.holding.mean(axis=1) * pricer.model.workload.demand * _lead_time_saved(today, best)
        order = changed[np.argsort(-gains[changed], kind="stable")]
        counts = np.unique(np.geomspace(1, len(changed) - 1, 60).astype(np.int64))
    rank = np.full(len(types), len(types))
    rank[order] = np.arange(len(order))
    costs, _ = scores(rank < counts[:, None])
    suffices = np.flatnonzero(np.isfinite(costs) & (costs <= enough))
    if not len(suffices):
        return None
    batches, lots = np.where(rank < counts[suffices[0]], then, now).tolist()
    return Plan(tuple(batches), tuple(lots), best.plan.devices)


def _lead_time_saved(today: PricedPlan, best: PricedPlan) -> np.ndarray:
    """By type. Where today's plan is overloaded, the types that make the most needless trips go first."""
    if not today.keeps_up:
        return today.measures.load_rate[0] - best.measures.load_rate[0]
    return today.measures.lead_time[0] - best.measures.lead_time[0]
