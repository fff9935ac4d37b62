"""TOML and JSON text to tables and lists."""

import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.plant import input_limits
from tbsmip.plant.checks.reference_checks import check_sizes

_DEEPEST = 20
_TOO_DEEP = f"its lists or tables are nested more than {_DEEPEST} deep, which no plant needs; remove them"
_SURROGATE = re.compile("[\ud800-\udfff]")
_KEY = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?m)(?:^|[{{,])[ \t\[]*+(?:{_KEY}[ \t]*+\.[ \t]*+){{{_DEEPEST}}}")
_LONG_ROUTE = re.compile(rf"(?m)^[ \t]*+route[ \t]*=[ \t]*\[(?:\s*+{_KEY}\s*+,){{{input_limits.MAX_STOPS + 1}}}")


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    _refuse_early(text, path)
    try:
        return _checked(tomllib.loads(text), path)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: {_TOO_DEEP}") from None
    except ValueError as error:
        line = re.search(r"at line (\d+)", str(error))
        found = f", in {_line(text, int(line[1]))}" if line else ""
        raise InputError(f"{path}: not valid TOML: {error}{found}; correct it") from None


def parse_json(text: str, path: Path) -> dict[str, Any]:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            owner = f" of {quote(entries['name'])}" if isinstance(entries.get("name"), str) else ""
            raise InputError(f"{path}: the key {quote(key)}{owner} is given twice; keep one")
        return entries

    try:
        data = json.loads(text, object_pairs_hook=table)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: {_TOO_DEEP}") from None
    except json.JSONDecodeError as error:
        found = quote(_visible(re.sub(r"[ \t\r\n]+", " ", text[max(0, error.pos - 20) : error.pos + 20]).strip()))
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {error.msg}, near {found}; correct it") from None
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits; shorten it") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: the file must hold one object with the keys of a plant")
    if oversized := [f"{path}: {table}: {what}" for (table,), what in check_sizes(data)]:
        raise InputError(*oversized)
    return _checked(data, path)


def _line(text: str, number: int) -> str:
    return quote(_visible(text.split("\n", number)[number - 1].strip(" \t")))


def _visible(text: str) -> str:
    """Show the no-break spaces of text that was copied from a web page, which look like spaces and are not."""
    return text.replace("\xa0", "<no-break space>")


def _refuse_early(text: str, path: Path) -> None:
    """TOML is slow to parse, so look for what is over a limit first."""
    for table, most in (("stations", input_limits.MAX_STATIONS), ("parts", input_limits.MAX_PARTS)):
        if text.count("[[") > most and (entries := len(re.findall(rf"(?mi)^[ \t]*+\[\[ *{table} *\]\]", text))) > most:
            raise InputError(f"{path}: {table}: {input_limits.too_many(entries, most)}")
    if text.count(",") > input_limits.MAX_STOPS and (route := _LONG_ROUTE.search(text)):
        line = text.count("\n", 0, route.start()) + 1
        raise InputError(f"{path}, line {line}: {input_limits.over_limit('stops in a route', input_limits.MAX_STOPS)}")
    if _DEEP_KEY.search(text):
        raise InputError(f"{path}: {_TOO_DEEP}")


def _checked(data: dict[str, Any], path: Path) -> dict[str, Any]:
    """Refuse what no later message could so much as quote."""
    level: list[Any] = [data]
    for _ in range(_DEEPEST):
        inner: list[Any] = []
        for container in level:
            for value in (*container, *container.values()) if isinstance(container, dict) else container:
                kind = type(value)
                if kind is list or kind is dict:
                    inner.append(value)
                elif kind is int and value.bit_length() > 1000:
                    raise InputError(f"{path}: a number has hundreds of digits; shorten it")
                elif kind is str and not value.isascii() and _SURROGATE.search(value):
                    raise InputError(f"{path}: {value[:60]!a} holds half of a character; retype it")
        if not (level := inner):
            return data
    raise InputError(f"{path}: {_TOO_DEEP}")
