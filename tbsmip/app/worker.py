"""The process that works out the advice, so that a long run never slows the page, and can always be ended.

It gets pickled `Job`s and `STOP` on its standard input, and sends progress and then one result for each job on its
standard output. It ends when its input does, and so never outlives the server.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import IO

from tbsmip.advice.advice import Advice
from tbsmip.advice.advise import advise
from tbsmip.advice.progress import AdviceProgress
from tbsmip.app.job import STOP, Job, send
from tbsmip.errors import InputError

# The server's own work, such as an estimate, goes first.
_NICENESS = 5


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server ends this process.
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print must not get between the replies.

    jobs: queue.Queue[tuple[Job, threading.Event]] = queue.Queue()
    threading.Thread(target=_listen, args=[jobs], daemon=True).start()
    while True:
        job, stop = jobs.get()
        send(_result_of(job, stop, replies), replies)


def _listen(jobs: queue.Queue[tuple[Job, threading.Event]]) -> None:
    stop = threading.Event()
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if message == STOP:
                stop.set()
            else:
                stop = threading.Event()
                jobs.put((message, stop))
    finally:
        os._exit(0)


def _result_of(job: Job, stop: threading.Event, replies: IO[bytes]) -> Advice | InputError | None:
    """The advice, or why there is none. None if the job was stopped before it had any."""

    def report(progress: AdviceProgress) -> None:
        if stop.is_set():
            stop.clear()
            raise KeyboardInterrupt  # As on Ctrl-C, the advice is then the best so far.
        send(progress, replies)

    try:
        return advise(job.plant, margin=job.margin, devices=job.devices, callback=report)
    except KeyboardInterrupt:
        return None
    except InputError as error:
        return InputError(*error.problems)
    except Exception as error:
        traceback.print_exc()
        return InputError(f"the run failed with {type(error).__name__}: {error}; the terminal has the details")


if __name__ == "__main__":
    main()
