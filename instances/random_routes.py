"""Routes for the library's part types. Each function yields routes without end, and draws one only when asked."""

import math
from collections.abc import Iterator

from tbsmip.instances.draws import Draws
from tbsmip.instances.floors import DOCKS_IN, DOCKS_OUT, FloorPlan

# The library's plants depend on all of these numbers, so none may change.
_FEWEST_FAMILIES = 3
_STOPS_OF_A_FAMILY = (3, 7)
_CHANCE_IN_FLOOR_ORDER = 0.6  # The floor was laid out for most families, but not for all.
_CHANCE_TO_SKIP_A_STOP = 0.15
_CHANCE_OF_ANOTHER_STATION = 0.2
_CHANCE_TO_BE_STORED = 0.75
_PACKING_STOPS = (0, 1, 1, 1, 1, 1, 2, 2)  # Each entry is equally likely.


def job_shop_routes(draws: Draws, floor: FloorPlan, types: int) -> Iterator[list[str]]:
    """Draw the part families now, about twice the root of the number of `types`, and later routes that follow them."""
    family_count = max(_FEWEST_FAMILIES, math.isqrt(4 * types))
    families = [_family_stops(draws, floor) for _ in range(family_count)]
    return _routes_of_families(draws, floor, families)


def _family_stops(draws: Draws, floor: FloorPlan) -> list[str]:
    workplaces = draws.shuffled(floor.workplaces)
    length = draws.whole(*_STOPS_OF_A_FAMILY)
    stops = workplaces[:length]
    if draws.chance(_CHANCE_IN_FLOOR_ORDER):
        stops.sort(key=floor.workplaces.index)
    return stops


def _routes_of_families(draws: Draws, floor: FloorPlan, families: list[list[str]]) -> Iterator[list[str]]:
    """A type follows its family's route, but after the first stop it may skip one or take another station for it."""
    while True:
        family = draws.pick(families)
        stops = [family[0]]
        for stop in family[1:]:
            if draws.chance(_CHANCE_TO_SKIP_A_STOP):
                continue
            if draws.chance(_CHANCE_OF_ANOTHER_STATION):
                stop = draws.pick(floor.workplaces)
            stops.append(stop)
        yield _between_docks(draws, stops)


def warehouse_routes(draws: Draws, floor: FloorPlan) -> Iterator[list[str]]:
    """Most types are stored and then packed. Some cross the dock, and some leave as they came."""
    while True:
        stops = []
        if draws.chance(_CHANCE_TO_BE_STORED):
            stops.append(draws.pick(floor.stores))
        workplaces = draws.shuffled(floor.workplaces)
        packing_stops = draws.pick(_PACKING_STOPS)
        stops += workplaces[:packing_stops]
        yield _between_docks(draws, stops)


def _between_docks(draws: Draws, stops: list[str]) -> list[str]:
    dock_in = draws.pick(DOCKS_IN)
    dock_out = draws.pick(DOCKS_OUT)
    return [dock_in, *stops, dock_out]
