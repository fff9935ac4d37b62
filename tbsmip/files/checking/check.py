"""Read a plant, and gather what `check` shows of it."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence

from tbsmip.errors import InputError
from tbsmip.files.checking.doubts import doubts
from tbsmip.files.checking.findings import Default, PlanLoads, PlantCheck, Setting, StationLoad
from tbsmip.files.checking.fleet_findings import fleet_loads, fleet_moves, work_model
from tbsmip.files.checking.routing_findings import branch_flows, crew_stations, part_flows
from tbsmip.files.load import read_source
from tbsmip.files.notes import noting
from tbsmip.files.plant_file import PlantFile
from tbsmip.network.build import network_of
from tbsmip.network.caps import caps_of
from tbsmip.network.choice import extreme_plan
from tbsmip.network.plan import Plan, plan_of
from tbsmip.plant.fleets import PRICE_KEYS, idle_keys
from tbsmip.plant.plant import Plant
from tbsmip.plant.schema import KEYS, keys
from tbsmip.plant.schema.entries import Entry
from tbsmip.wip.models import Model, measure_plan

# The quantities that are also shown by the year, as that is how people know them.
_YEARLY = (keys.COST_RATE, keys.SHARE_RATE)


def check(
    source: str | os.PathLike[str],
    *,
    columns: Mapping[str, object] | None = None,
    sheets: Mapping[str, str | None] | None = None,
    rows: Mapping[str, object] | None = None,
    revision: str | int | Sequence[str] | None = None,
    ignore: str | Sequence[str] | None = None,
) -> PlantCheck:
    """Read a plant as `load` does, and say how.

    Args:
        source: A plant's file or folder, or a shipped plant's name.
        columns: As for `load`.
        sheets: As for `load`.
        rows: As for `load`.
        revision: As for `load`.
        ignore: As for `load`.

    Returns:
        Each column's meaning and unit, the guesses, what was passed over, the settings and defaults in force, the
        stations' loads, each fleet's moves and work, the limits, and as `warnings` both what had to be assumed and
        the values that are legal but hardly meant.

    Raises:
        InputError: With all the faults. For those of the files it is a `ReadingError`, which has their cells.
    """
    instructions = {"ignore": ignore, "columns": columns, "sheets": sheets, "rows": rows, "revision": revision}
    notes: list[str] = []
    try:
        read = read_source(source, notes, instructions)
    except InputError:
        with noting() as issued:  # A note may explain the error.
            issued += notes
        raise
    return check_of(read, notes, source)


def check_of(read: PlantFile, notes: list[str], source: str | os.PathLike[str]) -> PlantCheck:
    """What `check` finds in a plant that has been `read` from `source` with these `notes`."""
    plant = read.plant
    network = network_of(plant)
    model, sizes = work_model(plant)
    loads = [_plan_loads(model, name, plan) for name, plan in _plans(plant, sizes).items()]
    warnings = list(dict.fromkeys(notes))
    warnings += [f"{source}: {doubt}" for doubt in doubts(plant)]
    return PlantCheck(
        plant=plant,
        files=tuple(str(file) for file in dict.fromkeys(read.files)),
        columns=tuple(read.columns),
        unused=tuple(read.unused),
        guesses=tuple(read.guesses),
        settings=tuple(_settings(plant)),
        defaults=tuple(_defaults(plant)),
        stations=tuple(_station_loads(plant, model)),
        loads=tuple(loads),
        warnings=tuple(warnings),
        fleets=tuple(fleet_moves(network)),
        limits=caps_of(network),
        part_flows=tuple(part_flows(network)),
        branches=tuple(branch_flows(network)),
        crews=tuple(crew_stations(network)),
    )


def _settings(plant: Plant) -> Iterator[Setting]:
    """Yield the values, other than texts and lists, that the file states for the top level, fleets and costs."""
    entries: list[tuple[str, str, Entry]] = [("top", "", plant), ("fleet", "", plant.fleet)]
    entries += [("fleets", fleet.name, fleet) for fleet in plant.fleets]
    entries += [("costs", "", plant.costs)]
    year = plant.time_units_in("year")
    for table, owner, entry in entries:
        for name, key in KEYS[table].items():
            if name not in entry.model_fields_set or key.kind == "text" or key.depth or name == "format":
                continue
            value = getattr(entry, name)
            by_year = None
            if year and key.quantity in _YEARLY:
                by_year = value * year
            yield Setting(table, name, value, _own_unit(plant, key.quantity), by_year, owner)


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
        "fleets" if plant.fleets else "fleet": list(plant.all_fleets),
        "costs": [plant.costs],
        "stations": [station for station in plant.stations if station.kind == "process"],
        "parts": list(plant.parts),
    }
    for table, entries in tables.items():
        for name, key in KEYS[table].items():
            if not key.default_text or name in ("format", "kind", "tour"):
                continue
            concerned = entries
            if table in ("fleet", "fleets"):
                concerned = [fleet for fleet in entries if name not in idle_keys(vars(fleet))]
            elif name in PRICE_KEYS:  # A fleet may have its own.
                concerned = list(plant.all_fleets)
            unset = sum(name not in entry.model_fields_set for entry in concerned)
            if unset:
                yield Default(table, name, key.default_text, unset, len(concerned))


def _station_loads(plant: Plant, model: Model) -> Iterator[StationLoad]:
    workload = model.workload
    running = workload.processing_load / workload.machines
    for station, share in zip(plant.stations, running, strict=True):
        yield StationLoad(station.name, station.kind, station.machines, float(share))


def _plans(plant: Plant, fleets: list[int]) -> dict[str, Plan]:
    """Return the two ends of the choice, and today's plan where the file gives it, all with these `fleets`."""
    largest = extreme_plan(plant, "largest", fleets)
    if not plant.parts:
        return {"flows": largest}
    plans = {"smallest": extreme_plan(plant, "smallest", fleets), "largest": largest}
    today = _todays_plan(plant, fleets)
    if today is not None:
        plans["today"] = today
    return plans


def _todays_plan(plant: Plant, fleets: list[int]) -> Plan | None:
    """Returns None unless every part type has a batch size for today."""
    batches = []
    lots = []
    for part in plant.parts:
        if not part.today:
            return None
        lot = part.today_lot or part.lot or 1
        batches.append(part.today)
        lots.append(max(lot, part.today))
    return plan_of(batches, lots, fleets)


def _plan_loads(model: Model, name: str, plan: Plan) -> PlanLoads:
    measures = measure_plan(model, plan)
    fleets = tuple(fleet_loads(model.network, measures))
    own_work = measures.station_load[0] / model.network.machines
    return PlanLoads(
        plan=name,
        stations=tuple(own_work.tolist()),
        trips=math.fsum(fleet.loads for fleet in fleets),
        loaded=math.fsum(fleet.loaded or 0 for fleet in fleets),
        workload=math.fsum(fleet.workload or 0 for fleet in fleets),
        fleets=fleets,
        crews=tuple(measures.crew_utilization[0].tolist()) if model.network.crews else (),
    )
