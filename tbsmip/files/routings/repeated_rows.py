"""Rows of a routing that are no steps of it, as a column that is not read shows.

An export may list a part's operations once for each plant or period, or each operation once for each component. Rows
whose steps all differ are beyond doubt. For the others, the columns that are not read are searched for such a pattern.
"""

import itertools
import re
from collections import defaultdict

from tbsmip.errors import quote
from tbsmip.files.cells.names import fold
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.text import count, quote_some

# What a header may say of the rows that its column tells apart.
_WHERE_OR_WHEN = re.compile(r"\b(plant|site|werk|factory|facility|company|org|valid|effectiv|gültig|datuv)|^date$")
_RANK = re.compile(r"\b(prio|preference|rank)")
_INPUT = re.compile(r"\b(component|komponente|material|ingredient|input|consum|tool)")
_REMARK = re.compile(r"\b(desc|text|note|comment|remark|task|instruction)")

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
        self._suspects = [column for column in others if column not in self._descriptions]
        self._suspects.sort(key=lambda column: not _says(_WHERE_OR_WHEN, column))

    def steps_among(self, records: list[Record], part: str) -> list[Record] | None:
        """The rows that are steps of the part's route. If that is open, it is reported and None is returned."""
        if not (self._inputs or self._suspects) or self._have_own_steps(records):
            return records
        is_numbered = self._order.are_numbered(records)
        if is_numbered and any("share" in record.values for record in records):
            return records
        for column in self._suspects:
            groups = self._groups(records, column)
            if len(groups) > 1 and self._are_routings(groups, column, is_numbered=is_numbered):
                self._refuse_routings(part, groups, column)
                return None
            if len(groups) > 1 and not is_numbered and (_says(_WHERE_OR_WHEN, column) or _says(_RANK, column)):
                self._assume(column, "a part's rows are read as steps of one route, though they differ here")
        return self._without_repeats(records, is_numbered=is_numbered)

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

    def _are_routings(self, groups: _Groups, column: Binding, *, is_numbered: bool) -> bool:
        """Whether each group is a way to make the part, and not a stretch of one way."""
        routings = list(groups.values())
        is_telling = _says(_WHERE_OR_WHEN, column) or _says(_RANK, column)
        if is_numbered:
            return all(map(self._have_own_steps, routings)) and (is_telling or len(routings[0]) > 1)
        routes = [[record.values.get("station") for record in rows] for rows in routings]
        if _says(_WHERE_OR_WHEN, column) and _overlap([set(route) for route in routes]):
            return True
        if is_telling and _overlap([set(map(self._order.description_of, rows)) - {()} for rows in routings]):
            return True
        in_blocks = all(rows[-1].row_number < after[0].row_number for rows, after in itertools.pairwise(routings))
        repeats_whole = len(routes[0]) > 1 and all(route == routes[0] for route in routes)
        return repeats_whole and (in_blocks or is_telling)

    def _refuse_routings(self, part: str, groups: _Groups, column: Binding) -> None:
        first, second, *_ = groups
        place = self._table.place(column, groups[second][0].row)
        what = f"part {quote(part)} has {count(len(groups), 'routing')}, which {quote(column.text)} tells apart"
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
            elif column in self._inputs and is_named:
                self._assume(column, "rows that differ only here are read as one operation", "repeated rows")
            elif column in self._inputs:
                what = f"this row differs from the one above only in {quote(column.text)}, so may be the same operation"
                remedy = 'add a column "step", or if each row is an operation, name that column in the setting ignore'
                self._reading.report(f"{self._table.place(column, record.row)}: {what}; {remedy}")
                return None
            else:
                self._assume(column, "rows that differ only here are each read as an operation")
                kept.append(record)
        return kept

    def _column_of_repeat(self, above: Record, record: Record) -> Binding | None:
        """The column in which a row differs from that above, if all else that it says of the work is the same."""
        if self._order.of(record) not in (None, self._order.of(above)):
            return None
        if any(above.values.get(key) != value for key, value in record.values.items() if key != "part"):
            return None
        if any(column.cell(record.row) not in (None, column.cell(above.row)) for column in self._descriptions):
            return None
        differing = (each for each in self._inputs + self._suspects if each.cell(record.row) != each.cell(above.row))
        return next(differing, None)

    def _assume(self, column: Binding, what: str, word: str = "") -> None:
        """Warn once. Naming the `word` under ignore, or else the column, confirms it."""
        word = word or column.text or column.letter_name
        warning = f"{self._table.place(column)}: {quote(column.text)}: {what}; if so, name {quote(word)} under ignore"
        if warning not in self._reading.notes:
            self._reading.assume(warning, "ignore", word)


def _says(pattern: re.Pattern[str], column: Binding) -> bool:
    return pattern.search(fold(column.text).replace("_", " ")) is not None


def _overlap(sets: list[set[object]] | list[set[tuple[object, ...]]]) -> bool:
    """Whether any two of the sets have an item in common."""
    items = list(itertools.chain(*sets))
    return len(set(items)) < len(items)
