"""Runs a study's jobs: those that the cache lacks, on all cores or on a cluster."""

import contextlib
import json
import os
import queue
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.studies.running import executors
from tbsmip.studies.running.cache import Cache, default_folder
from tbsmip.studies.running.job import Job, Output, code_fingerprint, perform, plant_fingerprint

# Starting the workers takes about this long, so a shorter study is quicker without them.
_SECONDS_ALONE = 1.0
_MOST_WORKERS = 1_024
_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass(frozen=True)
class Runner:
    """How a study is run, which has no effect on what it finds.

    Attributes:
        workers: The number of processes: all cores by default, and 1 for none but the caller's.
        scheduler: The address of a Dask scheduler to use instead.
        cache: The folder for finished runs: True for the usual one, False for none.
        callback: Called as `callback(done, total)` after each finished run. The total may grow.

    Raises:
        InputError: If `workers` is no whole number, `scheduler` is no address, or both are given.
    """

    workers: int | None = None
    scheduler: str | None = None
    cache: bool | str | os.PathLike[str] = True
    callback: Callable[[int, int], object] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            object.__setattr__(self, "workers", whole_number("workers", self.workers, most=_MOST_WORKERS))
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler.strip()):
            raise InputError(f"scheduler: found {quote(self.scheduler)}; give an address, as in tcp://127.0.0.1:8786")
        if self.scheduler is not None and self.workers is not None:
            raise InputError("workers: a cluster has its own; leave out either workers or scheduler")


class Campaign(contextlib.ExitStack):
    """The runs of one study. Its workers start when first needed, and serve every call of `run`."""

    def __init__(self, runner: Runner | None) -> None:
        super().__init__()
        self._runner = runner = runner or Runner()
        self._cache = Cache(default_folder() if runner.cache is True else Path(runner.cache)) if runner.cache else None
        self._executor: Executor | None = None
        self._seconds_alone = 0.0
        self._done = 0
        self.total = 0
        self.reused = 0

    @property
    def warnings(self) -> list[str]:
        return [self._cache.trouble] if self._cache and self._cache.trouble else []

    def run(self, jobs: Sequence[Job[Output]]) -> list[Output]:
        """The jobs' outputs, in their order. Each is kept as soon as it arrives."""
        keys = self._keys(jobs)
        outputs = [self._cache.read(key) if self._cache and key else None for key in keys]
        missing = deque(index for index, output in enumerate(outputs) if output is None)
        self.total += len(jobs)
        self.reused += len(jobs) - len(missing)
        self._advance(len(jobs) - len(missing))
        for index, text in self._perform(jobs, missing):
            outputs[index] = json.loads(text)
            if self._cache and (key := keys[index]):
                self._cache.write(key, outputs[index])
            self._advance(1)
        return [job.restore(output) for job, output in zip(jobs, outputs, strict=True)]

    def _keys(self, jobs: Sequence[Job[Any]]) -> list[str | None]:
        if self._cache is None:
            return [None] * len(jobs)
        plants = {id(job.plant): job.plant for job in jobs}
        digests = {identity: plant_fingerprint(plant) for identity, plant in plants.items()}
        return [job.key(digests[id(job.plant)]) for job in jobs]

    def _perform(self, jobs: Sequence[Job[Any]], missing: deque[int]) -> Iterator[tuple[int, str]]:
        code = code_fingerprint()
        while missing and self._stays_here(len(missing)):
            index, began = missing.popleft(), time.perf_counter()
            with _ctrl_c_gets_through():
                text = perform(jobs[index], code)
            self._seconds_alone += time.perf_counter() - began
            yield index, text
        if missing:
            executor = self._started()
            futures = {executor.submit(perform, jobs[index], code): index for index in missing}
            for future in _as_finished(list(futures)):
                yield futures[future], future.result()

    def _stays_here(self, jobs_left: int) -> bool:
        if self._runner.scheduler is not None or self._executor is not None:
            return False
        if self._runner.workers is not None:
            return self._runner.workers == 1
        return jobs_left == 1 or self._seconds_alone < _SECONDS_ALONE or executors.usable_cores() == 1

    def _started(self) -> Executor:
        if self._executor is None:
            address, workers = self._runner.scheduler, self._runner.workers
            pool = executors.cluster(address) if address else executors.local_pool(workers or executors.usable_cores())
            self._executor = self.enter_context(pool)
        return self._executor

    def _advance(self, runs: int) -> None:
        self._done += runs
        if self._runner.callback is not None:
            self._runner.callback(self._done, self.total)


def _as_finished(futures: Sequence[Future[str]]) -> Iterator[Future[str]]:
    """Wait in short slices: on Windows, Ctrl-C does not end a wait that has no time limit."""
    finished: queue.SimpleQueue[Future[str]] = queue.SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left:
        try:
            future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            continue
        left -= 1
        yield future


@contextlib.contextmanager
def _ctrl_c_gets_through() -> Iterator[None]:
    """A solve takes Ctrl-C as a request for its best answer so far. A study must stop, and not keep that answer."""
    previous, pressed = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return

    def note(number: int, frame: Any) -> None:
        pressed.append(number)
        previous(number, frame)

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed:
        raise KeyboardInterrupt
