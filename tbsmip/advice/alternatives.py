"""Plans that differ from the best one in a way that a planner may want, each with its own best sizes."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.advice.main_changes import main_changes
from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Option, Recommendation, option_of
from tbsmip.errors import InputError
from tbsmip.formulations.objective import Objective
from tbsmip.formulations.variables import NoCommonBatch, Variables
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.solvers.result import PROVEN
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions

AlternativeKind: TypeAlias = Literal[
    "safer", "more", "fewer", "same sizes", "few changes", "round", "common", "dispatch"
]

# A round size is one of the small ones, or one of these leading digits times a power of ten.
_SMALL_ROUND_SIZES = (1, 2, 3, 4, 5, 6, 8)
_ROUND_DIGITS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 80)
_POWERS_OF_TEN = (1, 10, 100, 1_000, 10_000, 100_000)
_ROUND_SIZES = (*_SMALL_ROUND_SIZES, *(digits * power for power in _POWERS_OF_TEN for digits in _ROUND_DIGITS))


@dataclass(frozen=True)
class Alternative:
    """Another plan than the best.

    Attributes:
        kind: How it differs.
        option: The plan, or None if no such plan was found.
        dispatch: Its dispatch rule.
        is_proven: Whether its solve ended with a proof. Without an `option`, that says that there is no such plan.
    """

    kind: AlternativeKind
    option: Option | None
    dispatch: str
    is_proven: bool = True


def alternatives_to(
    recommendation: Recommendation, objective: Objective, options: SolveOptions, by_fleet: Mapping[int, Plan]
) -> Iterator[Alternative]:
    """Solve for each alternative in turn.

    Args:
        recommendation: The best plan, with today's and the next safer one.
        objective: What the best plan minimises.
        options: How to solve. Their problem and their fleet are not read.
        by_fleet: The best plans of those fleet sizes that are already solved.
    """
    finder = _AlternativeFinder(recommendation, objective, options)
    yield from finder.safer()
    yield from finder.adjacent_fleets(by_fleet)
    yield from finder.nearer_to_today()
    yield from finder.simpler_sizes()
    yield finder.other_dispatch_rule()


def largest_common_batch(network: Network) -> int | None:
    """The largest batch size that every part type allows, or None if they share no size."""
    try:
        variables = Variables(network, common_batch=True)
    except NoCommonBatch:
        return None
    return int(variables.choices(0)[-1])


class _AlternativeFinder:
    """Makes the alternatives to one recommendation. Each solve starts from the best plan."""

    def __init__(self, recommendation: Recommendation, objective: Objective, options: SolveOptions) -> None:
        self._recommendation = recommendation
        self._pricer = recommendation.pricer
        self._plant = self._pricer.plant
        self._rule = self._pricer.network.sole_fleet.rule
        self._best = recommendation.best.plan
        self._objective = objective
        self._options = dataclasses.replace(options, problem=objective, devices=None)
        self._on_same_fleet = self._options.for_fleet(self._plant, self._best.devices)

    def safer(self) -> Iterator[Alternative]:
        if self._recommendation.safer:
            yield Alternative("safer", self._recommendation.safer, self._rule)

    def adjacent_fleets(self, by_fleet: Mapping[int, Plan]) -> Iterator[Alternative]:
        devices = self._best.devices
        fleet_sizes: dict[AlternativeKind, int] = {"more": devices + 1, "fewer": devices - 1}
        for kind, size in fleet_sizes.items():
            if size in by_fleet:
                yield self._known(kind, by_fleet[size])
            elif size:
                yield self._solved(kind, self._plant, self._options.for_fleet(self._plant, size))

    def nearer_to_today(self) -> Iterator[Alternative]:
        today = self._recommendation.today
        saving = self._recommendation.saving
        if today is None:
            return
        if saving and saving.halfway and saving.fleet_first:
            yield self._known("same sizes", saving.halfway.plan)
        plan = main_changes(self._pricer, today.priced, self._recommendation.best.priced)
        if plan:
            yield self._known("few changes", plan)

    def simpler_sizes(self) -> Iterator[Alternative]:
        plant = self._plant
        batches = self._best.batches
        round_sizes = [_round_sizes(plant.allowed_batches(part)) for part in plant.parts]
        is_round = all(batch in sizes for batch, sizes in zip(batches, round_sizes, strict=True))
        if not is_round:
            yield self._solved("round", _with_sizes(plant, round_sizes), self._on_same_fleet)
        if len(set(batches)) > 1:
            options = dataclasses.replace(self._on_same_fleet, common_batch=True)
            yield self._solved("common", plant, options)

    def other_dispatch_rule(self) -> Alternative:
        other_rule = "sttf" if self._rule == "fcfs" else "fcfs"
        plant = self._plant.with_dispatch(other_rule)
        options = self._options if self._objective.chooses_fleet else self._on_same_fleet
        pricer = Pricer(plant, self._objective, options.model)
        return self._solved("dispatch", plant, options, pricer)

    def _known(self, kind: AlternativeKind, plan: Plan) -> Alternative:
        return Alternative(kind, option_of(self._pricer, plan), self._rule)

    def _solved(
        self, kind: AlternativeKind, plant: Plant, options: SolveOptions, pricer: Pricer | None = None
    ) -> Alternative:
        """Solve a variant of the plant. It needs its own `pricer` only if it has another dispatch rule."""
        pricer = pricer or self._pricer
        try:
            result = solve_or_stop(plant, options, self._best)
        except InputError:  # The solver that was named does not take this variant. The default one takes any.
            by_default = dataclasses.replace(options, solver=None, settings=None)
            result = solve_or_stop(plant, by_default, self._best)
        option = option_of(pricer, result.plan) if result.plan else None
        return Alternative(kind, option, pricer.network.sole_fleet.rule, is_proven=result.status in PROVEN)


def _round_sizes(allowed: Sequence[int]) -> list[int]:
    """The round numbers among the allowed sizes, and a full load. Listed containers, and steps, are round already."""
    if not isinstance(allowed, range):
        return list(allowed)
    if allowed.step > 1 and len(allowed) <= len(_ROUND_SIZES):
        return list(allowed)
    sizes = {size for size in _ROUND_SIZES if size in allowed}
    sizes.add(allowed[-1])
    return sorted(sizes)


def _with_sizes(plant: Plant, sizes: list[list[int]]) -> Plant:
    """A plant that allows only these sizes. Each list is drawn from the part's own, so it needs no second check."""
    parts = []
    for part, own_sizes in zip(plant.parts, sizes, strict=True):
        parts.append(part.model_copy(update={"sizes": tuple(own_sizes)}))
    return plant.model_copy(update={"parts": tuple(parts)})
