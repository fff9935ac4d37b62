"""A plan by part type, as a table that an ERP system can import."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.files.writing.result_formats import ResultTable, write_csv, write_workbook
from tbsmip.files.writing.result_tables import choose_format
from tbsmip.output import written_whole
from tbsmip.plant.plant import Plant

Cell: TypeAlias = str | int | float | None

# More digits would suggest a precision that the model does not have.
_SIGNIFICANT_DIGITS = 6


def check_plan_target(target: Path) -> None:
    """Raise `InputError` if no plan can be written there."""
    choose_format(target, _WRITERS)


def save_plan(plant: Plant, evaluation: Evaluation, summary: Mapping[str, Cell], target: Path) -> None:
    """Write a row for each part type, and where the format has room, the `summary` of the whole plan."""
    write = choose_format(target, _WRITERS)
    with written_whole(target) as draft:
        write(_rows(plant, evaluation), summary, draft)


def _rows(plant: Plant, evaluation: Evaluation) -> list[dict[str, Cell]]:
    """A row for each part type. Its times are in hours if the plant's time unit is known, and else in that unit."""
    hour = plant.time_units_in("hour")
    lead_time_header = "lead_time_hours" if hour else "lead_time"
    trips_header = "trips_per_hour" if hour else "trips"
    period = hour or 1
    has_today = any(part.today for part in plant.parts)
    has_today_lot = any(part.today_lot for part in plant.parts)

    rows = []
    for part, planned in zip(plant.parts, evaluation.parts, strict=True):
        lot = planned.lot or planned.batch
        row: dict[str, Cell] = {"part": part.name, "batch": planned.batch, "lot": lot}
        row["loads_in_lot"] = math.ceil(lot / planned.batch)
        if has_today:
            row["today"] = part.today
        if has_today_lot:
            row["today_lot"] = part.today_lot
        row[lead_time_header] = _rounded(planned.lead_time, factor=1 / period)
        row[trips_header] = _rounded(planned.trips, factor=period)
        row["wip"] = _rounded(planned.wip)
        rows.append(row)
    return rows


def _rounded(value: float | None, factor: float = 1) -> float | None:
    if value is None:
        return None
    return float(f"{value * factor:.{_SIGNIFICANT_DIGITS}g}")


def _as_table(rows: list[dict[str, Cell]]) -> ResultTable:
    header = list(rows[0])
    return ResultTable(header, [row.values() for row in rows])


def _write_csv(rows: list[dict[str, Cell]], summary: Mapping[str, Cell], path: Path) -> None:
    """One table alone, as an import expects. A plant without parts has only its summary to give."""
    write_csv(_as_table(rows or [dict(summary)]), path)


def _write_json(rows: list[dict[str, Cell]], summary: Mapping[str, Cell], path: Path) -> None:
    data: dict[str, object] = dict(summary)
    data["batches"] = [row["batch"] for row in rows]
    data["lots"] = [row["lot"] for row in rows]
    data["parts"] = rows
    text = json.dumps(data, allow_nan=False, ensure_ascii=False, indent=1)
    path.write_text(f"{text}\n", encoding="utf-8")


def _write_workbook(rows: list[dict[str, Cell]], summary: Mapping[str, Cell], path: Path) -> None:
    sheets = {}
    if rows:
        sheets["plan"] = _as_table(rows)
    sheets["summary"] = ResultTable(["item", "value"], summary.items())
    write_workbook(sheets, path)


_WRITERS = {".xlsx": _write_workbook, ".csv": _write_csv, ".json": _write_json}
