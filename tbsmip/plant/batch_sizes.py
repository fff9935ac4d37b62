"""The batch sizes and lots that a part type may have."""

from tbsmip.plant.schema.entries import Part
from tbsmip.plant.schema.values import whole_units

Sizes = range | tuple[int, ...]


def lot_range(part: Part) -> tuple[int, int] | None:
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
    steps = range(-(-part.min_batch // step) * step, most + 1, step)
    if part.sizes is None:
        return steps
    return tuple(sorted({size for size in part.sizes if size in steps}))


def allowed_batches(part: Part, capacity: float | None) -> Sizes:
    most = most_in_a_load(part, capacity)
    lots = lot_range(part)
    if lots is None:
        return container_sizes(part, most)
    least_lot, most_lot = lots
    sizes = container_sizes(part, min(most, most_lot))
    if part.lot is not None or not sizes or sizes[-1] <= most_lot - least_lot + 1:
        return sizes
    # A lot that is chosen is a whole number of loads.
    fitting = tuple(size for size in sizes if most_lot // size * size >= least_lot)
    return sizes if len(fitting) == len(sizes) else fitting
