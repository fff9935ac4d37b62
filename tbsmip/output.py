"""Output files are written whole or not at all."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tbsmip.errors import InputError


def check_writable(target: Path) -> None:
    """Find out, before a long run, whether its output can be written. Changes nothing.

    Raises:
        InputError: If the file is locked, as by Excel, or its folder is missing or closed.
    """
    with _explained(target):
        place = target.resolve()
        if place.is_file() or place.is_dir():
            place.open("r+b").close()
        probe = _beside(place)
        probe.touch()
        probe.unlink()


@contextlib.contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """Yield a path to write to, with the same suffix. It takes the target's place only if the block succeeds."""
    check_writable(target)
    place = target.resolve()
    draft = _beside(place)
    try:
        with _explained(target):
            yield draft
            _replace(place, draft)
    finally:
        _discard(draft)


def write_files(contents: Mapping[Path, bytes], remove: Sequence[Path] = ()) -> None:
    """Write some files and remove others. If one of them fails, all stay as they were."""
    for target in (*contents, *remove):
        check_writable(target)
    with contextlib.ExitStack() as tidy, contextlib.ExitStack() as undo:
        drafts = {target: _beside(target.resolve()) for target in contents}
        for target, draft in drafts.items():
            tidy.callback(_discard, draft)
            with _explained(target):
                draft.write_bytes(contents[target])
        for target in (*contents, *remove):
            with _explained(target):
                place = target.resolve() if target in drafts else target
                earlier = _beside(place) if place.exists() else None
                if earlier:
                    tidy.callback(_discard, earlier)
                    shutil.copy2(place, earlier)
                if target in drafts:
                    _replace(place, drafts[target])
                else:
                    place.unlink()
                undo.callback(_restore, place, earlier)
        undo.pop_all()


def refuse_to_overwrite(target: Path, force: bool) -> None:
    if target.exists() and not force:
        raise InputError(f"{target}: it exists already; pass --force to overwrite it, or choose another name")


@contextlib.contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_locked = isinstance(error, PermissionError) and os.path.isfile(target)
        remedy = "if it is open in Excel or another program, close it, or else choose" if is_locked else "choose"
        raise InputError(f"{target}: cannot write it ({error.strerror or error}); {remedy} another path") from None


def _beside(place: Path) -> Path:
    return place.with_name(f".{uuid.uuid4().hex}{place.suffix}")


def _replace(place: Path, draft: Path) -> None:
    if place.exists():
        shutil.copymode(place, draft)
    os.replace(draft, place)


def _restore(place: Path, earlier: Path | None) -> None:
    if earlier is None:
        _discard(place)
    else:
        os.replace(earlier, place)


def _discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
