"""A plan by part type, as a table that an ERP system can import, with its fleets, crews and limits beside it."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.files.writing.result_formats import ResultTable, write_csv, write_workbook
from tbsmip.files.writing.result_tables import choose_format
from tbsmip.network.build import network_of
from tbsmip.output import written_whole
from tbsmip.plant.plant import Plant

Cell: TypeAlias = str | int | float | None
Row: TypeAlias = dict[str, Cell]
Tables: TypeAlias = Mapping[str, list[Row]]

# More digits would suggest a precision that the model does not have.
_SIGNIFICANT_DIGITS = 6


def check_plan_target(target: Path) -> None:
    """Raise `InputError` if no plan can be written there."""
    choose_format(target, _WRITERS)


def save_plan(
    plant: Plant, evaluation: Evaluation, summary: Mapping[str, Cell], target: Path, further: Tables | None = None
) -> None:
    """Write a row for each part type; and where the format has room, the fleets, tours' stops, crews and limits.

    Args:
        plant: The factory.
        evaluation: The plan's figures.
        summary: Those of the whole plan.
        target: A .csv, .json or .xlsx file.
        further: More tables by their names, for a format that has room for them.
    """
    write = choose_format(target, _WRITERS)
    tables = {
        "parts": _part_rows(plant, evaluation),
        "fleets": list(_fleet_rows(plant, evaluation)),
        "stops": list(_stop_rows(evaluation)),
        "crews": list(_crew_rows(evaluation)),
        "limits": list(_limit_rows(evaluation)),
        **(further or {}),
    }
    with written_whole(target) as draft:
        write(tables, summary, draft)


def _part_rows(plant: Plant, evaluation: Evaluation) -> list[Row]:
    """A row for each part type. Its times are in hours if the plant's time unit is known, and else in that unit."""
    hour = plant.time_units_in("hour")
    lead_time_header = "lead_time_hours" if hour else "lead_time"
    trips_header = "trips_per_hour" if hour else "trips"
    period = hour or 1
    started_header = "started_per_hour" if hour else "started"
    path_header = "critical_path_hours" if hour else "critical_path"
    has_bill = any(part.components for part in plant.parts)
    has_scrap = any(station.scrap for station in plant.stations) or any(part.scraps for part in plant.parts)
    has_today = any(part.today for part in plant.parts)
    has_today_lot = any(part.today_lot for part in plant.parts)
    # A simulation counts the starts with noise, and an ERP system needs the exact rate.
    started = network_of(plant).parts.started.tolist() if has_scrap or has_bill else []

    rows = []
    for index, (part, planned) in enumerate(zip(plant.parts, evaluation.parts, strict=True)):
        lot = planned.lot or planned.batch
        row: Row = {"part": part.name, "batch": planned.batch, "lot": lot}
        row["loads_in_lot"] = math.ceil(lot / planned.batch)
        if has_today:
            row["today"] = part.today
        if has_today_lot:
            row["today_lot"] = part.today_lot
        row[lead_time_header] = _rounded(planned.lead_time, factor=1 / period)
        row[trips_header] = _rounded(planned.trips, factor=period)
        row["wip"] = _rounded(planned.wip)
        if has_scrap or has_bill:
            row[started_header] = _rounded(started[index], factor=period)
        if has_bill:
            row[path_header] = _rounded(planned.critical_path, factor=1 / period)
        rows.append(row)
    return rows


def _fleet_rows(plant: Plant, evaluation: Evaluation) -> Iterator[Row]:
    """A row for each fleet. Its times are in the plant's unit, as those of the summary are."""
    hour = plant.time_units_in("hour")
    has_tours = any(fleet.tour for fleet in evaluation.fleets)
    for fleet in evaluation.fleets:
        row: Row = {"name": fleet.name, "dispatch": fleet.dispatch, "devices": fleet.devices}
        row["utilization"] = _rounded(fleet.utilization)
        row["pickup_wait"] = _rounded(fleet.pickup_wait)
        row["trips_per_hour" if hour else "trips"] = _rounded(fleet.trips, factor=hour or 1)
        row["mean_loads"] = _rounded(fleet.mean_loads)
        if has_tours:
            for figure in ("interval", "tour_time", "fill"):
                row[figure] = _rounded(getattr(fleet.tour, figure, None))
        yield row


def _stop_rows(evaluation: Evaluation) -> Iterator[Row]:
    """A row for each stop of each tour, with the loads of one visit."""
    for fleet in evaluation.fleets:
        stops = fleet.tour.stops if fleet.tour else ()
        for stop in stops:
            row: Row = {"fleet": fleet.name, "station": stop.station}
            row["delivered"] = _rounded(stop.delivered)
            row["picked_up"] = _rounded(stop.picked_up)
            row["fill"] = _rounded(stop.fill)
            row["containers"] = stop.containers
            yield row


def _crew_rows(evaluation: Evaluation) -> Iterator[Row]:
    for crew in evaluation.crews:
        row: Row = {"name": crew.name, "workers": crew.workers}
        row["utilization"] = _rounded(crew.utilization)
        row["wait"] = _rounded(crew.wait)
        yield row


def _limit_rows(evaluation: Evaluation) -> Iterator[Row]:
    for limit in evaluation.limits:
        row: Row = {"key": limit.key, "owner": limit.owner, "name": limit.name, "limit": limit.limit}
        row["value"] = _rounded(limit.value)
        row["kept"] = limit.kept
        yield row


def _rounded(value: float | None, factor: float = 1) -> float | None:
    if value is None or not math.isfinite(value):
        return None
    return float(f"{value * factor:.{_SIGNIFICANT_DIGITS}g}")


def _as_table(rows: list[Row]) -> ResultTable:
    header = list(rows[0])
    return ResultTable(header, [row.values() for row in rows])


def _write_csv(tables: Tables, summary: Mapping[str, Cell], path: Path) -> None:
    """One table alone, as an import expects. A plant without parts gives its several fleets, or else its summary."""
    rows = tables["parts"]
    if not rows:
        rows = tables["fleets"] if len(tables["fleets"]) > 1 else [dict(summary)]
    write_csv(_as_table(rows), path)


def _write_json(tables: Tables, summary: Mapping[str, Cell], path: Path) -> None:
    data: dict[str, object] = dict(summary)
    data["batches"] = [row["batch"] for row in tables["parts"]]
    data["lots"] = [row["lot"] for row in tables["parts"]]
    data.update(tables)
    text = json.dumps(data, allow_nan=False, ensure_ascii=False, indent=1)
    path.write_text(f"{text}\n", encoding="utf-8")


def _write_workbook(tables: Tables, summary: Mapping[str, Cell], path: Path) -> None:
    summary_tells_of_the_fleet = len(tables["fleets"]) == 1 and not tables["stops"]
    sheets = {}
    for name, rows in tables.items():
        if rows and not (name == "fleets" and summary_tells_of_the_fleet):
            title = "plan" if name == "parts" else name
            sheets[title] = _as_table(rows)
    sheets["summary"] = ResultTable(["item", "value"], summary.items())
    write_workbook(sheets, path)


_WRITERS = {".xlsx": _write_workbook, ".csv": _write_csv, ".json": _write_json}
