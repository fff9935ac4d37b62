"""The units that a table states for its columns of numbers.

They are looked for from near to far: in a row below the headers, such as "(min)"; in the headers; in a cell above a
header; in a title, such as "All times in hours"; and in the sheet's name. A column of units overrules these row by
row. Where nothing states the unit of a time, an ERP system's export has that system's usual one.
"""

from tbsmip.errors import quote
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import keyword
from tbsmip.files.cells.unit_conversion import is_known
from tbsmip.files.cells.unit_text import Unit, parse_code, parse_unit
from tbsmip.files.formats.sheets import Row
from tbsmip.files.headers.bindings import Binding, HeaderRow
from tbsmip.files.headers.dialects import Dialect
from tbsmip.files.headers.header_text import unit_for
from tbsmip.files.units.captions import Caption, Statement, captions_of, says_no_more, statements
from tbsmip.files.units.column_unit import ColumnUnit, Source
from tbsmip.files.units.unit_columns import NumberColumn, UnitColumns
from tbsmip.plant.schema.keys import PLAIN, TIME


class TableUnits:
    """Finds the unit of each of a table's columns of numbers.

    Attributes:
        numbers: Those columns, by their keys.
        has_units_row: Whether the row below the header holds units and no data.
    """

    def __init__(self, table: HeaderRow) -> None:
        self._table = table
        self._sheet = table.sheet
        self._reading = table.reading
        self.numbers: dict[str, NumberColumn] = {}
        for binding in table.bindings:
            if binding.header and (quantity := binding.header.column.quantity):
                unit = ColumnUnit(table.sheet, binding.text, quantity, table.reading)
                self.numbers[binding.key] = NumberColumn(binding, quantity, unit)

        self.has_units_row = self._read_row_below()
        self._read_headers()
        self._read_captions()
        UnitColumns(table, self.numbers).assign()
        for dialect in table.dialects:
            if dialect.time_unit:
                self._assume_time_unit(dialect)

    def _read_row_below(self) -> bool:
        """Take the units in the row below the header, and tell whether it is a row of units."""
        below = self._sheet.head[self._table.header + 1 :]
        if not below:
            return False
        row = below[0]
        texts = self._texts_in(row)
        units = {}
        for column in self.numbers.values():
            if column.binding in texts:
                text = texts.pop(column.binding)
                units[column] = unit_for(parse_code(text), column.quantity)
        if not units or not all(is_known(unit) for unit in units.values()):
            return False
        if not all(_is_no_name(text) for text in texts.values()):
            return False
        for column, unit in units.items():
            if not is_absent(column.binding.cell(row)):
                self._add(column, unit, "row below the header", row)
        return True

    def _texts_in(self, row: Row) -> dict[Binding, str]:
        """What a row holds in the columns that have a key, but for cells that are merged with those above."""
        texts = {}
        for binding in self._table.bindings:
            cell = binding.cell(row)
            is_continued = self._sheet.is_continued(row[0], binding.index)
            if binding.header and cell is not None and not is_continued:
                texts[binding] = str(cell)
        return texts

    def _read_headers(self) -> None:
        for column in self.numbers.values():
            assert column.binding.header
            self._add(column, column.binding.header.unit, "header")

    def _add(self, column: NumberColumn, unit: Unit, source: Source, row: Row | None = None) -> None:
        if column.quantity is not PLAIN:
            column.unit.add(unit, source, self._table.place(column.binding, row))
        elif unit.measures or unit.counts not in ("", "part"):  # As in "max_batch (pallets)".
            self._table.list_unused("unit", unit.text, f"in the header {quote(column.binding.text)}")

    def _read_captions(self) -> None:
        """Apply the texts above the header from the nearest row up, then the sheet's name, and list the unused."""
        above = self._sheet.head[: self._table.header]
        nearest_first = captions_of(self._sheet, above[::-1])
        unused = []
        for caption in [*nearest_first, Caption(self._sheet.title, 0, 0)]:
            if self._is_part_of_header(caption):
                continue
            if self._reading.instructions.ignores(self._table.columns.table, caption.text):
                continue
            is_in_last_row = bool(above) and caption.row == above[-1][0]
            if is_in_last_row and self._is_unit_above_numbers(caption):
                is_used = self._apply_unit_above(caption)
            else:
                is_used = self._apply_title(caption)
            if caption.row and not is_used:
                unused.append(caption)
        for caption in sorted(unused, key=lambda caption: caption.row):
            self._table.list_unused("title", caption.text)

    def _is_part_of_header(self, caption: Caption) -> bool:
        """Whether the text is the upper part of a header in two rows, or a header that is merged over two."""
        table = self._table
        if caption.row == table.row_number - 1 and caption.column in table.two_row_headers:
            return True
        if not self._sheet.is_continued(table.row_number, caption.column):
            return False
        headers = {binding.index: binding.text for binding in table.bindings}
        return caption.text == headers.get(caption.column, "")

    def _under(self, caption: Caption) -> list[Binding]:
        """The column below a caption, or all those across which it is merged."""
        indexes = {caption.column}
        for span, _ in self._sheet.appearance.spans.get(caption.row, []):
            if span.start == caption.column:
                indexes.update(span)
        return [binding for binding in self._table.bindings if binding.index in indexes]

    def _is_unit_above_numbers(self, caption: Caption) -> bool:
        """Above the first column, or above words, even a mere unit is a title."""
        if not is_known(parse_code(caption.text)):
            return False
        return any(binding.is_numeric and binding.index > 0 for binding in self._under(caption))

    def _apply_unit_above(self, caption: Caption) -> bool:
        """Apply a mere unit to the columns below it, and tell whether it suited any."""
        under = self._under(caption)
        place = self._sheet.place(caption.row, caption.column)
        is_used = False
        for column in self.numbers.values():
            unit = unit_for(parse_code(caption.text), column.quantity)
            if column.binding in under and column.unit.suits(unit):
                column.unit.add(unit, "cell above the header", place)
                is_used = True
        return is_used

    def _apply_title(self, caption: Caption) -> bool:
        """Apply the units that a title states, and tell whether all that it says was used."""
        place = self._sheet.place(caption.row) if caption.row else self._sheet.label
        used = [self._apply_statement(statement, place) for statement in statements(caption.text)]
        return bool(used) and all(used) and says_no_more(caption.text)

    def _apply_statement(self, statement: Statement, place: str) -> bool:
        is_used = False
        for key, column in self.numbers.items():
            unit = statement.unit_of(key, column.quantity)
            if unit and column.unit.suits(unit):
                column.unit.add(column.share_of(unit), "title", place)
                is_used = True
        return is_used

    def _assume_time_unit(self, dialect: Dialect) -> None:
        """Give the times that have no unit that of the ERP system."""
        unit = parse_unit(dialect.time_unit)
        for column in self.numbers.values():
            binding = column.binding
            if column.quantity is not TIME or column.unit_column or binding.is_stated:
                continue
            if column.unit.assume(unit, dialect.system):
                binding.confirmation = f"{binding.key} ({unit.text})"
                has_bare_numbers = any(":" not in str(cell) for cell in binding.sample)
                if has_bare_numbers and not dialect.is_sure:
                    binding.doubt = f"in {unit.text}, as {dialect.system} writes it"


def _is_no_name(text: str) -> bool:
    """Whether a row of units may hold this under a column of words: a remark in brackets, a dash, or "Units"."""
    return text.startswith(("(", "[")) or keyword(text) in ("", "unit", "units")
