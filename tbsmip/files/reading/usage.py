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

_MOST_LISTED = 100
_MOST_ROWS_LISTED = 10


@dataclass
class ColumnUse:
    """How one column of a sheet was read. `key` is empty if it was passed over, and `remark` then may say why.

    `column` is its letter. `unit_source` says where `unit` was found, such as "header" or "title"; it is "plant" for
    bare numbers.
    """

    sheet: str
    table: str
    column: str
    header: str
    key: str = ""
    unit: str = ""
    unit_source: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Unused:
    """Something in a file that had no bearing on the plant. `place` is the sheet or file that holds it."""

    place: str
    kind: UnusedKind
    text: str
    hint: str = ""
    table: str = ""

    def __str__(self) -> str:
        return quote(self.text) + (f" ({self.hint})" if self.hint else "")


@dataclass
class Usage:
    """`sheets` holds those that were found and not yet opened, by their labels."""

    columns: list[ColumnUse] = field(default_factory=list)
    sheets: dict[str, Unused] = field(default_factory=dict)
    others: list[Unused] = field(default_factory=list)

    def unused(self, instructions: Instructions) -> list[Unused]:
        """All that was passed over without being asked to."""
        columns = [
            Unused(use.sheet, "column", use.header or f"column {use.column}", use.remark, use.table)
            for use in self.columns
            if not use.key
        ]
        passed_over = dict.fromkeys([*columns, *self.others, *self.sheets.values()])
        return [item for item in passed_over if not instructions.dismisses(item.table, item.text, item.kind)]


def unused_warning(source: Path, unused: list[Unused]) -> str:
    """One message for all of it, sheet by sheet."""
    by_place: dict[str, dict[UnusedKind, list[Unused]]] = defaultdict(lambda: defaultdict(list))
    for item in unused:
        by_place[item.place][item.kind].append(item)
    clauses = []
    for place, by_kind in by_place.items():
        things = " and ".join(_things(kind, items) for kind, items in by_kind.items())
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


def _things(kind: UnusedKind, items: list[Unused]) -> str:
    most = _MOST_ROWS_LISTED if kind == "row" else _MOST_LISTED
    return f"the {kind}{'s' if len(items) > 1 else ''} {listing(items, most, ', ')}"
