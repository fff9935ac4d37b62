"""One fleet's part in the algebra of a problem: its work, what that costs, and how many vehicles it may have."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.formulations.stream_sums import StreamSums
from tbsmip.network.limits import ROUNDING, Limits
from tbsmip.network.pools import FleetPool


@dataclass(frozen=True)
class FleetTerms:
    """A fleet that is served first come, first served.

    `streams` gives T, a and b for vehicles that are alone on the floor. With c vehicles, all times are s = slowdown(c)
    times as long, and the fleet costs

        device_cost c + s mix_cost @ x / T + weight W        W = psi(c, s a) s^2 b

    It needs a <= `most_load(c)`. With p the peak, c' = c - reserve and s' = slowdown(c'), it also needs

        psi(c', p s' a) p s'^2 b + s' (a - loaded_time @ x + lag @ (n x - x) / c') / T <= max_wait

    Attributes:
        pool: The fleet.
        streams: Its work.
        fewest: The least c.
        most: The greatest c.
        mix_cost: By stream, the cost of the parts' time on its empty and loaded trips. It may have any sign.
        weight: What one time unit more of waiting for one of its vehicles costs.
        device_cost: The cost of one vehicle.
        price: What one vehicle takes from the budget.
    """

    pool: FleetPool
    streams: StreamSums
    fewest: int
    most: int
    mix_cost: Floats
    weight: float
    device_cost: float
    price: float

    @property
    def limits(self) -> Limits:
        return self.pool.limits

    @cached_property
    def mix_range(self) -> tuple[float, float]:
        """The least and the greatest mix_cost @ x / T, which is a weighted mean of the streams' own."""
        return self.streams.range_per_trip(self.mix_cost)

    def slowdown(self, devices: int) -> float:
        """s for so many vehicles."""
        return float(self.pool.slowdown(devices)) if self.pool.congestion else 1.0

    def most_load(self, devices: ArrayLike, slowed_as: ArrayLike | None = None) -> Floats:
        """The largest a that so many vehicles may have, with room for rounding.

        With `slowed_as`, they have the congestion of that number. No size between the two may then have more.
        """
        within_cap = self.limits.most_load(devices) * (1 + ROUNDING)
        if not self.pool.congestion:
            return np.minimum(within_cap, devices)
        on_floor = devices if slowed_as is None else slowed_as
        in_service = np.subtract(on_floor, self.limits.reserve)
        capacity = np.divide(devices, self.pool.slowdown(on_floor))
        return np.minimum(within_cap / self.pool.slowdown(in_service), capacity)

    def least_cost(self, fewest: int, most: int) -> float:
        """A lower bound on the fleet's cost with any size in this range. It leaves out the wait."""
        least_mix, _ = self.mix_range
        slowdown = self.slowdown(fewest if least_mix > 0 else most)
        return self.device_cost * fewest + slowdown * least_mix

    def fetch_factors(self, fewest: int, most: int) -> tuple[float, float]:
        """The least and the greatest s / c in a range of sizes. A lot's loads are fetched that many trips apart."""
        if not self.pool.congestion:
            return 1 / most, 1 / fewest
        sizes = np.arange(fewest, most + 1)
        factors = self.pool.slowdown(sizes) / sizes
        return float(factors.min()), float(factors.max())
