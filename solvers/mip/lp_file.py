"""A Pyomo model as text in the LP format."""

import io
import re
from typing import Any

from pyomo.repn.plugins.lp_writer import LPWriter

_LONGEST_NAME = 80


def lp_text(model: Any, *, readable: bool = False) -> tuple[str, dict[str, Any]]:
    """The text, and the component that each name in it stands for."""
    stream = io.StringIO()
    written = LPWriter().write(model, stream, **({"labeler": _ReadableNames()} if readable else {}))
    return stream.getvalue(), written.symbol_map.bySymbol


class _ReadableNames:
    """The format allows few characters, so part names that differ only in the others get a number."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        name = re.sub(r"[^A-Za-z0-9]+", "_", component.name)[:_LONGEST_NAME].strip("_")
        while name in self._taken:
            name += f"_{len(self._taken)}"
        self._taken.add(name)
        return name
