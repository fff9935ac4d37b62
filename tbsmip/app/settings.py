"""The settings that are made on the page, or come in a mapping."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

# These name things, and may stand in several rows.
_REPEATABLE = ("ignore", "unused")


class Setting(NamedTuple):
    key: str
    value: str


Settings: TypeAlias = tuple[Setting, ...]


def merged(*sources: Iterable[tuple[str, str]]) -> Settings:
    """All the keys and values that are not blank. A later value takes the place of an earlier one with its key."""
    settings: dict[object, Setting] = {}
    for source in sources:
        for key, value in source:
            setting = Setting(key.strip(), value.strip())
            if setting.key and setting.value:
                identity = setting if setting.key in _REPEATABLE else setting.key
                settings[identity] = setting
    return tuple(settings.values())
