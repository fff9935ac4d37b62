"""How a plant's files were read, and what looks wrong in them."""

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
    running = model.workload.processing_load / model.workload.machines
    return PlantCheck(
        plant=plant,
        files=tuple(map(str, dict.fromkeys(read.files))),
        columns=tuple(read.columns),
        unused=tuple(read.unused),
        settings=tuple(_settings(plant)),
        defaults=tuple(_defaults(plant)),
        stations=tuple(
            StationLoad(station.name, station.kind, station.machines, float(share))
            for station, share in zip(plant.stations, running, strict=True)
        ),
        loads=tuple(_loads(model, name, plan) for name, plan in _plans(plant).items()),
        warnings=(*dict.fromkeys(notes), *(f"{source}: {doubt}" for doubt in doubts(plant))),
    )


def _settings(plant: Plant) -> Iterator[Setting]:
    time, distance = plant.time_unit or "time unit", plant.distance_unit or "distance unit"
    money = f"{plant.currency} " if plant.currency else ""
    units = {
        keys.TIME: plant.time_unit,
        keys.SPEED: f"{distance} per {time}",
        keys.MONEY: plant.currency,
        keys.COST_RATE: f"{money}per {time}",
        keys.SHARE_RATE: f"per {time}",
    }
    year = plant.time_units_in("year")
    for table, entry in (("top", plant), ("fleet", plant.fleet), ("costs", plant.costs)):
        for key in KEYS[table].values():
            if key.name in entry.model_fields_set and key.kind != "text" and key.name != "format":
                value = getattr(entry, key.name)
                by_year = value * year if year and key.quantity in (keys.COST_RATE, keys.SHARE_RATE) else None
                yield Setting(table, key.name, value, units.get(key.quantity or keys.PLAIN, ""), by_year)


def _defaults(plant: Plant) -> Iterator[Default]:
    tables: dict[str, list[Entry]] = {
        "top": [plant],
        "fleet": [plant.fleet],
        "costs": [plant.costs],
        "stations": [station for station in plant.stations if station.kind == "process"],
        "parts": list(plant.parts),
    }
    for table, entries in tables.items():
        for key in KEYS[table].values():
            unset = sum(key.name not in entry.model_fields_set for entry in entries)
            if unset and key.default_text and key.name not in ("format", "kind"):
                yield Default(table, key.name, key.default_text, unset, len(entries))


def _plans(plant: Plant) -> dict[str, Plan]:
    """The two ends of the choice, and today's plan where the file gives it. The loads are those of one vehicle."""
    plans = {"smallest": extreme_plan(plant, "smallest", 1), "largest": extreme_plan(plant, "largest", 1)}
    if plant.parts and all(part.today for part in plant.parts):
        batches = tuple(part.today or 1 for part in plant.parts)
        lots = (max(part.today_lot or part.lot or 1, batch) for part, batch in zip(plant.parts, batches, strict=True))
        plans["today"] = Plan(batches, tuple(lots), 1)
    return plans if plant.parts else {"flows": plans["largest"]}


def _loads(model: Model, name: str, plan: Plan) -> PlanLoads:
    measures = model(plan.batches, plan.devices, plan.lots)
    return PlanLoads(
        plan=name,
        stations=tuple(measures.station_utilization[0].tolist()),
        trips=float(measures.trips[0]),
        loaded=float(measures.loaded_load[0]),
        workload=float(measures.fleet_load[0]),
    )
