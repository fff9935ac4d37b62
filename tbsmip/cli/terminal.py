"""Answers go to standard output; messages and progress go to standard error."""

import contextlib
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from tbsmip.text import printable

NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130


def tell(kind: str, messages: Iterable[str]) -> None:
    for message in messages:
        print(f"{kind}: {printable(message)}", file=sys.stderr)


def tell_again(kind: str, messages: Iterable[str]) -> None:
    """Repeat on standard error what an answer has just shown, unless both are read in the same place."""
    try:
        is_one_place = os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        is_one_place = False
    if not is_one_place and not (sys.stdout.isatty() and sys.stderr.isatty()):
        tell(kind, messages)


def set_encodings() -> None:
    """Files and pipes get UTF-8, whatever the code page. A terminal keeps its own, which a name may not fit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(data, allow_nan=False))


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float | None, str], None]]:
    """Yield a function that shows the share done, or None if that is unknown, and a note. Silent off a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    note = TextColumn("{task.fields[note]}", markup=False)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    hidden = not console.is_terminal
    with Progress(*columns, note, console=console, transient=True, redirect_stdout=False, disable=hidden) as bar:
        task = bar.add_task(printable(title), total=None, note="")
        yield lambda done, text: bar.update(
            task, total=None if done is None else 1, completed=done, note=printable(text)
        )
