"""On a busy machine BLAS's threads wait for each other, and make a solver's small products many times slower."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np  # noqa: F401  Its BLAS must be loaded before the libraries are listed.
from threadpoolctl import ThreadpoolController


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """A library that has one thread is left alone, so that calls which overlap in time restore the right number."""
    changed = [(library, threads) for library in _libraries() if (threads := library.num_threads or 1) > 1]
    for library, _ in changed:
        library.set_num_threads(1)
    try:
        yield
    finally:
        for library, threads in changed:
            library.set_num_threads(threads)


@functools.cache
def _libraries() -> tuple[Any, ...]:
    """Listing them takes longer than a small proof."""
    return tuple(ThreadpoolController().select(user_api="blas").lib_controllers)
