"""A record of how each column was read, and of everything that was not."""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from tbsmip.errors import quote
from tbsmip.files.reading.instructions import Instructions
from tbsmip.text import listing

UnusedKind = Literal["column", "sheet", "file", "title", "unit", "row"]

# What stands for the header in the record of a chart.
CHART = "from-to chart"
# The remark on a column that the user has had passed over.
SET_ASIDE = "as the settings say"

# A warning lists many names, as the user needs each to dismiss it, but only a few rows, as those are long.
_MOST_LISTED = 100
_MOST_ROWS_LISTED = 10


@dataclass
class ColumnUse:
    """How one column of a sheet was read. `key` is empty if it was passed over, and `remark` then may say why.

    `column` is its letter. `unit_source` says where `unit` was found, such as "header" or "title"; it is "plant" for
    bare numbers. `setting` is the one that says what it holds, and `sample` has its first cells. A chart has neither.
    """

    sheet: str
    table: str
    column: str
    header: str
    key: str = ""
    unit: str = ""
    unit_source: str = ""
    remark: str = ""
    setting: str = ""
    sample: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unused:
    """Something in a file that had no bearing on the plant. `place` is the sheet or file that holds it."""

    place: str
    kind: UnusedKind
    text: str
    hint: str = ""
    table: str = ""

    def __str__(self) -> str:
        quoted = quote(self.text)
        return f"{quoted} ({self.hint})" if self.hint else quoted


@dataclass
class Usage:
    """What one reading has used and passed over.

    Attributes:
        columns: Every column of the tables that were read.
        sheets: The sheets and files that were found and not yet opened, by their labels.
        others: The titles, units and rows that were passed over.
        unheaded: The columns of each sheet whose header lacks a required one, by its label. The page offers them.
    """

    columns: list[ColumnUse] = field(default_factory=list)
    sheets: dict[str, Unused] = field(default_factory=dict)
    others: list[Unused] = field(default_factory=list)
    unheaded: dict[str, list[ColumnUse]] = field(default_factory=dict)

    def unused(self, instructions: Instructions) -> list[Unused]:
        """All that was passed over, once each, but for what the user's instructions dismiss."""
        passed_over = [_unused_column(use) for use in self.columns if not use.key and use.remark != SET_ASIDE]
        passed_over += self.others
        passed_over += self.sheets.values()
        distinct = dict.fromkeys(passed_over)
        return [item for item in distinct if not instructions.dismisses(item.table, item.text, item.kind)]


def unused_warning(source: Path, unused: list[Unused]) -> str:
    """One message for all that was not used, sheet by sheet."""
    by_place = defaultdict(list)
    for item in unused:
        by_place[item.place].append(item)
    clauses = []
    for place, items in by_place.items():
        things = _listed_by_kind(items)
        where = within(source, place)
        clauses.append(f"in {where}, {things}" if where else things)
    remedy = "To end this warning, name these in the setting ignore"
    if any(item.kind == "column" for item in unused):
        remedy += "; to have a column read, give its key in the setting columns"
    return f"{source}: not used: {'; '.join(clauses)}. {remedy}"


def within(source: Path, text: str) -> str:
    """A place or a message, without the part of its path that the source already says."""
    for start in (str(source), f"{source.parent}{os.sep}"):
        if text.startswith(start):
            return text.removeprefix(start).lstrip(":, /\\")
    return text


def _unused_column(use: ColumnUse) -> Unused:
    name = use.header or f"column {use.column}"
    return Unused(use.sheet, "column", name, use.remark, use.table)


def _listed_by_kind(unused: list[Unused]) -> str:
    """List them as in: the columns "A", "B" and the title "C"."""
    by_kind = defaultdict(list)
    for item in unused:
        by_kind[item.kind].append(item)
    phrases = []
    for kind, items in by_kind.items():
        noun = f"{kind}s" if len(items) > 1 else kind
        most = _MOST_ROWS_LISTED if kind == "row" else _MOST_LISTED
        phrases.append(f"the {noun} {listing(items, most, ', ')}")
    return " and ".join(phrases)
