"""The job that most studies are made of: one solve, boiled down to what a table shows."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant
from tbsmip.solvers.options import SolveOptions
from tbsmip.solvers.result import Status
from tbsmip.solvers.solve import solve_with
from tbsmip.studies.job import Job
from tbsmip.text import count, listing

MODELS = ("classic", "refined")
SECONDS_A_SOLVE = 60.0


@dataclass(frozen=True)
class Answer:
    """A solve's result. Without a feasible plan it has no `cost`, and `reasons` says why."""

    status: Status
    devices: int | None = None
    batches: tuple[int, ...] | None = None
    wip: float | None = None
    utilization: float | None = None
    cost: float | None = None
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def plus(self, cost: float) -> Self:
        """The same answer, dearer by a cost that its problem left out."""
        return self if self.cost is None else dataclasses.replace(self, cost=self.cost + cost)

    def in_words(self) -> str:
        return f"batches {listing(self.batches or (), 12)} with {count(self.devices or 0, 'device')}"


def solving(plant: Plant, options: SolveOptions, **changes: Any) -> Job[Answer]:
    return Job(answer, plant, {"options": dataclasses.replace(options, **changes)})


def answer(plant: Plant, options: SolveOptions) -> Answer:
    result = solve_with(plant, options)
    return Answer(
        status=result.status,
        devices=result.devices,
        batches=result.batches,
        wip=result.wip.total,
        utilization=result.utilization,
        cost=result.objective,
        reasons=result.reasons,
        warnings=result.warnings,
    )


def answer_at(plant: Plant, batches: Sequence[int], options: SolveOptions, **changes: Any) -> Answer:
    """Price these sizes, whatever the parts' ranges. Where the objective chooses the fleet, it is fitted to them."""
    parts = [
        part.model_dump(exclude_unset=True, exclude={"weight"}) | {"min_batch": size, "max_batch": size}
        for part, size in zip(plant.parts, batches, strict=True)
    ]
    options = dataclasses.replace(options, **changes, solver="enumeration", common_batch=False)
    return answer(plant.replace(parts=parts), options)


def difference(cost: float | None, other: float | None) -> float | None:
    return None if cost is None or other is None else cost - other


def share_above(cost: float | None, least: float | None) -> float | None:
    if cost is None or least is None:
        return None
    if cost == least:
        return 0.0
    return cost / least - 1 if least else None


def unproven(answers: Iterable[Answer]) -> Iterator[str]:
    if open_cases := sum(not answer.is_proven for answer in answers):
        yield f"the best answer is not proven in {count(open_cases, 'case')}, whose status is feasible or unknown"


def several(where: str, values: Any) -> list[Any]:
    """One value or many, as a list that is not empty."""
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str | Plant) else [values]
    if not listed:
        raise InputError(f"{where}: found none; give at least one")
    return listed
