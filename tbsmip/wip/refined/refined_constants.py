"""The refined model's constants."""

from dataclasses import dataclass

# The sums that are worked out once for a plant take every lot and load to be this large. Only shares are read off them.
REFERENCE_SIZE = 20.0


@dataclass(frozen=True)
class RefinedConstants:
    """Fitted by `python -m benchmarks.fit_refined`.

    Attributes:
        upstream: How strongly a busy queue shapes the flow that leaves it.
        mixing: How much less it does so if its loads differ in size.
        travel: How much of that shape uneven trips take away.
        calls: The share of it that is left in the calls for vehicles.
        forgetting: How soon the fleet forgets a load that stays at a station.
        train: How soon it forgets the earlier loads of a lot.
        sequence: How much the order of the calls changes the empty trips.
    """

    upstream: float = 1.21
    mixing: float = 1.61
    travel: float = 2.48
    calls: float = 0.78
    forgetting: float = 3.03
    train: float = 0.12
    sequence: float = 1.65
