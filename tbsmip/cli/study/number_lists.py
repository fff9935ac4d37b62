"""Lists as a user types them: 2,4,6-8."""

import re
from typing import Any

from tbsmip.errors import InputError, quote

_LONGEST_RANGE = 100_000


def split_words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def parse_numbers(flag: str, text: str | None) -> list[Any] | None:
    if text is None:
        return None
    return [number for word in split_words(text) for number in _numbers_in(flag, word)]


def _numbers_in(flag: str, word: str) -> list[float]:
    if span := re.fullmatch(r"(\d{1,9})(?:-|\.\.|:)(\d{1,9})", word):
        numbers = range(int(span[1]), int(span[2]) + 1)
        if 0 < len(numbers) <= _LONGEST_RANGE:
            return list(numbers)
    try:
        return [int(word) if word.isdigit() else float(word)]
    except ValueError:
        raise InputError(f"{flag}: found {quote(word)}; give numbers or rising ranges, as in 2,4,6-8") from None
