"""Keep the files that are dropped on the page, and tell which of them is the plant."""

import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from werkzeug.datastructures import FileStorage

from tbsmip.app.settings import Settings, merged
from tbsmip.errors import InputError, quote
from tbsmip.plant.input_limits import MAX_FILE_BYTES
from tbsmip.text import quote_some

MOST_BYTES = MAX_FILE_BYTES
_MOST_FILES = 100
LIMIT_IN_WORDS = f"{MOST_BYTES // 1_000_000} MB in {_MOST_FILES} files"

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]')
_SETTINGS_FILE = "settings.csv"
_WORKBOOKS = (".xlsx", ".xlsm")
# A browser saves a second "jan.mapping.csv" as "jan.mapping (1).csv".
_MAPPING = re.compile(r"(?i).*\.mapping\b.*\.csv")


class Upload(NamedTuple):
    """The plant's file or folder, and the settings of the mappings that came with it."""

    source: Path
    settings: Settings


def save_uploads(files: Sequence[FileStorage], folder: Path, earlier: Path | None = None) -> Upload:
    """Write the files into a new folder, and find the plant: one of them, or else the folder.

    Args:
        files: What was dropped. A mapping among them counts whatever the plant's name is.
        folder: A path for the new folder.
        earlier: The uploaded plant that these files mend, if any. Those of its files that they do not replace are kept.

    Raises:
        InputError: If there are none or too many, or if it is not clear which is the plant.
    """
    _write(files, folder)
    settings = _take_mappings(folder)
    if earlier:
        return Upload(_mended(earlier, folder), settings)
    if not any(folder.iterdir()):
        raise InputError("a mapping is no plant; choose it together with the export that it is for")
    return Upload(_plant_in(folder), settings)


def _write(files: Sequence[FileStorage], folder: Path) -> None:
    chosen = [file for file in files if file.filename]
    if not chosen:
        raise InputError("no file was chosen; choose a workbook, a plant file, or all of a plant's CSV files")
    if len(chosen) > _MOST_FILES:
        raise InputError(f"{len(chosen):,} files are more than the limit of {_MOST_FILES}; choose only the plant's")
    folder.mkdir(parents=True)
    for file in chosen:
        name = _plain_name(file.filename or "")
        try:
            with (folder / name).open("xb") as target:
                file.save(target)
        except OSError as error:
            raise InputError(f"{quote(name)}: cannot keep it ({error.strerror}); give it another name") from None


def _take_mappings(folder: Path) -> Settings:
    """The settings of the folder's mappings, which are then removed from it."""
    from tbsmip.files.tables.mapping import mapping_as_text

    paths = [path for path in folder.iterdir() if _MAPPING.fullmatch(path.name)]
    paths.sort(key=lambda path: path.stem)  # "jan.mapping-2" counts above "jan.mapping".
    try:
        settings = merged(*map(mapping_as_text, paths))
    except InputError as error:
        raise InputError(*[problem.replace(f"{folder}{os.sep}", "") for problem in error.problems]) from None
    for path in paths:
        path.unlink()
    return settings


def _mended(earlier: Path, folder: Path) -> Path:
    """The plant that the files in `folder` give, with those of the `earlier` plant that they do not replace."""
    if _is_another_plant(earlier, folder):
        source = _plant_in(folder)
        if source.is_dir():
            return source  # It would read any earlier table as its own.
    else:
        source = folder if earlier.is_dir() else folder / earlier.name

    new_names = {path.name for path in folder.iterdir()}
    earlier_folder = earlier if earlier.is_dir() else earlier.parent
    for path in earlier_folder.iterdir():
        if path.name not in new_names:
            shutil.copy(path, folder)
    return source


def _is_another_plant(earlier: Path, folder: Path) -> bool:
    """Whether the folder's files are a plant of their own, and not some of the `earlier` one's."""
    if plants := _plant_files(folder):
        return not _names_all(earlier, plants)
    files = list(folder.iterdir())
    if len(files) < 2:
        return False
    if earlier.is_dir():
        return any(file.name.lower() == _SETTINGS_FILE for file in files)
    return not _names_all(earlier, files)


def _names_all(plant: Path, files: list[Path]) -> bool:
    """Whether a plant is a document that points to these files."""
    if not (plant.is_file() and _is_a_document(plant)):
        return False
    text = plant.read_text(encoding="utf-8", errors="replace")
    return all(file.name in text for file in files)


def _plain_name(sent: str) -> str:
    """The name without any folder. Letters of all scripts stay, as a CSV file's name says which table it holds."""
    name = _NOT_IN_A_NAME.sub("_", PureWindowsPath(sent).name).rstrip(". ")
    if not name or PureWindowsPath(name).is_reserved():
        raise InputError(f"{quote(sent)}: this cannot be a file's name; give it another")
    return name


def _plant_files(folder: Path) -> list[Path]:
    """A document may name workbooks and CSV files, and a workbook a CSV file. So they count in that order."""
    files = sorted(folder.iterdir())
    documents = [file for file in files if _is_a_document(file)]
    if documents or any(file.name.lower() == _SETTINGS_FILE for file in files):
        return documents
    return [file for file in files if file.suffix.lower() in _WORKBOOKS]


def _plant_in(folder: Path) -> Path:
    files = list(folder.iterdir())
    plants = _plant_files(folder)
    if len(plants) > 1:
        names = quote_some([file.name for file in plants])
        raise InputError(f"{names}: each may be a plant; choose one at a time, with the files that it names")
    if plants:
        return plants[0]
    is_one_other_file = len(files) == 1 and files[0].suffix.lower() != ".csv"
    return files[0] if is_one_other_file else folder


def _is_a_document(file: Path) -> bool:
    """A JSON file may also be a layout, which a plant names for its distances."""
    suffix = file.suffix.lower()
    return suffix == ".toml" or (suffix == ".json" and b'"layouts"' not in file.read_bytes())
