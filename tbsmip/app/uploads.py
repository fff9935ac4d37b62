"""Keep the files that are dropped on the page, and tell which of them is the plant."""

import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from werkzeug.datastructures import FileStorage

from tbsmip.errors import InputError, quote
from tbsmip.plant.input_limits import MAX_FILE_BYTES
from tbsmip.text import quote_some

MOST_BYTES = MAX_FILE_BYTES
_MOST_FILES = 100
LIMIT_IN_WORDS = f"{MOST_BYTES // 1_000_000} MB in {_MOST_FILES} files"

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]')
_WORKBOOKS = (".xlsx", ".xlsm")


def save_uploads(files: Sequence[FileStorage], folder: Path) -> Path:
    """Write the files into a new folder, and return the plant: one of them, or else the folder.

    Raises:
        InputError: If there are none or too many, or if it is not clear which is the plant.
    """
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
    return _plant_in(folder)


def _plain_name(sent: str) -> str:
    """The name without any folder. Letters of all scripts stay, as a CSV file's name says which table it holds."""
    name = _NOT_IN_A_NAME.sub("_", PureWindowsPath(sent).name).rstrip(". ")
    if not name or PureWindowsPath(name).is_reserved():
        raise InputError(f"{quote(sent)}: this cannot be a file's name; give it another")
    return name


def _plant_in(folder: Path) -> Path:
    """A document may name workbooks and CSV files, and a workbook a CSV file. So they count in that order."""
    files = sorted(folder.iterdir())
    documents = [file for file in files if _is_a_document(file)]
    workbooks = [file for file in files if file.suffix.lower() in _WORKBOOKS]
    if any(file.name.lower() == "settings.csv" for file in files):
        workbooks = []
    plants = documents or workbooks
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
