"""Write a plant to a file or a folder."""

import contextlib
import os
from pathlib import Path
from typing import Literal

from tbsmip.errors import InputError, quote
from tbsmip.files.writing import guide
from tbsmip.files.writing.csv_files import csv_bytes
from tbsmip.files.writing.documents import json_text, toml_text
from tbsmip.files.writing.plant_tables import TITLES, WrittenTable, plant_tables
from tbsmip.output import write_files
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data

Target = str | os.PathLike[str]
Format = Literal["toml", "json", "xlsx", "csv"]

_FORMAT_OF_SUFFIX: dict[str, Format] = {".toml": "toml", ".json": "json", ".xlsx": "xlsx"}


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
    """A plant as the text of a TOML or JSON file."""
    data = plant.to_dict()
    return json_text(data) if as_json else toml_text(data)


def format_of(target: Target) -> Format:
    """The format that a target's name asks for, which is "csv" for a folder. Raises `InputError` for any other."""
    suffix = Path(target).suffix.lower()
    ends_like_a_folder = os.fspath(target).endswith(("/", os.sep))
    if not suffix or ends_like_a_folder or os.path.isdir(target):
        return "csv"
    if suffix not in _FORMAT_OF_SUFFIX:
        remedy = "use .toml, .json or .xlsx, or a folder's name for CSV files"
        raise InputError(f"{target}: a plant cannot be written as one {quote(suffix)} file; {remedy}")
    return _FORMAT_OF_SUFFIX[suffix]


def files_of(target: Target) -> list[Path]:
    """The files that saving to `target` may write or remove."""
    if format_of(target) == "csv":
        return [_csv_path(target, title) for title in TITLES]
    return [Path(target)]


def save_data(data: Data, target: Target) -> list[Path]:
    """Write a plant's data as `save` does, and return the files that were written."""
    kind = format_of(target)
    if kind in ("csv", "xlsx"):
        read_me = guide.READ_ME if data["parts"] else guide.READ_ME_FLOWS
        return save_tables(plant_tables(data), target, read_me)
    text = json_text(data) if kind == "json" else toml_text(data)
    return _write({Path(target): text.encode()}, target)


def save_tables(tables: dict[str, WrittenTable], target: Target, read_me: list[str]) -> list[Path]:
    """Write tables as a folder of CSV files, or as a workbook that opens with `read_me`. Returns the files."""
    contents = {}
    if format_of(target) == "csv":
        for title, table in tables.items():
            contents[_csv_path(target, title)] = csv_bytes(table.without_folded_columns())
    else:
        from tbsmip.files.writing.workbook import workbook_bytes

        try:
            contents[Path(target)] = workbook_bytes(tables, read_me)
        except InputError as error:
            raise InputError(f"{target}: {error}") from None
    return _write(contents, target)


def _csv_path(folder: Target, title: str) -> Path:
    return Path(folder, f"{title}.csv")


def _write(contents: dict[Path, bytes], target: Target) -> list[Path]:
    limit = input_limits.MAX_FILE_BYTES
    if any(len(content) > limit for content in contents.values()):
        raise InputError(f"{target}: it would be over the limit of {limit:,} bytes; use a smaller plant")
    if format_of(target) == "csv":
        with contextlib.suppress(OSError):  # Writing the first file then says what is wrong.
            Path(target).mkdir()
    # A table of the plant that was there before would be read as part of this one.
    stale = [path for path in files_of(target) if path not in contents and path.is_file()]
    write_files(contents, remove=stale)
    return list(contents)
