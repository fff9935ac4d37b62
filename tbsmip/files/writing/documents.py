"""A plant as TOML or JSON that is pleasant to read: a matrix row on a line."""

import functools
import json
from collections.abc import Callable
from typing import Any

import tomli_w

from tbsmip.files.cells.absent import NO_VALUE
from tbsmip.plant.schema import KEYS

_MATRICES = [key.name for key in KEYS["distances"].values() if key.depth == 2]


def shortest(value: float) -> float:
    """20 for 20.0."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def toml_pair(key: str, value: Any, quoted: Callable[[str], str] | None = None) -> str:
    """`quoted` may remember the names that it has quoted, as they recur in every route."""
    quoted = quoted or _quoted
    if key in _MATRICES:
        return f"{key} = [\n" + "".join(f"  {_spelled(row, quoted)},\n" for row in value) + "]\n"
    return f"{key} = {_spelled(value, quoted)}\n"


def _quoted(text: str) -> str:
    return tomli_w.dumps({"": text}).partition(" = ")[2].removesuffix("\n")


def _spelled(value: Any, quoted: Callable[[str], str]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_spelled(item, quoted) for item in value)}]"
    if isinstance(value, bool):
        return str(value).lower()
    if value is None:
        return quoted(NO_VALUE)
    return quoted(value) if isinstance(value, str) else repr(shortest(value))


def toml_text(data: dict[str, Any]) -> str:
    quoted = functools.cache(_quoted)

    def block(title: str, table: dict[str, Any]) -> str:
        return title + "".join(toml_pair(key, value, quoted) for key, value in table.items())

    blocks = [block("", {key: value for key, value in data.items() if not isinstance(value, dict | list)})]
    for key, value in data.items():
        if isinstance(value, dict):
            blocks.append(block(f"[{key}]\n", value))
        elif isinstance(value, list):
            blocks += [block(f"[[{key}]]\n", entry) for entry in value]
    return "\n".join(filter(None, blocks))


def json_text(data: dict[str, Any]) -> str:
    return _json(data, "") + "\n"


def _json(value: Any, indent: str) -> str:
    """A station, a part or a matrix row takes one line."""
    inner = indent + "  "
    if isinstance(value, dict) and (not indent or "matrix" in value):
        lines = [f'{inner}"{key}": {_json(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _json(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
