"""Checks that a part type has a batch size, and a lot, that it may take."""

from pydantic import ValidationError

from tbsmip.plant import input_limits
from tbsmip.plant.batch_sizes import allowed_batches, container_sizes, most_in_a_load
from tbsmip.plant.raw import Findings, RawTable, is_positive, list_in
from tbsmip.plant.schema.entries import DEFAULT_MAX_BATCH, Part
from tbsmip.plant.schema.values import whole_units
from tbsmip.text import listing

# A part with none of these keys may take every size in its range, so only that range needs a check.
_SIZING_KEYS = frozenset(["sizes", "batch_step", "lot", "min_lot", "max_lot", "today_lot"])
# A longer list would bury the rest of the message.
_MOST_SIZES_LISTED = 8


def check_batches(given: RawTable, capacity: float | None) -> Findings:
    """Check a part as it was given, against the least capacity of the fleets that move it.

    The checks run in stages, because a fault of one stage would show again in the next.
    """
    faults = list(_check_range(given, capacity))
    if faults or _SIZING_KEYS.isdisjoint(given):
        yield from faults
        return
    try:
        part = Part.model_validate(given)
    except ValidationError:
        return
    faults += _check_containers(part, capacity)
    faults += _check_lot_keys(part)
    faults += _check_todays_lot(part)
    yield from faults or _check_lot_fits(part, capacity)


def _check_range(part: RawTable, capacity: float | None) -> Findings:
    """`min_batch` must not be above `max_batch`, and a vehicle must be able to lift that many parts."""
    least = part.get("min_batch", 1)
    if not is_positive(least):
        return
    has_sizes = list_in(part.get("sizes"))
    most = part.get("max_batch", None if has_sizes else DEFAULT_MAX_BATCH)
    if is_positive(most) and least > most:
        default = "" if "max_batch" in part else " (the default)"
        yield ("min_batch",), f"{least} is above max_batch {most}{default}; lower it, or raise max_batch"

    weight = part.get("weight")
    if capacity is None or not is_positive(weight):
        return
    if whole_units(capacity, weight, input_limits.MAX_BATCH) < least:
        load = f"the smallest load, {least} x {weight},"
        yield ("weight",), f"{load} is over the fleet's capacity of {capacity}; lower one, or raise the capacity"


def _check_containers(part: Part, capacity: float | None) -> Findings:
    """`sizes` and `batch_step` must leave a size within the part's range."""
    most = most_in_a_load(part, capacity)
    if container_sizes(part, most):
        return
    span = f"from min_batch {part.min_batch} to {_name_upper_end(part, most)}"
    if part.sizes is None:
        yield ("batch_step",), f"no multiple of {part.batch_step} lies {span}; lower the step, or widen that range"
    elif not part.sizes:
        yield ("sizes",), "the list is empty; add a size, or remove the key"
    else:
        sizes = listing(part.sizes, _MOST_SIZES_LISTED, ", ")
        step = f"is a multiple of batch_step {part.batch_step} and " if part.batch_step > 1 else ""
        yield ("sizes",), f"none of {sizes} {step}lies {span}; add a size that does"


def _name_upper_end(part: Part, most: int) -> str:
    """Say where the limit of `most` parts in a load comes from."""
    if most < part.max_batch:
        return f"the {most} that the fleet's capacity allows"
    if "max_batch" in part.model_fields_set or part.sizes:
        return f"max_batch {most}"
    return f"max_batch {most} (the default)"


def _check_lot_keys(part: Part) -> Findings:
    """A lot is either given by `lot`, or chosen up to `max_lot`."""
    least = part.min_lot
    most = part.max_lot
    if part.lot is not None and (least or most):
        other = "min_lot" if least else "max_lot"
        yield (other,), f"found both lot and {other}; keep lot to fix it, or min_lot and max_lot to have it chosen"
    elif least and most is None:
        yield ("min_lot",), "a lot that is to be chosen needs max_lot too; add it, or give lot instead"
    elif least and most and least > most:
        yield ("min_lot",), f"{least} is above max_lot {most}; lower it, or raise max_lot"


def _check_todays_lot(part: Part) -> Findings:
    batch = part.today
    lot = part.today_lot
    if batch and lot and lot < batch:
        yield ("today_lot",), f"{lot} is below today's batch of {batch}; a lot holds at least one load"


def _check_lot_fits(part: Part, capacity: float | None) -> Findings:
    """The lot, or its range, must leave one of the container sizes."""
    if allowed_batches(part, capacity):
        return
    key = "lot" if part.lot else "max_lot"
    lot = part.lot or part.max_lot or 0
    most = most_in_a_load(part, capacity)
    least_batch = container_sizes(part, most)[0]
    if lot < least_batch:
        yield (key,), f"{lot} is below the least batch of {least_batch}; raise it, or allow a smaller batch"
    else:
        what = f"no lot from {part.min_lot} to {lot} is a whole number of loads of an allowed size"
        yield (key,), f"{what}; widen that range, or allow other sizes"
