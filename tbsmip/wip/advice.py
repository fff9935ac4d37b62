"""Plain words on why a choice is not feasible, and on where its figures need care."""

from collections.abc import Iterator, Sequence

from tbsmip.errors import quote
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing, percent
from tbsmip.wip.limits import Limits
from tbsmip.wip.measures import Measures
from tbsmip.wip.queueing import is_stable

BUSY_FLEET = 0.9


def fewest_servers(load: float, max_utilization: float = 1.0) -> int:
    """The fewest machines or devices that can carry a load."""
    return Limits(max_utilization).fewest_devices(load)


def overloaded_stations(plant: Plant, measures: Measures, when: str = "") -> Iterator[str]:
    for station, load in zip(plant.stations, measures.station_load[0], strict=True):
        if not is_stable(station.machines, load):
            yield (
                f"station {quote(station.name)} would be {percent(load / station.machines)} busy{when}; "
                f"it needs {count(fewest_servers(load), 'machine')} instead of {station.machines}, or less work"
            )


def overloaded_fleet(plant: Plant, load: float, devices: int, when: str = "") -> Iterator[str]:
    cap = plant.fleet.max_utilization
    if (needed := fewest_servers(load, cap)) > devices:
        limit = f", over its max_utilization of {percent(cap)}" if cap < 1 else ""
        yield (
            f"a fleet of {count(devices, 'device')} would be {percent(load / devices)} busy{when}{limit}; "
            f"it needs {count(needed, 'device')}, or larger batches"
        )


def busy_fleet(utilization: float, model: str) -> Iterator[str]:
    if BUSY_FLEET < utilization < 1:
        fault = "is less accurate" if model == "refined" else "reads low"
        yield (
            f"the fleet is {percent(utilization)} busy; over {BUSY_FLEET:.0%} the model {fault}, "
            "so check the WIP by simulation"
        )


def negative_processors(parts: float | None) -> Iterator[str]:
    if parts is not None and parts < 0:
        yield (
            "the classic model overstates the parts in transit here, which leaves the processors' share below 0; "
            "the total is not affected, and the refined model splits it exactly"
        )


def batches_out_of_range(plant: Plant, batches: Sequence[int]) -> Iterator[str]:
    outside = [
        f"{quote(part.name)} ({batch}, not {part.min_batch} to {plant.largest_batch(part)})"
        for part, batch in zip(plant.parts, batches, strict=True)
        if not part.min_batch <= batch <= plant.largest_batch(part)
    ]
    if outside:
        yield f"min_batch, max_batch or the fleet's capacity rules out the batch of part {listing(outside, 5, ', ')}"
