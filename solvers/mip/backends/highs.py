"""Run HiGHS, in a way that the clock and Ctrl-C can end."""

import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.solvers.mip.backends.external_run import Reply, signals_held
from tbsmip.solvers.search import Search

# As for CBC: unlike a limit on time, this ends a round in the same way on every machine.
_OPTIONS = {"output_flag": False, "mip_max_nodes": 500}


def new_highs(options: Mapping[str, Any]) -> Any:
    """A solver with these options. Raises `InputError` if it is not installed, or does not take one of them."""
    try:
        import highspy
    except ImportError:
        raise InputError(
            'backend: HiGHS is not installed; run pip install ".[highs]" in your clone, or leave this setting out to '
            "use CBC"
        ) from None
    highs = highspy.Highs()
    for key, value in {**_OPTIONS, **options}.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if highs.setOptionValue(str(key), text) != highspy.HighsStatus.kOk:
            is_known = highs.getOptionType(str(key))[0] == highspy.HighsStatus.kOk
            fault = f"does not take {quote(value)} for {quote(key)}" if is_known else f"has no option {quote(key)}"
            raise InputError(f"options: HiGHS {fault}; correct it by the list of options in its manual")
    return highs


def run_highs(text: str, options: Mapping[str, Any], search: Search) -> Reply | None:
    """Solve an LP file's text. Gives None if there is no answer in time."""
    limit = {} if search.seconds_left == math.inf else {"time_limit": max(0.9 * search.seconds_left, 0.01)}
    highs = new_highs({**limit, **options})
    with signals_held() as arrived, tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        Path(folder, "model.lp").write_text(text, encoding="ascii")
        highs.readModel(str(Path(folder, "model.lp")))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(arrived) or search.stopped))
        highs.run()
    info = highs.getInfo()
    if highs.solutionStatusToString(info.primal_solution_status) != "Feasible":
        return None
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return Reply(values, max(int(info.mip_node_count), 0))
