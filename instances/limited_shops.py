"""Job shops with limits on the WIP, the lead times and the stations, which a known plan keeps."""

from collections.abc import Collection
from typing import Literal, TypeAlias, get_args

import numpy as np

from tbsmip.instances.planned_shops import PlannedShop, enlarged
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import ModelName, measure_plan, wip_model

LimitKey: TypeAlias = Literal["max_wip", "max_lead_time", "max_utilization", "max_queue"]
LIMIT_KEYS: tuple[LimitKey, ...] = get_args(LimitKey)

_ROOM = 0.02
_LIMITED_STATIONS = 3
# The plan that keeps a limit on utilisation has sizes this many times those with the least WIP.
_LARGER_SIZES = 1.6
_LARGER_BATCHES_OF_GIVEN_LOTS = 4.0
# Where lots are given, the time for each load keeps the machines busy for this share of their time.
_LOAD_TIME_SHARE = 0.04
# The plan's trips cost this many times as much as its WIP.
_TRIPS_TO_WIP = 3.0


def with_binding_limits(
    shop: PlannedShop, keys: Collection[LimitKey] = LIMIT_KEYS, room: float = _ROOM, model: ModelName = "classic"
) -> PlannedShop:
    """Add limits that the shop's plan keeps, and that the cheapest plan without them nearly always breaks.

    No solver is asked. A limit on utilisation alone is taken from a plan with large sizes, which the cost of WIP pulls
    down. The other limits are taken from the shop's own plan, and trips get a price that pulls the sizes up.

    Args:
        shop: A shop without limits, with any fleets.
        keys: The kinds of limit.
        room: The share by which each limit lies above the plan's figure.
        model: The model under which the plan keeps them.
    """
    if "max_utilization" in keys and all(part.lot for part in shop.plant.parts):
        shop = _with_load_times(shop)
        larger_sizes = _LARGER_BATCHES_OF_GIVEN_LOTS
    else:
        larger_sizes = _LARGER_SIZES
    if set(keys) == {"max_utilization"}:
        return with_limits(enlarged(shop, larger_sizes), keys, room, model)
    return with_limits(_with_dear_trips(shop), keys, room, model)


def with_limits(
    shop: PlannedShop, keys: Collection[LimitKey] = LIMIT_KEYS, room: float = _ROOM, model: ModelName = "classic"
) -> PlannedShop:
    """Add limits just above the figures of the shop's plan, and change nothing else.

    Every type's lead time is limited. The queue and the utilisation are limited at the three stations where
    they depend most on the sizes. For limits from a solved plan, pass `PlannedShop(plant, plan)`.

    Args:
        shop: A plant and a stable plan.
        keys: The kinds of limit.
        room: The share by which each limit lies above the plan's figure. At 1e-9 the plan keeps it by a hair. For a
            utilisation, most of which no plan can change, it is a share of what smaller sizes would add.
        model: The model that gives the figures.
    """
    measures = _measures(shop, model)
    data = shop.plant.to_dict()
    factor = 1 + room
    if "max_wip" in keys:
        data["max_wip"] = factor * float(measures.total[0])
    if "max_lead_time" in keys:
        for part, lead_time in zip(data["parts"], measures.lead_time[0].tolist(), strict=True):
            part["max_lead_time"] = factor * lead_time
    if "max_queue" in keys:
        queues = _queues(measures)
        growth = _queues(_measures(enlarged(shop, _LARGER_SIZES), model)) - queues
        for station in _largest(growth) or _largest(queues):
            data["stations"][station]["max_queue"] = factor * float(queues[station])
    if "max_utilization" in keys:
        utilization = measures.station_utilization[0]
        growth = _measures(enlarged(shop, 1 / _LARGER_SIZES), model).station_utilization[0] - utilization
        for station in _largest(growth) or _largest(utilization):
            limit = utilization[station] + room * (growth[station] or utilization[station])
            data["stations"][station]["max_utilization"] = min(float(limit), 1.0)
    return PlannedShop(shop.plant.replace(**data), shop.plan, shop.seed)


def _measures(shop: PlannedShop, model: ModelName) -> Measures:
    return measure_plan(wip_model(shop.plant, model), shop.plan)


def _queues(measures: Measures) -> np.ndarray:
    return measures.input_queue[0] + measures.output_queue[0]


def _largest(by_station: np.ndarray) -> list[int]:
    """The stations with the largest figures, of those that have one above 0."""
    largest = np.argsort(-by_station, kind="stable")[:_LIMITED_STATIONS]
    return [station for station in largest.tolist() if by_station[station] > 0]


def _with_dear_trips(shop: PlannedShop) -> PlannedShop:
    """Price the trips so that those of the plan cost more than its WIP."""
    measures = _measures(shop, "classic")
    wip_cost = shop.plant.costs.wip * measures.total[0]
    return shop.replace(costs={"trip": float(_TRIPS_TO_WIP * wip_cost / measures.trips[0])})


def _with_load_times(shop: PlannedShop) -> PlannedShop:
    """Give the machines a time for each load. Without one, their utilisation is the same under every plan."""
    network = wip_model(shop.plant).network
    visits = network.visits
    load_rate = network.visit_rate / np.array(shop.plan.batches)[visits.part]
    arriving_loads = np.bincount(visits.pool, load_rate * visits.is_process, len(network.stations))

    stations = shop.plant.to_dict()["stations"]
    for station, loads in zip(stations, arriving_loads.tolist(), strict=True):
        if loads:
            station["load_time"] = _LOAD_TIME_SHARE * station["machines"] / loads
    return shop.replace(stations=stations)
