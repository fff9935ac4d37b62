"""Runs a study's jobs: those that the cache lacks, on all cores or on a cluster."""

import contextlib
import json
import os
import queue
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import TypeVar

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.studies.running import executors
from tbsmip.studies.running.cache import Cache, default_folder
from tbsmip.studies.running.fingerprints import code_fingerprint, plant_fingerprint
from tbsmip.studies.running.job import Job, Output, perform

Label = TypeVar("Label")

# Starting the workers takes about this long, so a shorter study is quicker without them.
_SECONDS_ALONE = 1.0
# A larger number is taken for a typing mistake.
_MOST_WORKERS = 1_024
# On Windows this is how long Ctrl-C may go unnoticed.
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
            workers = whole_number("workers", self.workers, most=_MOST_WORKERS)
            object.__setattr__(self, "workers", workers)
        if self.scheduler is None:
            return
        if not isinstance(self.scheduler, str) or not self.scheduler.strip():
            raise InputError(f"scheduler: found {quote(self.scheduler)}; give an address, as in tcp://127.0.0.1:8786")
        if self.workers is not None:
            raise InputError("workers: a cluster has its own; leave out either workers or scheduler")


class StudyRun(contextlib.ExitStack):
    """One study while it runs. Its workers start when they are first needed, and end with the `with` block.

    Attributes:
        total: The number of jobs that it has been given so far.
        reused: How many of those came from the cache.
    """

    def __init__(self, runner: Runner | None) -> None:
        super().__init__()
        self._runner = runner or Runner()
        self._cache = _cache_of(self._runner)
        self._executor: Executor | None = None
        self._seconds_alone = 0.0
        self._done = 0
        self.total = 0
        self.reused = 0

    @property
    def warnings(self) -> list[str]:
        """What went wrong with the cache, if anything."""
        if self._cache and self._cache.warning:
            return [self._cache.warning]
        return []

    def run(self, jobs: Sequence[Job[Output]]) -> list[Output]:
        """The jobs' outputs, in their order. Each is kept in the cache as soon as it arrives."""
        keys = self._keys(jobs)
        outputs = [self._read(key) for key in keys]
        missing = [index for index, output in enumerate(outputs) if output is None]
        reused = len(jobs) - len(missing)
        self.total += len(jobs)
        self.reused += reused
        self._report_progress(reused)

        for index, text in self._perform(jobs, missing):
            outputs[index] = json.loads(text)
            self._write(keys[index], outputs[index])
            self._report_progress(1)
        return [job.restore(output) for job, output in zip(jobs, outputs, strict=True)]

    def run_one(self, job: Job[Output]) -> Output:
        """The output of a single job."""
        (output,) = self.run([job])
        return output

    def run_by_key(self, jobs: Mapping[Label, Job[Output]]) -> dict[Label, Output]:
        """The jobs' outputs, under the jobs' own keys and in their order."""
        outputs = self.run(list(jobs.values()))
        return dict(zip(jobs, outputs, strict=True))

    def _keys(self, jobs: Sequence[Job[Output]]) -> list[str | None]:
        """Each job's key in the cache, or None if it is not to be kept."""
        if self._cache is None:
            return [None] * len(jobs)
        # Many jobs share one plant, whose fingerprint is worked out only once.
        fingerprints: dict[int, str] = {}
        keys = []
        for job in jobs:
            identity = id(job.plant)
            if identity not in fingerprints:
                fingerprints[identity] = plant_fingerprint(job.plant)
            keys.append(job.key(fingerprints[identity]))
        return keys

    def _read(self, key: str | None) -> object:
        if self._cache and key:
            return self._cache.read(key)
        return None

    def _write(self, key: str | None, output: object) -> None:
        if self._cache and key:
            self._cache.write(key, output)

    def _perform(self, jobs: Sequence[Job[Output]], indices: list[int]) -> Iterator[tuple[int, str]]:
        """Run the jobs of these indices, first here and then on workers. Yield each index with its output as JSON."""
        code = code_fingerprint()
        waiting = deque(indices)
        while waiting and self._runs_here(len(waiting)):
            index = waiting.popleft()
            yield index, self._perform_here(jobs[index], code)
        if not waiting:
            return

        executor = self._workers()
        futures = {}
        for index in waiting:
            future = executor.submit(perform, jobs[index], code)
            futures[future] = index
        for future in _as_finished(list(futures)):
            yield futures[future], future.result()

    def _perform_here(self, job: Job[Output], code: str) -> str:
        began = time.perf_counter()
        with _ctrl_c_gets_through():
            text = perform(job, code)
        self._seconds_alone += time.perf_counter() - began
        return text

    def _runs_here(self, jobs_left: int) -> bool:
        """Whether the next job is to run in this process."""
        runner = self._runner
        if runner.scheduler is not None or self._executor is not None:
            return False
        if runner.workers is not None:
            return runner.workers == 1
        if jobs_left == 1 or self._seconds_alone < _SECONDS_ALONE:
            return True
        return executors.usable_cores() == 1

    def _workers(self) -> Executor:
        """The cluster or the local pool, which the first call starts."""
        if self._executor is not None:
            return self._executor
        runner = self._runner
        if runner.scheduler:
            pool = executors.cluster(runner.scheduler)
        else:
            pool = executors.local_pool(runner.workers or executors.usable_cores())
        self._executor = self.enter_context(pool)
        return self._executor

    def _report_progress(self, newly_done: int) -> None:
        self._done += newly_done
        callback = self._runner.callback
        if callback is not None:
            callback(self._done, self.total)


def _cache_of(runner: Runner) -> Cache | None:
    if not runner.cache:
        return None
    if runner.cache is True:
        return Cache(default_folder())
    return Cache(Path(runner.cache))


def _as_finished(futures: Sequence[Future[str]]) -> Iterator[Future[str]]:
    """The futures as they finish. It waits in short slices, as on Windows Ctrl-C does not end a wait without limit."""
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
    """Raise `KeyboardInterrupt` after the block if Ctrl-C was pressed in it, even if the block caught that.

    A solve takes Ctrl-C as a request for its best answer so far. A study must stop, and not keep that answer.
    """
    previous_handler = signal.getsignal(signal.SIGINT)
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or not callable(previous_handler):
        yield
        return

    was_pressed = False

    def note_and_pass_on(signal_number: int, frame: FrameType | None) -> None:
        nonlocal was_pressed
        was_pressed = True
        previous_handler(signal_number, frame)

    signal.signal(signal.SIGINT, note_and_pass_on)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous_handler)
    if was_pressed:
        raise KeyboardInterrupt
