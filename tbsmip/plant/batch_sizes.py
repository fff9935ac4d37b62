"""The batch sizes and lots that a part type may have."""

import math

from tbsmip.plant.schema.entries import Part
from tbsmip.plant.schema.values import whole_units

Sizes = range | tuple[int, ...]


def lot_range(part: Part) -> tuple[int, int] | None:
    """The least and the most lot, which are equal if the lot is given. None if each load is its own lot."""
    if part.lot is not None:
        return part.lot, part.lot
    if part.max_lot is not None:
        return part.min_lot or part.min_batch, part.max_lot
    return None


def most_in_a_load(part: Part, capacity: float | None) -> int:
    """The part's `max_batch`, or less where a vehicle cannot lift that many."""
    if capacity is None or part.weight is None:
        return part.max_batch
    return whole_units(capacity, part.weight, part.max_batch)


def container_sizes(part: Part, most: int) -> Sizes:
    """The sizes from `min_batch` to `most` that `sizes` and `batch_step` leave."""
    step = part.batch_step
    first_multiple = math.ceil(part.min_batch / step) * step
    multiples = range(first_multiple, most + 1, step)
    if part.sizes is None:
        return multiples
    sizes = {size for size in part.sizes if size in multiples}
    return tuple(sorted(sizes))


def allowed_batches(part: Part, capacity: float | None) -> Sizes:
    """The container sizes that a vehicle of this `capacity` can lift and that the part's lot allows, rising."""
    most = most_in_a_load(part, capacity)
    lots = lot_range(part)
    if lots is None:
        return container_sizes(part, most)
    least_lot, most_lot = lots
    sizes = container_sizes(part, min(most, most_lot))
    if part.lot is not None or not sizes:
        return sizes

    # A lot that is chosen is a whole number of loads, so some multiple of the size must lie in the range of lots.
    # That is certain for a size that is no larger than the number of lots in the range.
    if sizes[-1] <= most_lot - least_lot + 1:
        return sizes
    fitting = tuple(size for size in sizes if most_lot // size * size >= least_lot)
    if len(fitting) == len(sizes):
        return sizes
    return fitting
