"""The job that most studies are made of: one solve, boiled down to what a table shows."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from tbsmip.evaluation.evaluate import evaluate
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import Part
from tbsmip.solvers.result import PROVEN, Status
from tbsmip.solvers.solve import solve_with
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.job import Job
from tbsmip.text import count, listing

MOST_LISTED = 16


@dataclass(frozen=True)
class Answer:
    """A solve's result. Without a feasible plan it has no `cost`, and `reasons` says why."""

    status: Status
    devices: int | None = None
    batches: tuple[int, ...] | None = None
    lots: tuple[int, ...] | None = None
    wip: float | None = None
    utilization: float | None = None
    pickup_wait: float | None = None
    cost: float | None = None
    bound: float | None = None
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_proven(self) -> bool:
        return self.status in PROVEN

    def plus(self, cost: float) -> Self:
        """The same answer, dearer by a cost that its problem left out."""
        return self if self.cost is None else dataclasses.replace(self, cost=self.cost + cost)

    def in_words(self) -> str:
        fleet = count(self.devices or 0, "vehicle")
        if not self.batches:
            return fleet
        lots = "" if self.lots == self.batches else f" in lots of {listing(self.lots or (), MOST_LISTED)}"
        return f"batches {listing(self.batches, MOST_LISTED)}{lots} with {fleet}"


def solving(plant: Plant, options: SolveOptions, **changes: Any) -> Job[Answer]:
    return Job(answer, plant, {"options": dataclasses.replace(options, **changes)})


def answer(plant: Plant, options: SolveOptions) -> Answer:
    result = solve_with(plant, options)
    evaluation = result.evaluation
    if evaluation is None and not plant.parts and options.devices is not None:
        # Flows leave nothing to choose, so a fleet that breaks a limit can be shown all the same.
        evaluation = evaluate(plant, None, options.devices, model=options.model)
    return Answer(
        status=result.status,
        devices=result.devices,
        batches=result.batches,
        lots=result.lots,
        wip=result.wip.total,
        utilization=evaluation.utilization if evaluation else None,
        pickup_wait=evaluation.pickup_wait if evaluation else None,
        cost=result.objective,
        bound=result.bound,
        reasons=result.reasons,
        warnings=result.warnings,
    )


def answer_at(
    plant: Plant, batches: Sequence[int], lots: Sequence[int | None] | None, options: SolveOptions, **changes: Any
) -> Answer:
    """Price these sizes, whatever the parts' ranges. A fleet or a lot that is still to be chosen is fitted to them."""
    lots = lots or [None] * len(batches)
    pinned = plant.replace(parts=[_pinned(*sizes) for sizes in zip(plant.parts, batches, lots, strict=True)])
    solver = None if any(part.max_lot for part in pinned.parts) else "enumeration"
    return answer(pinned, dataclasses.replace(options, **changes, solver=solver, common_batch=False))


def _pinned(part: Part, batch: int, lot: int | None) -> dict[str, object]:
    keys = part.model_dump(exclude_unset=True, exclude={"weight", "sizes", "batch_step", "today", "today_lot"})
    keys |= {"min_batch": batch, "max_batch": batch}
    if lot is not None:
        return keys | {"lot": lot if lot != batch else None, "min_lot": None, "max_lot": None}
    if part.max_lot is not None:
        fewest_loads = math.ceil((part.min_lot or batch) / batch)
        keys["max_lot"] = max(part.max_lot, fewest_loads * batch)
    return keys


def unproven(answers: Iterable[Answer]) -> Iterator[str]:
    if open_cases := sum(not answer.is_proven for answer in answers):
        yield f"the best answer is not proven in {count(open_cases, 'case')}, whose status is feasible or unknown"
