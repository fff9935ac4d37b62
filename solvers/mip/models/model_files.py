"""A Pyomo model as text: in the LP, MPS or NL format."""

import io
import re
import tempfile
from pathlib import Path
from typing import Any

from pyomo.repn.plugins.lp_writer import LPWriter

_LONGEST_NAME = 80


def lp_text(model: Any, *, readable: bool = False) -> tuple[str, dict[str, Any]]:
    """The text, and the component that each name in it stands for."""
    stream = io.StringIO()
    written = LPWriter().write(model, stream, **({"labeler": _ReadableNames()} if readable else {}))
    return stream.getvalue(), written.symbol_map.bySymbol


def mps_text(model: Any) -> str:
    from pyomo.repn.plugins.mps import ProblemWriter_mps

    options = {"labeler": _ReadableNames(), "skip_objective_sense": True}  # CBC stumbles over the sense.
    with tempfile.TemporaryDirectory(prefix="tbsmip-") as folder:
        path = Path(folder, "model.mps")
        ProblemWriter_mps()(model, str(path), lambda _: True, options)
        return path.read_text(encoding="ascii")


def nl_texts(model: Any) -> tuple[str, str]:
    """The format has no names, so they go in a second text: the .col file."""
    from pyomo.repn.plugins.nl_writer import NLWriter

    stream = io.StringIO()
    written = NLWriter().write(model, stream, linear_presolve=False, scale_model=False)
    return stream.getvalue(), "".join(f"{name}\n" for name in map(_ReadableNames(), written.variables))


class _ReadableNames:
    """The formats allow few characters, so part names that differ only in the others get a number."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        name = re.sub(r"[^A-Za-z0-9]+", "_", component.name)[:_LONGEST_NAME].strip("_")
        while name in self._taken:
            name += f"_{len(self._taken)}"
        self._taken.add(name)
        return name
