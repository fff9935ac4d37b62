"""A template as TOML with comments."""

import textwrap
from collections.abc import Iterator

from tbsmip.files.writing import guide
from tbsmip.files.writing.documents import toml_pair
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS
from tbsmip.plant.schema.keys import Key

_OPENING = """\
# A plant for tbsmip. Change the values, then run: tbsmip check FILE, and tbsmip solve FILE
# A bare number is in the units below. Others are converted: "30 s", "1.5 m/s", "400 / day".
"""
_COMMENTS_FROM = 26
_WIDTH = 116


def commented_toml(example: Data) -> str:
    blocks = [_OPENING + "".join(_lines("top", example, set()))]
    for table, content in example.items():
        explained: set[str] = set()
        if isinstance(content, dict):
            blocks.append(f"[{table}]\n" + "".join(_lines(table, content, explained)))
        elif isinstance(content, list):
            blocks += [f"[[{table}]]\n" + "".join(_lines(table, entry, explained)) for entry in content]
    return "\n".join([*blocks, "".join(_further_keys(example))])


def _lines(table: str, entry: Data, explained: set[str]) -> Iterator[str]:
    """Each key is explained where it first stands. A blank one stands as a comment."""
    for name, value in entry.items():
        if (key := KEYS[table].get(name)) is None:
            continue
        line = _blank(key) if value is None else toml_pair(name, value).rstrip()
        if name in explained or name == "name":
            yield f"{line}\n"
        else:
            yield _with_comment(line, guide.meaning_in_a_template(key))
        explained.add(name)


def _blank(key: Key) -> str:
    return f"# {key.name} =" if key.default is None else f"# {toml_pair(key.name, key.default).rstrip()}"


def _with_comment(line: str, comment: str) -> str:
    if len(line) >= _COMMENTS_FROM:
        return _wrapped(comment, "# ", "# ") + f"{line}\n"
    return _wrapped(comment, f"{line:<{_COMMENTS_FROM}}# ", " " * _COMMENTS_FROM + "# ")


def _further_keys(example: Data) -> Iterator[str]:
    yield "# Further keys, all optional. The manual's page on the plant file explains them.\n"
    for table, keys in KEYS.items():
        if table == "top" or table in example:
            shown = guide.leading_keys(example, table)
            if further := [key.name for key in keys.values() if key not in shown and _applies(key, example)]:
                yield _wrapped(", ".join(further), f"#   {table + ':':<11}", "#" + " " * 14)
    if tables := [table for table in KEYS if table != "top" and table not in example]:
        yield _wrapped(", ".join(tables), f"#   {'tables:':<11}", "#" + " " * 14)


def _applies(key: Key, example: Data) -> bool:
    return "parts" in example or key.name not in guide.ONLY_FOR_PARTS


def _wrapped(text: str, first: str, rest: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False) + "\n"
