"""Issue what a reader had to assume as warnings."""

import contextlib
import warnings
from collections.abc import Iterator

from tbsmip.errors import InputWarning

# A warning points past this function, contextlib and the public function, at the user's own line.
_USERS_FRAME = 4


@contextlib.contextmanager
def noting() -> Iterator[list[str]]:
    """Yield a list for notes, and then issue each as an `InputWarning`: after an error too, which it may explain."""
    notes: list[str] = []
    try:
        yield notes
    finally:
        for note in dict.fromkeys(notes):
            warnings.warn(note, InputWarning, stacklevel=_USERS_FRAME)
