"""Plain words on why a plan is not feasible."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tbsmip.errors import quote
from tbsmip.network.limits import fewest_servers, is_stable
from tbsmip.network.network import Network
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.plant.plant import Plant
from tbsmip.text import count, listing, number, percent
from tbsmip.wip.measures import Measures
from tbsmip.wip.models import Model

_FLEETS_AT_A_TIME = 24


def overloaded_stations(plant: Plant, measures: Measures, when: str = "") -> Iterator[str]:
    for station, load in zip(plant.stations, measures.station_load[0], strict=True):
        if not is_stable(station.machines, load):
            yield (
                f"station {quote(station.name)} would be {percent(load / station.machines)} busy{when}; "
                f"it needs {count(fewest_servers(load), 'machine')} instead of {station.machines}, or less work"
            )


def devices_needed(model: Model, plan: Plan) -> int | None:
    """The fewest vehicles that keep the fleet's limits at the plan's batches and lots. None if no fleet does."""
    measures, limits = model(plan.batches, 1, plan.lots), model.workload.limits
    first = limits.fewest_devices(float(measures.loaded_load[0]))
    # Under any rule, a fleet far beyond what one overloaded vehicle would need has nothing left to gain.
    last = min(4 * limits.fewest_devices(float(measures.fleet_load[0])) + 100, MAX_DEVICES)
    enough = None
    while first <= last:
        fleets = np.unique(np.geomspace(first, last, _FLEETS_AT_A_TIME).round().astype(np.int64))
        keeps = np.flatnonzero(model(plan.batches, fleets, plan.lots).fleet_overload == 0)
        if not len(keeps):
            break
        enough = int(fleets[keeps[0]])
        first, last = (int(fleets[keeps[0] - 1]) + 1 if keeps[0] else enough), enough - 1
    return enough


def overloaded_fleet(model: Model, plan: Plan, when: str = "") -> Iterator[str]:
    """Which limit the fleet breaks, and how many vehicles would keep them all."""
    measures = model(plan.batches, plan.devices, plan.lots)
    if measures.fleet_overload[0] == 0:
        return
    needed = devices_needed(model, plan)
    if needed:
        cure = f"it needs {count(needed, 'vehicle')}{', or larger batches' if plan.batches else ''}"
    elif measures.loaded_load[0] < MAX_DEVICES / 10 and model.workload.limits.max_wait < math.inf:
        cure = "no fleet would do, as the empty trip to a load takes too long; raise max_wait"
    else:
        cure = f"it needs more than {MAX_DEVICES:,} vehicles; check the units of speed and demand"
    yield f"{broken_limit(model, measures, when)}; {cure}"


def broken_limit(model: Model, measures: Measures, when: str = "") -> str:
    """What is wrong with a fleet that breaks a limit."""
    plant, limits, devices = model.plant, model.workload.limits, int(measures.devices.item())
    fleet = f"a fleet of {count(devices, 'vehicle')}"
    if devices <= limits.reserve:
        return f"{fleet} has none left beside its reserve of {limits.reserve}"
    circumstances = ", ".join([f"under {plant.fleet.dispatch} dispatch", *limits.conditions])

    utilization = measures.peak_utilization
    if measures.peak_stable[0] and limits.utilization_excess(utilization)[0] == 0:
        wait, most = (
            f"{number(time)} {plant.time_unit}".strip() for time in (measures.peak_pickup_wait[0], limits.max_wait)
        )
        return f"{fleet} would keep a load waiting for {wait}{when} {circumstances}, over its max_wait of {most}"
    cap = f", over its max_utilization of {percent(limits.max_utilization)}" if limits.max_utilization < 1 else ""
    return f"{fleet} would be {percent(utilization[0])} busy{when} {circumstances}{cap}"


def batches_out_of_range(network: Network, batches: Sequence[int]) -> Iterator[str]:
    outside = [
        f"{quote(part.name)} ({batch}, not {_in_words(allowed)})"
        for part, batch, allowed in zip(network.plant.parts, batches, network.allowed_batches, strict=True)
        if batch not in allowed
    ]
    if outside:
        yield (
            "min_batch, max_batch, the sizes or the fleet's capacity rules out the batch of part "
            f"{listing(outside, 5, ', ')}"
        )


def _in_words(sizes: Sequence[int]) -> str:
    if not isinstance(sizes, range):
        return f"one of {listing(sizes, 8)}"
    return f"{sizes[0]} to {sizes[-1]}" + (f" in steps of {sizes.step}" if sizes.step > 1 else "")
