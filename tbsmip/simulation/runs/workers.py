"""Replications as short tasks on any `concurrent.futures` executor."""

import itertools
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeAlias

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.simulation.runs.run import Run

# More than this is taken for a slip.
_MOST_WORKERS = 10_000
# An executor does not say how many workers it has. More tasks would keep a larger one busy, but each takes memory.
_TASKS_FOR_AN_UNKNOWN_EXECUTOR = 32
# On Windows, Ctrl-C cannot break into a wait that has no limit.
_SECONDS_BETWEEN_LOOKS = 0.2

_Report: TypeAlias = Callable[[list[Run]], None]


@dataclass
class Replication:
    """A run that warms up until `start`, and counts from then until `end`."""

    run: Run
    start: float
    end: float
    snapshot_gap: float

    @property
    def finished(self) -> bool:
        return self.run.overflowed or self.run.now >= self.end


def _advance(replication: Replication) -> Replication:
    """One task: play a replication on by a slice. It is returned, because another process works on a copy."""
    run = replication.run
    if run.now < replication.start:
        run.advance(replication.start)
        if run.now < replication.start:
            return replication
        run.start_counting(replication.snapshot_gap)
    run.advance(replication.end)
    return replication


class Workers:
    """The caller's executor, or else threads, as the compiled loop does not hold the interpreter's lock.

    The arguments are those of `simulate`, not yet checked.
    """

    def __init__(self, executor: Executor | None, workers: int | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor: found {quote(executor)}; give a concurrent.futures.Executor, or leave it out")
        self._executor = executor
        if workers is not None:
            self._count = whole_number("workers", workers, most=_MOST_WORKERS)
        elif executor is None:
            self._count = _cores()
        else:
            self._count = max(_cores(), _TASKS_FOR_AN_UNKNOWN_EXECUTOR)

    def finish(self, replications: Iterable[Replication], report: _Report) -> Generator[Run, None, None]:
        """Yield the finished runs in the order given. `report` gets those that are begun and not yet yielded."""
        if self._executor is not None:
            yield from self._finish_on(self._executor, replications, report)
        elif self._count == 1:
            yield from _finish_in_this_thread(replications, report)
        else:
            with ThreadPoolExecutor(self._count) as threads:
                yield from self._finish_on(threads, replications, report)

    def _finish_on(self, executor: Executor, replications: Iterable[Replication], report: _Report) -> Iterator[Run]:
        waiting = enumerate(replications)
        begun: dict[int, Replication] = {}
        tasks: dict[Future[Replication], int] = {}

        def submit(index: int) -> None:
            task = executor.submit(_advance, begun[index])
            tasks[task] = index

        try:
            while True:
                # Few are begun at a time, so that memory does not grow with the number of replications.
                free_workers = self._count - len(tasks)
                room = 2 * self._count - len(begun)
                for index, replication in itertools.islice(waiting, min(free_workers, room)):
                    begun[index] = replication
                    submit(index)
                if not begun:
                    return

                done, _ = wait(tasks, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
                for task in done:
                    index = tasks.pop(task)
                    begun[index] = task.result()
                    if not begun[index].finished:
                        submit(index)
                report([replication.run for replication in begun.values()])

                for index in sorted(begun):
                    if index in tasks.values():
                        break
                    yield begun.pop(index).run
        finally:
            for task in tasks:
                task.cancel()


def _finish_in_this_thread(replications: Iterable[Replication], report: _Report) -> Iterator[Run]:
    for replication in replications:
        while not replication.finished:
            _advance(replication)
            report([replication.run])
        yield replication.run


def _cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
