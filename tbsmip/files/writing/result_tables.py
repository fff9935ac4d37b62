"""A study's table as CSV, JSON or a workbook."""

import csv
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.escaping import LONGEST_CELL, csv_safe, set_text
from tbsmip.output import check_writable, written_whole

if TYPE_CHECKING:
    import pandas as pd

_WIDEST_COLUMN = 60


def save_table(table: "pd.DataFrame", target: str | os.PathLike[str]) -> None:
    """Write a study's table.

    Args:
        table: A study, as it was returned.
        target: The file. Its suffix names the format: .csv, .json or .xlsx.

    Raises:
        InputError: If the target cannot be written.
    """
    path = Path(target)
    write = table_writer(path)
    with written_whole(path) as draft:
        write(table, draft)


def table_writer(target: Path) -> Callable[["pd.DataFrame", Path], None]:
    return choose_format(target, {".csv": _write_csv, ".json": _write_json, ".xlsx": _write_workbook})


def choose_format(target: Path, options: Mapping[str, Any]) -> Any:
    """The option for the target's suffix. Asked before the work, it also refuses a path that is hopeless."""
    if target.is_dir() or not target.resolve().parent.is_dir():
        trouble = "it is a folder" if target.is_dir() else "its folder does not exist"
        raise InputError(f"{target}: cannot write it ({trouble}); choose another path")
    if target.suffix.lower() not in options:
        raise InputError(f"{target}: cannot write the type {quote(target.suffix)}; end it in {', '.join(options)}")
    check_writable(target)
    return options[target.suffix.lower()]


def table_data(table: "pd.DataFrame") -> dict[str, Any]:
    """Plain data, as `--json` prints it."""
    return {str(key): value for key, value in table.attrs.items()} | {"rows": records(table)}


def records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """The rows, with None wherever there is no value."""
    return [
        {
            str(name): None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in row.items()
        }
        for row in table.to_dict("records")
    ]


def _write_json(table: "pd.DataFrame", path: Path) -> None:
    path.write_text(json.dumps(table_data(table), allow_nan=False, ensure_ascii=False) + "\n", encoding="utf-8")


def _write_csv(table: "pd.DataFrame", path: Path) -> None:
    write_csv(path, list(table.columns), (row.values() for row in records(table)))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    # Without the byte-order mark, Excel garbles every name that is not ASCII.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        cells = ([_flat(value) for value in row] for row in [header, *rows])
        csv.writer(file).writerows([csv_safe(cell) if isinstance(cell, str) else cell for cell in row] for row in cells)


def _flat(value: Any) -> Any:
    """Batch sizes are joined by spaces: a spreadsheet could take "2,3" for a number."""
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _write_workbook(table: "pd.DataFrame", path: Path) -> None:
    import openpyxl

    book, rows, notes = openpyxl.Workbook(), records(table), table.attrs
    book.remove(book.worksheets[0])
    fill_sheet(book.create_sheet(notes.get("study", "table")), list(table.columns), (row.values() for row in rows))
    for kind in _kinds_of_size(rows) if notes.get("parts") else ():
        naming = table.columns[: 1 if notes["study"] in ("fleet", "vehicles") else 2]
        labels = list(naming.drop(["batches", "lots"], errors="ignore"))
        sizes = ([*(row[label] for label in labels), *(row[kind] or ())] for row in rows)
        fill_sheet(book.create_sheet(kind), [*labels, *notes["parts"]], sizes)
    if notes.get("runs"):
        keys = [key for key in notes["runs"][0] if key != "history"]
        fill_sheet(book.create_sheet("runs"), keys, ([run[key] for key in keys] for run in notes["runs"]))
    about: dict[str, Any] = {
        key: notes[key] for key in ("plant", "time_unit", "findings", "warnings", "summary") if key in notes
    }
    fill_sheet(book.create_sheet("summary"), ["item", "value"], _items(about))
    book.save(path)


def _kinds_of_size(rows: list[dict[str, Any]]) -> list[str]:
    """The columns that get a sheet by part type. Lots that merely repeat the batches do not."""
    if not rows or "batches" not in rows[0]:
        return []
    has_lots = any(row.get("lots") not in (None, row["batches"]) for row in rows)
    return ["batches", "lots"] if has_lots else ["batches"]


def _items(notes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in notes.items():
        if isinstance(value, Mapping):
            yield from ((name if key == "summary" else f"{key}: {name}", item) for name, item in _items(value))
        elif key in ("findings", "warnings"):
            yield from ((key.removesuffix("s"), sentence) for sentence in value)
        else:
            yield key, value


def fill_sheet(sheet: Any, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    widths = [0] * len(header)
    for line, row in enumerate([header, *rows], start=1):
        for column, value in enumerate(row):
            cell, flat = sheet.cell(line, column + 1), _flat(value)
            if isinstance(flat, str):
                too_many = flat is not value and len(flat) > LONGEST_CELL
                set_text(cell, f"{len(value):,} values, too many for one cell" if too_many else flat)
            else:
                cell.value = flat
            widths[column] = max(widths[column], len(flat) if isinstance(flat, str) else 9)
    for column, width in enumerate(widths, start=1):
        sheet.cell(1, column).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
