"""A plant as TOML or JSON that is pleasant to read: a matrix row on a line."""

import functools
import json
import re

import tomli_w

from tbsmip.files.cells.absent import NO_VALUE
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS

_MATRICES = [key.name for key in KEYS["distances"].values() if key.depth == 2]
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# A spreadsheet keeps 15 digits, so a longer number is not passed off as an exact whole one.
_LARGEST_WHOLE = 1e15


def shortest(value: object) -> object:
    """Write 20 for 20.0. Anything else stays as it is."""
    if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_WHOLE:
        return int(value)
    return value


def toml_text(data: Data) -> str:
    """A plant's data as TOML: its own keys first, and then a block for each table and entry."""
    own_keys = {}
    blocks = []
    for key, value in data.items():
        if isinstance(value, dict):
            blocks.append(f"[{key}]\n{_toml_pairs(value)}")
        elif isinstance(value, list):
            for entry in value:
                blocks.append(f"[[{key}]]\n{_toml_pairs(entry)}")
        else:
            own_keys[key] = value
    if own_keys:
        blocks.insert(0, _toml_pairs(own_keys))
    return "\n".join(blocks)


def toml_pair(key: str, value: object) -> str:
    """The line that sets a key, or the lines for a matrix."""
    if key in _MATRICES and isinstance(value, list):
        rows = "".join(f"  {_toml_value(row)},\n" for row in value)
        return f"{key} = [\n{rows}]\n"
    return f"{key} = {_toml_value(value)}\n"


def _toml_pairs(table: Data) -> str:
    return "".join(toml_pair(key, value) for key, value in table.items())


def _toml_value(value: object) -> str:
    if isinstance(value, list):
        items = ", ".join(_toml_value(item) for item in value)
        return f"[{items}]"
    if isinstance(value, dict):
        pairs = ", ".join(f"{_toml_key(key)} = {_toml_value(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is None:
        return _toml_string(NO_VALUE)
    if isinstance(value, str):
        return _toml_string(value)
    return repr(shortest(value))


def _toml_key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else _toml_string(name)


# The stations' names recur in every route. The cache holds them all, with room for the names between them.
@functools.lru_cache(maxsize=2 * input_limits.MAX_STATIONS)
def _toml_string(text: str) -> str:
    line = tomli_w.dumps({"": text})
    _, _, quoted = line.partition(" = ")
    return quoted.removesuffix("\n")


def json_text(data: Data) -> str:
    """A plant's data as JSON, in which a station, a part or a matrix row takes one line."""
    return _json_table(data, indent="") + "\n"


def _json_table(table: Data, indent: str) -> str:
    lines = []
    for key, value in table.items():
        text = _json_value(value, indent + "  ")
        lines.append(f'"{key}": {text}')
    return "{" + _json_lines(lines, indent) + "}"


def _json_value(value: object, indent: str) -> str:
    if isinstance(value, dict) and "matrix" in value:
        return _json_table(value, indent)
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        lines = [_json_value(item, indent + "  ") for item in value]
        return "[" + _json_lines(lines, indent) + "]"
    return json.dumps(value, ensure_ascii=False)


def _json_lines(lines: list[str], indent: str) -> str:
    """What stands between the brackets of a table or list that starts at this indent."""
    body = ",\n".join(f"{indent}  {line}" for line in lines)
    return f"\n{body}\n{indent}"
