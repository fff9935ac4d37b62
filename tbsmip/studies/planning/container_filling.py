"""What fits in a container: the capacities to try, and the plan of each policy for one of them."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from tbsmip.arguments import real_number
from tbsmip.errors import quote
from tbsmip.network.choice import MissingFromPlant
from tbsmip.plant.input_limits import MAX_BATCH
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import whole_units
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.running.solve_jobs import Answer, answer, answer_at
from tbsmip.studies.running.study_arguments import several
from tbsmip.text import listing

Policy: TypeAlias = Literal["full", "best", "common"]

# Each capacity takes three solves and three rows, which is the price of a finer curve.
_CAPACITIES_BY_DEFAULT = 10
_MOST_PARTS_LISTED = 5


@dataclass(frozen=True)
class Filling:
    """A policy's answer for one capacity.

    Attributes:
        answer: The plan and its cost.
        allowed: False if a full container breaks a limit on a batch size.
        capped_cost: If so, the cost of the largest sizes that fit and keep the limits.
    """

    answer: Answer
    allowed: bool = True
    capped_cost: float | None = None


def capacity_unit(plant: Plant) -> Literal["parts", "kg"]:
    """Capacities are weights if the parts have one, and else numbers of parts."""
    return "parts" if plant.parts[0].weight is None else "kg"


def choose_capacities(plant: Plant, capacities: float | Iterable[float] | None) -> list[float]:
    """The checked capacities in rising order, each once. The default spans the parts' ranges."""
    if capacities is None:
        capacities = _default_capacities(plant)
    checked = {real_number("capacities", capacity) for capacity in several("capacities", capacities)}
    return sorted(checked)


def _default_capacities(plant: Plant) -> list[float]:
    """Round capacities, from the least that holds every smallest batch to the least that holds every largest."""
    least = 0.0
    most = 0.0
    for part, weight in zip(plant.parts, _weights(plant), strict=True):
        smallest_batch = plant.allowed_batches(part)[0]
        least = max(least, weight * smallest_batch)
        most = max(most, weight * plant.largest_batch(part))

    # Even steps over a wide range would pass over the small capacities.
    is_wide = most > _CAPACITIES_BY_DEFAULT * least
    spacing = np.geomspace if is_wide else np.linspace
    steps = spacing(least, most, _CAPACITIES_BY_DEFAULT)
    unit = capacity_unit(plant)
    between = [_rounded(step, unit) for step in steps[1:-1]]
    return np.clip([least, *between, most], least, most).tolist()


def _rounded(capacity: float, unit: str) -> float:
    """A whole number of parts, or a weight with two significant digits."""
    if unit == "parts":
        return round(capacity)
    return float(f"{capacity:.2g}")


def _weights(plant: Plant) -> list[float]:
    """What one part of each type takes of a capacity: its weight, or 1 if no part has one."""
    unweighed = [quote(part.name) for part in plant.parts if part.weight is None]
    if 0 < len(unweighed) < len(plant.parts):
        names = listing(unweighed, _MOST_PARTS_LISTED, ", ")
        raise MissingFromPlant(f'part {names}: "weight" is missing; give every part one, or none')
    return [part.weight or 1.0 for part in plant.parts]


def fill(plant: Plant, capacity: float, policy: Policy, options: SolveOptions) -> Filling:
    """Choose and price the batches of one policy, for containers of one capacity."""
    full_batches = _full_batches(plant, capacity)
    for part, batch in zip(plant.parts, full_batches, strict=True):
        if batch < plant.allowed_batches(part)[0]:
            unit = capacity_unit(plant)
            reason = f"a capacity of {capacity:g} {unit} cannot hold the smallest batch of part {quote(part.name)}"
            return Filling(Answer("infeasible", reasons=(reason,)))

    limited = _with_batches_up_to(plant, full_batches)
    if policy != "full":
        options = dataclasses.replace(options, common_batch=policy == "common")
        return Filling(answer(limited, options))

    full = answer_at(plant, full_batches, None, options)
    capped_batches = [limited.largest_batch(part) for part in limited.parts]
    if capped_batches == full_batches:
        return Filling(full)
    capped = answer_at(plant, capped_batches, None, options)
    return Filling(full, allowed=False, capped_cost=capped.cost)


def _full_batches(plant: Plant, capacity: float) -> list[int]:
    """How many parts of each type fit in a container. No load is more than a lot."""
    batches = []
    for part, weight in zip(plant.parts, _weights(plant), strict=True):
        largest_lot = part.lot or part.max_lot or MAX_BATCH
        largest_load = min(largest_lot, MAX_BATCH)
        batches.append(whole_units(capacity, weight, largest_load))
    return batches


def _with_batches_up_to(plant: Plant, full_batches: list[int]) -> Plant:
    """The plant with the container as a limit on each batch. It is the only one where the user set no `max_batch`."""
    parts = []
    for part, full_batch in zip(plant.parts, full_batches, strict=True):
        keys = part.model_dump(exclude_unset=True)
        own_limit = keys.get("max_batch", full_batch)
        keys["max_batch"] = min(full_batch, own_limit)
        parts.append(keys)
    return plant.replace(parts=parts)
