"""What a reader had to assume is never left unsaid."""

import contextlib
import warnings
from collections.abc import Iterator

from tbsmip.errors import InputWarning


@contextlib.contextmanager
def noting() -> Iterator[list[str]]:
    """Yield a list of notes, and warn the caller's caller of each: after an error too, which a note may explain."""
    notes: list[str] = []
    try:
        yield notes
    finally:
        for note in dict.fromkeys(notes):
            warnings.warn(note, InputWarning, stacklevel=4)
