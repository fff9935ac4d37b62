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
        light_traffic: How much more a station that is often free gains from even arrivals.
        across_paths: The share of their joint effect that lots keep which take paths of different lengths.
        fading: The share of a return's effect that is left after each machine on the way.
        calls: The share of a queue's shaping that is left in the calls for vehicles.
        forgetting: How soon the fleet forgets a load that stays at a station.
        train: How soon it forgets the earlier loads of a lot.
        sequence: How much the order of the calls changes the empty trips.
    """

    upstream: float = 1.44
    mixing: float = 0.94
    travel: float = 0.89
    light_traffic: float = 0.5
    across_paths: float = 0.46
    fading: float = 0.75
    calls: float = 0.78
    forgetting: float = 2.96
    train: float = 0.97
    sequence: float = 0.92
