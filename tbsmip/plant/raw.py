"""A plant's data as it was given, before validation. A value of the wrong type reads as an empty one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeGuard

from pydantic import ValidationError

from tbsmip.plant import input_limits
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.entries import Branch
from tbsmip.plant.schema.values import as_name

Data = dict[str, Any]
RawTable = Mapping[str, object]
# What a check yields: for each fault, the path to the value and a message that says what is wrong with it.
Findings = Iterator[tuple[KeyPath, str]]


def within(prefix: KeyPath, findings: Findings) -> Findings:
    """Put `prefix` before the path of each finding."""
    for path, what in findings:
        yield prefix + path, what


def repeats(names: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield the index and the name wherever a name occurs again. Empty names are passed over."""
    seen = set()
    for index, name in enumerate(names):
        if name and name in seen:
            yield index, name
        seen.add(name)


def route_of(part: RawTable) -> list[str]:
    return names_in(part.get("route"))


def branches_of(part: RawTable) -> list[Branch] | None:
    """The part type's branches. None if they are too many, or one has a wrong key or value."""
    written = part.get("branches", ())
    if not is_list(written) or len(written) > input_limits.MAX_BRANCHES:
        return None
    try:
        return [Branch.model_validate(branch) for branch in written]
    except ValidationError:
        return None


def components_of(part: RawTable) -> list[str]:
    return [name_in(name) for name in table_in(part.get("components"))]


def ends_of(flow: RawTable) -> tuple[str, str]:
    """The flow's origin and destination."""
    origin = name_in(flow.get("from"))
    destination = name_in(flow.get("to"))
    return origin, destination


def name_in(value: object) -> str:
    name = as_name(value)
    return name if isinstance(name, str) else ""


def names_in(value: object) -> list[str]:
    return [name_in(item) for item in list_in(value)]


def list_in(value: object) -> Sequence[object]:
    return value if isinstance(value, list | tuple) else ()


def table_in(value: object) -> RawTable:
    return value if isinstance(value, Mapping) else {}


def entries_in(value: object) -> list[RawTable]:
    return [table_in(entry) for entry in list_in(value)]


def is_list(value: object) -> TypeGuard[Sequence[object]]:
    return isinstance(value, list | tuple)


def is_empty_list(value: object) -> bool:
    return value in ([], ())


def is_positive(value: object) -> TypeGuard[float]:
    """Whether the value is a number above 0 that is not too large to be accepted."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return 0 < value <= input_limits.LARGEST_NUMBER
