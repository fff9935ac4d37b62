"""Words an error that a user's own code has raised, with its place in that code."""

import contextlib
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

from tbsmip.errors import InputError
from tbsmip.studies.running.own_modules import is_own_module

# An error's message may hold a whole array.
_LONGEST_MESSAGE = 300
# What cloudpickle puts for the file of code that it has sent to a worker.
_SENT_CODE = "<dynamic-code>"


def error_in_words(error: BaseException) -> str:
    """As in "ZeroDivisionError: division by zero (mine.py, line 12, in walk)".

    The place is the last one in the user's own code that the error passed, or else where it arose.
    """
    steps = _own_steps(error) or _steps(error)
    frame, line = steps[-1]
    code = frame.f_code
    file = Path(code.co_filename).name
    if file == _SENT_CODE:
        file = f"module {frame.f_globals.get('__name__')}"
    place = f"{file}, line {line}, in {code.co_name}"
    message = " ".join(str(error).split())[:_LONGEST_MESSAGE]
    cause = f"{type(error).__name__}: {message}" if message else type(error).__name__
    return f"{cause} ({place})"


def is_misuse(error: InputError) -> bool:
    """Whether this package refused what a user's code asked of it. An error which that code raises itself is not."""
    own_steps = _own_steps(error)
    return bool(own_steps) and own_steps[-1] != _steps(error)[-1]


@contextlib.contextmanager
def naming_own_errors() -> Iterator[None]:
    """Turn an error that passes through a user's code into an `InputError` that gives its place there."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) or not _own_steps(error):
            raise
        raise InputError(f"your code raised {error_in_words(error)}; mend it") from error


def _steps(error: BaseException) -> list[tuple[FrameType, int]]:
    """The frames and lines from where an error was caught down to where it arose."""
    return list(traceback.walk_tb(error.__traceback__))


def _own_steps(error: BaseException) -> list[tuple[FrameType, int]]:
    return [(frame, line) for frame, line in _steps(error) if is_own_module(frame.f_globals.get("__name__", ""))]
