"""The settings by which a user says how to read an export, so that it needs no editing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import complaint
from tbsmip.files.cells.names import fold, keyword
from tbsmip.plant.schema.values import as_name

# These map a name to a value, and the others hold a list.
MAPPINGS = ("columns", "sheets", "rows")
LISTS = ("ignore", "unused", "revision")
INSTRUCTIONS = (*MAPPINGS, *LISTS)

TABLES = (
    "settings",
    "fleet",
    "fleets",
    "costs",
    "stations",
    "parts",
    "demands",
    "routes",
    "components",
    "crews",
    "flows",
    "distances",
    "empty_distances",
    "vehicle_types",
)
_TABLE_OF_KEYWORD = {keyword(table): table for table in TABLES}
_PASS_OVER = ("ignore", "ignored", "skip", "none", "")
_EVERYTHING = "*"
_ALL_TABLES = ""

_Meaning = TypeVar("_Meaning")


class Subject(NamedTuple):
    """What an instruction is about: the keyword of a name, in one table or in `_ALL_TABLES`."""

    table: str
    word: str


@dataclass
class Instructions:
    """The user's instructions, of which later ones take the place of earlier ones.

    Attributes:
        columns: The header by which to read a column.
        sheets: The table that a sheet holds, by the keyword of the sheet's name.
        rows: The folded values that a row must have in a column.
        ignored: What is to be passed over.
        unused: What is known to be of no use, and so needs no warning.
        revisions: The routings to take, the best first.
        waiting: The names, as they were written, that have matched nothing so far, by their setting and subject.
        replaceable: The columns that an earlier source of instructions has spoken of.
    """

    columns: dict[Subject, str] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)
    rows: dict[Subject, set[str]] = field(default_factory=dict)
    ignored: set[Subject] = field(default_factory=set)
    unused: set[Subject] = field(default_factory=set)
    revisions: list[str] = field(default_factory=list)
    waiting: dict[tuple[str, Subject], str] = field(default_factory=dict)
    replaceable: set[Subject] = field(default_factory=set)

    def start_source(self) -> None:
        """From now on, what is said of a column in all tables overrules what has been said of it in one."""
        self.replaceable = set(self.columns)

    def add(self, setting: str, value: object) -> None:
        """Add one of the `INSTRUCTIONS`. Raises `InputError` if the value does not suit the setting."""
        if setting == "ignore":
            for name in _items(value):
                self._ignore(_subject(name))
        elif setting == "unused":
            self.unused.update(_subject(name) for name in [*_items(value), str(value)])
        elif setting == "revision":
            self.revisions = _items(value)
        elif isinstance(value, Mapping):
            for name, meaning in _flattened(value):
                self._add_mapped(setting, name, meaning)
        else:
            raise InputError(complaint(value, f'a table of names; in a sheet, write "{setting}.NAME" as the key'))

    def column(self, table: str, *names: str) -> str | None:
        """The header by which to read the column that has one of these names."""
        return self._look_up("columns", self.columns, _subjects(table, names))

    def kept_rows(self, table: str, *names: str) -> set[str] | None:
        """The folded values that a row must have in the column that has one of these names."""
        return self._look_up("rows", self.rows, _subjects(table, names))

    def sheet(self, *names: str) -> str | None:
        """The table that is held by the sheet that has one of these names."""
        for name in names:
            word = _word(name)
            if word in self.sheets:
                self.waiting.pop(("sheets", Subject(_ALL_TABLES, word)), None)
                return self.sheets[word]
        return None

    def ignores(self, table: str, *names: str) -> bool:
        """Whether what has one of these names is to be passed over, even if it could be read."""
        return not self.ignored.isdisjoint(_subjects(table, names))

    def dismisses(self, table: str, name: str, kind: str) -> bool:
        """Whether the user wants no warning that this column, sheet or other `kind` of thing was not read."""
        if kind == "file":
            stem, _, _ = name.rpartition(".")
            return self.dismisses(table, name, "sheet") or self.ignores(table, stem, "other files")
        is_known = not self.unused.isdisjoint(_subjects(table, (name,)))
        return is_known or self.ignores(table, name, _EVERYTHING, f"other {kind}s")

    def _ignore(self, subject: Subject) -> None:
        self._overrule(subject)
        self.ignored.add(subject)

    def _overrule(self, subject: Subject) -> None:
        for earlier in list(self.replaceable):
            if earlier.word == subject.word and subject.table in (earlier.table, _ALL_TABLES):
                self.replaceable.remove(earlier)
                del self.columns[earlier]
                self.waiting.pop(("columns", earlier), None)

    def _add_mapped(self, setting: str, name: str, meaning: object) -> None:
        """Add one name of one of the `MAPPINGS`."""
        subject = Subject(_ALL_TABLES, _word(name)) if setting == "sheets" else _subject(name)
        if setting == "rows":
            self.rows[subject] = {fold(item) for item in _items(meaning)}
        elif not isinstance(meaning, str | None):
            raise InputError(f"{quote(name)}: {complaint(meaning, 'text')}")
        elif meaning is None or keyword(meaning) in _PASS_OVER:
            self._ignore(subject)
            if setting == "sheets":
                self.sheets.pop(subject.word, None)
                self.waiting.pop((setting, subject), None)
            return
        elif setting == "columns":
            self._overrule(subject)
            self.columns[subject] = meaning
        else:
            self.sheets[subject.word] = _table_for_sheet(name, meaning)
        self.ignored.discard(subject)
        self.waiting[setting, subject] = name

    def _look_up(self, setting: str, known: Mapping[Subject, _Meaning], subjects: list[Subject]) -> _Meaning | None:
        """What a setting says of the first subject that it knows. None of the subjects is `waiting` afterwards."""
        for subject in subjects:
            self.waiting.pop((setting, subject), None)
        for subject in subjects:
            if subject in known:
                return known[subject]
        return None


def _word(name: str) -> str:
    """A name's keyword, or the name itself if it has no letter or digit."""
    return keyword(name) or name.strip()


def _subject(name: str) -> Subject:
    """Read a name that may start with its table, as in "routes.Lot Size"."""
    start, _, rest = name.partition(".")
    table = _TABLE_OF_KEYWORD.get(keyword(start))
    if table and rest:
        return Subject(table, _word(rest))
    return Subject(_ALL_TABLES, _word(name))


def _subjects(table: str, names: tuple[str, ...]) -> list[Subject]:
    """The subjects under which these names may be found. Those for the one table come before those for all."""
    words = [_word(name) for name in names if name]
    return [Subject(scope, word) for scope in (table, _ALL_TABLES) for word in words]


def _table_for_sheet(sheet: str, meaning: str) -> str:
    table = _TABLE_OF_KEYWORD.get(keyword(meaning))
    if table is None:
        needed = "ignore, or one of " + ", ".join(TABLES)
        raise InputError(f"{quote(sheet)}: {complaint(meaning, needed)}")
    return table


def _flattened(mapping: Mapping[object, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """The values of nested tables under dotted names, since TOML makes a table of `routes.Size`."""
    for key, value in mapping.items():
        name = f"{prefix}{key}"
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{name}.")
        else:
            yield name, value


def _items(value: object) -> list[str]:
    """The names in a list, or in one text that separates them by semicolons or else by commas."""
    if isinstance(value, list | tuple | set | frozenset):
        return [_name(item) for item in value]
    text = _name(value)
    separator = ";" if ";" in text else ","
    items = [item.strip() for item in text.split(separator)]
    if separator == "," and len(items) > 1:
        items.append(text)  # The commas may be part of one name.
    return items


def _name(value: object) -> str:
    name = as_name(value)
    if isinstance(name, bool | float):
        return str(name)
    if not isinstance(name, str):
        raise InputError(complaint(value, "a name, or a list of names"))
    return name
