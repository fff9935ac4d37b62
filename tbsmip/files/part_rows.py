"""Which rows of a list of parts count: those with a demand, and the components that are made for them.

An item list also holds parts that are not made at present, and materials that are bought in. They are passed over with
a warning.
"""

from collections.abc import Callable, Iterable, Iterator

from tbsmip.errors import quote
from tbsmip.files.bill_table import PartBill, read_bill
from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import Names, is_total
from tbsmip.files.reading.context import Reading, Written, fixed
from tbsmip.files.reading.entry_values import entries_of, read_number, tidy_keys
from tbsmip.files.routings.routing_rows import PartIndex, parts_with_rows
from tbsmip.files.tables.entry_tables import read_entries, read_rows
from tbsmip.files.tables.name_columns import References
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant.raw import Data, entries_in, name_in
from tbsmip.plant.schema.entries import Branch
from tbsmip.plant.schema.keys import PLAIN, keys_of
from tbsmip.text import listing

_BRANCH_KEYS = keys_of("branches", Branch)


class PartReader:
    """Reads a plant's parts with their components, but not yet their routes.

    Args:
        routes: The table of routes, which tells what is made here.
        bill: The table of components.
        is_bill_sure: Whether the user pointed to that table.
    """

    def __init__(
        self, routes: HeadedSheet | None, bill: HeadedSheet | None, reading: Reading, *, is_bill_sure: bool
    ) -> None:
        self._is_bill_sure = is_bill_sure
        self._routes = routes
        self._bill = bill
        self._reading = reading
        self._aliases: dict[str, str] = {}
        self._routings: dict[str, str] = {}
        self._idle: list[str] = []
        self._bills: dict[str, PartBill] = {}

    def read(self, data: Data, table: HeadedSheet | None, references: Callable[[], References]) -> PartIndex:
        """Read the parts from their `table`, or else from the document, and return them as the routes refer to them."""
        if table:
            read_rows(data, table, references, lambda records, aliases: self._needed(records, aliases, table))
        read_entries(data, "parts", self._reading)
        parts = entries_of(data, "parts")
        if not table and self._bill and parts:
            sold = [name_in(part.get("name")) for part in parts if "demand" in part]
            data["parts"] += [{"name": name} for name in self._read_bill(parts, sold)]

        index = PartIndex(data["parts"] if parts else [], self._aliases, self._routings, self._idle)
        for position, part in enumerate(index.entries):
            if isinstance(part, dict):
                self._read_nested(part, index)
                self._add_bill(part, position)
        return index

    def _needed(self, records: Iterable[Record], aliases: dict[str, str], table: HeadedSheet) -> Iterator[Record]:
        """The rows that count. If no part has a demand, all do, and validation says what they lack."""
        self._aliases = aliases
        records = self._noting_routings(records, table)
        unlisted = []
        if self._bill:
            records = list(records)
            sold = [name_in(record.values.get("name")) for record in records if not _is_idle(record)]
            unlisted = self._read_bill([record.values for record in records], sold)
        components = self._components()

        idle = []
        any_demand = False
        for record in records:
            if _is_idle(record) and record.values["name"] not in components:
                idle.append(record)
            else:
                any_demand = True
                yield record
        for name in unlisted:
            yield Record({"name": name}, fixed(components[name].place("component")))
        if any_demand:
            self._pass_over([record.values["name"] for record in idle], table)
        else:
            yield from idle

    def _noting_routings(self, records: Iterable[Record], table: HeadedSheet) -> Iterator[Record]:
        """Pass the records on, and keep the routing that each names as its own."""
        columns = table.rivals("routing")
        for record in records:
            name = record.values.get("name")
            routing = table.name_at(record.row, columns[0]) if columns else None
            if isinstance(name, str) and isinstance(routing, str):
                self._routings[name] = routing
                columns[0].use.key = "routing"
            yield record

    def _read_bill(self, parts: list[Data], sold: list[str]) -> list[str]:
        """Read the table of components, and return those that have a route but are not among the `parts`."""
        assert self._bill
        index = PartIndex(parts, self._aliases, self._routings)
        made = set(sold)
        made.update(name_in(part.get("name")) for part in parts if "route" in part)
        unlisted = Names([])
        if self._routes:
            with self._reading.table():
                routed, others = parts_with_rows(self._routes, index)
                made.update(routed)
                unlisted = Names(others)

        def made_here(written: object) -> str | None:
            for name in index.find(written):
                return name if name in made else None
            return unlisted.find(written)

        self._bills = read_bill(self._bill, sold, made_here, is_sure=self._is_bill_sure)
        return [name for name in self._components() if name not in index.positions]

    def _components(self) -> dict[str, Record]:
        """Each component that is made here, with a row of the bill that names it."""
        return {name: record for bill in self._bills.values() for name, record in bill.rows.items()}

    def _pass_over(self, names: list[str], table: HeadedSheet) -> None:
        left_out = set(names)
        other_names = [alias for alias, name in self._aliases.items() if name in left_out]
        self._idle = names + other_names
        for name in left_out:
            self._routings.pop(name, None)
        self._reading.idle_parts = names
        parts = [quote(name) for name in names if not is_total(name)]
        if parts:
            shown = listing(parts, 10, ", ")
            table.note_left_out(f"no demand for {shown}, so passed over with any routing", "other parts")

    def _read_nested(self, part: Data, index: PartIndex) -> None:
        """Read the branches and components that a document gives a part. A wrong shape is left for validation."""
        branches = part.get("branches")
        if isinstance(branches, list) and all(entries_in(branches)):
            part["branches"] = [self._read_branch(branch) for branch in branches]
        components = part.get("components")
        if isinstance(components, dict):
            part["components"] = {}
            for written, quantity in components.items():
                names = [name for name in index.find(written) if name not in components] or [written]
                name = written if names[0] in part["components"] else names[0]
                part["components"][name] = self._reading.number(quantity, PLAIN)

    def _read_branch(self, written: Data) -> Data:
        branch = tidy_keys(written, _BRANCH_KEYS)
        for name in branch.keys() & _BRANCH_KEYS:
            branch[name] = read_number(branch[name], _BRANCH_KEYS[name], self._reading)
        return branch

    def _add_bill(self, part: Data, position: int) -> None:
        name = name_in(part.get("name"))
        bill = self._bills.get(name)
        if bill is None:
            return
        if "components" in part:
            self._reading.problems.append(f"{bill.locate(())}: part {quote(name)} has its components already; keep one")
        part["components"] = bill.quantities
        self._reading.places["parts", position, "components"] = bill.locate


def _is_idle(record: Record) -> bool:
    """Whether the row names a part whose demand is blank or 0."""
    if not isinstance(record.values.get("name"), str):
        return False
    demand: Written | None = record.values.get("demand")
    if demand is None or is_absent(demand.value):
        return True
    return not str(demand.value).strip("0.,")
