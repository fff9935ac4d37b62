"""A price for each queue's load. Any prices give a valid bound; these are searched to give a high one (step 10)."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.expansion import FLEET, Expansion
from tbsmip.solvers.exact.box import Box
from tbsmip.wip.queueing import wait_factor_and_slope

_LEAST_SPARE = 1e-9
_LOWEST_POSITION = -40.0
_FIRST_STEPS = np.array([-80, -8, -2, -0.5, -0.1, -0.02, -0.002, 0, 0.002, 0.02, 0.1, 0.5, 2, 8, 25, 80])
_ZOOM = np.linspace(0, 1, 17)
_MOST_ZOOMS = 7
_MOST_QUEUES_A_SWEEP = 8


class Prices:
    """Each queue has a `position` on a scale that sets its `tangent` point and, past its load limit, a surcharge.

    `load_price` is what a unit of a costs, `surcharge` included, and `moment_price` what a unit of b costs.
    """

    def __init__(self, at: Expansion, box: Box, positions: Floats | None = None) -> None:
        self._at, self._box = at, box
        self._last_tangent = np.minimum(at.load_limit, at.servers * (1 - _LEAST_SPARE))
        self._last_position = self._position_of(self._last_tangent)
        structure = at.structure
        holding = structure.batch_cost @ at.centre + np.abs(structure.mix_cost) @ at.inverse / at.trips
        self.cost_scale = float(holding + structure.trip_cost * at.trips) or 1.0
        if positions is None:
            positions = self._position_of(np.clip(at.load, at.servers * 1e-12, self._last_tangent))
        self.positions = positions.copy()
        self.tangent, self.surcharge, self.load_price, self.moment_price = self._at_positions(
            np.arange(len(positions)), positions
        )

    @property
    def size_cost(self) -> Floats:
        """The priced cost's derivative by Q."""
        return self._at.structure.batch_cost + self._at.batch_moment @ self.moment_price

    @property
    def inverse_cost(self) -> Floats:
        """The priced cost's derivative by x."""
        at = self._at
        own = at.mix_slope + at.structure.trip_cost * at.structure.trips
        return own + at.load_slope @ self.load_price + at.moment_slope @ self.moment_price

    def tune(self, tolerance: float) -> Ints:
        """Move the worst-placed tangents to the loads that their own prices lead to. Return the sizes chosen then."""
        sizes = self._at.centre
        for queue in self._worst_placed(tolerance):
            sizes = self._tune_queue(queue, tolerance)
        return sizes

    def _worst_placed(self, tolerance: float) -> list[int]:
        at = self._at
        if len(at.load) == 1:
            return [FLEET]
        sizes = self._cheapest(self.size_cost, self.inverse_cost)
        load = at.load + (1 / sizes - at.inverse) @ at.load_slope
        price = self._at_positions(
            np.arange(len(load)), self._position_of(np.clip(load, at.servers * 1e-12, self._last_tangent))
        )[2]
        misfit = np.abs((price - self.load_price) * (load - self.tangent))
        misfit[load >= at.load_limit] = np.inf
        stations = 1 + np.argsort(-misfit[1:])[:_MOST_QUEUES_A_SWEEP]
        return [*stations[misfit[stations] > tolerance].tolist(), FLEET]

    def _tune_queue(self, queue: int, tolerance: float) -> Ints:
        at = self._at
        load_slope, moment_slope, batch_moment = (
            m[:, queue] for m in (at.load_slope, at.moment_slope, at.batch_moment)
        )
        size_cost = self.size_cost - self.moment_price[queue] * batch_moment
        inverse_cost = self.inverse_cost - self.load_price[queue] * load_slope - self.moment_price[queue] * moment_slope
        positions = np.clip(self.positions[queue] + _FIRST_STEPS, _LOWEST_POSITION, self._last_position[queue] + 15)
        for _ in range(_MOST_ZOOMS):
            found = tangent, _, price, rate = self._at_positions(queue, positions)
            sizes = self._cheapest(
                size_cost + rate[:, None] * batch_moment,
                inverse_cost + price[:, None] * load_slope + rate[:, None] * moment_slope,
            )
            excess = at.load[queue] + (1 / sizes - at.inverse) @ load_slope - tangent
            over = np.flatnonzero(excess > 0)
            low = over[-1] if len(over) else 0
            high = min(low + bool(len(over)), len(positions) - 1)
            chosen = positions[high]
            if abs((price[high] - price[low]) * (excess[low] - excess[high])) <= tolerance:
                break
            positions = positions[low] + (positions[high] - positions[low]) * _ZOOM
        self.positions[queue] = chosen
        for values, new in zip((self.tangent, self.surcharge, self.load_price, self.moment_price), found, strict=True):
            values[queue] = new[high]
        return _filled(sizes[high], sizes[low], load_slope, -excess[high])

    def _at_positions(self, queue: Ints | int, positions: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        at, last = self._at, self._last_position[queue]
        servers, weight = at.servers[queue], at.weight[queue]
        tangent = np.minimum(servers / (1 + np.exp(-positions)), self._last_tangent[queue])
        surcharge = self.cost_scale / servers * np.expm1(np.maximum(positions - last, 0))
        factor, slope = wait_factor_and_slope(servers, tangent)
        # The fleet's bound prices b by the tangent's height at the centre; a station's, by its height where it touches.
        height = np.where(queue == FLEET, np.maximum(factor + slope * (at.load[FLEET] - tangent), 0), factor)
        return tangent, surcharge, weight * slope * at.moment[queue] + surcharge, weight * height

    def _position_of(self, load: Floats) -> Floats:
        return np.log(load / (self._at.servers - load))

    def _cheapest(self, size_cost: Floats, inverse_cost: Floats) -> Floats:
        """The whole Q that minimises size_cost Q + inverse_cost / Q."""
        ratio = np.maximum(inverse_cost, 0) / np.maximum(size_cost, self.cost_scale * 1e-100)
        return np.minimum(np.maximum(np.ceil(np.sqrt(ratio + 0.25) - 0.5), self._box.lower), self._box.upper)


def _filled(light: Floats, heavy: Floats, load_slope: Floats, room: float) -> Ints:
    """Of the variables that are tied at this price, take the heavier size for as many as fit below the tangent."""
    sizes = light.astype(np.int64)
    tied = np.flatnonzero(light != heavy)
    steps = (1 / heavy[tied] - 1 / light[tied]) * load_slope[tied]
    for index in np.argsort(-steps):
        if 0 < steps[index] <= room:
            sizes[tied[index]], room = heavy[tied[index]], room - steps[index]
    return sizes
