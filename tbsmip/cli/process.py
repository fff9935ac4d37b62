"""Settings for a process that runs one command and ends."""

import atexit
import gc
import os

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def tune_process() -> None:
    """Spare the time that a short command would spend around its work. Call it before NumPy is imported."""
    # The matrices are small, and OpenBLAS's threads spin on every core from the moment that it is loaded.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and what is left at the end need not be searched for cycles.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
