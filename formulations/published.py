"""The three problems of Bozer and Kim (1994)."""

import math

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import InputError
from tbsmip.formulations.problem import Problem
from tbsmip.plant import limits
from tbsmip.plant.choice import MissingFromPlant, whole_number
from tbsmip.plant.entries import whole_units
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import Estimate
from tbsmip.wip.custom import CustomModel
from tbsmip.wip.models import ModelChoice


class P1(Problem):
    """The least cost of WIP, with a given fleet."""

    def cost(self, estimate: Estimate) -> Floats:
        return self.plant.costs.wip * estimate.total


class P2(Problem):
    """The least cost of WIP, with a given fleet, where WIP in the fleet's care has its own rate."""

    def __init__(
        self, plant: Plant, *, model: ModelChoice = "classic", devices: int | None = None, common_batch: bool = False
    ) -> None:
        self.processor_rate, self.handling_rate = _required_costs(plant, "p2", "processor_wip", "handling_wip")
        super().__init__(plant, model=model, devices=devices, common_batch=common_batch)

    def cost(self, estimate: Estimate) -> Floats:
        return self.processor_rate * (estimate.total - estimate.handling) + self.handling_rate * estimate.handling


class P3(Problem):
    """The least cost of WIP and devices together. The range of fleet sizes is sure to hold the `top` best answers."""

    chooses_fleet = True

    def __init__(
        self,
        plant: Plant,
        *,
        model: ModelChoice = "classic",
        devices: int | None = None,
        common_batch: bool = False,
        top: int = 1,
    ) -> None:
        if devices is not None:
            raise InputError(f"devices: found {devices}, but problem p3 chooses the fleet; leave it out, or use p1")
        self.top = whole_number("top", top)
        (self.device_rate,) = _required_costs(plant, "p3", "device")
        self.affordable = _affordable_devices(plant, self.device_rate)
        super().__init__(plant, model=model, common_batch=common_batch)
        most = max(1, min(self.affordable, self._most_devices_that_can_pay(self.top)))
        fewest = min(most, self._fewest_devices())
        self.lower, self.upper = np.append(self.lower, fewest), np.append(self.upper, most)

    def cost(self, estimate: Estimate) -> Floats:
        return self.plant.costs.wip * estimate.total + self.device_rate * estimate.devices

    def excess(self, estimate: Estimate) -> Floats:
        return estimate.devices.astype(float) - self.affordable

    def _fewest_devices(self) -> int:
        """Loaded travel alone, at the largest batches, keeps fewer than this busy all the time."""
        if isinstance(self.model, CustomModel):
            return 1
        return max(1, math.floor(self.model(self._for_each_part(self.upper), 1).loaded_load[0]))

    def _most_devices_that_can_pay(self, top: int) -> int:
        """A larger fleet costs more than `top` known answers, even if nothing ever waited."""
        ladder = np.geomspace(1, limits.MAX_DEVICES, 240).round().astype(np.int64)
        fleets = np.unique(np.append(ladder, max(1, self.affordable)))
        sizes = np.geomspace(self.lower.min(), self.upper.max(), 8).round()
        probes = np.unique(np.clip(sizes[:, None], self.lower, self.upper), axis=0)
        estimates = (self.model(self._for_each_part(probe), fleets) for probe in probes)
        costs = np.sort(np.concatenate([self._score_estimate(estimate)[0] for estimate in estimates]))
        if top > len(costs) or not np.isfinite(costs[top - 1]):
            return limits.MAX_DEVICES
        least = self.plant.costs.wip * self.model.least_wip(self._for_each_part(self.lower))
        return whole_units(costs[top - 1] * (1 + 1e-9) - least, self.device_rate, limits.MAX_DEVICES)

    def _for_each_part(self, sizes: np.ndarray) -> np.ndarray:
        return np.broadcast_to(sizes, len(self.plant.parts))


PROBLEMS: dict[str, type[Problem]] = {"p1": P1, "p2": P2, "p3": P3}


def device_price(plant: Plant) -> float:
    """What one device takes from the budget."""
    return (plant.costs.device or 0.0) if plant.costs.device_price is None else plant.costs.device_price


def _affordable_devices(plant: Plant, device_rate: float) -> int:
    budget, price = plant.costs.budget, device_price(plant)
    if budget is not None and price > 0:
        return whole_units(budget, price, limits.MAX_DEVICES)
    if device_rate == 0:
        raise MissingFromPlant(
            "costs, device: found 0, so one more device always pays; give it a cost, or a device_price and a budget"
        )
    return limits.MAX_DEVICES


def _required_costs(plant: Plant, problem: str, *keys: str) -> list[float]:
    rates = [getattr(plant.costs, key) for key in keys]
    missing = [key for key, rate in zip(keys, rates, strict=True) if rate is None]
    if missing:
        raise MissingFromPlant(
            *(f'costs: "{key}" is missing, and problem {problem} needs it; add it' for key in missing)
        )
    return rates
