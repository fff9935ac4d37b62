"""Reads the values of flags that are more than a number: sizes, shares, ranges of numbers and KEY=VALUE settings."""

import json
import re
from typing import Any

import typer

from tbsmip.errors import InputError, quote

_RANGE = re.compile(r"(?P<first>\d{1,9})(?:-|\.\.|:)(?P<last>\d{1,9})")
# A range is written out as a list, so a slip of the finger must not fill the memory.
_LONGEST_RANGE = 100_000


def split_words(text: str) -> list[str]:
    """Split at commas and spaces."""
    return text.replace(",", " ").split()


def parse_sizes(flag: str, text: str | None) -> int | list[int] | None:
    """Read one size for all part types, or a list of sizes. None stands for a flag that is left out."""
    if text is None:
        return None
    words = split_words(text.strip("[]() "))
    try:
        sizes = [int(word) for word in words]
    except ValueError:
        raise InputError(f"{flag}: found {quote(text)}; give whole numbers with commas, as in 2,3,3") from None
    return sizes[0] if len(sizes) == 1 else sizes


def parse_devices(text: str) -> int | dict[str, int]:
    """Read the size of a plant's only fleet, or sizes by name, as in AMR=3,Forklift=2."""
    try:
        if "=" not in text:
            return int(text)
        pairs = [pair.rsplit("=", 1) for pair in text.split(",")]
        sizes = {name.strip(): int(size) for name, size in pairs}
    except ValueError:
        remedy = "give a whole number, or one for each fleet, as in AMR=3,Forklift=2"
        raise typer.BadParameter(f"found {quote(text)}; {remedy}") from None
    if len(sizes) < len(pairs):
        raise typer.BadParameter(f"found {quote(text)}, which names a fleet twice; keep one")
    return sizes


def parse_share(flag: str, text: str | None) -> float | None:
    """Read a share, as in 0.1 or 10%. None stands for a flag that is left out."""
    if text is None:
        return None
    word = text.strip()
    try:
        value = float(word.removesuffix("%"))
    except ValueError:
        raise InputError(f"{flag}: found {quote(text)}; give a share, as in 0.1 or 10%") from None
    return value / 100 if word.endswith("%") else value


def parse_numbers(flag: str, text: str | None) -> list[Any] | None:
    """Read numbers and ranges, as in 2,4,6-8. Whether they must be whole is for the study to check."""
    if text is None:
        return None
    numbers = []
    for word in split_words(text):
        numbers += _numbers_in(flag, word)
    return numbers


def _numbers_in(flag: str, word: str) -> list[float]:
    ends = _RANGE.fullmatch(word)
    if ends:
        first = int(ends["first"])
        last = int(ends["last"])
        numbers = range(first, last + 1)
        if 0 < len(numbers) <= _LONGEST_RANGE:
            return list(numbers)
    try:
        number = int(word) if word.isdigit() else float(word)
    except ValueError:
        raise InputError(f"{flag}: found {quote(word)}; give numbers or rising ranges, as in 2,4,6-8") from None
    return [number]


def parse_settings(pairs: list[str]) -> dict[str, object]:
    """Read KEY=VALUE pairs. A value is a number, true or false where it can be, and else text."""
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set: found {quote(pair)}; write KEY=VALUE, as in population=100")
        name = key.strip().replace("-", "_")
        try:
            settings[name] = json.loads(value)
        except ValueError:
            settings[name] = value
    return settings
