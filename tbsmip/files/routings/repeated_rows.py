"""Rows of a routing that are no steps of it, as a column that is not read shows.

An export may list a part's operations once for each plant or period, or each operation once for each component. Rows
whose steps all differ are beyond doubt. For the others, the columns that are not read are searched for such a pattern.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable

from tbsmip.errors import quote
from tbsmip.files.cells.names import fold
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.text import count, quote_some

# What a header may say of the rows that its column tells apart.
_WHERE_OR_WHEN = re.compile(
    r"\b(plant|site|werk|standort|factory|facility|company|org|valid|effectiv|gültig|datuv)|^(start |from )?date$"
)
_RANK = re.compile(r"\b(prio|preference|rank)")
_INPUT = re.compile(r"\b(component|komponente|idnrk|child|material|ingredient|input|consum)")
# Rows that differ in such a column are different work, as on the two sides of a board.
_REMARK = re.compile(r"\b(desc|text|note|comment|remark|task|instruction|side\b|pass\b|layer|coat|phase|stage)")
_TOOL = re.compile(r"\btool")

_ONE_ROUTE = "a part's rows are read as steps of one route, though they differ here"

_Groups = dict[object, list[Record]]


class RepeatedRows:
    """Looks through the routings of one table, whose columns have been read."""

    def __init__(self, table: HeadedSheet, order: StepOrder) -> None:
        self._table = table
        self._reading = table.reading
        self._order = order
        unread = [binding for binding in table.bindings if not binding.use.key and not self._is_ignored(binding)]
        self._inputs = [column for column in unread if _says(_INPUT, column)]
        others = [column for column in unread if column not in self._inputs]
        self._descriptions = [column for column in others if column in order.descriptions or _says(_REMARK, column)]
        self._places_and_dates = [column for column in others if _says(_WHERE_OR_WHEN, column)]
        ranks = [column for column in others if _says(_RANK, column)]
        # The columns whose headers suggest several routings. Any other must show them by its cells alone.
        self._telling = self._places_and_dates + ranks
        untelling = [column for column in others if column not in self._telling + self._descriptions]
        self._suspects = self._telling + untelling

    def steps_among(self, records: list[Record], part: str) -> list[Record] | None:
        """The rows that are steps of the part's route. If that is open, it is reported and None is returned."""
        if not (self._inputs or self._suspects):
            return records
        is_numbered = self._order.are_numbered(records)
        if self._have_own_steps(records):
            self._note_fresh_starts(records)
            return records
        if is_numbered and any("share" in record.values for record in records):
            return records
        for column in self._suspects:
            is_telling = column in self._telling
            if not (is_telling or is_numbered or _revisits_its_start(records)):
                continue
            groups = self._groups(records, column)
            if len(groups) == 1:
                continue
            if self._are_routings(list(groups.values()), column, is_numbered=is_numbered):
                self._refuse_routings(part, groups, column)
                return None
            if not is_numbered and (is_telling or _start_alike(groups)):
                self._assume(column, _ONE_ROUTE)
        return self._without_repeats(records, is_numbered=is_numbered)

    def _note_fresh_starts(self, records: list[Record]) -> None:
        """Two plants' routings may number their steps apart."""
        if not _revisits_its_start(records):
            return
        for column in self._suspects:
            if _start_alike(self._groups(records, column)):
                self._assume(column, _ONE_ROUTE)

    def _is_ignored(self, column: Binding) -> bool:
        return self._reading.instructions.ignores("routes", column.text, column.letter_name)

    def _have_own_steps(self, records: list[Record]) -> bool:
        steps = {self._order.of(record) for record in records}
        return len(steps) == len(records)

    def _groups(self, records: list[Record], column: Binding) -> _Groups:
        """The rows by what the column holds. A blank continues the row above."""
        groups: _Groups = defaultdict(list)
        value = self._table.name_at(records[0].row, column) or "blank"
        for record in records:
            value = self._table.name_at(record.row, column) or value
            groups[value].append(record)
        return groups

    def _are_routings(self, groups: list[list[Record]], column: Binding, *, is_numbered: bool) -> bool:
        """Whether each group of rows is a way to make the part, and not a stretch of one way."""
        is_telling = column in self._telling
        if is_numbered:
            is_long = len(groups[0]) > 1
            return (is_telling or is_long) and all(map(self._have_own_steps, groups))

        routes = [_stations_of(rows) for rows in groups]
        first, *others = routes
        if column in self._places_and_dates and all(_overlap([first, route]) for route in others):
            return True
        if is_telling and _overlap(self._operations_of(rows) for rows in groups):
            return True
        repeats_whole = len(first) > 1 and all(route == first for route in others)
        if is_telling:
            return repeats_whole
        return repeats_whole and _stand_in_blocks(groups) and not self._describe_other_work(groups)

    def _describe_other_work(self, groups: list[list[Record]]) -> bool:
        """Whether some column of descriptions has a text of its own for every row."""
        rows = [record.row for record in itertools.chain(*groups)]
        return any(len(set(map(column.cell, rows))) == len(rows) for column in self._descriptions)

    def _operations_of(self, records: list[Record]) -> Iterable[object]:
        return filter(None, map(self._order.description_of, records))

    def _refuse_routings(self, part: str, groups: _Groups, column: Binding) -> None:
        first, second, *_ = groups
        record = groups[second][0]
        place = self._table.place(column, record.row)
        routings = count(len(groups), "routing")
        what = f"part {quote(part)} has {routings}, which {quote(column.text)} tells apart"
        choice = f"choose one with a setting such as rows.{column.text} = {first}"
        remedy = f"{choice}, or if they are steps of one route, name the column in the setting ignore"
        self._reading.report(f"{place}: {what}: {quote_some(groups)}; {remedy}")

    def _without_repeats(self, records: list[Record], *, is_numbered: bool) -> list[Record] | None:
        """Drop each row that repeats the operation above it for another component."""
        kept = records[:1]
        for record in records[1:]:
            column = self._column_of_repeat(kept[-1], record)
            is_named = is_numbered or self._order.description_of(kept[-1])
            if column is None:
                kept.append(record)
            elif (column in self._inputs and is_named) or (is_numbered and _says(_TOOL, column)):
                self._assume(column, "rows that differ only here are read as one operation", "repeated rows")
            elif column in self._inputs:
                what = f"this row differs from the one above only in {quote(column.text)}, so may be the same operation"
                remedy = 'add a column "step", or if each row is an operation, name that column in the setting ignore'
                self._reading.report(f"{self._table.place(column, record.row)}: {what}; {remedy}")
                return None
            else:
                if not is_numbered:  # Otherwise the step that is there twice is an error.
                    self._assume(column, "rows that differ only here are each read as an operation")
                kept.append(record)
        return kept

    def _column_of_repeat(self, above: Record, record: Record) -> Binding | None:
        """The column in which a row differs from that above, if all else that it says of the work is the same."""
        for key, value in record.values.items():
            if key != "part" and above.values.get(key) != value:
                return None
        step = self._order.of(record)
        if step is not None and step != self._order.of(above):
            return None
        for column in self._descriptions:
            text = column.cell(record.row)
            if text is not None and text != column.cell(above.row):
                return None
        for column in self._inputs + self._suspects:
            if column.cell(record.row) != column.cell(above.row):
                return column
        return None

    def _assume(self, column: Binding, what: str, word: str = "") -> None:
        """Warn once. Naming the `word` under ignore, or else the column, confirms it."""
        word = word or column.text or column.letter_name
        warning = f"{quote(column.text)}: {what}; if so, name {quote(word)} under ignore"
        self._reading.assume_once(self._table.place(column), warning, word)


def _says(pattern: re.Pattern[str], column: Binding) -> bool:
    return pattern.search(fold(column.text).replace("_", " ")) is not None


def _stations_of(records: list[Record]) -> list[object]:
    return [record.values.get("station") for record in records]


def _revisits_its_start(records: list[Record]) -> bool:
    """A quick test for a second routing that begins as the first does."""
    first, *others = _stations_of(records)
    return first in others


def _start_alike(groups: _Groups) -> bool:
    """Whether the groups are several runs of two rows or more, which all begin at one station."""
    runs = list(groups.values())
    starts = {rows[0].values.get("station") for rows in runs}
    are_long = all(len(rows) > 1 for rows in runs)
    return len(runs) > 1 and len(starts) == 1 and are_long and _stand_in_blocks(runs)


def _stand_in_blocks(groups: list[list[Record]]) -> bool:
    """Whether each group's rows all come before the next group's."""
    pairs = itertools.pairwise(groups)
    return all(earlier[-1].row_number < later[0].row_number for earlier, later in pairs)


def _overlap(collections: Iterable[Iterable[object]]) -> bool:
    """Whether any two of the collections have an item in common."""
    seen: set[object] = set()
    for items in map(set, collections):
        if seen & items:
            return True
        seen |= items
    return False
