"""Read a plant's files and validate what they hold, so that all their faults are reported at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError
from tbsmip.files.assembly import assemble
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.values import REPORTED, Unreadable, complaint
from tbsmip.plant.faults import Fault, KeyPath, PlantError
from tbsmip.plant.plant import Plant


@dataclass(frozen=True)
class PlantFile:
    """A plant, the data that it was made from, and all the files that were read."""

    plant: Plant
    given: dict[str, Any]
    files: list[Path]

    def to_dict(self) -> dict[str, Any]:
        """The plant's data, but with each `utilization` as it was given and not as a time."""
        data = self.plant.to_dict()
        for station, given in zip(data["stations"], self.given["stations"], strict=True):
            if "utilization" in given:
                station.pop("time", None)
                station["utilization"] = float(given["utilization"])
        return data


def read_plant(path: Path, notes: list[str]) -> PlantFile:
    """Adds to `notes` whatever had to be assumed, even if the reading then fails."""
    with Reading(path, notes) as reading:
        data = assemble(reading)
    if marks := _decimal_marks(reading):
        with Reading(path, notes, marks) as reading:
            data = assemble(reading)
    if data.get("name") is None:
        data["name"] = _default_name(path)
    try:
        plant = Plant(**data).with_floor(reading.floor)
    except PlantError as error:
        raise InputError(*reading.problems, *_located(error.faults, data, reading)) from None
    if reading.problems:
        raise InputError(*reading.problems)
    return PlantFile(plant, data, reading.files)


def _default_name(path: Path) -> str:
    name = path.resolve().name if path.is_dir() else path.stem
    return name.encode("utf-8", "replace").decode()  # A path need not be valid text.


def _decimal_marks(reading: Reading) -> dict[str, frozenset[str]]:
    """The marks that the other numbers show, for each sheet in which that changes how 1,234 or 1.234 is read."""
    changed = {}
    for label, notation in reading.notations.items():
        family = [each.seen for each in reading.notations.values() if each.family == notation.family]
        marks = frozenset(notation.seen or set().union(*family))
        before, after = (
            [notation.decimal_mark(each, known) for each in notation.doubted] for known in (notation.marks, marks)
        )
        if before != after and not notation.is_stated:
            changed[label] = marks
            if not notation.seen and all(after):
                what = f'its decimal mark is taken to be "{after[0]}", as in the other tables'
                reading.notes.append(f"{label}: {what}; set decimal_mark to be sure")
    return changed


def _located(faults: tuple[Fault, ...], data: dict[str, Any], reading: Reading) -> Iterator[str]:
    for fault in faults:
        value = _value_at(data, fault.path)
        is_overflow = not fault.path and bool(reading.problems)  # Its count would include faults that are not shown.
        if value is not REPORTED and fault.path not in reading.settled and not is_overflow:
            what = complaint(value, "") if isinstance(value, Unreadable) else fault.what
            yield f"{reading.place(fault.path)}: {fault.where}: {what}"


def _value_at(data: Any, path: KeyPath) -> Any:
    try:
        for key in path:
            data = data[key]
    except (LookupError, TypeError):
        return None
    return data
