"""The runs of the advice. They take turns in one worker process, and the page asks how far each has got."""

import contextlib
import itertools
import pickle
import queue
import subprocess
import sys
import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from tbsmip.app.job import STOP, Job, send
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.advice.advice import Advice
    from tbsmip.advice.progress import AdviceProgress

State: TypeAlias = Literal["waiting", "running", "stopping", "stopped", "failed", "done"]
BUSY: tuple[State, ...] = "waiting", "running", "stopping"


@dataclass(eq=False)
class Run:
    """One job, and what has come of it so far. One that was stopped is "done" if it had advice to give."""

    number: int
    job: Job
    state: State = "waiting"
    progress: "AdviceProgress | None" = None
    advice: "Advice | None" = None
    problems: tuple[str, ...] = ()

    @property
    def is_busy(self) -> bool:
        return self.state in BUSY


class RunQueue:
    """Does one run at a time, in the order in which they were added. `close` ends the worker."""

    def __init__(self) -> None:
        self._waiting: queue.Queue[Run | None] = queue.Queue()
        self._lock = threading.Lock()
        self._worker: subprocess.Popen[bytes] | None = None
        self._is_closed = False
        self._numbers = itertools.count(1)
        threading.Thread(target=self._work, daemon=True).start()

    def add(self, job: Job) -> Run:
        run = Run(next(self._numbers), job)
        self._waiting.put(run)
        return run

    def stop(self, run: Run, at_once: bool = False) -> None:
        """Ask a run to end with the best that it has. If it is asked again, or `at_once`, it ends with nothing."""
        with self._lock:
            if run.state == "waiting":
                run.state = "stopped"
            elif run.state == "running" and not at_once:
                run.state = "stopping"
                self._send(STOP)
            elif run.is_busy:
                run.state = "stopped"
                self._end_worker()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._end_worker()
        self._waiting.put(None)

    def _work(self) -> None:
        while run := self._waiting.get():
            if worker := self._begin(run):
                result = _follow(run, worker)
                with self._lock:
                    if run.is_busy:
                        _conclude(run, result)
        with self._lock:
            self._drop_worker()

    def _begin(self, run: Run) -> subprocess.Popen[bytes] | None:
        """Send a run to the worker, and return that. None if the run is not to be done."""
        with self._lock:
            if self._is_closed or run.state != "waiting":
                return None
            if self._worker is None or self._worker.poll() is not None:
                self._drop_worker()
                try:
                    self._worker = _start_worker()
                except OSError as error:
                    _conclude(run, InputError(f"the run could not be started ({error.strerror}); run it again"))
                    return None
            run.state = "running"
            self._send(run.job)
            return self._worker

    def _drop_worker(self) -> None:
        """Close the pipes of a worker that has ended. Only the thread that reads them may do so."""
        worker, self._worker = self._worker, None
        if worker and worker.stdin and worker.stdout:
            worker.stdout.close()
            with contextlib.suppress(OSError):  # What it has not read cannot be flushed.
                worker.stdin.close()

    def _send(self, message: object) -> None:
        if self._worker and self._worker.stdin:
            with contextlib.suppress(OSError):  # A worker that has died is noticed when its reply is read.
                send(message, self._worker.stdin)

    def _end_worker(self) -> None:
        if self._worker:
            self._worker.kill()
            self._worker.wait()


def _start_worker() -> subprocess.Popen[bytes]:
    """-P keeps the user's working folder out of its imports, and a session of its own keeps Ctrl-C from it."""
    command = [sys.executable, "-P", "-m", "tbsmip.app.worker"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)


def _follow(run: Run, worker: subprocess.Popen[bytes]) -> "Advice | InputError | None":
    """Note the run's progress until its result comes."""
    from tbsmip.advice.progress import AdviceProgress

    assert worker.stdout
    try:
        while isinstance(reply := pickle.load(worker.stdout), AdviceProgress):
            run.progress = reply
    except (EOFError, OSError, pickle.UnpicklingError):
        worker.kill()
        worker.wait()
        return InputError("the run ended without an answer, perhaps for lack of memory; run it again")
    return reply


def _conclude(run: Run, result: "Advice | InputError | None") -> None:
    if isinstance(result, InputError):
        run.problems = result.problems
        run.state = "failed"
    else:
        run.advice = result
        run.state = "stopped" if result is None else "done"
