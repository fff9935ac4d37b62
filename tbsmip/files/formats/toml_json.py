"""TOML and JSON text to tables and lists."""

import functools
import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.plant import input_limits
from tbsmip.plant.checks.reference_checks import check_sizes
from tbsmip.plant.raw import Data

# These two limits lie far beyond any plant, and short of where Python fails to print a value in a message.
_DEEPEST = 20
_MOST_BITS = 1000
# How many characters a message shows on each side of a fault in JSON, and of text that is not valid Unicode.
_SHOWN_BESIDE_A_FAULT = 20
_SHOWN_OF_BROKEN_TEXT = 60

_SURROGATE = re.compile("[\ud800-\udfff]")
_KEY = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?m)(?:^|[{{,])[ \t\[]*+(?:{_KEY}[ \t]*+\.[ \t]*+){{{_DEEPEST}}}")
_LONG_ROUTE = re.compile(rf"(?m)^[ \t]*+route[ \t]*=[ \t]*\[(?:\s*+{_KEY}\s*+,){{{input_limits.MAX_STOPS + 1}}}")


def parse_toml(text: str, path: Path) -> Data:
    """Parse the text of the file at `path`. Raises `InputError` if it is not valid, or is over a limit."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    _check_limits_in_toml(text, path)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as error:
        raise _invalid_toml(error, text, path) from None
    _check_printable(data, path)
    return data


def parse_json(text: str, path: Path) -> Data:
    """Parse the text of the file at `path`. Raises `InputError` unless it is one valid object within the limits."""
    try:
        data = json.loads(text, object_pairs_hook=functools.partial(_table_without_repeats, path))
    except InputError:
        raise
    except RecursionError:
        raise _too_deep(path) from None
    except json.JSONDecodeError as error:
        raise _invalid_json(error, text, path) from None
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits; shorten it") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: the file must hold one object with the keys of a plant")
    oversized = [f"{path}: {table}: {what}" for (table,), what in check_sizes(data)]
    if oversized:
        raise InputError(*oversized)
    _check_printable(data, path)
    return data


def _table_without_repeats(path: Path, pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Make a table of a JSON object. The json module itself would keep the last of two equal keys without a word."""
    table = dict(pairs)
    if len(table) == len(pairs):
        return table
    counts = Counter(key for key, _ in pairs)
    repeated, _ = counts.most_common(1)[0]
    what = quote(repeated)
    name = table.get("name")
    if isinstance(name, str):
        what += f" of {quote(name)}"
    raise InputError(f"{path}: the key {what} is given twice; keep one")


def _invalid_toml(error: ValueError, text: str, path: Path) -> InputError:
    found = ""
    position = re.search(r"at line (\d+)", str(error))
    if position:
        number = int(position[1])
        line = text.split("\n", number)[number - 1]
        found = ", in " + _quote_visibly(line.strip(" \t"))
    return InputError(f"{path}: not valid TOML: {error}{found}; correct it")


def _invalid_json(error: json.JSONDecodeError, text: str, path: Path) -> InputError:
    where = f"{path}, line {error.lineno}, column {error.colno}"
    nearby = _text_around(text, error.pos)
    return InputError(f"{where}: not valid JSON: {error.msg}, near {nearby}; correct it")


def _text_around(text: str, position: int) -> str:
    """The text on both sides of a position, quoted and on one line."""
    start = max(0, position - _SHOWN_BESIDE_A_FAULT)
    end = position + _SHOWN_BESIDE_A_FAULT
    one_line = re.sub(r"[ \t\r\n]+", " ", text[start:end])
    return _quote_visibly(one_line.strip())


def _too_deep(path: Path) -> InputError:
    return InputError(
        f"{path}: its lists or tables are nested more than {_DEEPEST} deep, which no plant needs; remove them"
    )


def _quote_visibly(text: str) -> str:
    """Show the no-break spaces of text that was copied from a web page, which look like spaces and are not."""
    return quote(text.replace("\xa0", "<no-break space>"))


def _check_limits_in_toml(text: str, path: Path) -> None:
    """Search the text for what is over a limit, because TOML is slow to parse."""
    _check_entry_count(text, "stations", input_limits.MAX_STATIONS, path)
    _check_entry_count(text, "parts", input_limits.MAX_PARTS, path)
    _check_route_lengths(text, path)
    if _DEEP_KEY.search(text):
        raise _too_deep(path)


def _check_entry_count(text: str, table: str, most: int, path: Path) -> None:
    if text.count("[[") <= most:
        return
    headings = re.findall(rf"(?mi)^[ \t]*+\[\[ *{table} *\]\]", text)
    if len(headings) > most:
        raise InputError(f"{path}: {table}: {input_limits.too_many(len(headings), most)}")


def _check_route_lengths(text: str, path: Path) -> None:
    if text.count(",") <= input_limits.MAX_STOPS:
        return
    route = _LONG_ROUTE.search(text)
    if route:
        line = text.count("\n", 0, route.start()) + 1
        fault = input_limits.over_limit("stops in a route", input_limits.MAX_STOPS)
        raise InputError(f"{path}, line {line}: {fault}")


def _check_printable(data: Data, path: Path) -> None:
    """Refuse what no later message could quote: deep nesting, a huge number, or half of a character."""
    level: list[Iterable[object]] = [data]
    for _ in range(_DEEPEST):
        next_level = []
        for container in level:
            next_level += _check_items(container, path)
        if not next_level:
            return
        level = next_level
    raise _too_deep(path)


def _check_items(container: Iterable[object], path: Path) -> list[Iterable[object]]:
    """Check the keys and values of one table or list, and return the tables and lists among them."""
    items = [*container, *container.values()] if isinstance(container, dict) else container
    inner: list[Iterable[object]] = []
    for item in items:
        if type(item) is str:
            if not item.isascii() and _SURROGATE.search(item):
                raise InputError(f"{path}: {item[:_SHOWN_OF_BROKEN_TEXT]!a} holds half of a character; retype it")
        elif type(item) is int:
            if item.bit_length() > _MOST_BITS:
                raise InputError(f"{path}: a number has hundreds of digits; shorten it")
        elif type(item) is list or type(item) is dict:
            inner.append(item)
    return inner
