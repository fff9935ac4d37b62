"""The fleets that suit given batches and lots. They are where a search begins, and prove nothing."""

import numpy as np

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.formulations.budget import within_budget
from tbsmip.formulations.objective import Tariff
from tbsmip.wip.measures import of_fleet
from tbsmip.wip.models import Model


class Staffing:
    """Sizes each fleet on its own, for the least cost of its vehicles and of the parts that wait for them.

    This is marginal analysis: a fleet grows while one more vehicle saves more in waiting than it costs.

    Args:
        classic: The classic model, in which a fleet's figures need none of the stations'.
        tariff: The costs.
        fewest: The least size of each fleet.
        most: The greatest.
    """

    def __init__(self, classic: Model, tariff: Tariff, fewest: Ints, most: Ints) -> None:
        workload = classic.workload
        calling_rates = tariff.by_place.calling * workload.demand
        self._classic = classic
        self._device_rates = tariff.device_rates
        self._wait_rates = np.array([calling_rates @ fleet.legs for fleet in workload.fleets])
        self._fewest = fewest
        self._most = most

    def __call__(self, batches: Ints, lots: Ints) -> Ints:
        """The sizes as plans by fleets, for batches and lots as plans by part types.

        They keep the fleets' own limits where any do, and the budget where that allows it.
        """
        wanted = self._cheapest(batches, lots, self._wait_rates)
        if len(self._fewest) <= 1:
            return wanted
        needed = self._cheapest(batches, lots, np.zeros_like(self._wait_rates))
        return within_budget(self._classic.plant, np.minimum(needed, wanted), wanted)

    def _cheapest(self, batches: Ints, lots: Ints, wait_rates: Floats) -> Ints:
        """The least size of each fleet at which one more vehicle does not pay, as plans by fleets.

        The `wait_rates` are what one more time unit of each fleet's wait costs. With 0, a vehicle pays only while the
        fleet breaks its limits. All plans and fleets are bisected at once.
        """
        shape = (len(batches), 1)
        low = np.tile(self._fewest, shape)
        high = np.tile(self._most, shape)
        while (low < high).any():
            is_open = (low < high).any(axis=1)
            lows = low[is_open]
            highs = high[is_open]
            middle = (lows + highs) // 2
            tried = np.minimum(middle, 2 * lows)  # The upper end may be huge, and a large fleet is slow to score.
            pays = self._one_more_pays(batches[is_open], lots[is_open], tried, wait_rates)
            next_size = np.minimum(tried + 1, highs)
            low[is_open] = np.where(pays, next_size, lows)
            high[is_open] = np.where(pays, highs, tried)
        return low

    def _one_more_pays(self, batches: Ints, lots: Ints, sizes: Ints, wait_rates: Floats) -> Bools:
        """As plans by fleets, whether one more vehicle is nearer to feasible, or is feasible too and cheaper."""
        both_sizes = np.vstack([sizes, sizes + 1])
        both_batches = np.vstack([batches, batches])
        both_lots = np.vstack([lots, lots])
        measures = self._classic(both_batches, both_sizes, both_lots)
        pays = np.empty(sizes.shape, dtype=bool)
        for index, wait_rate in enumerate(wait_rates):
            fleet = of_fleet(measures, index)
            overload, overload_with_more = np.split(fleet.fleet_overload, 2)
            wait, wait_with_more = np.split(fleet.pickup_wait, 2)
            with np.errstate(invalid="ignore"):
                saving = wait_rate * (wait - wait_with_more)
            is_cheaper = saving > self._device_rates[index]
            is_nearer = overload_with_more < overload
            is_feasible = (overload == 0) & (overload_with_more == 0)
            pays[:, index] = np.where(is_feasible, is_cheaper, is_nearer)
        return pays
