"""Read a bill of materials: a row for each component of each part.

A row names its parent, or has a level and so belongs to the nearest row above it with a lower one. Only what is made
here counts. A component that has no route is bought in, and is passed over; if it has components of its own, as a
phantom assembly does, those go straight into the part that uses it.
"""

import graphlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from tbsmip.arguments import as_whole
from tbsmip.errors import InputError, quote
from tbsmip.files.bill_layout import NO_LINKS, BillLayout, MadeHere, bill_layout
from tbsmip.files.cells.absent import complaint
from tbsmip.files.cells.names import fold
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.columns import COMPONENTS
from tbsmip.files.headers.header_text import read_header
from tbsmip.files.optional_tables import pass_over
from tbsmip.files.reading.context import Reading
from tbsmip.files.tables.name_columns import choose_reference
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import is_positive
from tbsmip.plant.schema.keys import PLAIN
from tbsmip.text import quote_some


class _Item(NamedTuple):
    """A part type of the plant by its name, or anything else by its folded name."""

    name: str
    is_made: bool


class _Assembly(NamedTuple):
    """A row of an indented bill, to which the deeper rows below it belong."""

    item: _Item
    depth: int
    is_first_use: bool


@dataclass
class PartBill:
    """The quantity of each component in one part, and the first row that names each."""

    quantities: dict[str, float]
    rows: dict[str, Record]

    def add(self, component: str, quantity: float, record: Record) -> None:
        self.quantities[component] = self.quantities.get(component, 0) + quantity
        self.rows.setdefault(component, record)

    def locate(self, path: KeyPath) -> str:
        """The cell of the component that the path names, or else of the first."""
        first, *_ = self.rows.values()
        record = self.rows.get(str(path[0]), first) if path else first
        return record.place("component")


def read_bill(table: HeadedSheet, sold: Iterable[str], made_here: MadeHere, *, is_sure: bool) -> dict[str, PartBill]:
    """The components that are made here, for each part that is `sold` and, through all levels, for each of those.

    Args:
        is_sure: Whether the user pointed to the table, so that it is an error if it is no bill.
    """
    layout = bill_layout(table, made_here)
    if layout == NO_LINKS and is_sure:
        table.reading.report(f"{table.sheet.place(table.row_number)}: {NO_LINKS}")
        return {}
    if isinstance(layout, str):
        pass_over(table.sheet, layout, table.reading)
        return {}
    with table.reading.table():
        return _BillReader(table, layout, made_here).bills_below(sold)
    return {}


class _BillReader:
    def __init__(self, table: HeadedSheet, layout: BillLayout, made_here: MadeHere) -> None:
        self._table = table
        self._reading = table.reading
        self._made_here = made_here
        self._rows: dict[_Item, list[Record]] = defaultdict(list)
        self._repeats: list[Record] = []
        self._bought: dict[object, None] = {}

        records = table.records(self._columns_of_names(layout))
        if layout.depths:
            self._read_indented(records, layout.depths)
        else:
            self._read_pairs(records)

    def _columns_of_names(self, layout: BillLayout) -> dict[str, Binding]:
        """Choose the columns of the components and of their parents. A header such as "Item" may stand over either."""
        table = self._table
        if not layout.depths:
            for column in table.holding("level"):
                column.pass_over()
        parts = table.holding("part")
        has_components = bool(table.holding("component"))
        if parents := table.holding("parent"):
            for column in parents:
                table.take_for(column, "part")
        if not has_components and (parents or not layout.has_parents):
            for column in parts:
                table.take_for(column, "component")
        elif not has_components and parts:
            table.take_for(parts[-1], "component")
            parts[-1].doubt = "it is the second column of parts"
        keys = ("part", "component") if layout.has_parents else ("component",)
        return {key: choose_reference(table, table.required_rivals(key), self._made_here) for key in keys}

    def _read_pairs(self, records: Iterable[Record]) -> None:
        user: object = ""
        for record in records:
            user = record.values.get("part", user)  # A blank continues the part above.
            if "component" in record.values:
                self._rows[self._item(user)].append(record)

    def _read_indented(self, records: Iterable[Record], depths: Mapping[object, int]) -> None:
        """A subassembly's rows stand under each of its uses, and only the first time counts."""
        product: object = ""
        is_first_listing = False
        above: list[_Assembly] = []
        for record in records:
            if record.values.get("part", product) != product:
                product = record.values["part"]
                is_first_listing = self._item(product) not in self._rows
                above = []
            if "component" not in record.values:
                continue
            level = record.values.get("level")
            if level not in depths:
                what = complaint(level, "a number, such as 0 for a product and 1 for its components")
                raise InputError(f"{record.place('level')}: level: {what}")
            depth = depths[level]
            while above and above[-1].depth >= depth:
                above.pop()
            item = self._item(record.values["component"])
            if above and above[-1].is_first_use:
                self._rows[above[-1].item].append(record)
            elif not above and is_first_listing and product and self._item(product) != item:
                self._rows[self._item(product)].append(record)
            above.append(_Assembly(item, depth, is_first_use=item not in self._rows))

    def bills_below(self, sold: Iterable[str]) -> dict[str, PartBill]:
        needed = self._items_below([_Item(name, is_made=True) for name in sold])
        # A part's bill takes in those of its phantoms, which so must come first.
        phantoms = {item: [each for each in below if not each.is_made] for item, below in needed.items()}
        try:
            phantoms_first = list(graphlib.TopologicalSorter(phantoms).static_order())
        except graphlib.CycleError as error:
            record = self._rows[error.args[1][0]][0]
            what = f"{quote(record.values.get('part', ''))} contains itself"
            raise InputError(f"{record.place()}: {what}; remove one of the components that lead back to it") from None

        bills: dict[_Item, PartBill] = {}
        for item in phantoms_first:
            bills[item] = self._bill_of(item, bills)
        self._note_bought()
        if self._repeats:
            self._note_repeat(self._repeats[0])
        return {item.name: bills[item] for item in needed if item.is_made and bills[item].quantities}

    def _item(self, written: object) -> _Item:
        name = self._made_here(written)
        return _Item(name or fold(str(written)), is_made=name is not None)

    def _items_below(self, tops: list[_Item]) -> dict[_Item, list[_Item]]:
        """These items and all that go into them, each with its own components."""
        below: dict[_Item, list[_Item]] = {}
        waiting = tops[::-1]
        while waiting:
            item = waiting.pop()
            if item not in below:
                below[item] = [self._item(record.values["component"]) for record in self._rows.get(item, ())]
                waiting += below[item]
        return below

    def _bill_of(self, item: _Item, phantoms: Mapping[_Item, PartBill]) -> PartBill:
        bill = PartBill({}, {})
        records = self._rows.get(item, [])
        for record in records:
            component = self._item(record.values["component"])
            inside = {component.name: 1.0} if component.is_made else phantoms[component].quantities
            if not inside:
                self._bought[record.values["component"]] = None
                continue
            if component.name in bill.rows:
                self._repeats.append(record)
            quantity = self._quantity_in(record)
            if quantity:
                for name, each in inside.items():
                    bill.add(name, quantity * each, record)
        if bill.quantities:
            self._refuse_revisions(records)
        return bill

    def _quantity_in(self, record: Record) -> float:
        """The quantity for one part."""
        quantity = self._number_in(record, "quantity")
        header = self._table.holding("quantity")[0].header
        if header and header.unit.per == "part":  # As in "Qty per 100".
            quantity /= float(header.unit.size)
        if "base_quantity" not in record.values:
            return quantity
        base = self._number_in(record, "base_quantity")
        return quantity / (base or 1)

    def _number_in(self, record: Record, key: str) -> float:
        """One that is at fault is reported, and read as 0."""
        number = self._reading.number(record.values.get(key), PLAIN)
        if is_positive(number):
            return number
        if number != 0:
            what = complaint(as_whole(number), "a number above 0")
            self._reading.report(f"{record.place(key)}: {key}: {what}")
        return 0

    def _refuse_revisions(self, records: list[Record]) -> None:
        """Two revisions of a part's bill must not be added up."""
        table = self._table
        for column in table.holding("revision"):
            column.use.key = column.use.key or "revision"
            names = [table.name_at(record.row, column) for record in records]
            revisions = dict.fromkeys(filter(None, names))
            if len(revisions) < 2:
                continue
            place = table.place(column, records[-1].row)
            what = f"this part has several bills, which {quote(column.text)} tells apart"
            remedy = "choose one with the setting rows, or to read them all, name the column in the setting ignore"
            self._reading.report(f"{place}: {what}: {quote_some(revisions)}; {remedy}")

    def _note_repeat(self, record: Record) -> None:
        what = f"{quote(record.values['component'])} is in this part's bill twice, and the quantities are added"
        remedy = 'if that is meant, name "repeated components" under ignore'
        self._reading.assume(f"{record.place('component')}: {what}; {remedy}", "ignore", "repeated components")

    def _note_bought(self) -> None:
        if self._bought:
            what = f"no route for {quote_some(self._bought)}, so passed over as bought in"
            self._table.note_left_out(what, "bought parts")


def refuse_as_routes(table: HeadedSheet, reading: Reading) -> None:
    """A sheet such as "BOM" may hold the routes, as some ERP systems export them. One of components alone does not."""
    is_named_as_a_bill = "bom" in fold(table.sheet.title) and not reading.instructions.sheet(table.sheet.title)
    has_times = any(table.holding(key) for key in ("time", "setup", "load_time"))
    if not is_named_as_a_bill or has_times or table.is_nested:
        return
    for binding in table.bindings:
        header = read_header(binding.text, COMPONENTS)
        if header and header.column.key in ("component", "quantity"):
            what = f"the routes are missing, as {quote(binding.text)} shows this to be a bill of materials"
            remedy = f'add a table "routes", or if it does hold them, say so in the setting sheets.{table.sheet.title}'
            raise InputError(f"{table.place(binding)}: {what}; {remedy}")
