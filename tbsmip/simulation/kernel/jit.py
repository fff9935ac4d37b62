"""Compilation by numba. Where there is no numba, the same code runs as plain Python."""

import contextlib
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

try:
    import numba
    from numba.core import event
except ImportError:
    numba = None

Function = TypeVar("Function", bound=Callable[..., Any])

IS_COMPILED = numba is not None and not numba.config.DISABLE_JIT

# The loop allocates nothing, and counting references to its arrays would take most of its time.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def inlined(function: Function) -> Function:
    """Mark a step of the event loop."""
    if numba is None:
        return function
    return numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def shared(function: Function) -> Function:
    """Mark a step that takes only numbers, and is too long to copy to each place that calls it."""
    if numba is None:
        return function
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def compiled(function: Function) -> Function:
    """Compile a function to run without the interpreter's lock, and keep the result on disk if possible."""
    if numba is None:
        return function
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder is writable.
        return numba.njit(nogil=True, **_OPTIONS)(function)


def source_digest() -> str:
    """A fingerprint of the modules that the loop is compiled from."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@contextlib.contextmanager
def on_compiling(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` once if the block has to compile, rather than load from the cache."""
    if numba is None:
        yield
        return

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
