"""Read a plant, and gather what `check` shows of it."""

import os
from collections.abc import Iterator

from tbsmip.errors import InputError
from tbsmip.files.checking.doubts import doubts
from tbsmip.files.checking.findings import Default, PlanLoads, PlantCheck, Setting, StationLoad
from tbsmip.files.load import read_source
from tbsmip.files.notes import noting
from tbsmip.network.choice import extreme_plan
from tbsmip.network.plan import Plan
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema import KEYS, keys
from tbsmip.plant.schema.entries import Entry
from tbsmip.wip.models import Model, wip_model

# The quantities that are also shown by the year, as that is how people know them.
_YEARLY = (keys.COST_RATE, keys.SHARE_RATE)


def check(source: str | os.PathLike[str]) -> PlantCheck:
    """Read a plant as `load` does, and say how.

    Args:
        source: A plant's file or folder, or a shipped plant's name.

    Returns:
        Each column's meaning and unit, what was passed over, the settings and defaults in force, the stations' loads,
        and as `warnings` both what had to be assumed and the values that are legal but hardly meant.

    Raises:
        InputError: With all the faults of the files.
    """
    notes: list[str] = []
    try:
        read = read_source(source, notes)
    except InputError:
        with noting() as issued:  # A note may explain the error.
            issued += notes
        raise

    plant = read.plant
    model = wip_model(plant.with_dispatch("fcfs"), "classic")
    loads = [_plan_loads(model, name, plan) for name, plan in _plans(plant).items()]
    warnings = list(dict.fromkeys(notes))
    warnings += [f"{source}: {doubt}" for doubt in doubts(plant)]
    return PlantCheck(
        plant=plant,
        files=tuple(str(file) for file in dict.fromkeys(read.files)),
        columns=tuple(read.columns),
        unused=tuple(read.unused),
        settings=tuple(_settings(plant)),
        defaults=tuple(_defaults(plant)),
        stations=tuple(_station_loads(plant, model)),
        loads=tuple(loads),
        warnings=tuple(warnings),
    )


def _settings(plant: Plant) -> Iterator[Setting]:
    """Yield the values, other than texts, that the file states for the top level, the fleet and the costs."""
    entries = {"top": plant, "fleet": plant.fleet, "costs": plant.costs}
    year = plant.time_units_in("year")
    for table, entry in entries.items():
        for name, key in KEYS[table].items():
            if name not in entry.model_fields_set or key.kind == "text" or name == "format":
                continue
            value = getattr(entry, name)
            by_year = None
            if year and key.quantity in _YEARLY:
                by_year = value * year
            yield Setting(table, name, value, _own_unit(plant, key.quantity), by_year)


def _own_unit(plant: Plant, quantity: keys.Quantity | None) -> str:
    """Name the unit in which the plant holds a setting of this quantity."""
    per_time = f"per {plant.time_unit or 'time unit'}"
    if quantity is keys.TIME:
        return plant.time_unit
    if quantity is keys.SPEED:
        return f"{plant.distance_unit or 'distance unit'} {per_time}"
    if quantity is keys.MONEY:
        return plant.currency
    if quantity is keys.COST_RATE and plant.currency:
        return f"{plant.currency} {per_time}"
    if quantity in _YEARLY:
        return per_time
    return ""


def _defaults(plant: Plant) -> Iterator[Default]:
    tables: dict[str, list[Entry]] = {
        "top": [plant],
        "fleet": [plant.fleet],
        "costs": [plant.costs],
        "stations": [station for station in plant.stations if station.kind == "process"],
        "parts": list(plant.parts),
    }
    for table, entries in tables.items():
        for name, key in KEYS[table].items():
            if not key.default_text or name in ("format", "kind"):
                continue
            unset = sum(name not in entry.model_fields_set for entry in entries)
            if unset:
                yield Default(table, name, key.default_text, unset, len(entries))


def _station_loads(plant: Plant, model: Model) -> Iterator[StationLoad]:
    workload = model.workload
    running = workload.processing_load / workload.machines
    for station, share in zip(plant.stations, running, strict=True):
        yield StationLoad(station.name, station.kind, station.machines, float(share))


def _plans(plant: Plant) -> dict[str, Plan]:
    """Return the two ends of the choice, and today's plan where the file gives it.

    Each has one vehicle, as the loads that are shown do not depend on the fleet's size.
    """
    largest = extreme_plan(plant, "largest", 1)
    if not plant.parts:
        return {"flows": largest}
    plans = {"smallest": extreme_plan(plant, "smallest", 1), "largest": largest}
    today = _todays_plan(plant)
    if today is not None:
        plans["today"] = today
    return plans


def _todays_plan(plant: Plant) -> Plan | None:
    """Returns None unless every part type has a batch size for today."""
    batches = []
    lots = []
    for part in plant.parts:
        if not part.today:
            return None
        lot = part.today_lot or part.lot or 1
        batches.append(part.today)
        lots.append(max(lot, part.today))
    return Plan(tuple(batches), tuple(lots), 1)


def _plan_loads(model: Model, name: str, plan: Plan) -> PlanLoads:
    measures = model(plan.batches, plan.devices, plan.lots)
    return PlanLoads(
        plan=name,
        stations=tuple(measures.station_utilization[0].tolist()),
        trips=float(measures.trips[0]),
        loaded=float(measures.loaded_load[0]),
        workload=float(measures.fleet_load[0]),
    )
