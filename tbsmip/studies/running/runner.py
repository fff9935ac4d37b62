"""Runs a study's jobs: those that the cache lacks, on all cores or on a cluster."""

import contextlib
import dataclasses
import os
import queue
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Generic, TypeVar

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.studies.running import executors
from tbsmip.studies.running.cache import Cache, default_folder
from tbsmip.studies.running.environment import Environment, on_mixed_versions, this_environment
from tbsmip.studies.running.fingerprints import code_fingerprint
from tbsmip.studies.running.job import Job, Output, Record, perform
from tbsmip.studies.running.job_keys import JobKey, JobKeys
from tbsmip.studies.running.sending import pack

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


@dataclass(frozen=True)
class Finished(Generic[Output]):
    """A job's output, with where it was made, and what it was made of."""

    output: Output
    environment: Environment
    key: JobKey


class StudyRun(contextlib.ExitStack):
    """One study while it runs. Its workers start when they are first needed, and end with the `with` block.

    Attributes:
        total: The number of jobs that it has been given so far.
        reused: How many of those came from the cache.
        environments: How many of them were made in each environment.
    """

    def __init__(self, runner: Runner | None) -> None:
        super().__init__()
        self._runner = runner or Runner()
        self._cache = _cache_of(self._runner)
        self._keys = JobKeys()
        self._executor: Executor | None = None
        self._cluster: executors.Cluster | None = None
        self._at_hand: dict[frozenset[str], list[Environment]] = {}
        self._seconds_alone = 0.0
        self._done = 0
        self.total = 0
        self.reused = 0
        self.environments: Counter[Environment] = Counter()

    @property
    def warnings(self) -> list[str]:
        """Why runs were not kept, and whether they were made with different versions of a library."""
        warnings = on_mixed_versions(self.environments)
        if self._cache:
            warnings += self._keys.warnings
        if self._cache and self._cache.warning:
            warnings.append(self._cache.warning)
        return warnings

    def run(self, jobs: Sequence[Job[Output]]) -> list[Output]:
        """The jobs' outputs, in their order."""
        return [finished.output for finished in self.run_on_record(jobs)]

    def run_one(self, job: Job[Output]) -> Output:
        """The output of a single job."""
        (output,) = self.run([job])
        return output

    def run_by_key(self, jobs: Mapping[Label, Job[Output]]) -> dict[Label, Output]:
        """The jobs' outputs, under the jobs' own keys and in their order."""
        outputs = self.run(list(jobs.values()))
        return dict(zip(jobs, outputs, strict=True))

    def run_on_record(self, jobs: Sequence[Job[Output]]) -> list[Finished[Output]]:
        """The finished jobs, in their order. Each is kept in the cache as soon as it arrives."""
        keys = [self._keys.key_of(job) for job in jobs]
        records = {}
        for index, key in enumerate(keys):
            if record := self._read(key):
                records[index] = record
        missing = [index for index in range(len(jobs)) if index not in records]
        self.total += len(jobs)
        self.reused += len(records)
        self._report_progress(len(records))

        for index, text in self._perform(jobs, keys, missing):
            records[index] = Record.from_json(text)
            self._write(keys[index], records[index])
            self._report_progress(1)

        finished = []
        for index, job in enumerate(jobs):
            record = records[index]
            self.environments[record.environment] += 1
            finished.append(Finished(job.restore(record.output), record.environment, keys[index]))
        return finished

    def _read(self, key: JobKey) -> Record | None:
        """A kept run that was made with the libraries of one of the processes that would make it now."""
        if self._cache is None or key.digest is None:
            return None
        for environment in self._environments_at_hand(key.packages):
            if record := self._cache.read(key.digest, environment.libraries):
                return record
        return None

    def _environments_at_hand(self, packages: frozenset[str]) -> list[Environment]:
        if packages not in self._at_hand:
            cluster = self._connected_cluster()
            self._at_hand[packages] = cluster.environments(packages) if cluster else [this_environment(packages)]
        return self._at_hand[packages]

    def _write(self, key: JobKey, record: Record) -> None:
        """A run that raised is not kept, as its cause may lie outside the code: a missing file, or a full memory."""
        if self._cache and key.digest and record.is_finished:
            self._cache.write(key.digest, record)

    def _perform(
        self, jobs: Sequence[Job[Output]], keys: list[JobKey], indices: list[int]
    ) -> Iterator[tuple[int, str]]:
        """Run the jobs of these indices, first here and then on workers. Yield each index with its record as JSON."""
        waiting = deque(indices)
        while waiting and self._runs_here(len(waiting)):
            index = waiting.popleft()
            yield index, self._perform_here(jobs[index], keys[index])

        futures = {}
        for index in waiting:
            future = self._submit(jobs[index], keys[index])
            futures[future] = index
        for future in _as_finished(list(futures)):
            yield futures[future], future.result()

    def _perform_here(self, job: Job[Output], key: JobKey) -> str:
        began = time.perf_counter()
        with _ctrl_c_gets_through():
            text = perform(job, code_fingerprint(), key.packages)
        self._seconds_alone += time.perf_counter() - began
        return text

    def _submit(self, job: Job[Output], key: JobKey) -> Future[str]:
        if key.own_code and isinstance(job.arguments, Mapping):
            job = dataclasses.replace(job, arguments=pack(job.arguments, key.modules))
        return self._workers().submit(perform, job, code_fingerprint(), key.packages)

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
        if cluster := self._connected_cluster():
            return cluster.executor
        if self._executor is None:
            pool = executors.local_pool(self._runner.workers or executors.usable_cores())
            self._executor = self.enter_context(pool)
        return self._executor

    def _connected_cluster(self) -> executors.Cluster | None:
        """The cluster, if the study is to run on one. The first call connects to it."""
        address = self._runner.scheduler
        if address and self._cluster is None:
            self._cluster = self.enter_context(executors.cluster(address))
        return self._cluster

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
