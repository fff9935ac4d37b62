"""Plants with changed limits, and their optimum by plain enumeration. Nothing here uses the explanation of limits."""

import numpy as np

import tbsmip
from tbsmip.instances.limited_shops import with_binding_limits
from tbsmip.instances.planned_shops import job_shop

_TABLES = {"part": "parts", "station": "stations", "fleet": "fleets"}


def with_values(plant, changes):
    """The plant as a user would edit it. Each change is a limit and its new value, or None to take it out."""
    data = plant.to_dict()
    for limit, value in changes:
        if limit.owner == "plant":
            table = data
        elif limit.name:
            (table,) = [entry for entry in data[_TABLES[limit.owner]] if entry["name"] == limit.name]
        else:
            table = data[limit.owner]
        table[limit.key] = value
    return tbsmip.Plant(**data)


def relaxed(plant, relaxation):
    return with_values(plant, [(each, each.raised_to) for each in relaxation.limits])


def optimum(plant, problem="p1", **options):
    """The least cost by enumeration, or infinity."""
    result = tbsmip.solve(plant, problem, solver="enumeration", explain_limits=False, **options)
    assert result.status in ("optimal", "infeasible")
    return result.objective if result.feasible else np.inf


def small_limited_shop(seed, handling=lambda shop: shop, model="classic", room=0.02):
    """Three types with limits of all four kinds, and a budget for one vehicle more than its plan has."""
    lots = [None, None, "given"][seed % 3]
    shop = handling(job_shop(3, lots, seed, max_batch=6))
    plant = with_binding_limits(shop, room=room, model=model).plant
    prices = [fleet.device for fleet in plant.all_fleets]
    fleets = {fleet.name: {"device_price": fleet.device} for fleet in plant.all_fleets}
    return plant.replace(fleets=fleets).replace(costs={"budget": float(np.dot(prices, shop.plan.fleets) + max(prices))})
