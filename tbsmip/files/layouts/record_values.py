"""Read the names and numbers in the records of aisles, coordinates and layouts."""

import math
from typing import TypeGuard

from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.layouts.distance_source import DistanceOptions
from tbsmip.files.reading.context import Reading
from tbsmip.files.tables.records import Record
from tbsmip.plant import input_limits
from tbsmip.plant.schema.values import as_name


def float_or_nan(text: str | None) -> float:
    """Parse a number that a program wrote. A missing or bad one gives NaN, which fails every check of a range."""
    try:
        return float(text or "")
    except ValueError:
        return math.nan


def is_within_limits(value: object) -> TypeGuard[float]:
    """Whether it is a number that is not too large for a plant, of either sign."""
    return is_number(value) and abs(value) <= input_limits.LARGEST_NUMBER


def read_name(record: Record, key: str, reading: Reading) -> str:
    """Return the name under this key. A missing one is reported."""
    name = as_name(record.values.get(key))
    if not isinstance(name, str) or not name:
        report_value(record, key, name, "a name", reading)
    return str(name)


def read_length(record: Record, key: str, options: DistanceOptions, reading: Reading, *, signed: bool = False) -> float:
    """Return the length under this key in the plant's unit. A bad one is reported, and read as 0.

    The `options` have the unit of a bare number. Only a `signed` length, such as a coordinate, may be negative.
    """
    value = reading.number(record.values.get(key), options.quantity, options.unit)
    if is_within_limits(value) and (signed or value >= 0):
        return float(value)
    needed = "a number" if signed else "a number, 0 or more"
    report_value(record, key, value, needed, reading)
    return 0.0


def report_value(record: Record, key: str, found: object, needed: str, reading: Reading) -> None:
    """Report that the value `found` under this key is not what is `needed`, such as "a name"."""
    what = complaint(found, needed)
    reading.report(f"{record.place(key)}: {key}: {what}")
