"""A plant's data as it was given, before validation. A value of the wrong type reads as an empty one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeGuard

from tbsmip.plant import input_limits
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.values import as_name

Data = dict[str, Any]
RawTable = Mapping[str, Any]
Findings = Iterator[tuple[KeyPath, str]]


def within(prefix: KeyPath, findings: Findings) -> Findings:
    return ((prefix + path, what) for path, what in findings)


def repeats(values: Sequence[object]) -> Iterator[tuple[int, str]]:
    seen = set()
    for index, name in enumerate(map(name_in, values)):
        if name and name in seen:
            yield index, name
        seen.add(name)


def route_of(part: RawTable) -> list[str]:
    return list(map(name_in, list_in(part.get("route"))))


def ends_of(flow: RawTable) -> tuple[str, str]:
    return name_in(flow.get("from")), name_in(flow.get("to"))


def name_in(value: object) -> str:
    name = as_name(value)
    return name if isinstance(name, str) else ""


def list_in(value: object) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else ()


def table_in(value: object) -> RawTable:
    return value if isinstance(value, Mapping) else {}


def entries_in(value: object) -> list[RawTable]:
    return [table_in(entry) for entry in list_in(value)]


def is_positive(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= input_limits.LARGEST_NUMBER
