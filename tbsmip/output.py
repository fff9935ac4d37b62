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
        probe = _temporary_beside(place)
        probe.touch()
        probe.unlink()


@contextlib.contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """Yield a path to write to, with the same suffix. It takes the target's place only if the block succeeds."""
    check_writable(target)
    place = target.resolve()
    draft = _temporary_beside(place)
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
    with contextlib.ExitStack() as cleanup, contextlib.ExitStack() as undo:
        drafts = {}
        for target, content in contents.items():
            drafts[target] = _write_draft(target, content, cleanup)
        for target, draft in drafts.items():
            with _explained(target):
                place = target.resolve()
                backup = _back_up(place, cleanup)
                _replace(place, draft)
                undo.callback(_restore, place, backup)
        for target in remove:
            with _explained(target):
                backup = _back_up(target, cleanup)
                target.unlink()
                undo.callback(_restore, target, backup)
        undo.pop_all()  # Everything succeeded, so nothing is to be undone.


def refuse_to_overwrite(target: Path, force: bool) -> None:
    """Raise `InputError` if the target exists, unless the user passed --force."""
    if target.exists() and not force:
        raise InputError(f"{target}: it exists already; pass --force to overwrite it, or choose another name")


@contextlib.contextmanager
def _explained(target: Path) -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that says what to do."""
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        remedy = "choose another path"
        if isinstance(error, PermissionError) and os.path.isfile(target):
            remedy = f"if it is open in Excel or another program, close it, or else {remedy}"
        raise InputError(f"{target}: cannot write it ({reason}); {remedy}") from None


def _temporary_beside(place: Path) -> Path:
    """An unused hidden name in the same folder, from where a rename is atomic."""
    return place.with_name(f".{uuid.uuid4().hex}{place.suffix}")


def _write_draft(target: Path, content: bytes, cleanup: contextlib.ExitStack) -> Path:
    draft = _temporary_beside(target.resolve())
    cleanup.callback(_discard, draft)
    with _explained(target):
        draft.write_bytes(content)
    return draft


def _back_up(place: Path, cleanup: contextlib.ExitStack) -> Path | None:
    """Copy a file, if it exists, to a temporary one that lasts until the `cleanup`."""
    if not place.exists():
        return None
    backup = _temporary_beside(place)
    cleanup.callback(_discard, backup)
    shutil.copy2(place, backup)
    return backup


def _replace(place: Path, draft: Path) -> None:
    if place.exists():
        shutil.copymode(place, draft)
    os.replace(draft, place)


def _restore(place: Path, backup: Path | None) -> None:
    if backup is None:
        _discard(place)
    else:
        os.replace(backup, place)


def _discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
