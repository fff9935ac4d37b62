"""Run HiGHS in such a way that the clock and Ctrl-C can stop it."""

import contextlib
import math
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.backends.external_run import LEAST_SECONDS, MOST_NODES, SHARE_OF_TIME_LEFT, Reply, signals_held
from tbsmip.solvers.search import Search

if TYPE_CHECKING:
    from highspy import Highs, HighsStatus

_DEFAULT_OPTIONS = {"output_flag": False, "mip_max_nodes": MOST_NODES}


def new_highs(options: Mapping[str, object]) -> "Highs":
    """A solver with these options.

    Raises:
        InputError: If HiGHS is not installed, or does not take one of the options.
    """
    try:
        import highspy
    except ImportError:
        raise InputError(
            'backend: HiGHS is not installed; run pip install ".[highs]" in your clone, or leave this setting out to '
            "use CBC"
        ) from None
    highs = highspy.Highs()
    for key, value in {**_DEFAULT_OPTIONS, **options}.items():
        _set_option(highs, key, value)
    return highs


def _set_option(highs: "Highs", key: object, value: object) -> None:
    from highspy import HighsStatus

    text = str(value)
    if isinstance(value, bool):
        text = text.lower()
    if highs.setOptionValue(str(key), text) == HighsStatus.kOk:
        return
    status, _ = highs.getOptionType(str(key))
    if status == HighsStatus.kOk:
        fault = f"does not take {quote(value)} for {quote(key)}"
    else:
        fault = f"has no option {quote(key)}"
    raise InputError(f"options: HiGHS {fault}; correct it by the list of options in its manual")


def run_highs(text: str, options: Mapping[str, object], search: Search) -> Reply | None:
    """Solve the model whose LP file has this text. Return None if there is no solution before the search stops.

    Raises:
        InputError: If HiGHS cannot read the model, or fails on it.
    """
    limit = {}
    if search.seconds_left < math.inf:
        limit["time_limit"] = max(SHARE_OF_TIME_LEFT * search.seconds_left, LEAST_SECONDS)
    highs = new_highs({**limit, **options})
    with signals_held() as signals, tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        path = Path(folder, "model.lp")
        path.write_text(text, encoding="ascii")
        _require_success(highs, highs.readModel(str(path)), "read")
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(signals) or search.stopped))
        with _own_threads(highs):
            _require_success(highs, highs.run(), "solve")
    return _reply_of(highs)


@contextlib.contextmanager
def _own_threads(highs: "Highs") -> Iterator[None]:
    """HiGHS keeps the threads of its first run, and refuses a run that asks for another number until they are freed."""
    highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highs.resetGlobalScheduler(True)


def _require_success(highs: "Highs", status: "HighsStatus", task: str) -> None:
    """A limit or an interruption is only a warning, and may leave a solution."""
    from highspy import HighsStatus

    if status != HighsStatus.kError:
        return
    state = highs.modelStatusToString(highs.getModelStatus())
    raise InputError(
        f"backend: HiGHS could not {task} the model (its status is {quote(state)}); to see why, set "
        'options={"output_flag": true}, or leave the backend out to use CBC'
    )


def _reply_of(highs: "Highs") -> Reply | None:
    info = highs.getInfo()
    if highs.solutionStatusToString(info.primal_solution_status) != "Feasible":
        return None
    names = highs.getLp().col_names_
    solution = highs.getSolution().col_value
    values = dict(zip(names, solution, strict=True))
    nodes = max(int(info.mip_node_count), 0)
    return Reply(values, nodes)
