"""The settings by which a user says how to read an export, so that it needs no editing."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import complaint
from tbsmip.files.cells.names import fold, keyword
from tbsmip.plant.schema.values import as_name

# These map a name to a value, and the others hold a list.
MAPPINGS = ("columns", "sheets", "rows")
LISTS = ("ignore", "revision")
INSTRUCTIONS = (*MAPPINGS, *LISTS)

TABLES = (
    "settings",
    "fleet",
    "costs",
    "stations",
    "parts",
    "routes",
    "flows",
    "distances",
    "empty_distances",
    "vehicle_types",
)
_TABLES = {keyword(table): table for table in TABLES}
_PASS_OVER = ("ignore", "ignored", "skip", "none", "")
_EVERYTHING = "*"

# A table, or "" for all of them, and the keyword of a name in it.
Target = tuple[str, str]


@dataclass
class Instructions:
    """Later instructions take the place of earlier ones. `waiting` holds those that have matched nothing so far."""

    columns: dict[Target, str] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)
    rows: dict[Target, set[str]] = field(default_factory=dict)
    ignored: set[Target] = field(default_factory=set)
    revisions: list[str] = field(default_factory=list)
    waiting: dict[tuple[str, Target], str] = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Mapping[str, object]) -> "Instructions":
        instructions = cls()
        for setting, value in settings.items():
            if value is not None:
                instructions.add(setting, value)
        return instructions

    def add(self, setting: str, value: object) -> None:
        """Raises `InputError` if the value does not suit the setting."""
        if setting == "ignore":
            self.ignored.update(map(_target, _items(value)))
        elif setting == "revision":
            self.revisions = _items(value)
        elif isinstance(value, Mapping):
            for name, meaning in _flattened(value):
                self._map(setting, name, meaning)
        else:
            raise InputError(complaint(value, f'a table of names; in a sheet, write "{setting}.NAME" as the key'))

    def overrule(self, other: "Instructions") -> None:
        """Drop what is said of a column in one table where the other instructions speak of it in all."""
        general = {word for scope, word in (*other.columns, *other.ignored) if not scope}
        for target in [target for target in self.columns if target[1] in general and target not in other.columns]:
            del self.columns[target]
            self.waiting.pop(("columns", target), None)

    def column(self, table: str, *names: str) -> str | None:
        """The header by which to read the column that has one of these names."""
        target = self._match("columns", self.columns, table, names)
        return self.columns[target] if target else None

    def kept_rows(self, table: str, *names: str) -> set[str] | None:
        """The values that a row must have in that column, folded."""
        target = self._match("rows", self.rows, table, names)
        return self.rows[target] if target else None

    def sheet(self, *names: str) -> str | None:
        """The table that the sheet of that name holds."""
        for word in filter(self.sheets.__contains__, map(_word, names)):
            self.waiting.pop(("sheets", ("", word)), None)
            return self.sheets[word]
        return None

    def ignores(self, table: str, *names: str) -> bool:
        """Whether it is to be passed over even if it could be read."""
        return any((scope, _word(name)) in self.ignored for name in names if name for scope in (table, ""))

    def dismisses(self, table: str, name: str, kind: str) -> bool:
        """Whether it needs no mention that it was not read."""
        if kind == "file":
            return self.dismisses(table, name, "sheet") or self.ignores(table, name.rpartition(".")[0], "other files")
        return self.ignores(table, name, _EVERYTHING, f"other {kind}s")

    def _map(self, setting: str, name: str, meaning: object) -> None:
        target = ("", _word(name)) if setting == "sheets" else _target(name)
        if setting == "rows":
            self.rows[target] = {fold(item) for item in _items(meaning)}
        elif not isinstance(meaning, str | None):
            raise InputError(f"{quote(name)}: {complaint(meaning, 'text')}")
        elif meaning is None or keyword(meaning) in _PASS_OVER:
            self.ignored.add(target)
            return
        elif setting == "columns":
            self.columns[target] = meaning
        elif table := _TABLES.get(keyword(meaning)):
            self.sheets[target[1]] = table
        else:
            raise InputError(f"{quote(name)}: {complaint(meaning, 'ignore, or one of ' + ', '.join(TABLES))}")
        self.ignored.discard(target)
        self.waiting[setting, target] = name

    def _match(self, setting: str, known: Mapping[Target, object], table: str, names: tuple[str, ...]) -> Target | None:
        targets = [(scope, _word(name)) for scope in (table, "") for name in names if name]
        for target in targets:
            self.waiting.pop((setting, target), None)
        return next(filter(known.__contains__, targets), None)


def _word(name: str) -> str:
    return keyword(name) or name.strip()


def _target(name: str) -> Target:
    scope, _, rest = name.partition(".")
    if rest and keyword(scope) in _TABLES:
        return _TABLES[keyword(scope)], _word(rest)
    return "", _word(name)


def _flattened(mapping: Mapping[object, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in mapping.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _items(value: object) -> list[str]:
    """A list, or one text whose items are apart by semicolons or else by commas."""
    if isinstance(value, list | tuple | set | frozenset):
        return [_text(item) for item in value]
    text = _text(value)
    items = [item.strip() for item in re.split(";" if ";" in text else ",", text)]
    return items if len(items) == 1 or ";" in text else [*items, text]


def _text(value: object) -> str:
    name = str(value) if isinstance(value, bool | float) and as_name(value) is value else as_name(value)
    if not isinstance(name, str):
        raise InputError(complaint(value, "a name, or a list of names"))
    return name
