"""The rows of a table of routes, sorted out: which part each is for, which revision counts, and in what order.

A row with no part continues the part above it. A row with no station may head a part's rows or sum them up, and is no
operation. The routing of a part that the plant does not make is passed over, unless its name looks like a slip.
"""

import difflib
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.names import Names, fold, is_total
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.columns import ROUTES, STOP_TIMES
from tbsmip.files.routings.repeated_rows import RepeatedRows
from tbsmip.files.routings.revisions import Revisions, Routings
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.routings.suboperations import Suboperations
from tbsmip.files.routings.yields import with_yields_as_scrap
from tbsmip.files.tables.name_columns import choose_reference
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.plant.schema.values import as_name
from tbsmip.text import listing

# A name that is this like another may be a slip for it.
_LIKENESS = 0.75
_MOST_NAMES_COMPARED = 200  # Each unknown part is compared with them all, which is slow.
_SAP_NUMBER_LENGTH = 18  # SAP pads a material's number with zeros to this many digits.


@dataclass
class PartIndex:
    """The plant's parts as the routes refer to them.

    Attributes:
        entries: The plant's list of parts, which is not validated yet.
        aliases: The part's name for each other name that it has.
        routings: The routing that a part names as its own, by the part's name.
        idle: The parts that were passed over, as they have no demand.
        positions: Where among the entries each name is.
    """

    entries: list[Data]
    aliases: dict[str, str] = field(default_factory=dict)
    routings: dict[str, str] = field(default_factory=dict)
    idle: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.positions: dict[str, list[int]] = defaultdict(list)
        for index, part in enumerate(self.entries):
            name = as_name(part.get("name")) if isinstance(part, Mapping) else None
            if isinstance(name, str):
                self.positions[name].append(index)
        self._names = Names(self.positions, self.aliases)
        self._by_routing: dict[str, list[str]] = defaultdict(list)
        for name, routing in self.routings.items():
            self._by_routing[fold(routing)].append(name)

    def find(self, reference: object) -> list[str]:
        """The part that a cell names, or none."""
        name = self._names.find(reference)
        if not name and isinstance(reference, str) and _is_padded(reference):
            name = self._names.find(reference.lstrip("0"))
        return [name] if name else []

    def find_by_routing(self, reference: object) -> list[str]:
        """The parts that share a routing. A part that names no routing has the one with its own name."""
        if isinstance(reference, str) and (sharing := self._by_routing.get(fold(reference))):
            return sharing
        return [name for name in self.find(reference) if name not in self.routings]


class PartRouting(NamedTuple):
    """A part's name, the rows that count for it in the order of its route, and what put them in that order."""

    part: str
    records: list[Record]
    order: StepOrder


def routings_by_part(table: HeadedSheet, parts: PartIndex, stations: Names) -> Iterator[PartRouting]:
    """The routing of each part that has rows."""
    part_column = _part_column(table, parts)
    chosen = {"part": part_column}
    if table.columns is not ROUTES:
        chosen["station"] = choose_reference(table, table.required_rivals("station"), stations.find)
    revisions = Revisions(table, stations, part_column)
    records: Iterable[Record] = with_yields_as_scrap(table.records(chosen), table.reading)
    nesting = None
    if table.rivals("owner"):
        records = list(records)
        nesting = Suboperations(table, records)
    grouping = _PartRows(table, parts, part_column)
    grouping.read(records, nesting)
    grouping.account_for_unknown()

    def split() -> dict[str, Routings]:
        return {name: revisions.split(rows, nesting) for name, rows in grouping.by_part.items()}

    routings = split()
    steps = StepOrder(table, [rows for by_label in routings.values() for rows in by_label.values()])
    if steps.sequences:
        revisions.columns += steps.sequences
        routings = split()
    repeats = RepeatedRows(table, steps)
    counted = []
    for name, by_label in routings.items():
        own_routing = parts.routings.get(name, "")
        rows = revisions.choose(name, by_label, own_routing, steps)
        if rows and (rows := repeats.steps_among(rows, name)):
            counted += rows
            yield PartRouting(name, steps.in_order(rows), steps)
    revisions.finish(counted)


def parts_with_rows(table: HeadedSheet, parts: PartIndex) -> tuple[set[str], set[object]]:
    """The names of the `parts` for which the table has a stop, and what it calls the others for which it has."""
    column = _part_column(table, parts)
    find = parts.find_by_routing if column.key == "routing" else parts.find
    stop_columns = table.rivals("station") + table.rivals("route")
    references = set()
    written = None
    for row in table.sheet.keep_rows_below(table.header):
        written = table.name_at(row, column) or written
        if any(stops.cell(row) is not None for stops in stop_columns):
            references.add(written)
    known = {name for reference in references for name in find(reference)}
    return known, {reference for reference in references if not find(reference)}


def _part_column(table: HeadedSheet, parts: PartIndex) -> Binding:
    """An export may name only each routing, and leave it to the parts to name theirs."""
    routings = table.rivals("routing")
    own = table.rivals("part") if routings else table.required_rivals("part")
    by_part = choose_reference(table, own, parts.find) if own else None
    if by_part and (not routings or _finds_any(table, by_part, parts.find)):
        return by_part
    by_routing = choose_reference(table, routings, parts.find_by_routing)
    if _finds_any(table, by_routing, parts.find_by_routing):
        return by_routing
    return by_part or by_routing


def _finds_any(table: HeadedSheet, column: Binding, find: Callable[[object], list[str]]) -> bool:
    return any(find(name) for name in set(table.names_in(column)))


class _PartRows:
    """Groups the rows of operations by their parts. `by_part` holds those of the plant's parts."""

    def __init__(self, table: HeadedSheet, parts: PartIndex, part_column: Binding) -> None:
        self._table = table
        self._reading = table.reading
        self._parts = parts
        self._find = parts.find_by_routing if part_column.key == "routing" else parts.find
        self.by_part: dict[str, list[Record]] = defaultdict(list)
        self._unknown: dict[object, list[Record]] = defaultdict(list)  # By what is written for the part.

    def read(self, records: Iterable[Record], nesting: Suboperations | None) -> None:
        written: object = ""
        names: list[str] = []
        heading: Record | None = None
        for record in records:
            values = record.values
            # A blank continues the part above.
            here = nesting.part_of(record) if nesting else values.get("part", written)
            if here != written:
                written = here
                names = self._find(here)
            if "station" not in values and self._take_as_no_operation(record, is_of_a_part=bool(names)):
                if "part" in values and not nesting:
                    heading = record
                continue
            if heading and "part" not in values:
                record = _under(heading, record)
            heading = None
            if not names:
                self._unknown[written].append(record)
            for name in names:
                rows = self.by_part[name]
                rows.append(record)
                if len(rows) > input_limits.MAX_STOPS:
                    what = input_limits.over_limit("stops in a route", input_limits.MAX_STOPS)
                    raise InputError(f"{record.place()}: {what}")

    def account_for_unknown(self) -> None:
        """Report each unknown part whose name looks like a slip, and warn that the others are passed over."""
        if not self._unknown:
            return
        idle = Names(self._parts.idle)
        unrouted = self._unrouted()[:_MOST_NAMES_COMPARED]
        part_in_row = {record.row_number: name for name, rows in self.by_part.items() for record in rows}
        passed_over = []
        strays = {}
        for written, rows in self._unknown.items():
            if idle.find(written):
                continue
            before = part_in_row.get(rows[0].row_number - 1)
            after = part_in_row.get(rows[-1].row_number + 1)
            # It may stand for a part that has no rows, or be one row among those of a part.
            suspects = [*unrouted, before] if before and before == after else unrouted
            if isinstance(written, str) and self._is_another_part(written, suspects):
                if hint := _stray_hint(written, rows, [before, after]):
                    strays[written] = hint
                else:
                    passed_over.append(quote(written))
            else:
                hint = suggest(written, suspects or self._parts.positions)
                self._reading.report(f"{rows[0].place('part')}: no part {quote(written or '')}; {hint}")
        if passed_over:
            self._table.note_left_out(_no_demand_for(passed_over), "other parts")
        self._note_strays(strays)

    def _unrouted(self) -> list[str]:
        """The parts that have no route, here or in their own entries."""
        unrouted = []
        for name, positions in self._parts.positions.items():
            entry = self._parts.entries[positions[0]]
            if name not in self.by_part and "route" not in entry:
                unrouted.append(name)
        return unrouted

    def _is_another_part(self, written: str, suspects: list[str]) -> bool:
        """If no row at all is of a known part, the fault lies elsewhere."""
        return bool(written and self.by_part) and not _is_like(written, suspects)

    def _note_strays(self, hints: dict[str, str]) -> None:
        """Each of these may be a slip that drops an operation, so only its own name ends the warning."""
        instructions = self._reading.instructions
        shown = {}
        for name, hint in hints.items():
            if not instructions.dismisses("routes", name, "stray"):
                shown[name] = f"{quote(name)} ({hint})"
        what = _no_demand_for(list(shown.values()))
        warning = f"{self._table.sheet.label}: {what}; if that is meant, name them in the setting unused"
        for name in shown:
            self._reading.assume(warning, "unused", name)

    def _take_as_no_operation(self, record: Record, *, is_of_a_part: bool) -> bool:
        """Tell whether a row with no station heads a part's rows, sums them up, or is a line of text.

        Such a row is listed as not used if it may have been meant for more.
        """
        table = self._table
        if table.columns is ROUTES and "route" in record.values:
            return False
        if is_total(record.values.get("part")) and not is_of_a_part:
            return True
        if _has_time(record):
            return False
        has_step = any(binding.cell(record.row) is not None for binding in table.rivals("step"))
        is_export = bool(table.dialects)
        if has_step and is_of_a_part and not is_export:
            return False
        is_empty_step = has_step and not table.rivals("owner")
        is_heading = is_of_a_part or is_export
        if is_empty_step or not is_heading:
            number, cells = record.row
            texts = [str(table.sheet.name(cell)) for cell in cells if cell is not None]
            table.list_unused("row", " ".join(texts), f"row {number}, with no station")
        return True


def _no_demand_for(names: list[str]) -> str:
    return f"the routings of {listing(names, 10, ', ')} are passed over, as the parts have no demand for them"


def _under(heading: Record, record: Record) -> Record:
    """The first operation under a row that names only the part, with what that row says of the routing."""
    number, cells = record.row
    pairs = itertools.zip_longest(cells, heading.row[1])
    merged = [above if cell is None else cell for cell, above in pairs]
    return record._replace(row=(number, merged))


def _has_time(record: Record) -> bool:
    """Whether the row has any time but a zero or a dash."""
    times = [record.values[column] for column in STOP_TIMES.values() if column in record.values]
    return any(str(time.value).strip("0.,:-") for time in times)


def _is_padded(reference: str) -> bool:
    return len(reference) >= _SAP_NUMBER_LENGTH and reference.isdigit()


def _is_like(written: str, names: list[str]) -> bool:
    folded = [fold(name) for name in names]
    return bool(difflib.get_close_matches(fold(written), folded, n=1, cutoff=_LIKENESS))


def _stray_hint(written: str, rows: list[Record], neighbours: list[str | None]) -> str:
    """A single row beside those of a part with a like name may belong to it. For any other rows this is empty."""
    if len(rows) == 1:
        for name in neighbours:
            if name and _is_like(written, [name]):
                return f"row {rows[0].row_number}; is it {quote(name)}?"
    return ""
