"""How many vehicles a plant may buy."""

from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.values import whole_units


def device_price(plant: Plant) -> float:
    """What one vehicle takes from the budget."""
    costs = plant.costs
    if costs.device_price is not None:
        return costs.device_price
    return costs.device or 0.0


def has_budget(plant: Plant) -> bool:
    """Whether a budget limits the fleet."""
    return plant.costs.budget is not None and device_price(plant) > 0


def affordable_devices(plant: Plant) -> int:
    """The most vehicles that the budget buys. Without one, the largest fleet that is accepted."""
    if plant.costs.budget is None:
        return MAX_DEVICES
    return whole_units(plant.costs.budget, device_price(plant), MAX_DEVICES)
