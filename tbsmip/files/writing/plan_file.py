"""A plan by part type, as a table that an ERP system can import."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from tbsmip.evaluation.records import Evaluation
from tbsmip.files.writing.result_tables import choose_format, fill_sheet, write_csv
from tbsmip.output import written_whole
from tbsmip.plant.plant import Plant

Cell: TypeAlias = str | int | float | None


def check_plan_target(target: Path) -> None:
    """Raise `InputError` if no plan can be written there."""
    choose_format(target, _WRITERS)


def save_plan(plant: Plant, evaluation: Evaluation, summary: Mapping[str, Cell], target: Path) -> None:
    """Write a row for each part type, and where the format has room, the `summary` of the whole plan."""
    write = choose_format(target, _WRITERS)
    with written_whole(target) as draft:
        write(_rows(plant, evaluation), summary, draft)


def _rows(plant: Plant, evaluation: Evaluation) -> list[dict[str, Cell]]:
    hour = plant.time_units_in("hour")
    known = [key for key in ("today", "today_lot") if any(getattr(part, key) for part in plant.parts)]
    rows = []
    for part, planned in zip(plant.parts, evaluation.parts, strict=True):
        lot = planned.lot or planned.batch
        row: dict[str, Cell] = {"part": part.name, "batch": planned.batch, "lot": lot}
        row["loads_in_lot"] = -(-lot // planned.batch)
        row |= {key: getattr(part, key) for key in known}
        row["lead_time_hours" if hour else "lead_time"] = _scaled(planned.lead_time, 1 / (hour or 1))
        row["trips_per_hour" if hour else "trips"] = _scaled(planned.trips, hour or 1)
        rows.append(row | {"wip": _scaled(planned.wip, 1)})
    return rows


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else float(f"{value * factor:.6g}")


def _write_csv(rows: list[dict[str, Cell]], summary: Mapping[str, Cell], path: Path) -> None:
    """One table alone, as an import expects. A plant without parts has only its summary to give."""
    table = rows or [dict(summary)]
    write_csv(path, list(table[0]), (row.values() for row in table))


def _write_json(rows: list[dict[str, Cell]], summary: Mapping[str, Cell], path: Path) -> None:
    sizes = {"batches": [row["batch"] for row in rows], "lots": [row["lot"] for row in rows]}
    text = json.dumps({**summary, **sizes, "parts": rows}, allow_nan=False, ensure_ascii=False, indent=1)
    path.write_text(f"{text}\n", encoding="utf-8")


def _write_workbook(rows: list[dict[str, Cell]], summary: Mapping[str, Cell], path: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    if rows:
        fill_sheet(book.create_sheet("plan"), list(rows[0]), (row.values() for row in rows))
    fill_sheet(book.create_sheet("summary"), ["item", "value"], summary.items())
    book.save(path)


_WRITERS = {".xlsx": _write_workbook, ".csv": _write_csv, ".json": _write_json}
