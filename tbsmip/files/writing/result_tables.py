"""A study's table as CSV, JSON or a workbook."""

import json
import math
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from tbsmip.errors import InputError, quote
from tbsmip.files.writing.result_formats import ResultTable, write_csv, write_workbook
from tbsmip.output import check_writable, written_whole

if TYPE_CHECKING:
    import pandas as pd

_Option = TypeVar("_Option")

_ON_THE_SUMMARY_SHEET = ("plant", "time_unit", "findings", "warnings", "summary")
# In these studies the first column tells the rows apart. In the others, the first two do.
_ONE_LABEL_STUDIES = ("fleet", "vehicles")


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
    """The function that writes a study in the target's format. Raises `InputError` if it cannot be written."""
    return choose_format(target, {".csv": _write_csv, ".json": _write_json, ".xlsx": _write_workbook})


def choose_format(target: Path, options: Mapping[str, _Option]) -> _Option:
    """The option for the target's suffix. Call it before the work, as it also refuses a path that cannot be written."""
    if target.is_dir():
        raise InputError(f"{target}: cannot write it (it is a folder); choose another path")
    if not target.resolve().parent.is_dir():
        raise InputError(f"{target}: cannot write it (its folder does not exist); choose another path")
    suffix = target.suffix.lower()
    if suffix not in options:
        known = ", ".join(options)
        raise InputError(f"{target}: cannot write the type {quote(target.suffix)}; end it in {known}")
    check_writable(target)
    return options[suffix]


def table_data(table: "pd.DataFrame") -> dict[str, Any]:
    """A study's attributes and rows as plain data, as `--json` prints it."""
    data = {str(key): value for key, value in table.attrs.items()}
    data["rows"] = records(table)
    return data


def records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """The rows, with None wherever there is no value."""
    rows = []
    for row in table.to_dict("records"):
        rows.append({str(name): _none_unless_finite(value) for name, value in row.items()})
    return rows


def _none_unless_finite(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _write_json(table: "pd.DataFrame", path: Path) -> None:
    text = json.dumps(table_data(table), allow_nan=False, ensure_ascii=False)
    path.write_text(f"{text}\n", encoding="utf-8")


def _write_csv(table: "pd.DataFrame", path: Path) -> None:
    write_csv(_main_table(table), path)


def _write_workbook(table: "pd.DataFrame", path: Path) -> None:
    attrs = table.attrs
    title = attrs.get("study", "table")
    sheets = {title: _main_table(table)}
    if attrs.get("parts"):
        for column in _size_columns(table):
            sheets[column] = _sizes_by_name(table, column, attrs["parts"])
    if attrs.get("fleets") and "fleets" in table.columns:
        sheets["fleets"] = _sizes_by_name(table, "fleets", attrs["fleets"])
    if attrs.get("runs"):
        sheets["runs"] = _runs_table(attrs["runs"])
    about = {key: attrs[key] for key in _ON_THE_SUMMARY_SHEET if key in attrs}
    sheets["summary"] = ResultTable(["item", "value"], _summary_rows(about))
    write_workbook(sheets, path)


def _main_table(table: "pd.DataFrame") -> ResultTable:
    rows = [row.values() for row in records(table)]
    return ResultTable(list(table.columns), rows)


def _size_columns(table: "pd.DataFrame") -> list[str]:
    """The columns that get a sheet by part type. Lots that merely repeat the batches do not."""
    if table.empty or "batches" not in table.columns:
        return []
    for row in records(table):
        if row.get("lots") not in (None, row["batches"]):
            return ["batches", "lots"]
    return ["batches"]


def _sizes_by_name(table: "pd.DataFrame", column: str, names: list[str]) -> ResultTable:
    """Spread the lists of sizes in one column over a column for each part type, or for each fleet."""
    label_count = 1 if table.attrs["study"] in _ONE_LABEL_STUDIES else 2
    labels = [name for name in table.columns[:label_count] if name not in ("batches", "lots", "fleets")]
    rows = []
    for record in records(table):
        row = [record[label] for label in labels]
        row += record[column] or ()
        rows.append(row)
    return ResultTable([*labels, *names], rows)


def _runs_table(runs: list[dict[str, object]]) -> ResultTable:
    header = [key for key in runs[0] if key != "history"]
    rows = [[run[key] for key in header] for run in runs]
    return ResultTable(header, rows)


def _summary_rows(about: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    """A row for each value in nested attributes, and one for each finding and warning."""
    for key, value in about.items():
        if isinstance(value, Mapping):
            for name, item in _summary_rows(value):
                label = name if key == "summary" else f"{key}: {name}"
                yield label, item
        elif key in ("findings", "warnings"):
            for sentence in value:
                yield key.removesuffix("s"), sentence
        else:
            yield key, value
