"""What is decided for a plant."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    """The sizes and the fleet with which a plant is run.

    Attributes:
        batches: Q, the parts in one load, for each part type in the file's order.
        lots: L, the parts made after one setup. It equals the batch where a type has no lot.
        devices: c, the number of vehicles.
    """

    batches: tuple[int, ...]
    lots: tuple[int, ...]
    devices: int
