"""Run one job under the released commit and under this tree, so that both are measured in the same run.

    with Versions() as versions:
        released, current = versions.run(job, "an argument")

A job is a function at the top of an importable module. It times what it wants to, and takes and returns plain data,
such as a plant's `to_dict()` or a path. Its module is imported under both versions, so it must import any name that the
released package lacks inside the functions that use it.
"""

import importlib
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar

RELEASED = "f179733"
ROOT = Path(__file__).parents[1]
_INSTALLED_INSIDE = ("formulations", "instances", "solvers")

Value = TypeVar("Value")


class Pair(NamedTuple, Generic[Value]):
    released: Value
    current: Value


class Versions:
    """A process for each version. Both stay alive, so a first call can pay for imports and compilation.

    Attributes:
        folders: Where each version's package is: the `PYTHONPATH` for timing a whole command.
    """

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            _unpack_released(folder)
            self.folders = Pair(folder, ROOT)
            self._workers = [stack.enter_context(_start_worker(folder)) for folder in self.folders]
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.kill()
        self._cleanup.close()

    def run(self, job: Callable[..., Value], *arguments: Any) -> Pair[Value]:
        """Call the job under one version and then the other, and return both results."""
        module = sys.modules[job.__module__].__spec__  # This names the module even where it runs as __main__.
        if module is None:
            raise ValueError(f"{job.__name__} is in a script; run it with python -m, so that it can be imported")
        return Pair(*(_ask(worker, (module.name, job.__name__, arguments)) for worker in self._workers))


def _unpack_released(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASED, "tbsmip", *_INSTALLED_INSIDE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise RuntimeError(f"this benchmark needs a clone that holds commit {RELEASED}: {archive.stderr.decode()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, [member for member in files if not member.issym()], filter="data")
    for name in _INSTALLED_INSIDE:
        (folder / name).rename(folder / "tbsmip" / name)


def _start_worker(folder: Path) -> subprocess.Popen[bytes]:
    path = os.pathsep.join([str(folder), str(ROOT), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-P", "-m", "benchmarks.released", str(folder)]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": path}
    )


def _ask(worker: subprocess.Popen[bytes], request: tuple[str, str, tuple[Any, ...]]) -> Any:
    assert worker.stdin
    assert worker.stdout
    pickle.dump(request, worker.stdin)
    worker.stdin.flush()
    value, failure = pickle.load(worker.stdout)
    if failure:
        raise RuntimeError(f"{request[1]} failed:\n{failure}")
    return value


def _serve(folder: Path) -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a job prints must not mix with the replies.
    package = importlib.import_module("tbsmip").__path__[0]
    if not Path(package).samefile(folder / "tbsmip"):
        raise RuntimeError(f"tbsmip was imported from {package}, and not from {folder}")
    while sys.stdin.buffer.peek():
        module, name, arguments = pickle.load(sys.stdin.buffer)
        try:
            reply = getattr(importlib.import_module(module), name)(*arguments), None
        except Exception:
            reply = None, traceback.format_exc()
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
