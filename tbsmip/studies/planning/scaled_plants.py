"""A plant with some of its figures multiplied, or with another size of a crew."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from tbsmip.formulations.budget import device_prices
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema.entries import Entry


@dataclass(frozen=True)
class Keys:
    """Some keys in each table of a plant. If they `are_chances`, they stay within 1, and a certainty stays one."""

    parts: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    flows: tuple[str, ...] = ()
    fleets: tuple[str, ...] = ()
    costs: tuple[str, ...] = ()
    are_chances: bool = False


def with_keys_scaled(plant: Plant, keys: Keys, scale: float) -> Plant:
    """The plant with the values of these keys multiplied by `scale`, wherever they are above 0."""
    if "speed" in keys.fleets and any(fleet.speed is None for fleet in plant.all_fleets):
        return _with_travel_times_over(plant, scale)

    def times(value: float | None) -> float | None:
        if not value or (keys.are_chances and value == 1):
            return value
        return min(value * scale, 1.0) if keys.are_chances else value * scale

    def scaled(entry: Entry, names: Iterable[str]) -> dict[str, object]:
        values: dict[str, object] = {}
        for name in names:
            if value := getattr(entry, name):
                values[name] = list(map(times, value)) if isinstance(value, tuple) else times(value)
        return values

    data = plant.to_dict()
    changes: dict[str, object] = {}
    for table in ("parts", "stations", "flows"):
        entries = getattr(plant, table)
        names = getattr(keys, table)
        if entries and names:
            changes[table] = [given | scaled(entry, names) for given, entry in zip(data[table], entries, strict=True)]
    if keys.costs:
        changes["costs"] = scaled(plant.costs, keys.costs)
    if keys.fleets:
        fleets = {fleet.name: scaled(fleet, keys.fleets) for fleet in plant.all_fleets}
        if "device" in keys.fleets:  # The budget is to buy as many vehicles as before.
            for fleet_keys, price in zip(fleets.values(), device_prices(plant).tolist(), strict=True):
                fleet_keys["device_price"] = price
        changes["fleets"] = fleets
    return plant.replace(**changes)


def _with_travel_times_over(plant: Plant, speed_up: float) -> Plant:
    """A chart of travel times goes with no speed, so the times themselves are divided."""
    chart = plant.to_dict()["distances"]
    for key in ("matrix", "empty_matrix"):
        if key in chart:
            chart[key] = [[time and time / speed_up for time in row] for row in chart[key]]
    return plant.replace(distances=chart)


def scaled_workers(workers: int, scale: float) -> int:
    """The nearest whole crew. Any scale but 1 adds or takes at least one worker, though never the last."""
    nearest = math.floor(workers * scale + 0.5)
    if scale > 1:
        return max(nearest, workers + 1)
    if scale < 1:
        return max(min(nearest, workers - 1), 1)
    return workers


def with_workers(plant: Plant, crew: str, workers: int) -> Plant:
    """The plant with this many workers in the crew of this name."""
    crews = plant.to_dict()["crews"]
    return plant.replace(crews=[each | {"workers": workers} if each["name"] == crew else each for each in crews])
