"""One fleet's part in the MINLP. `FleetTerms` and `StreamSums` have the formulas and their symbols."""

from collections.abc import Callable

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from tbsmip.arrays import Floats
from tbsmip.errors import InputError
from tbsmip.formulations.features import LOAD_PAIRS, LOADS
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.solvers.mip.models.expressions import Term, dot, sum_of_products
from tbsmip.solvers.mip.models.grids import smallest_fleet
from tbsmip.solvers.mip.models.linear_function import LinearFunction
from tbsmip.solvers.mip.models.minlp_figures import MinlpFigures

# Each fleet size adds a binary and a step of Erlang's recursion, so this limits the size of the model.
_MOST_FLEET_SIZES = 2_000


class MinlpFleet:
    """Adds a fleet's choice of a size, its queue and its limits to a model.

    Args:
        block: The fleet's own empty block.
        figures: The model's intermediate quantities.
        fleet: The fleet.
        index: Its place among the fleets.

    Attributes:
        sizes: Every size that it may have.
        has_size: The binary of each.
        slowdown: s.
        empty_trips: The mean empty trip, without the slowdown, to each station at which its trips start.
        wait: A term that is at least W.
        cost: The fleet's cost.
    """

    def __init__(self, block: BlockData, figures: MinlpFigures, fleet: FleetTerms, index: int) -> None:
        self._block = block
        self._figures = figures
        self._fleet = fleet
        self._options = figures.plan.options
        self._features = figures.plan.features
        self.sizes = _every_size(fleet)
        figures.plan.add_size_choice(block, index, self.sizes)
        self.has_size = list(block.has_size.values())
        self._add_work()

        self.slowdown = self._slowdown(self.sizes)
        self.wait = self._wait(self.sizes, self.slowdown, growth=1.0)
        if fleet.limits.max_wait < np.inf:
            self._limit_wait()
        vehicles = fleet.device_cost * figures.plan.fleet_sizes[index]
        self.cost = vehicles + self.slowdown * self._mean_per_trip(fleet.mix_cost) + fleet.weight * self.wait

    def _add_work(self) -> None:
        """Write T, a and b, and keep a within what the chosen size may carry."""
        figures = self._figures
        streams = self._fleet.streams
        least_features = figures.least_by_type(self._options.features)
        self._fewest_trips = float(streams.trips @ self._features.rates(least_features))
        self._trips = self._over_rates(streams.trips)

        # These four have an entry for each station at which trips start.
        pickups = _by_start(self._over_rates, streams.pickups)
        loaded_times = _by_start(self._over_rates, streams.loaded_time_from)
        self.empty_trips = _by_start(self._mean_per_trip, streams.empty_time)
        empty_moments = _by_start(self._mean_per_trip, streams.empty_moment)

        most_loads = self._fleet.most_load(np.array(self.sizes))
        self._empty_load = sum_of_products(pickups, self.empty_trips)
        loaded_load = self._over_rates(streams.loaded_time)
        self._load = figures.add(loaded_load + self._empty_load, most=most_loads.max())
        capacity = dot(most_loads, self.has_size)
        figures.require(self._load <= capacity)

        # A trip is an empty and a loaded leg, so its square has three terms. Loads that come in bursts add a fourth.
        moment = self._over_rates(streams.loaded_moment)
        moment += sum_of_products(pickups, empty_moments)
        moment += 2 * sum_of_products(loaded_times, self.empty_trips)
        moment += self._over_load_pairs(streams.burst)
        typical_moment = self.sizes[0] ** 2 / self._fewest_trips
        self._moment = figures.add(moment, scale=typical_moment)

    def _slowdown(self, servers: list[int]) -> Term:
        """s with so many vehicles at work for each size."""
        by_size = [self._fleet.slowdown(count) for count in servers]
        if by_size[0] == by_size[-1]:
            return by_size[0]
        return self._figures.add(dot(by_size, self.has_size), least=by_size[0], most=by_size[-1])

    def _wait(self, servers: list[int], slowdown: Term, growth: float) -> Term:
        """psi(c, p s a) p s^2 b, with so many vehicles at work for each size, and p = `growth` times the trips."""
        busy = growth * slowdown * self._load
        if not isinstance(slowdown, float):  # A variable of its own keeps the degree of Erlang's formula down.
            busy = self._figures.add(busy, most=servers[-1])
        factor = self._figures.wait_factor(servers, busy, self.has_size)
        return factor * growth * slowdown**2 * self._moment

    def _limit_wait(self) -> None:
        """Keep the wait at the peak, which is the time in the queue plus the vehicle's approach, within `max_wait`."""
        limits = self._fleet.limits
        in_service = [devices - limits.reserve for devices in self.sizes]
        slowdown = self._slowdown(in_service)
        queueing = self._wait(in_service, slowdown, limits.peak)

        lag_with_one_vehicle = self._over_load_pairs(self._fleet.streams.lag)
        per_vehicle = dot([1 / count for count in in_service], self.has_size)
        lag = lag_with_one_vehicle * per_vehicle
        approach = self._figures.add(most=limits.max_wait, scale=limits.max_wait)
        self._figures.require(approach * self._trips >= self._empty_load + lag)

        wait = queueing + slowdown * approach
        self._block.max_wait = pyo.Constraint(expr=wait / limits.max_wait <= 1)

    def _over_rates(self, by_stream: Floats) -> Term:
        """The sum by_stream @ x."""
        function = LinearFunction.of_rates(self._features, by_stream)
        return self._figures.over_options(function.by_option(self._options), function.constant)

    def _over_load_pairs(self, by_type: Floats) -> Term:
        """The sum by_type @ (n x - x), which is 0 in a plant without lots."""
        options = self._options
        if not self._features.has_lots:
            return 0.0
        pairs = options.features[LOAD_PAIRS] - options.features[LOADS]
        return self._figures.over_options(by_type[options.part] * pairs)

    def _mean_per_trip(self, by_stream: Floats) -> Term:
        """The mean by_stream @ x / T. It lies between the least and the greatest of the streams' own means."""
        figures = self._figures
        least, most = self._fleet.streams.range_per_trip(by_stream)
        magnitude = max(most, -least)
        mean = figures.add(least=least, most=most, scale=magnitude)
        summed = figures.plan.linear(LinearFunction.of_rates(self._features, by_stream))
        scale = magnitude * self._fewest_trips or 1.0
        figures.require(mean * self._trips / scale == summed / scale)
        return mean


def require_few_sizes(count: int) -> None:
    """Raise an `InputError` if a model cannot hold so many choices of fleet sizes."""
    if count > _MOST_FLEET_SIZES:
        raise InputError(f"the model would hold {count:,} fleet sizes; give the plant a budget")


def _every_size(fleet: FleetTerms) -> list[int]:
    sizes = range(smallest_fleet(fleet), fleet.most + 1)
    require_few_sizes(len(sizes))
    return list(sizes)


def _by_start(write: Callable[[Floats], Term], by_stream_and_start: Floats) -> list[Term]:
    """Write a term for each station at which trips start, from that station's column."""
    return [write(column) for column in by_stream_and_start.T]
