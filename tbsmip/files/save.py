"""Write a plant to a file or a folder."""

import contextlib
import os
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.output import written_whole
from tbsmip.files.writing.csv_files import csv_bytes
from tbsmip.files.writing.documents import json_text, toml_text
from tbsmip.files.writing.tables import TITLES, plant_tables
from tbsmip.plant import limits
from tbsmip.plant.plant import Plant

Target = str | os.PathLike[str]


def save(plant: Plant, target: Target) -> None:
    """Write a plant as .toml, .json or .xlsx; or as a folder of CSV files, if the target has no suffix."""
    save_data(plant.to_dict(), target)


def plant_text(plant: Plant, as_json: bool = False) -> str:
    return (json_text if as_json else toml_text)(plant.to_dict())


def format_of(target: Target) -> str:
    """One of "toml", "json", "xlsx" and, for a folder, "csv"."""
    suffix = Path(target).suffix.lower()
    if not suffix or os.path.isdir(target) or os.fspath(target).endswith(("/", os.sep)):
        return "csv"
    if suffix not in (".toml", ".json", ".xlsx"):
        remedy = "use .toml, .json or .xlsx, or a folder's name for CSV files"
        raise InputError(f"{target}: a plant cannot be written as one {quote(suffix)} file; {remedy}")
    return suffix[1:]


def files_of(target: Target) -> list[Path]:
    """The files that saving to `target` writes."""
    return [Path(target, f"{title}.csv") for title in TITLES] if format_of(target) == "csv" else [Path(target)]


def save_data(data: dict[str, Any], target: Target) -> None:
    kind = format_of(target)
    try:
        contents = _contents(data, kind)
    except InputError as error:
        raise InputError(f"{target}: {error}") from None
    if any(len(content) > limits.MAX_FILE_BYTES for content in contents):
        raise InputError(
            f"{target}: it would be over the limit of {limits.MAX_FILE_BYTES:,} bytes; use a smaller plant"
        )
    if kind == "csv":
        with contextlib.suppress(OSError):  # Writing the first file then says what is wrong.
            Path(target).mkdir()
    write_files(dict(zip(files_of(target), contents, strict=True)))


def write_files(contents: dict[Path, bytes]) -> None:
    """No file takes its place until all are written."""
    with contextlib.ExitStack() as drafts:
        for path, content in contents.items():
            drafts.enter_context(written_whole(path)).write_bytes(content)


def _contents(data: dict[str, Any], kind: str) -> list[bytes]:
    if kind == "csv":
        return [csv_bytes(table.rows) for table in plant_tables(data).values()]
    if kind == "xlsx":
        from tbsmip.files.writing.workbook import workbook_bytes

        return [workbook_bytes(plant_tables(data))]
    return [(json_text if kind == "json" else toml_text)(data).encode()]
