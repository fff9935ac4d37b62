"""The order of a part's operations: which column numbers them, and the rows sorted by it.

A step is a number, as in 10, "0010", "Op 10" or "10 - Saw". Of several columns that may hold steps, the one that tells
the most rows apart is taken. Where none does, the rows keep the order in which they stand.
"""

import itertools
import operator
import re
from collections import defaultdict
from collections.abc import Collection

from tbsmip.errors import quote
from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.formats.sheets import cell_at
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant.schema.keys import PLAIN

_LABELLED = re.compile(r"(?i)(?:op|opr|oper|operation|step|seq|sequence)[ .:#-]*(\d{1,9})|(\d{1,9}) ?[-:] \D.*")
_TENTH = re.compile(r"[.,][1-9]0$")
# These may describe the work instead of numbering it.
_DESCRIBING = ("op", "operation", "activity", "vorgang", "arbeitsgang")
# What ERPNext and Odoo give every operation unless it is changed.
_UNSET = (0, 100)


class StepOrder:
    """Finds the column of steps from the rows of all the `routings`.

    Attributes:
        column: The column that numbers the steps, if any does.
        sequences: Further columns of numbers, which tell routings apart and not their steps.
        descriptions: The columns that may say what the work of each operation is.
    """

    def __init__(self, table: HeadedSheet, routings: Collection[list[Record]]) -> None:
        self._table = table
        self._reading = table.reading
        self._routings = routings
        self._steps: dict[object, object] = {}  # By what the cell holds, as most of them recur.
        self.descriptions = [binding for binding in table.bindings if _may_describe(binding)]
        self._first_rows: dict[int, int] = {}  # For each further row of a step, the number of its first.
        self.column: Binding | None = None
        self.sequences: list[Binding] = []

        self._choose(table.rivals("step"))
        if self.column:
            self.column.use.key = "step"

    def of(self, record: Record, column: Binding | None = None) -> object:
        """A row's step, by default in the chosen column: a number, None for a blank, or else what the cell holds."""
        column = column or self.column
        return self.number_in(cell_at(record.row[1], column.index)) if column else None

    def number_in(self, cell: object) -> object:
        """The step that a cell names, as `of` gives it."""
        if type(cell) is int or cell is None:
            return cell
        if cell not in self._steps:
            number = _without_label(cell)
            self._steps[cell] = self._reading.convert(number, PLAIN, "", self._table.sheet.notation)
        return self._steps[cell]

    def identity(self, record: Record) -> int:
        """A number that the rows of one step have in common, once they are `in_order`."""
        return self._first_rows.get(record.row_number, record.row_number)

    def are_numbered(self, records: list[Record]) -> bool:
        """Whether the steps of these rows decide their order. If not, the steps are no fault either."""
        column = self.column
        if column is None:
            return False
        steps = [self.of(record) for record in records]
        numbers = list(filter(is_number, steps))
        is_documented = not column.is_guess and not column.is_stated
        if not numbers:
            return is_documented and _any_digit(steps)
        if len(numbers) < len(steps):  # Such as docks that were added by hand.
            return is_documented or not _is_rising(numbers)
        return not (_are_unset(numbers) and self._are_described_apart(records))

    def in_order(self, records: list[Record]) -> list[Record]:
        """The rows of one routing, sorted by their steps. A step that is bad or repeated is reported."""
        column = self.column
        if column is None or not self.are_numbered(records):
            self._join_by_description(records)
            return records
        steps = [self.of(record) for record in records]
        for record, step in zip(records, steps, strict=True):
            if not is_number(step):
                self._reading.report(f"{self._table.place(column, record.row)}: step: {complaint(step, 'a number')}")
        numbers = list(filter(is_number, steps))
        if len(numbers) < len(records):
            return records

        by_step = defaultdict(list)
        for position, record in zip(self._positions(records, numbers, column), records, strict=True):
            by_step[position].append(record)
        ordered = []
        for position in sorted(by_step):
            ordered += by_step[position]
            self._check_shared(by_step[position], column)
        if column.is_guess and any(map(operator.is_not, ordered, records)):
            column.doubt = "the operations are put in its order, which is not that of the rows"
        return ordered

    def _join_by_description(self, records: list[Record]) -> None:
        """Where no numbers tell, neighbours that name the same work and each have a share are one step."""
        for above, record in itertools.pairwise(records):
            if "share" not in above.values or "share" not in record.values:
                continue
            work = self.description_of(record)
            is_other_station = record.values.get("station") != above.values.get("station")
            if work and work == self.description_of(above) and is_other_station:
                self._first_rows[record.row_number] = self.identity(above)

    def _positions(self, records: list[Record], numbers: list[float], column: Binding) -> list[tuple[float, ...]]:
        """What to sort the rows by. Step 1.10 comes after 1.9 as in an outline, if the rows or its last 0 say so."""
        decimals: list[tuple[float, ...]] = [(number,) for number in numbers]
        if all(number % 1 == 0 for number in numbers):
            return decimals
        texts = [str(column.cell(record.row)) for record in records]
        outline = list(map(_as_outline, texts))
        readings_agree = _ranks(outline) == _ranks(decimals)
        # A workbook holds 1.10 as 1.1, so there only the order of the rows can tell.
        may_have_lost_a_zero = not self._table.sheet.is_csv and decimals != sorted(decimals)
        if readings_agree and not may_have_lost_a_zero:
            return decimals
        is_outline = outline == sorted(outline) or any(map(_TENTH.search, texts))
        reading = "an outline, with 1.10 after 1.9" if is_outline else "decimals, with 1.10 before 1.9"
        what = f"the steps in {quote(column.text)} are read as {reading}"
        remedy = 'to be sure, number them 10, 20, 30, or name "order of steps" under ignore'
        self._reading.assume_once(self._table.place(column), f"{what}; {remedy}", "order of steps")
        return outline if is_outline else decimals

    def _check_shared(self, rows: list[Record], column: Binding) -> None:
        """Rows may have one step only to give it several machines or branches."""
        first, *others = rows
        if not others:
            return
        if any("share" in record.values for record in rows):
            self._first_rows.update((record.row_number, first.row_number) for record in others)
            return
        remedy = 'number the steps apart, give each machine its "share", or leave one out, as the setting rows can'
        for record in others:
            place = self._table.place(column, record.row)
            self._reading.report(f"{place}: step {self.of(record):g} of this part is there twice; {remedy}")

    def description_of(self, record: Record) -> tuple[object, ...]:
        """What the row says in the columns that may name the work, without its blanks."""
        return tuple(filter(None, (column.cell(record.row) for column in self.descriptions)))

    def _are_described_apart(self, records: list[Record]) -> bool:
        """Whether some column names another piece of work in every row."""
        for column in self.descriptions:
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
            self._note_other_orders(numbered)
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

    def _note_other_orders(self, rivals: list[Binding]) -> None:
        """Say so if another column would put the rows in another order."""
        best = self.column
        assert best
        for other in rivals:
            numbers_all = other is not best and self._distinct_steps(other) == self._row_count()
            if numbers_all and self._sorted_by(other) != self._sorted_by(best):
                best.doubt = f"the operations are in its order, and not in that of {quote(other.text)}"

    def _choose_weak(self, rivals: list[Binding]) -> None:
        """A column such as "Position" counts only if it differs in every row of a routing."""
        for rival in rivals:
            if self._distinct_steps(rival) == self._row_count():
                self.column = rival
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


def _as_outline(step: str) -> tuple[float, ...]:
    """The (1, 10) of "1.10"."""
    numbers = re.findall(r"\d{1,9}", step)
    return tuple(map(int, numbers))


def _ranks(positions: list[tuple[float, ...]]) -> list[int]:
    rank_of = {position: rank for rank, position in enumerate(sorted(set(positions)))}
    return [rank_of[position] for position in positions]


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
