"""Answers go to standard output; messages and progress go to standard error."""

import contextlib
import io
import json
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TextIO

from tbsmip.errors import InputWarning
from tbsmip.text import printable

# Exit statuses.
NO_ANSWER = 1
CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def tell(kind: str, messages: Iterable[object]) -> None:
    """Print each message on standard error, after its kind, such as "warning"."""
    for message in messages:
        print(f"{kind}: {printable(str(message))}", file=sys.stderr)


def tell_again(kind: str, messages: Iterable[str]) -> None:
    """Repeat on standard error what an answer has just shown, unless both are read in the same place."""
    if not _outputs_share_a_reader():
        tell(kind, messages)


def _outputs_share_a_reader() -> bool:
    with contextlib.suppress(OSError, ValueError):  # A stream need not have a file behind it.
        if os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno()):
            return True
    return sys.stdout.isatty() and sys.stderr.isatty()


def set_encodings() -> None:
    """Files and pipes get UTF-8, whatever the code page. A terminal keeps its own, which a name may not fit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def print_json(data: Mapping[str, object]) -> None:
    print(json.dumps(data, allow_nan=False))


@contextlib.contextmanager
def told_warnings() -> Iterator[list[str]]:
    """Print each `InputWarning` as it comes, and add it to the list that is yielded."""
    told: list[str] = []
    show_other = warnings.showwarning

    def show(
        message: Warning | str,
        category: type[Warning],
        filename: str,
        lineno: int,
        file: TextIO | None = None,
        line: str | None = None,
    ) -> None:
        if issubclass(category, InputWarning):
            told.append(str(message))
            tell("warning", [message])
        else:
            show_other(message, category, filename, lineno, file, line)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield told
