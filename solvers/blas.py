"""On a busy machine BLAS's threads wait for each other, and make a solver's small products many times slower."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Protocol

import numpy as np  # noqa: F401  Its BLAS must be loaded before the libraries are listed.
from threadpoolctl import ThreadpoolController


class _Library(Protocol):
    """What is used of threadpoolctl's controller of one library."""

    num_threads: int | None

    def set_num_threads(self, num_threads: int) -> None: ...


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread within the block.

    A library that has one thread is left alone, so that calls which overlap in time restore the right number.
    """
    changed = []
    for library in _libraries():
        threads = library.num_threads or 1
        if threads > 1:
            changed.append((library, threads))
            library.set_num_threads(1)
    try:
        yield
    finally:
        for library, threads in changed:
            library.set_num_threads(threads)


@functools.cache
def _libraries() -> tuple[_Library, ...]:
    """The BLAS libraries that are loaded. They are listed once, as that takes longer than a small proof."""
    blas = ThreadpoolController().select(user_api="blas")
    return tuple(blas.lib_controllers)
