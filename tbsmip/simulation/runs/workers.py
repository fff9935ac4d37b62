"""Replications as short tasks on any `concurrent.futures` executor."""

import contextlib
import itertools
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from tbsmip.arguments import whole_number
from tbsmip.errors import InputError, quote
from tbsmip.simulation.runs.run import Run

_MOST_WORKERS = 10_000
_TASKS_FOR_AN_UNKNOWN_EXECUTOR = 32
_SECONDS_BETWEEN_LOOKS = 0.2  # On Windows, Ctrl-C cannot break into a wait that has no limit.


@dataclass
class Replication:
    """A run that counts from `start` to `end`."""

    run: Run
    start: float
    end: float
    snapshot_gap: float

    @property
    def finished(self) -> bool:
        return self.run.overflowed or self.run.now >= self.end


def _advance(replication: Replication) -> Replication:
    run = replication.run
    if run.now < replication.start:
        run.advance(replication.start)
        if run.now < replication.start:
            return replication
        run.start_counting(replication.snapshot_gap)
    run.advance(replication.end)
    return replication


class Workers:
    """The caller's executor, or else threads: the compiled loop does not hold the interpreter's lock."""

    def __init__(self, executor: Executor | None, workers: int | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor: found {quote(executor)}; give a concurrent.futures.Executor, or leave it out")
        default = _cores() if executor is None else max(_cores(), _TASKS_FOR_AN_UNKNOWN_EXECUTOR)
        self._count = default if workers is None else whole_number("workers", workers, most=_MOST_WORKERS)
        self._executor = executor

    def finish(
        self, replications: Iterable[Replication], report: Callable[[list[Run]], None]
    ) -> Generator[Run, None, None]:
        """Yield the finished runs in the order given. `report` gets those that are begun and not yet yielded."""
        if self._executor is None and self._count == 1:
            for replication in replications:
                while not replication.finished:
                    report([_advance(replication).run])
                yield replication.run
            return
        with contextlib.ExitStack() as stack:
            executor = self._executor or stack.enter_context(ThreadPoolExecutor(self._count))
            yield from self._finish_on(executor, enumerate(replications), report)

    def _finish_on(
        self, executor: Executor, waiting: Iterator[tuple[int, Replication]], report: Callable[[list[Run]], None]
    ) -> Iterator[Run]:
        begun: dict[int, Replication] = {}
        tasks: dict[Future[Replication], int] = {}
        try:
            while True:
                # Few are begun at a time, so that memory does not grow with the number of replications.
                room = min(self._count - len(tasks), 2 * self._count - len(begun))
                for index, replication in itertools.islice(waiting, room):
                    begun[index], tasks[executor.submit(_advance, replication)] = replication, index
                if not begun:
                    return
                for task in wait(tasks, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                    index = tasks.pop(task)
                    begun[index] = task.result()
                    if not begun[index].finished:
                        tasks[executor.submit(_advance, begun[index])] = index
                report([replication.run for replication in begun.values()])
                while begun and min(begun) not in tasks.values():
                    yield begun.pop(min(begun)).run
        finally:
            for task in tasks:
                task.cancel()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
