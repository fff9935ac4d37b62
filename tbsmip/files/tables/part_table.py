"""The table of parts, which may leave the demands to a table of their own, as an ERP system's list of items does."""

from collections.abc import Iterator

from tbsmip.errors import quote
from tbsmip.files.cells.names import Names, is_total
from tbsmip.files.formats.sheets import Opener
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.columns import DEMANDS, ITEMS, PARTS
from tbsmip.files.reading.context import Reading
from tbsmip.files.tables.name_columns import choose_reference
from tbsmip.files.tables.records import HeadedSheet, Record, find_table, is_header, no_header, open_table
from tbsmip.files.tables.sources import TableSource
from tbsmip.plant.faults import KeyPath


def open_parts(opener: Opener, source: TableSource, reading: Reading) -> HeadedSheet:
    """The table whose records are the parts with their demands. Raises `InputError` if there is none."""
    sheet = opener(lambda cell: is_header(cell, PARTS, reading))
    parts = find_table(sheet, PARTS, reading)
    if parts and not source.points_to("demands"):
        return parts
    items = find_table(sheet, ITEMS, reading)
    demands = source.find("demands", is_lacking=True)
    if not items or not demands:
        raise no_header(sheet, PARTS, reading)
    return _ItemsWithDemands(items, open_table(demands, reading, DEMANDS))


class _ItemsWithDemands(HeadedSheet):
    def __init__(self, items: HeadedSheet, demands: HeadedSheet) -> None:
        super().__init__(items.sheet, items.header, ITEMS, items.reading)
        self._demands = demands
        for binding in self.holding("demand"):
            binding.pass_over("the table of demands is read")

    def records(self, chosen: dict[str, Binding] | None = None) -> Iterator[Record]:
        """Each item with its demand, if it has one, and then the demands for parts that are no items."""
        name_columns = self.holding("name")
        names = Names(name for column in name_columns for name in self.names_in(column))
        demands = self._demands_by_name(names)
        for item in super().records(chosen):
            own_names = [self.name_at(item.row, column) for column in name_columns]
            name = next((name for name in own_names if name in demands), None)
            yield item if name is None else _joined(item, demands.pop(name))
        for demand in demands.values():
            yield Record(demand.values, demand.locate)

    def _demands_by_name(self, names: Names) -> dict[object, Record]:
        table = self._demands
        column = choose_reference(table, table.required_rivals("name"), names.find)
        demands: dict[object, Record] = {}
        for record in table.records({"name": column}):
            name = names.resolve(record.values.get("name"))
            if name in demands:
                remedy = "add its rows up, or choose one with the setting rows"
                self.reading.report(f"{record.place('name')}: part {quote(name)} has its demand already; {remedy}")
            elif not is_total(name):
                demands[name] = record
        return demands


def _joined(item: Record, demand: Record) -> Record:
    def locate(path: KeyPath) -> str:
        holder = demand if path[:1] == ("demand",) else item
        return holder.locate(path)

    return item._replace(values=demand.values | item.values, locate=locate)
