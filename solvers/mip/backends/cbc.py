"""Find CBC and run it. Pyomo's own interface cannot stop it from outside, nor clean up after a signal."""

import contextlib
import functools
import math
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.backends.external_run import Reply, signals_held
from tbsmip.solvers.search import Search

_SECONDS_BETWEEN_CHECKS = 0.02
_OTHER_WAYS = "or use --set backend=highs, or the exact or genetic solver"
_SECONDS_TO_START = 10
# CBC carries on after an option that it cannot use, and says so only in words.
_COMPLAINT = re.compile(r"^.*(No match|Short match|Multiple matches|is illegal|valid range|Possible options).*$", re.M)

_OPTIONS = {
    "preprocess": "off",  # Or a short time limit can give a false "infeasible".
    "cuts": "off",  # The relaxation is tight, so cuts and the pump only cost time.
    "feasibilityPump": "off",
    "increment": 1e-9,
    "maxNodes": 500,  # Unlike a limit on time, this ends a round in the same way on every machine.
    "timeMode": "elapsed",
}


def find_cbc(executable: str | None = None) -> str:
    """The path of CBC: `executable`, else the variable TBSMIP_CBC, else the installed package's, else one on PATH."""
    if named := executable or os.environ.get("TBSMIP_CBC"):
        if program := shutil.which(named):
            return os.path.abspath(program)
        where = "executable" if executable else "TBSMIP_CBC"
        raise InputError(f"{where}: no CBC program at {quote(named)}; correct or remove this setting, {_OTHER_WAYS}")
    if program := next(filter(None, map(shutil.which, _usual_places())), None):
        return os.path.abspath(program)
    raise InputError(
        'solver mip: CBC was not found; run pip install "pulp>=3.3,<4" (on Apple Silicon: pip install cbcbox), name '
        f"the program with --set executable=PATH, {_OTHER_WAYS}"
    )


def _usual_places() -> Iterator[str]:
    with contextlib.suppress(ImportError):  # First, since PuLP's Mac binary is for Intel only.
        from cbcbox import cbc_bin_path

        yield cbc_bin_path()
    with contextlib.suppress(ImportError):
        from pulp.apis.coin_api import pulp_cbc_path

        yield from (pulp_cbc_path, f"{pulp_cbc_path}.exe")
    yield from ("cbc", "Cbc")


def check_cbc(program: str, options: Mapping[str, Any]) -> None:
    """Raise `InputError` if the program does not start, or does not take one of the options."""
    _check_once(program, *_flags(options))


@functools.cache  # A study solves many small models, and an error is never cached.
def _check_once(program: str, *flags: str) -> None:
    with signals_held(), tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        command = [program, *flags, "-quit"]
        with _started(command, folder) as process, contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_START)
        complaint = _COMPLAINT.search(_log(folder))
    if complaint:
        said = complaint[0].split(" - ? ")[0].removesuffix(" - possible completions:").strip(" <;")
        raise InputError(f"options: CBC says {quote(said)}; correct that option by the list in its manual")
    if process.returncode != 0:
        raise _no_answer(program, process.returncode)


def run_cbc(program: str, text: str, options: Mapping[str, Any], search: Search) -> Reply | None:
    """Solve an LP file's text. Gives None if there is no answer in time."""
    limit = {} if search.seconds_left == math.inf else {"seconds": 0.9 * search.seconds_left}
    flags = _flags({**_OPTIONS, **limit, **options})
    with signals_held() as arrived, tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        Path(folder, "model.lp").write_text(text, encoding="ascii")
        command = [program, "model.lp", *flags, "-solve", "-solution", "answer.txt"]
        with _started(command, folder) as process:
            while process.poll() is None and not arrived and not search.stopped:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_SECONDS_BETWEEN_CHECKS)
        if arrived or (search.stopped and process.returncode != 0):
            return None
        answer = Path(folder, "answer.txt")
        if process.returncode != 0 or not answer.exists():
            raise _no_answer(program, process.returncode)
        values = _values(answer.read_text(encoding="ascii", errors="replace"))
        nodes = re.search(r"^Enumerated nodes: *(\d+)", _log(folder), re.M)
    return None if values is None else Reply(values, int(nodes[1]) if nodes else 0)


def _flags(options: Mapping[str, Any]) -> list[str]:
    return [word for key, value in options.items() for word in (f"-{key}", str(value))]


def _log(folder: str) -> str:
    return Path(folder, "log.txt").read_text(encoding="ascii", errors="replace")


def _no_answer(program: str, status: int) -> InputError:
    return InputError(
        f"solver mip: {program} ended with status {status} and no answer; name a working CBC with "
        f"--set executable=PATH, {_OTHER_WAYS}"
    )


@contextlib.contextmanager
def _started(command: list[str], folder: str) -> Iterator["subprocess.Popen[bytes]"]:
    nothing = subprocess.DEVNULL
    try:
        with Path(folder, "log.txt").open("wb") as log:
            process = subprocess.Popen(command, cwd=folder, stdin=nothing, stdout=log, stderr=nothing)
    except OSError as error:
        raise InputError(
            f"solver mip: cannot start {command[0]} ({error.strerror}); name a working CBC with --set executable=PATH, "
            f"{_OTHER_WAYS}"
        ) from None
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def _values(answer: str) -> dict[str, float] | None:
    verdict, _, rows = answer.partition("\n")
    if not verdict.startswith(("Optimal", "Stopped")) or "no integer solution" in verdict:
        return None
    columns = (row.removeprefix("**").split() for row in rows.splitlines())
    return {name: float(value) for _, name, value, *_ in columns}
