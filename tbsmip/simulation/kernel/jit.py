"""Compilation by numba. Where there is no numba, the same code runs as plain Python."""

import contextlib
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

try:
    import numba
    from numba.core import event

    from tbsmip.simulation.kernel.jit_cache import RepairingCache

    WHY_NOT_COMPILED = "NUMBA_DISABLE_JIT is set" if numba.config.DISABLE_JIT else None
except Exception as error:  # A library that fails to load raises OSError, and a mismatched one may raise anything.
    WHY_NOT_COMPILED = f"numba cannot be imported ({error})"

Function = TypeVar("Function", bound=Callable[..., object])

IS_COMPILED = WHY_NOT_COMPILED is None

# The loop allocates nothing, and counting references to its arrays would take most of its time.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def inlined(function: Function) -> Function:
    """Mark a step of the event loop, which is compiled into each place that calls it."""
    if not IS_COMPILED:
        return function
    return numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def shared(function: Function) -> Function:
    """Mark a step that takes only numbers, and is too long to copy to each place that calls it."""
    if not IS_COMPILED:
        return function
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def compiled(function: Function) -> Function:
    """Compile a function to run without the interpreter's lock, and keep the result on disk if possible."""
    if not IS_COMPILED:
        return function
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # No folder is writable.
        dispatcher._cache = RepairingCache(function)
    return dispatcher


def source_digest() -> int:
    """A fingerprint of the modules that the loop is compiled from."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(file.read_bytes())
    return int.from_bytes(digest.digest()[:7])  # Seven bytes fit a signed 64-bit integer.


@contextlib.contextmanager
def on_compiling(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` once if the block has to compile, rather than load from the cache."""
    if not IS_COMPILED:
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
