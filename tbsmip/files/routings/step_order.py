"""The order of a part's operations: which column numbers them, and the rows sorted by it.

A step is a number, as in 10, "0010", "Op 10" or "10 - Saw". Of several columns that may hold steps, the one that tells
the most rows apart is taken. Where none does, the rows keep the order in which they stand.
"""

import itertools
import re
from collections.abc import Collection

from tbsmip.errors import quote
from tbsmip.files.cells.absent import complaint, is_number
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
    """Finds the column of steps from the rows of all the `routings`.

    Attributes:
        column: The column that numbers the steps, if any does.
        sequences: Further columns of numbers, which tell routings apart and not their steps.
    """

    def __init__(self, table: HeadedSheet, routings: Collection[list[Record]]) -> None:
        self._table = table
        self._reading = table.reading
        self._routings = routings
        self._steps: dict[object, object] = {}  # By what the cell holds, as most of them recur.
        self._descriptions = [binding for binding in table.bindings if _may_describe(binding)]
        self.column: Binding | None = None
        self.sequences: list[Binding] = []

        self._choose(table.rivals("step"))
        if self.column is None:
            return
        self.column.use.key = "step"
        is_meant = self.column.is_stated or table.rivals("owner")
        if self.column.word == "priority" and not is_meant:
            self._note(self.column, "a part's operations are read as steps in this order, and not as alternatives")

    def of(self, record: Record, column: Binding | None = None) -> object:
        """A row's step, by default in the chosen column: a number, None for a blank, or else what the cell holds."""
        column = column or self.column
        cell = cell_at(record.row[1], column.index) if column else None
        if type(cell) is int or cell is None:
            return cell
        if cell not in self._steps:
            number = _without_label(cell)
            self._steps[cell] = self._reading.convert(number, PLAIN, "", self._table.sheet.notation)
        return self._steps[cell]

    def in_order(self, records: list[Record]) -> list[Record]:
        """The rows of one routing, sorted by their steps. A step that is bad or repeated is reported."""
        column = self.column
        if column is None:
            return records
        steps = [self.of(record) for record in records]
        if self._keep_their_order(records, steps, column):
            return records
        by_step: dict[float, Record] = {}
        for record, step in zip(records, steps, strict=True):
            if is_number(step) and step not in by_step:
                by_step[step] = record
            else:
                self._refuse(step, self._table.place(column, record.row))
        if len(by_step) < len(records):
            return records
        return [by_step[step] for step in sorted(by_step)]

    def _refuse(self, step: object, place: str) -> None:
        if is_number(step):
            remedy = "number the steps apart, or leave an alternative out, as the setting rows can"
            self._reading.report(f"{place}: step {step:g} of this part is there twice; {remedy}")
        else:
            self._reading.report(f"{place}: step: {complaint(step, 'a number')}")

    def _keep_their_order(self, records: list[Record], steps: list[object], column: Binding) -> bool:
        """Whether the steps say nothing of the order, and are no fault either."""
        numbers = list(filter(is_number, steps))
        if not numbers:
            return column.is_guess or not _any_digit(steps)
        if len(numbers) < len(steps):  # Such as docks that were added by hand.
            return column.is_guess and _is_rising(numbers)
        return _are_unset(numbers) and self._are_described_apart(records)

    def _are_described_apart(self, records: list[Record]) -> bool:
        """Whether some column names another piece of work in every row."""
        for column in self._descriptions:
            descriptions = {column.cell(record.row) for record in records}
            if len(descriptions) == len(records):
                return True
        return False

    def _choose(self, rivals: list[Binding]) -> None:
        if len(rivals) == 1 and _is_plainly_steps(rivals[0]):
            self.column = rivals[0]
            return
        numbered = [rival for rival in rivals if self._numbers_the_rows(rival)]
        strong = [rival for rival in numbered if rival.header and rival.header.certainty != "weak"]
        if strong:
            self._choose_strong(strong)
        else:
            self._choose_weak(numbered)

    def _choose_strong(self, rivals: list[Binding]) -> None:
        """Take the column "step", or else that which tells the most rows apart, and account for the others."""
        distinct = {rival: self._distinct_steps(rival) for rival in rivals}
        best = rivals[0]
        if best.word != "step":
            best = max(rivals, key=distinct.__getitem__)
        self.column = best
        for other in rivals:
            if other is best:
                continue
            if distinct[other] < distinct[best] and "seq" in other.word:
                self.sequences.append(other)
                other.use.key = "revision"
            elif distinct[other] == self._row_count() and self._sorted_by(other) != self._sorted_by(best):
                self._note(best, f"the operations are in the order of {quote(best.text)}, not of {quote(other.text)}")

    def _choose_weak(self, rivals: list[Binding]) -> None:
        """A column such as "Position" counts only if it differs in every row of a routing."""
        for rival in rivals:
            if self._distinct_steps(rival) == self._row_count():
                self.column = rival
                if self._sorted_by(rival) != list(self._routings):
                    self._note(rival, f"the operations are put in the order of {quote(rival.text)}")
                return

    def _numbers_the_rows(self, column: Binding) -> bool:
        """Under a header that may mean something else, most cells must be numbers. Else one digit is enough."""
        steps = []
        for record in itertools.chain(*self._routings):
            step = self.of(record, column)
            if step is not None:
                steps.append(step)
        numbers = sum(map(is_number, steps))
        if column.is_guess or column.word in _DESCRIBING:
            return 2 * numbers > len(steps)
        return numbers > 0 or _any_digit(steps)

    def _row_count(self) -> int:
        return sum(len(records) for records in self._routings)

    def _distinct_steps(self, column: Binding) -> int:
        """How many different steps each routing has in that column, summed over the routings."""
        total = 0
        for records in self._routings:
            total += len({self.of(record, column) for record in records})
        return total

    def _sorted_by(self, column: Binding) -> list[list[Record]]:
        def position(record: Record) -> float:
            step = self.of(record, column)
            return step if is_number(step) else 0

        return [sorted(records, key=position) for records in self._routings]

    def _note(self, column: Binding, what: str) -> None:
        remedy = "to be sure, give the right column as step in the setting columns"
        self._reading.notes.append(f"{self._table.place(column)}: {what}; {remedy}")


def _without_label(cell: object) -> object:
    """The "10" of "Op 10" or "10 - Saw". Any other cell comes back as it is."""
    if isinstance(cell, str) and (labelled := _LABELLED.fullmatch(cell)):
        return labelled[1] or labelled[2]
    return cell


def _any_digit(steps: list[object]) -> bool:
    return any(re.search(r"\d", str(step)) for step in steps)


def _is_rising(numbers: list[float]) -> bool:
    return all(first < second for first, second in itertools.pairwise(numbers))


def _are_unset(numbers: list[float]) -> bool:
    """Whether several operations all have the same number, which is an ERP system's default."""
    return len(numbers) > 1 and len(set(numbers)) == 1 and numbers[0] in _UNSET


def _is_plainly_steps(binding: Binding) -> bool:
    return not binding.is_guess and all(str(cell).isdigit() for cell in binding.sample)


def _may_describe(binding: Binding) -> bool:
    """Whether a column may say what the work of each operation is."""
    if binding.is_numeric or binding.key == "station":
        return False
    return binding.word.startswith("operation") or binding.word in (*_DESCRIBING, "name")
