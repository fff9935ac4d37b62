"""frePPLe lists a routing as an operation too, and each of its steps names it as the `owner`."""

from typing import Any

from tbsmip.files.cells.names import keyword
from tbsmip.files.tables.records import HeadedSheet, Record

# The operations of such an owner are alternatives, not steps.
_CHOICES = ("alternate", "split")


class Suboperations:
    def __init__(self, table: HeadedSheet, records: list[Record]) -> None:
        self._table = table
        for key in ("owner", "operation_name", "operation_type"):
            for binding in table.rivals(key):
                binding.use.key = "revision"
        self._by_name = {self._cell(record, "operation_name"): record for record in records}
        self._by_name.pop(None, None)

    def part_of(self, record: Record) -> Any:
        """A step may leave its item to its owner."""
        for _ in range(3):  # A step of a routing among alternatives.
            if "part" in record.values or (owner := self._owner(record)) is None:
                break
            record = owner
        return record.values.get("part")

    def routing_of(self, record: Record) -> str:
        """An operation that is no step of a routing is one way to make its item, all by itself."""
        name, owner = self._cell(record, "owner"), self._owner(record)
        if name is not None and not (owner and keyword(self._cell(owner, "operation_type")) in _CHOICES):
            return str(name)
        return str(self._cell(record, "operation_name") or f"row {record.row[0]}")

    def _owner(self, record: Record) -> Record | None:
        return self._by_name.get(self._cell(record, "owner"))

    def _cell(self, record: Record, key: str) -> Any:
        return next((self._table.name_at(record.row, binding) for binding in self._table.rivals(key)), None)
