"""Write a plant to a file or a folder."""

import contextlib
import os
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.writing import guide
from tbsmip.files.writing.csv_files import table_bytes
from tbsmip.files.writing.documents import json_text, toml_text
from tbsmip.files.writing.plant_tables import TITLES, WrittenTable, plant_tables
from tbsmip.output import write_files
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant

Target = str | os.PathLike[str]


def save(plant: Plant, target: Target) -> None:
    """Write a plant, whole or not at all.

    Args:
        plant: What to write.
        target: A .toml, .json or .xlsx file; or, with no suffix, a folder for CSV files. What is there is replaced.

    Raises:
        InputError: If the target is of another kind, or cannot be written.
    """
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
    """The files that saving to `target` may write or remove."""
    return [Path(target, f"{title}.csv") for title in TITLES] if format_of(target) == "csv" else [Path(target)]


def save_data(data: dict[str, Any], target: Target) -> list[Path]:
    """Returns the files that were written."""
    kind = format_of(target)
    if kind in ("csv", "xlsx"):
        return save_tables(plant_tables(data), target, guide.READ_ME if data["parts"] else guide.READ_ME_FLOWS)
    return _write({Path(target): (json_text if kind == "json" else toml_text)(data).encode()}, target)


def save_tables(tables: dict[str, WrittenTable], target: Target, read_me: list[str]) -> list[Path]:
    if format_of(target) == "csv":
        return _write({Path(target, f"{title}.csv"): table_bytes(table) for title, table in tables.items()}, target)
    from tbsmip.files.writing.workbook import workbook_bytes

    try:
        content = workbook_bytes(tables, read_me)
    except InputError as error:
        raise InputError(f"{target}: {error}") from None
    return _write({Path(target): content}, target)


def _write(contents: dict[Path, bytes], target: Target) -> list[Path]:
    if any(len(content) > input_limits.MAX_FILE_BYTES for content in contents.values()):
        raise InputError(
            f"{target}: it would be over the limit of {input_limits.MAX_FILE_BYTES:,} bytes; use a smaller plant"
        )
    if format_of(target) == "csv":
        with contextlib.suppress(OSError):  # Writing the first file then says what is wrong.
            Path(target).mkdir()
    # A table of the plant that was there before would be read as part of this one.
    write_files(contents, remove=[path for path in files_of(target) if path not in contents and path.is_file()])
    return list(contents)
