"""Output files are written whole or not at all."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from tbsmip.errors import InputError


@contextlib.contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """Yield a path to write to, with the same suffix. It takes the target's place only if the block succeeds."""
    place = target.resolve()
    draft = place.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield draft
        if place.exists():
            shutil.copymode(place, draft)
        os.replace(draft, place)
    except OSError as error:
        raise InputError(f"{target}: cannot write it ({error.strerror or error}); choose another path") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def refuse_to_overwrite(target: Path, force: bool) -> None:
    if target.exists() and not force:
        raise InputError(f"{target}: it exists already; pass --force to overwrite it, or choose another name")
