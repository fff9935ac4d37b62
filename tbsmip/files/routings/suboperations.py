"""frePPLe lists a routing as an operation too, and each of its steps names it as the `owner`.

So the steps "Cut" and "Drill" with the owner "Make bracket" are one routing, and are for that operation's item.
"""

from tbsmip.files.cells.names import keyword
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.tables.records import HeadedSheet, Record

# The operations of such an owner are alternatives, not steps.
_CHOICES = ("alternate", "split")
_MOST_OWNERS = 3  # Enough for a step of a routing among alternatives, and an end to owners that form a circle.


class Suboperations:
    """Tells from the owners which part and which routing each of a table's `records` belongs to."""

    def __init__(self, table: HeadedSheet, records: list[Record]) -> None:
        self._table = table
        self._columns: dict[str, Binding] = {}
        for key in ("owner", "operation_name", "operation_type"):
            for binding in table.rivals(key):
                binding.use.key = "revision"
                self._columns.setdefault(key, binding)
        self._by_name = {self._cell(record, "operation_name"): record for record in records}
        self._by_name.pop(None, None)

    def part_of(self, record: Record) -> object:
        """A step may leave its item to its owner."""
        for _ in range(_MOST_OWNERS):
            owner = self._owner(record)
            if "part" in record.values or owner is None:
                break
            record = owner
        return record.values.get("part")

    def routing_of(self, record: Record) -> str:
        """An operation that is no step of a routing is one way to make its item, all by itself."""
        owner_name = self._cell(record, "owner")
        if owner_name is not None and not self._is_alternative(record):
            return str(owner_name)
        own_name = self._cell(record, "operation_name")
        return str(own_name or f"row {record.row_number}")

    def _is_alternative(self, record: Record) -> bool:
        owner = self._owner(record)
        return owner is not None and keyword(self._cell(owner, "operation_type")) in _CHOICES

    def _owner(self, record: Record) -> Record | None:
        return self._by_name.get(self._cell(record, "owner"))

    def _cell(self, record: Record, key: str) -> object:
        if key not in self._columns:
            return None
        return self._table.name_at(record.row, self._columns[key])
