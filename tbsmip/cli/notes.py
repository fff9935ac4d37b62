"""Warnings about input files, shown as plain messages."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

from tbsmip.cli.terminal import tell
from tbsmip.files.notes import InputWarning


@contextlib.contextmanager
def told_warnings() -> Iterator[list[str]]:
    """Print each `InputWarning` as it comes, and add it to the list that is yielded."""
    told: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if issubclass(category, InputWarning):
            told.append(str(message))
            tell("warning", told[-1:])
        else:
            show_other(message, category, *rest)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield told
