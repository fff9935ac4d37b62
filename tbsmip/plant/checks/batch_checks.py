"""Checks that a part type has a batch size, and a lot, that it may take."""

from typing import Any

from pydantic import ValidationError

from tbsmip.plant import input_limits
from tbsmip.plant.batch_sizes import allowed_batches, container_sizes, most_in_a_load
from tbsmip.plant.raw import Findings, RawTable, is_positive, list_in
from tbsmip.plant.schema.entries import DEFAULT_MAX_BATCH, Part
from tbsmip.plant.schema.values import whole_units
from tbsmip.text import listing

_SIZING = frozenset(["sizes", "batch_step", "lot", "min_lot", "max_lot", "today_lot"])


def check_batches(given: RawTable, capacity: Any) -> Findings:
    if faults := list(_check_range(given, capacity)):
        yield from faults
    elif not _SIZING.isdisjoint(given):
        try:
            part = Part.model_validate(given)
        except ValidationError:
            return
        capacity = capacity if is_positive(capacity) else None
        faults = [*_check_sizes(part, capacity), *_check_lot_keys(part)]
        yield from faults or _check_lot_fits(part, capacity)


def _check_range(part: RawTable, capacity: Any) -> Findings:
    least = part.get("min_batch", 1)
    most = part.get("max_batch", None if list_in(part.get("sizes")) else DEFAULT_MAX_BATCH)
    if not is_positive(least):
        return
    if is_positive(most) and least > most:
        default = "" if "max_batch" in part else " (the default)"
        yield ("min_batch",), f"{least} is above max_batch {most}{default}; lower it, or raise max_batch"
    weight = part.get("weight")
    if is_positive(weight) and is_positive(capacity) and whole_units(capacity, weight, input_limits.MAX_BATCH) < least:
        load = f"the smallest load, {least} x {weight},"
        yield ("weight",), f"{load} is over the fleet's capacity of {capacity}; lower one, or raise the capacity"


def _check_sizes(part: Part, capacity: float | None) -> Findings:
    most = most_in_a_load(part, capacity)
    if container_sizes(part, most):
        return
    if most < part.max_batch:
        upper = f"the {most} that the fleet's capacity allows"
    elif "max_batch" in part.model_fields_set or part.sizes:
        upper = f"max_batch {most}"
    else:
        upper = f"max_batch {most} (the default)"
    span = f"from min_batch {part.min_batch} to {upper}"
    if part.sizes is None:
        yield ("batch_step",), f"no multiple of {part.batch_step} lies {span}; lower the step, or widen that range"
    elif not part.sizes:
        yield ("sizes",), "the list is empty; add a size, or remove the key"
    else:
        step = f"is a multiple of batch_step {part.batch_step} and " if part.batch_step > 1 else ""
        yield ("sizes",), f"none of {listing(part.sizes, 8, ', ')} {step}lies {span}; add a size that does"


def _check_lot_keys(part: Part) -> Findings:
    if part.lot is not None and (part.min_lot or part.max_lot):
        other = "min_lot" if part.min_lot else "max_lot"
        yield (other,), f"found both lot and {other}; keep lot to fix it, or min_lot and max_lot to have it chosen"
    elif part.min_lot and part.max_lot is None:
        yield ("min_lot",), "a lot that is to be chosen needs max_lot too; add it, or give lot instead"
    elif part.min_lot and part.max_lot and part.min_lot > part.max_lot:
        yield ("min_lot",), f"{part.min_lot} is above max_lot {part.max_lot}; lower it, or raise max_lot"
    if part.today and part.today_lot and part.today_lot < part.today:
        yield ("today_lot",), f"{part.today_lot} is below today's batch of {part.today}; a lot holds at least one load"


def _check_lot_fits(part: Part, capacity: float | None) -> Findings:
    if allowed_batches(part, capacity):
        return
    key, lot = ("lot", part.lot) if part.lot else ("max_lot", part.max_lot or 0)
    least = container_sizes(part, most_in_a_load(part, capacity))[0]
    if lot < least:
        yield (key,), f"{lot} is below the least batch of {least}; raise it, or allow a smaller batch"
    else:
        what = f"no lot from {part.min_lot} to {lot} is a whole number of loads of an allowed size"
        yield (key,), f"{what}; widen that range, or allow other sizes"
