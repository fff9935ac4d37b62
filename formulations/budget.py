"""How many vehicles a plant may buy. All its fleets share one budget."""

import numpy as np
from numpy.typing import ArrayLike

from tbsmip.arrays import TINY, Floats, Ints
from tbsmip.network.limits import ROUNDING
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import whole_units


def device_prices(plant: Plant) -> Floats:
    """What one vehicle of each fleet takes from the budget."""
    prices = []
    for fleet in plant.all_fleets:
        price = fleet.device if fleet.device_price is None else fleet.device_price
        prices.append(price or 0.0)
    return np.array(prices)


def device_price(plant: Plant) -> float:
    """What the cheapest vehicle takes from the budget."""
    return float(min(device_prices(plant), default=0.0))


def has_budget(plant: Plant) -> bool:
    """Whether a budget limits every fleet."""
    return plant.costs.budget is not None and device_price(plant) > 0


def affordable_devices(plant: Plant) -> int:
    """The most vehicles that the budget buys, of the cheapest kind. Without one, the largest fleet that is accepted."""
    if plant.costs.budget is None:
        return MAX_DEVICES
    return whole_units(plant.costs.budget, device_price(plant), MAX_DEVICES)


class Purse:
    """A plant's budget and prices, worked out once to judge many plans.

    Attributes:
        affordable: The plant's `affordable_devices`.
    """

    def __init__(self, plant: Plant) -> None:
        self.affordable = affordable_devices(plant)
        self._budget = plant.costs.budget
        self._prices = device_prices(plant)
        self._has_one_price = len(set(self._prices)) <= 1

    def overspent(self, fleets: ArrayLike) -> Floats:
        """How far some sizes, as plans by fleets, are beyond the budget, in vehicles: 0 if the plant may buy them."""
        sizes = np.atleast_2d(fleets)
        too_many = np.maximum(sizes.sum(axis=1) - self.affordable, 0)
        if self._budget is None or self._has_one_price:
            return too_many
        overspent = sizes @ self._prices - self._budget * (1 + ROUNDING)
        return np.maximum(overspent / self._prices.max(), too_many)


def over_budget(plant: Plant, fleets: ArrayLike) -> Floats:
    """As `Purse.overspent`, for a single question."""
    return Purse(plant).overspent(fleets)


def affordable_beside(plant: Plant, fewest: Ints) -> Ints:
    """For each fleet, the most vehicles that the budget buys if each of the other fleets has its `fewest`."""
    budget = plant.costs.budget
    if budget is None:
        return np.full(len(fewest), MAX_DEVICES)
    prices = device_prices(plant)
    spent_on_others = prices @ fewest - prices * fewest
    allowances = budget * (1 + ROUNDING) - spent_on_others
    most = [whole_units(left, price, MAX_DEVICES) for left, price in zip(allowances, prices, strict=True)]
    return np.maximum(most, 0).astype(np.int64)


def within_budget(plant: Plant, needed: Ints, wanted: Ints) -> Ints:
    """Fleets as near to the `wanted` as the budget allows, but none below the `needed`. All are plans by fleets."""
    if plant.costs.budget is None:
        return wanted
    prices = device_prices(plant)
    extra = wanted - needed
    left = np.maximum(plant.costs.budget - needed @ prices, 0)
    shares = np.minimum(left / np.maximum(extra @ prices, TINY), 1)
    bought = np.floor(shares[:, None] * extra).astype(np.int64)
    return needed + np.where(prices > 0, bought, extra)
