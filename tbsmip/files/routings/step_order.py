"""The order of a part's operations: which column numbers them, and the rows sorted by it."""

import itertools
import re
from collections.abc import Collection
from typing import Any

from tbsmip.errors import quote
from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.cells.names import keyword
from tbsmip.files.formats.sheets import cell_at
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant.schema.keys import PLAIN

_LABELLED = re.compile(r"(?i)(?:op|opr|oper|operation|step|seq|sequence)[ .:#-]*(\d{1,9})|(\d{1,9}) ?[-:] \D.*")
# These may describe the work instead of numbering it.
_DESCRIBING = ("op", "operation", "activity", "vorgang", "arbeitsgang")
# What ERPNext and Odoo give every operation unless it is changed.
_UNSET = (0, 100)


class StepOrder:
    """`column` numbers the steps, if any does. `sequences` are further columns that tell routings apart."""

    def __init__(self, table: HeadedSheet, routings: Collection[list[Record]]) -> None:
        self._table, self._reading = table, table.reading
        self._numbers: dict[Any, Any] = {}
        self.column: Binding | None = None
        self.sequences: list[Binding] = []
        self._descriptions = [binding for binding in table.bindings if _may_describe(binding)]
        rivals = table.rivals("step")
        if len(rivals) == 1 and not rivals[0].is_guess and all(str(cell).isdigit() for cell in rivals[0].sample):
            self.column = rivals[0]
        elif rivals:
            self._choose(rivals, routings)
        if self.column:
            self.column.use.key = "step"
            if keyword(self.column.text) == "priority" and not (self.column.is_stated or table.rivals("owner")):
                self._note("a part's operations are read as steps in this order, and not as alternatives")

    def of(self, record: Record, column: Binding | None = None) -> Any:
        """A row's step: a number, None for a blank, or else what it holds."""
        column = column or self.column
        cell = cell_at(record.row[1], column.index) if column else None
        if type(cell) is int or cell is None:
            return cell
        if cell not in self._numbers:
            labelled = _LABELLED.fullmatch(cell) if isinstance(cell, str) else None
            convert = self._reading.convert
            number = labelled[1] or labelled[2] if labelled else cell
            self._numbers[cell] = convert(number, PLAIN, "", self._table.sheet.notation)
        return self._numbers[cell]

    def in_order(self, records: list[Record]) -> list[Record]:
        if self.column is None:
            return records
        steps = [self.of(record) for record in records]
        if self._leave_as_they_are(records, steps):
            return records
        by_step: dict[float, Record] = {}
        for record, step in zip(records, steps, strict=True):
            if not is_number(step):
                self._reading.report(
                    f"{self._table.place(self.column, record.row)}: step: {complaint(step, 'a number')}"
                )
            elif by_step.setdefault(step, record) is not record:
                remedy = "number the steps apart, or leave an alternative out, as the setting rows can"
                place = self._table.place(self.column, record.row)
                self._reading.report(f"{place}: step {step:g} of this part is there twice; {remedy}")
        return [by_step[step] for step in sorted(by_step)] if len(by_step) == len(records) else records

    def _leave_as_they_are(self, records: list[Record], steps: list[Any]) -> bool:
        assert self.column
        numbers = list(filter(is_number, steps))
        if not numbers:
            return all(step is None or not re.search(r"\d", str(step)) for step in steps) or self.column.is_guess
        if len(numbers) < len(steps):  # Such as docks that were added by hand.
            return self.column.is_guess and all(first < second for first, second in itertools.pairwise(numbers))
        if len(numbers) == 1 or numbers[0] not in _UNSET or len(set(numbers)) > 1:
            return False
        works = ({cell_at(record.row[1], column.index) for record in records} for column in self._descriptions)
        return any(len(described) == len(records) for described in works)

    def _choose(self, rivals: list[Binding], routings: Collection[list[Record]]) -> None:
        numbered = [rival for rival in rivals if self._numbers_the_rows(rival, routings)]
        distinct = {rival: sum(len({self.of(row, rival) for row in rows}) for rows in routings) for rival in numbered}
        rows = sum(map(len, routings))
        strong = [rival for rival in numbered if rival.header and rival.header.certainty != "weak"]
        if strong:
            is_own = keyword(strong[0].text) == "step"
            self.column = strong[0] if is_own else max(strong, key=distinct.__getitem__)
        else:
            self.column = next((rival for rival in numbered if distinct[rival] == rows), None)
            if self.column and self._orders(self.column, routings) != [list(rows) for rows in routings]:
                self._note(f"the operations are put in the order of {quote(self.column.text)}")
        for other in strong:
            if other is self.column or self.column is None:
                continue
            if distinct[other] < rows and "seq" in keyword(other.text) and distinct[other] < distinct[self.column]:
                self.sequences.append(other)
                other.use.key = "revision"
            elif distinct[other] == rows and self._orders(other, routings) != self._orders(self.column, routings):
                self._note(f"the operations are in the order of {quote(self.column.text)}, not of {quote(other.text)}")

    def _numbers_the_rows(self, column: Binding, routings: Collection[list[Record]]) -> bool:
        steps = [step for rows in routings for row in rows if (step := self.of(row, column)) is not None]
        numbers = sum(map(is_number, steps))
        if column.is_guess or keyword(column.text) in _DESCRIBING:
            return 2 * numbers > len(steps)
        return numbers > 0 or any(re.search(r"\d", str(step)) for step in steps)

    def _orders(self, column: Binding, routings: Collection[list[Record]]) -> list[list[Record]]:
        def place(record: Record) -> float:
            return step if is_number(step := self.of(record, column)) else 0

        return [sorted(rows, key=place) for rows in routings]

    def _note(self, what: str) -> None:
        assert self.column
        remedy = "to be sure, give the right column as step in the setting columns"
        self._reading.notes.append(f"{self._table.place(self.column)}: {what}; {remedy}")


def _may_describe(binding: Binding) -> bool:
    word = keyword(binding.text)
    return (
        not binding.is_numeric
        and (word.startswith("operation") or word in (*_DESCRIBING, "name"))
        and binding.key != "station"
    )
