"""Where runs are made: in processes on this machine, or on a Dask cluster. Both are standard executors."""

import contextlib
import signal
import tempfile
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from typing import TYPE_CHECKING

from tbsmip.errors import InputError, quote
from tbsmip.studies.running.environment import Environment, this_environment

if TYPE_CHECKING:
    from distributed import Client

# The workers fill the cores already, so more threads in each would only slow them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# An idle worker ends by itself, so that none outlives a study that was killed.
_IDLE_SECONDS = 10
# A longer wait allows for a cluster that is still starting, and a shorter one reports a wrong address sooner.
_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_RESUME = "finished runs are kept, so run the study again"


def usable_cores() -> int:
    """The cores that this process may use, which in a container can be fewer than the machine has."""
    from loky import cpu_count

    return int(cpu_count())


@contextlib.contextmanager
def local_pool(workers: int) -> Iterator[Executor]:
    """Worker processes on this machine. They are killed at once if the study fails or is interrupted.

    They come from loky, because multiprocessing would run the user's script again in each worker.
    """
    from loky import ProcessPoolExecutor

    # A worker that is killed cannot remove its own temporary files.
    with tempfile.TemporaryDirectory(prefix="tbsmip-", ignore_cleanup_errors=True) as scratch:
        env = _ONE_THREAD | {"TMPDIR": scratch}
        pool = ProcessPoolExecutor(workers, timeout=_IDLE_SECONDS, initializer=_leave_ctrl_c_to_parent, env=env)
        try:
            yield pool
        except BaseException as error:
            pool.shutdown(kill_workers=True)
            if isinstance(error, BrokenExecutor):
                message = f"a worker died, perhaps for lack of memory; {_RESUME} with fewer --workers"
                raise InputError(message) from error
            raise
        pool.shutdown()


def _leave_ctrl_c_to_parent() -> None:
    """An interrupted solve would return its best answer so far, and that would be kept as a finished run."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


class Cluster:
    """A connection to a Dask scheduler.

    Attributes:
        executor: Runs jobs on its workers.
    """

    def __init__(self, client: "Client") -> None:
        self._client = client
        self.executor: Executor = client.get_executor(pure=False)

    def environments(self, packages: frozenset[str]) -> list[Environment]:
        """Those of its workers, each once. `packages` are as in `this_environment`."""
        try:
            by_worker = self._client.run(this_environment, packages)
        except ImportError as error:
            raise InputError(f"a worker cannot load tbsmip ({error}); install one version everywhere") from None
        return list(dict.fromkeys(by_worker.values()))


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Cluster]:
    """The workers of the Dask scheduler at this address. The scheduler gives a lost worker's runs to the others."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError('scheduler: it needs the dask extra; run pip install ".[dask]" in your clone') from None
    where = f"scheduler {quote(address)}"
    try:
        if not address.startswith("inproc://"):
            # The address is checked first, because a client that fails on a malformed one hangs when it is dropped.
            get_address_host_port(address, strict=False)
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{where}: cannot connect ({error}); give the address that `dask scheduler` prints") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(f"{where}: it has no workers; start one with `dask worker {address}`") from None
        try:
            yield Cluster(client)
        except (CancelledError, KilledWorker, OSError) as error:
            failure = type(error).__name__
            raise InputError(f"{where}: the cluster failed ({failure}); {_RESUME}") from error
