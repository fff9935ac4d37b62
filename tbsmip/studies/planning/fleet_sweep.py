"""The fleet study's solves, one for each fleet size, and the search that decides which sizes to try."""

import math
from collections.abc import Iterable

import numpy as np

from tbsmip.formulations.budget import device_prices, over_budget
from tbsmip.network.build import network_of
from tbsmip.network.caps import shop_caps
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.rule_of_thumb import fleet_workload
from tbsmip.studies.planning.varied_fleet import VariedFleet
from tbsmip.studies.running.own_problem import OwnProblem
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.solve_jobs import Answer, solve_job

# These trade the number of solves, and the table's length, against how much of the cost curve it shows.
# The first sizes are at most this many, evenly spread.
_MOST_SPREAD_SIZES = 16
# They run past the likely best fleet by this many vehicles, or to this multiple of it, whichever is more.
_VEHICLES_BEYOND = 3
_MULTIPLE_BEYOND = 1.25
# They also reach the rule of thumb's fleet, but only up to this multiple of the likely best.
_MULTIPLE_FOR_THE_RULE = 2
# A search for a larger fleet grows it by this factor at each step.
_GROWTH = 1.5
# The search for any fleet that keeps the limits ends at this multiple of the largest of the first sizes.
_MULTIPLE_TO_GIVE_UP = 8


class FleetSweep:
    """The best batches and lots for each size of one fleet that has been tried.

    Args:
        plant: The factory.
        varied: The fleet, and the sizes of the others.
        options: How each size is solved. Their problem leaves the vehicles out.
        study: What runs the solves.

    Attributes:
        pool: The varied fleet in the plant's network.
        affordable: The most vehicles of it that the budget buys, beside the other fleets.
        is_priced: Whether its vehicles have a cost or a budget.
        answers: The answers by its size. Their cost leaves the vehicles out.
    """

    def __init__(self, plant: Plant, varied: VariedFleet, options: SolveOptions, study: StudyRun) -> None:
        self._plant = plant
        self._options = options
        self._study = study
        network = network_of(plant)
        self.varied = varied
        self.pool = network.fleets[varied.index]
        self.affordable = _most_affordable(plant, varied)
        is_budgeted = plant.costs.budget is not None and device_prices(plant)[varied.index] > 0
        self.is_priced = bool(varied.rate > 0 or varied.is_in_own_cost or is_budgeted)
        self.answers: dict[int, Answer] = {}
        # Else a fleet that carries its workload is large enough.
        has_limits = (
            self.pool.limits.max_wait < math.inf or shop_caps(network) or isinstance(options.problem, OwnProblem)
        )
        self._may_need_more = bool(has_limits or self.pool.congestion or self.pool.tour)

    def cost(self, size: int) -> float | None:
        """The whole cost of a size that has been tried, or None if it is not feasible."""
        return self.answers[size].plus(self.varied.device_cost(size)).cost

    @property
    def largest(self) -> int:
        """The largest size that has been tried."""
        return max(self.answers)

    @property
    def cheapest(self) -> int | None:
        """The feasible size of least cost within the budget. Of sizes that tie, it is the smallest."""
        if self._plant.parts and not self.is_priced:
            return None  # One more free vehicle always lowers the WIP.
        costs = {}
        for size in sorted(self.answers):
            cost = self.cost(size)
            if cost is not None and size <= self.affordable:
                costs[size] = cost
        return min(costs, key=lambda size: costs[size], default=None)

    @property
    def fewest(self) -> int | None:
        """The smallest feasible size."""
        feasible = [size for size, answer in self.answers.items() if answer.cost is not None]
        return min(feasible, default=None)

    def add(self, sizes: Iterable[int]) -> bool:
        """Solve for those of these sizes that are new and in range, and say whether there were any."""
        jobs = {}
        for size in sorted(sizes):
            if 1 <= size <= MAX_DEVICES and size not in self.answers:
                options = self._options.for_fleet(self._plant, self.varied.sizes(size))
                jobs[size] = solve_job(self._plant, options)
        self.answers.update(self._study.run_by_key(jobs))
        return bool(jobs)

    def explore(self, rule_of_thumb: int | None, chosen: Answer | None) -> None:
        """Try sizes from one that is too small to past the cheapest, and both neighbours of the cheapest.

        Args:
            rule_of_thumb: The fleet of the rule of thumb, which is tried too unless it is far too large.
            chosen: The answer of `chosen_fleets`. The cost is not convex in the size, so it says where to look.
        """
        fewest = self._fewest_by_workload()
        notable = [self.pool.servers] if self.pool.servers else []
        if chosen and chosen.fleet_sizes:
            notable.append(chosen.fleet_sizes[self.varied.index])
        likely_best = max([fewest, *notable])
        last = _last_size(likely_best, rule_of_thumb or 0)
        if rule_of_thumb and rule_of_thumb <= last:
            notable.append(rule_of_thumb)

        first = max(1, fewest - 1)
        spread = np.linspace(first, last, _MOST_SPREAD_SIZES).round().astype(int)
        self.add(spread.tolist() + notable)
        # The workload only suggests where fleets begin to cope: a limit may need more, and a better rule fewer.
        self._grow_until_feasible(give_up_at=_MULTIPLE_TO_GIVE_UP * last)
        self._shrink_until_infeasible()
        self._close_in_on_cheapest()

    def _fewest_by_workload(self) -> int:
        """The fewest vehicles that carry the largest batches within the fleet's utilisation limit."""
        plant = self._plant
        largest_batches = [plant.largest_batch(part) for part in plant.parts]
        least_workload = fleet_workload(plant, self.varied.index, largest_batches)
        return self.pool.limits.fewest_servers(least_workload)

    def _grow_until_feasible(self, give_up_at: int) -> None:
        """Take long steps to a size that is feasible, and then halve the last step down to the fewest."""
        if not self._may_need_more or self.fewest is not None:
            return
        if self.answers[self.largest].status == "error":
            return
        give_up_at = min(give_up_at, MAX_DEVICES)
        while self.fewest is None and self.largest < give_up_at:
            larger = math.ceil(_GROWTH * self.largest)
            self.add([min(larger, MAX_DEVICES)])
        while self.fewest is not None and self.fewest - 1 not in self.answers:
            too_few = max(size for size in self.answers if size < self.fewest)
            self.add([(too_few + self.fewest) // 2])

    def _shrink_until_infeasible(self) -> None:
        smallest = min(self.answers)
        while smallest > 1 and smallest == self.fewest:
            smallest -= math.ceil(smallest / _MOST_SPREAD_SIZES)
            self.add([smallest])

    def _close_in_on_cheapest(self) -> None:
        while self.cheapest is not None:
            has_new_sizes = self.add(self._sizes_around(self.cheapest))
            if not has_new_sizes:
                return

    def _sizes_around(self, size: int) -> list[int]:
        """A size's two neighbours, and the sizes halfway to the nearest ones that have been tried.

        Beyond the largest size so far there is nothing to halve, so the search takes a long step instead.
        """
        one_fewer = size - 1
        one_more = size + 1
        if size == self.largest and size < self.affordable:
            much_larger = math.ceil(_GROWTH * size)
            return [one_more, min(much_larger, self.affordable)]
        if one_fewer in self.answers and one_more in self.answers:
            return []

        smaller = [tried for tried in self.answers if tried < size]
        larger = [tried for tried in self.answers if tried > size]
        halfway_down = (max(smaller, default=0) + size) // 2
        halfway_up = (min(larger, default=size) + size) // 2
        return [halfway_down, one_fewer, one_more, halfway_up]


def _most_affordable(plant: Plant, varied: VariedFleet) -> int:
    fleets = np.tile(varied.held, (MAX_DEVICES, 1))
    fleets[:, varied.index] = np.arange(1, MAX_DEVICES + 1)
    return int((over_budget(plant, fleets) == 0).sum())


def _last_size(likely_best: int, rule_of_thumb: int) -> int:
    """Where the first, evenly spread sizes end."""
    some_more = likely_best + _VEHICLES_BEYOND
    a_share_more = math.ceil(_MULTIPLE_BEYOND * likely_best)
    for_the_rule = min(rule_of_thumb, _MULTIPLE_FOR_THE_RULE * likely_best)
    return max(some_more, a_share_more, for_the_rule)
