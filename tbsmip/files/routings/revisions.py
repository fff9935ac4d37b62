"""Several revisions or alternatives of one part's routing: one is chosen, and they are never chained.

The routing that the part names as its own comes first. Next is the one that the setting `revision` names, such as "B"
or "last", and then the one whose status is current, such as "Certified". If several are still left, that is an error.
"""

import itertools
import re
from collections import Counter
from collections.abc import Collection

from tbsmip.errors import quote
from tbsmip.files.cells.absent import Unreadable, is_number
from tbsmip.files.cells.names import Names, fold, keyword
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.erp_vocabulary import CURRENT, RETIRED
from tbsmip.files.headers.header_text import plain_header
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.routings.suboperations import Suboperations
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.text import count, listing

# What the columns that tell routings apart hold for one of them, and then its bill and its owner.
Label = tuple[str, ...]
Routings = dict[Label, list[Record]]

_PLAIN_WORDS = re.compile(r"[^\W\d]{3,}(?: [^\W\d]{3,})*")
_PADDED_DIGITS = 20  # More than the number of any revision has, so that numbers sort as text.


class Revisions:
    """Sorts each part's rows into routings, and chooses one.

    Attributes:
        columns: The columns that tell routings apart.
    """

    def __init__(self, table: HeadedSheet, stations: Names, part_column: Binding) -> None:
        self._table = table
        self._reading = table.reading
        self._part_column = part_column
        self._statuses = table.rivals("status")
        self._chosen_by_status: list[str] = []
        self.columns: list[Binding] = []
        for binding in table.bindings:
            if binding.key in ("routing", "revision") and not self._names_stations(binding, stations):
                self.columns.append(binding)
                binding.use.key = binding.use.key or "revision"

    def split(self, records: list[Record], nesting: Suboperations | None) -> Routings:
        """A row that continues the part above it also continues its revision, and a new bill starts a new one."""
        is_nested = self._table.is_nested
        if not (self.columns or is_nested or nesting):
            return {(): records}
        routings: Routings = {}
        texts = [""] * len(self.columns)
        bill = ""
        for record in records:
            in_row = [self._text(record, binding) for binding in self.columns]
            if self._part_column.cell(record.row) is None:
                texts = [text or above for text, above in zip(in_row, texts, strict=True)]
            else:
                texts = in_row
                is_unnamed_bill = is_nested and not any(texts)
                bill = f"row {record.row_number}" if is_unnamed_bill else ""
            owner = nesting.routing_of(record) if nesting else ""
            label = (*texts, bill, owner)
            routings.setdefault(label, []).append(record)
        return routings

    def choose(self, part: str, routings: Routings, own_routing: str, steps: StepOrder) -> list[Record] | None:
        """The rows of the routing that counts. If that is open, it is reported and None is returned.

        Args:
            own_routing: The routing that the part names as its own, or "".
        """
        labels = list(routings)
        if len(labels) > 1:
            if self._take_as_one_routing(routings, steps):
                records = itertools.chain(*routings.values())
                return sorted(records, key=lambda record: record.row_number)
            labels = [label for label in labels if _names(label, own_routing)] or labels
        if len(labels) > 1:
            labels = self._as_asked(labels)
        if len(labels) > 1:
            labels = self._current(labels, routings)
            if len(labels) > 1:
                self._refuse(part, labels, routings, steps)
                return None
            self._chosen_by_status.append(f"{_shown(labels[0], routings)} of {quote(part)}")
        return routings[labels[0]]

    def finish(self, counted: Collection[Record]) -> None:
        """Say what was decided by a status, and whether rows are `counted` though their status speaks against it."""
        if self._chosen_by_status:
            status = quote(self._statuses[0].text)
            what = f"of several routings, {status} chose {listing(self._chosen_by_status, 5, ', ')}"
            remedy = "to choose others, use the setting revision"
            self._reading.assume(f"{self._table.sheet.label}: {what}; {remedy}", "ignore", "other revisions")
        for binding in self._statuses:
            if retired := self._retired_status(binding, counted):
                binding.use.remark = f"rows that say {quote(retired)} are read; the setting rows can leave them out"
            elif self._chosen_by_status:
                binding.use.key = "revision"

    def _retired_status(self, column: Binding, records: Collection[Record]) -> str | None:
        """The first status such as "Obsolete", unless the column only marks a default or already chooses the rows."""
        if "default" in column.word or column.use.key.startswith("choice"):
            return None
        for record in records:
            status = self._text(record, column)
            if keyword(status) in RETIRED:
                return status
        return None

    def _names_stations(self, column: Binding, stations: Names) -> bool:
        """A column "alternative" may name a second machine, and not a routing."""
        names = [self._table.sheet.name(cell) for cell in column.sample]
        return bool(names) and all(stations.find(name) for name in names)

    def _text(self, record: Record, column: Binding) -> str:
        name = self._table.name_at(record.row, column)
        if isinstance(name, Unreadable):
            return str(name.found)
        return "" if name is None else str(name)

    def _take_as_one_routing(self, routings: Routings, steps: StepOrder) -> bool:
        """Tell whether the column describes each operation, so that all the rows count. If so, warn of it."""
        varying = self._varying_columns(routings)
        if steps.column is None or len(varying) != 1:
            return False
        column = varying[0]
        is_revision = keyword(plain_header(column.text)).startswith("rev")
        if is_revision and _take_turns(routings, steps):
            held = "own revision"
        elif (column.is_guess or column.key == "routing") and _are_kinds_of_work(routings, steps):
            held = "kind of work"
            column.confirmation = "ignore"
        else:
            return False
        what = f"{quote(column.text)} is read as each operation's {held}, so all the rows count"
        remedy = "to be sure, name it under ignore"
        self._reading.assume(f"{self._table.place(column)}: {what}; {remedy}", "ignore", "own revisions")
        return True

    def _varying_columns(self, labels: Collection[Label]) -> list[Binding]:
        positions = _varying(labels)
        return [binding for position, binding in enumerate(self.columns) if position in positions]

    def _as_asked(self, labels: list[Label]) -> list[Label]:
        """Narrow the labels by each item of the setting revision in turn. An item that fits none is passed over."""
        for revision in self._reading.instructions.revisions:
            wanted = fold(revision)
            if wanted == "first":
                return [min(labels, key=_natural_order)]
            if wanted in ("last", "latest"):
                return [max(labels, key=_natural_order)]
            labels = _saying(wanted, labels) or labels
        return labels

    def _current(self, labels: list[Label], routings: Routings) -> list[Label]:
        """By each status in turn, keep the routings that are current, or else those that are not wholly retired."""
        for column in self._statuses:
            in_use = []
            current = []
            for label in labels:
                words = self._words_in(column, routings[label])
                if not words or words - RETIRED:
                    in_use.append(label)
                if words & CURRENT:
                    current.append(label)
            labels = current or in_use or labels
        return labels

    def _words_in(self, column: Binding, records: list[Record]) -> set[str]:
        return {keyword(self._text(record, column)) for record in records} - {""}

    def _refuse(self, part: str, labels: list[Label], routings: Routings, steps: StepOrder) -> None:
        second = routings[labels[1]][0]
        place = second.place()
        what = f"part {quote(part)} has {count(len(labels), 'routing')}"
        if varying := self._varying_columns(labels[:2]):
            place = self._table.place(varying[0], second.row)
            what += f", which {quote(varying[0].text)} tells apart"
        shown = [_shown(label, routings) for label in labels]
        what += f": {listing(shown, 5, ', ')}"
        repeated = _repeated_step([routings[label] for label in labels], steps)
        if repeated is not None:
            what += f", and step {repeated:g} is there twice"
        remedy = (
            'keep one revision or alternative, or name it in the setting revision, which may also be "first" or "last"'
        )
        self._reading.report(f"{place}: {what}; {remedy}")


def _take_turns(routings: Routings, steps: StepOrder) -> bool:
    """Whether no step is there twice, and some revision comes back after another in the order of the steps."""
    pairs = []
    for label, records in routings.items():
        pairs += [(steps.of(record), label) for record in records]
    by_step = {step: label for step, label in pairs if is_number(step)}
    if len(by_step) < len(pairs):
        return False
    in_order = [by_step[step] for step in sorted(by_step)]
    runs = list(itertools.groupby(in_order))
    return len(runs) > len(routings)


def _are_kinds_of_work(routings: Routings, steps: StepOrder) -> bool:
    """Whether the labels are words such as "Cutting" and not codes, and no two have a step or a station in common."""
    position, *_ = _varying(routings)
    if not all(_PLAIN_WORDS.fullmatch(label[position]) for label in routings):
        return False
    stations: list[object] = []
    for records in routings.values():
        stations += {record.values.get("station") for record in records}
    return len(set(stations)) == len(stations) and _repeated_step(list(routings.values()), steps) is None


def _repeated_step(routings: list[list[Record]], steps: StepOrder) -> float | None:
    rows_by_step = Counter(steps.of(record) for record in itertools.chain(*routings))
    for step, rows in rows_by_step.items():
        if rows > 1 and is_number(step):
            return step
    return None


def _varying(labels: Collection[Label]) -> list[int]:
    """The positions at which the labels differ."""
    by_position = zip(*labels, strict=True)
    return [position for position, texts in enumerate(by_position) if len(set(texts)) > 1]


def _names(label: Label, routing: str) -> bool:
    return any(fold(text) == fold(routing) for text in label if text)


def _saying(wanted: str, labels: list[Label]) -> list[Label]:
    """The labels that differ from the others by holding the wanted revision."""
    positions = _varying(labels)
    return [label for label in labels if any(_is_revision(label[at], wanted) for at in positions)]


def _is_revision(text: str, wanted: str) -> bool:
    """An empty cell is the revision "blank", and 1 is also 01."""
    if text.isdigit() and text.lstrip("0") == wanted.lstrip("0"):
        return True
    return (fold(text) or "blank") == wanted


def _natural_order(label: Label) -> list[str]:
    """Sorts "Rev 9" before "Rev 10"."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(_PADDED_DIGITS), fold(text)) for text in label]


def _shown(label: Label, routings: Routings) -> str:
    """Only what tells a label from the others."""
    texts = [label[position] for position in _varying(routings) if label[position]]
    return quote(" ".join(texts) or "blank")
