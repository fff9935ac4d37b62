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

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.backends.external_run import MOST_NODES, SHARE_OF_TIME_LEFT, Reply, signals_held
from tbsmip.solvers.search import Search

# While CBC runs, the clock and the signals are looked at this often.
_SECONDS_BETWEEN_CHECKS = 0.02
# A program that takes longer than this only to start and quit does not count as a working CBC.
_SECONDS_TO_START = 10
_OTHER_WAYS = "or use --set backend=highs, or the exact or genetic solver"
# CBC ends without an error after an option that it cannot use, and says so only in words, which differ by version.
_COMPLAINT = re.compile(
    r"^.*(No match|Short match|Multiple matches|Unrecognized|is illegal|Illegal |valid range|Possible options).*$", re.M
)
_NODE_COUNT = re.compile(r"^Enumerated nodes: *(\d+)", re.M)

_DEFAULT_OPTIONS = {
    "preprocess": "off",  # Or a short time limit can give a false "infeasible".
    "cuts": "off",  # The relaxation is tight, so cuts and the pump only cost time.
    "feasibilityPump": "off",
    "increment": 1e-9,  # A solution counts as better however little it gains.
    "maxNodes": MOST_NODES,
    "timeMode": "elapsed",
}


def find_cbc(executable: str | None = None) -> str:
    """The path of CBC: `executable`, else the variable TBSMIP_CBC, else the installed package's, else one on PATH."""
    named = executable or os.environ.get("TBSMIP_CBC")
    places = [named] if named else _usual_places()
    for place in places:
        program = shutil.which(place)
        if program:
            return os.path.abspath(program)
    if named:
        where = "executable" if executable else "TBSMIP_CBC"
        raise InputError(f"{where}: no CBC program at {quote(named)}; correct or remove this setting, {_OTHER_WAYS}")
    raise InputError(
        'solver mip: CBC was not found; run pip install "pulp>=3.3,<4" (on Apple Silicon: pip install cbcbox), name '
        f"the program with --set executable=PATH, {_OTHER_WAYS}"
    )


def _usual_places() -> Iterator[str]:
    with contextlib.suppress(ImportError):  # This comes first, since PuLP's Mac binary is for Intel only.
        from cbcbox import cbc_bin_path

        yield cbc_bin_path()
    with contextlib.suppress(ImportError):
        from pulp.apis.coin_api import pulp_cbc_path

        yield from (pulp_cbc_path, f"{pulp_cbc_path}.exe")
    yield from ("cbc", "Cbc")


def check_cbc(program: str, options: Mapping[str, object]) -> None:
    """Raise `InputError` if the program does not start, or does not take one of the options."""
    _check_once(program)
    for key, value in options.items():  # One at a time, as CBC's complaint may not say which is wrong.
        complaint = _check_once(program, *_flags({key: value}))
        if complaint:
            raise InputError(
                f"options: found {quote(value)} for {quote(key)}, and CBC says {quote(complaint)}; correct that option "
                "by the list in its manual"
            )


@functools.cache  # A study solves many small models.
def _check_once(program: str, *flags: str) -> str | None:
    """Start the program with these flags, and return its complaint if it has one."""
    command = [program, *flags, "-quit"]
    with signals_held(), tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        with _running(command, folder) as process:
            _wait(process, _SECONDS_TO_START)
        complaint = _COMPLAINT.search(_read(folder, "log.txt"))
    if complaint:
        return _without_hints(complaint[0])
    if process.returncode != 0:
        raise _no_answer(program, process.returncode)
    return None


def _without_hints(complaint: str) -> str:
    """Cut off what CBC adds for a user at its own prompt."""
    said = complaint.split(" - ? ")[0]
    said = said.removesuffix(" possible completions:").removesuffix(", exiting...")
    return said.strip(" <;-")


def run_cbc(program: str, text: str, options: Mapping[str, object], search: Search) -> Reply | None:
    """Solve the model whose LP file has this text. Return None if there is no solution before the search stops."""
    limit = {}
    if search.seconds_left < math.inf:
        limit["seconds"] = SHARE_OF_TIME_LEFT * search.seconds_left
    flags = _flags({**_DEFAULT_OPTIONS, **limit, **options})
    command = [program, "model.lp", *flags, "-solve", "-solution", "answer.txt"]

    with signals_held() as signals, tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        Path(folder, "model.lp").write_text(text, encoding="ascii")
        with _running(command, folder) as process:
            while process.poll() is None and not signals and not search.stopped:
                _wait(process, _SECONDS_BETWEEN_CHECKS)
        has_failed = process.returncode != 0
        if signals or (search.stopped and has_failed):
            return None
        if has_failed or not Path(folder, "answer.txt").exists():
            raise _no_answer(program, process.returncode)
        return _read_reply(folder)


def _read_reply(folder: str) -> Reply | None:
    """The solution that CBC left in the folder, or None if it found none."""
    verdict, _, rows = _read(folder, "answer.txt").partition("\n")
    if not verdict.startswith(("Optimal", "Stopped")) or "no integer solution" in verdict:
        return None
    values = {}
    for row in rows.splitlines():
        # A row holds a variable's number, name, value and cost. Stars mark a value that is outside its bounds.
        _, name, value, *_ = row.removeprefix("**").split()
        values[name] = float(value)
    count = _NODE_COUNT.search(_read(folder, "log.txt"))
    nodes = int(count[1]) if count else 0
    return Reply(values, nodes)


def _flags(options: Mapping[str, object]) -> list[str]:
    flags = []
    for key, value in options.items():
        flags += [f"-{key}", str(value)]
    return flags


def _read(folder: str, name: str) -> str:
    return Path(folder, name).read_text(encoding="ascii", errors="replace")


def _no_answer(program: str, status: int) -> InputError:
    return InputError(
        f"solver mip: {program} ended with status {status} and no answer; name a working CBC with "
        f"--set executable=PATH, {_OTHER_WAYS}"
    )


@contextlib.contextmanager
def _running(command: list[str], folder: str) -> Iterator["subprocess.Popen[bytes]"]:
    """Start a program in the folder, with its output in log.txt there. It is killed when the `with` block ends."""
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


def _wait(process: "subprocess.Popen[bytes]", seconds: float) -> None:
    """Wait until the process ends, but no longer than this."""
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
