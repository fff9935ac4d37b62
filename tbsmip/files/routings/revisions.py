"""Several revisions or alternatives of one part's routing: one is chosen, and they are never chained."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_number
from tbsmip.files.cells.names import Names, fold, keyword
from tbsmip.files.formats.sheets import cell_at
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.erp_vocabulary import CURRENT, RETIRED
from tbsmip.files.headers.header_text import plain_header
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.text import count, listing

# What the columns that tell routings apart hold for one of them.
Label = tuple[str, ...]
Routings = dict[Label, list[Record]]


class Revisions:
    def __init__(self, table: HeadedSheet, stations: Names, part: Binding) -> None:
        self._table, self._reading, self._part = table, table.reading, part
        # An "alternative" column may instead name a second machine.
        self.columns = [
            binding
            for binding in table.bindings
            if binding.key in ("routing", "revision")
            and not (binding.sample and all(stations.find(table.sheet.name(cell)) for cell in binding.sample))
        ]
        for binding in self.columns:
            binding.use.key = binding.use.key or "revision"
        self._statuses = table.rivals("status")
        self._by_status: list[str] = []

    def split(self, records: list[Record], owner_of: Callable[[Record], str] | None = None) -> Routings:
        """A row that continues the part above it also continues its revision, and a new bill starts a new one."""
        is_nested = self._table.binder.is_nested
        if not (self.columns or is_nested or owner_of):
            return {(): records}
        routings: Routings = {}
        label: Label = ("",) * len(self.columns)
        bill = ""
        for record in records:
            cells = tuple(self._text(record, binding) for binding in self.columns)
            if cell_at(record.row[1], self._part.index) is None:
                label = tuple(cell or above for cell, above in zip(cells, label, strict=True))
            else:
                label, bill = cells, f"row {record.row[0]}" if is_nested and not any(cells) else ""
            routings.setdefault((*label, bill, owner_of(record) if owner_of else ""), []).append(record)
        return routings

    def choose(self, part: str, routings: Routings, own_routing: str, steps: StepOrder) -> list[Record] | None:
        """The rows of the routing that counts, or None if that is open. The part may name its `own_routing`."""
        if len(routings) > 1 and self._are_of_single_operations(routings, steps):
            return sorted(itertools.chain(*routings.values()), key=lambda record: record.row[0])
        labels = _narrowed(list(routings), lambda label: fold(own_routing) in map(fold, filter(None, label)))
        if len(labels) > 1:
            labels = self._as_asked(labels)
        if len(labels) > 1:
            labels = self._current(labels, routings)
            self._by_status += [f"{_shown(labels[0], routings)} of {quote(part)}"] if len(labels) == 1 else []
        if len(labels) > 1:
            self._refuse(part, labels, routings, steps)
            return None
        return routings[labels[0]]

    def finish(self, chosen: Collection[list[Record]]) -> None:
        """Say what was decided by a status, and which rows count though their status speaks against it."""
        if self._by_status:
            what = f"of several routings, {quote(self._statuses[0].text)} chose {listing(self._by_status, 5, ', ')}"
            self._reading.notes.append(f"{self._table.sheet.label}: {what}; to choose others, use the setting revision")
        for binding in self._statuses:
            words = (self._text(record, binding) for records in chosen for record in records)
            retired = next((word for word in words if keyword(word) in RETIRED), None)
            if retired and "default" not in keyword(binding.text) and not binding.use.key.startswith("choice"):
                binding.use.remark = f"rows that say {quote(retired)} are read; the setting rows can leave them out"
            elif self._by_status:
                binding.use.key = "revision"

    def _text(self, record: Record, binding: Binding) -> str:
        name = self._table.name_at(record.row, binding)
        return "" if name is None else str(getattr(name, "found", name))

    def _are_of_single_operations(self, routings: Routings, steps: StepOrder) -> bool:
        """Whether each operation has its own revision: no step is there twice, and the revisions take turns."""
        varying = [binding for place, binding in enumerate(self.columns) if len({key[place] for key in routings}) > 1]
        if steps.column is None or len(varying) != 1 or not keyword(plain_header(varying[0].text)).startswith("rev"):
            return False
        by_step = {steps.of(record): label for label, records in routings.items() for record in records}
        if len(by_step) < sum(map(len, routings.values())) or not all(is_number(step) for step in by_step):
            return False
        runs = sum(1 for _ in itertools.groupby(by_step[step] for step in sorted(by_step)))
        if runs > len(routings):
            what = f"{quote(varying[0].text)} is read as each operation's own revision, so all the rows count"
            self._reading.notes.append(f"{self._table.place(varying[0])}: {what}; to be sure, name it under ignore")
        return runs > len(routings)

    def _as_asked(self, labels: list[Label]) -> list[Label]:
        for wanted in map(fold, self._reading.instructions.revisions):
            if wanted in ("first", "last", "latest"):
                return [(min if wanted == "first" else max)(labels, key=_natural)]
            varying = [place for place, texts in enumerate(zip(*labels, strict=True)) if len(set(texts)) > 1]
            labels = _narrowed(labels, lambda label: any(_says(label[place], wanted) for place in varying))  # noqa: B023
        return labels

    def _current(self, labels: list[Label], routings: Routings) -> list[Label]:
        for binding in self._statuses:
            said = {label: {keyword(self._text(row, binding)) for row in routings[label]} - {""} for label in labels}
            labels = [label for label in labels if not said[label] or said[label] - RETIRED] or labels
            labels = [label for label in labels if said[label] & CURRENT] or labels
        return labels

    def _refuse(self, part: str, labels: list[Label], routings: Routings, steps: StepOrder) -> None:
        second = routings[labels[1]][0]
        pairs = zip(self.columns, labels[0], labels[1], strict=False)
        column = next((binding for binding, one, other in pairs if one != other), None)
        shown = listing([_shown(label, routings) for label in labels], 5, ", ")
        what = f"part {quote(part)} has {count(len(labels), 'routing')}"
        what += f", which {quote(column.text)} tells apart: {shown}" if column else f": {shown}"
        times = Counter(steps.of(record) for label in labels for record in routings[label])
        if twice := [step for step, rows in times.items() if rows > 1 and is_number(step)]:
            what += f", and step {twice[0]:g} is there twice"
        remedy = (
            'keep one revision or alternative, or name it in the setting revision, which may also be "first" or "last"'
        )
        place = self._table.place(column, second.row) if column else second.place()
        self._reading.report(f"{place}: {what}; {remedy}")


def _narrowed(labels: list[Label], fits: Callable[[Label], bool]) -> list[Label]:
    return list(filter(fits, labels)) or labels


def _says(text: str, wanted: str) -> bool:
    """Whether that is the revision wanted: 1 is also 01."""
    return (fold(text) or "blank") == wanted or (text.isdigit() and text.lstrip("0") == wanted.lstrip("0"))


def _natural(label: Label) -> list[str]:
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), fold(text)) for text in label]


def _shown(label: Label, routings: Routings) -> str:
    """Only what tells it from the others."""
    varying = [text for place, text in enumerate(label) if any(other[place] != text for other in routings)]
    return quote(" ".join(filter(None, varying)) or "blank")
