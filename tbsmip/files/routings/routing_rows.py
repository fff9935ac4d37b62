"""The rows of a table of routes, sorted out: which part each is for, which revision counts, and in what order."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.names import Names, fold, is_total
from tbsmip.files.formats.sheets import cell_at
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.headers.columns import PER_STOP, ROUTES
from tbsmip.files.reading.usage import Unused
from tbsmip.files.routings.revisions import Revisions
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.routings.suboperations import Suboperations
from tbsmip.files.tables.name_columns import choose_reference
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant import input_limits
from tbsmip.plant.schema.values import as_name
from tbsmip.text import listing

# A name that is this like another may be a slip for it.
_LIKENESS = 0.75


@dataclass
class PartIndex:
    """The plant's parts as the routes refer to them.

    `routings` holds the routing that a part names as its own, and `idle` the parts that have no demand.
    """

    entries: list[Any]
    aliases: dict[str, str] = field(default_factory=dict)
    routings: dict[str, str] = field(default_factory=dict)
    idle: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.positions: dict[str, list[int]] = defaultdict(list)
        for index, part in enumerate(self.entries):
            if isinstance(part, Mapping) and isinstance(name := as_name(part.get("name")), str):
                self.positions[name].append(index)
        self._names = Names(self.positions, self.aliases)
        self._by_routing: dict[str, list[str]] = defaultdict(list)
        for name, routing in self.routings.items():
            self._by_routing[fold(routing)].append(name)

    def find(self, reference: Any, *, is_routing: bool = False) -> list[str]:
        """The parts that are meant: several may share a routing. SAP pads a material's number to 18 digits."""
        if is_routing and isinstance(reference, str) and (sharing := self._by_routing.get(fold(reference))):
            return sharing
        is_padded = isinstance(reference, str) and len(reference) >= 18 and reference.isdigit()
        name = self._names.find(reference) or (self._names.find(reference.lstrip("0")) if is_padded else None)
        return [name] if name and not (is_routing and name in self.routings) else []


def routings_by_part(table: HeadedSheet, parts: PartIndex, stations: Names) -> Iterator[tuple[str, list[Record]]]:
    """Each part that has rows, with those that count in the order of its route."""
    part_column = _part_column(table, parts)
    chosen = {"part": part_column}
    if table.columns is not ROUTES:
        chosen["station"] = choose_reference(table, table.rivals("station"), stations.find)
    revisions = Revisions(table, stations, part_column)
    records: Iterable[Record] = table.records(chosen)
    nesting = Suboperations(table, records := list(records)) if table.rivals("owner") else None
    by_part = _by_part(table, records, parts, nesting, is_routing=part_column.key == "routing")

    def split() -> dict[str, Any]:
        return {name: revisions.split(rows, nesting.routing_of if nesting else None) for name, rows in by_part.items()}

    routings = split()
    steps = StepOrder(table, [rows for by_label in routings.values() for rows in by_label.values()])
    if steps.sequences:
        revisions.columns += steps.sequences
        routings = split()
    counted = []
    for name, by_label in routings.items():
        if rows := revisions.choose(name, by_label, parts.routings.get(name, ""), steps):
            counted.append(rows)
            yield name, steps.in_order(rows)
    revisions.finish(counted)


def _part_column(table: HeadedSheet, parts: PartIndex) -> Binding:
    """An export may name only each routing, and leave it to the parts to name theirs."""
    own, routings = table.rivals("part"), table.rivals("routing")
    best = choose_reference(table, own, parts.find) if own else None
    if best and not (routings and not any(parts.find(name) for name in set(table.names_in(best)))):
        return best
    by_routing = choose_reference(table, routings, lambda name: parts.find(name, is_routing=True))
    is_used = any(parts.find(name, is_routing=True) for name in set(table.names_in(by_routing)))
    return by_routing if is_used or best is None else best


def _by_part(
    table: HeadedSheet, records: Iterable[Record], parts: PartIndex, nesting: Suboperations | None, *, is_routing: bool
) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = defaultdict(list)
    strangers: dict[Any, list[Record]] = defaultdict(list)
    written: Any = ""
    names: list[str] = []
    heading: Record | None = None
    for record in records:
        # A blank continues the part above.
        here = nesting.part_of(record) if nesting else record.values.get("part", written)
        if here != written:
            written, names = here, parts.find(here, is_routing=is_routing)
        if "station" not in record.values and _is_no_operation(table, record, is_of_a_part=bool(names)):
            heading = record if "part" in record.values and not nesting else heading
            continue
        if heading and "part" not in record.values:
            record = _under(heading, record)
        heading = None
        for name in names:
            groups[name].append(record)
            if len(groups[name]) > input_limits.MAX_STOPS:
                raise InputError(
                    f"{record.place()}: {input_limits.over_limit('stops in a route', input_limits.MAX_STOPS)}"
                )
        if not names:
            strangers[written].append(record)
    _account_for(strangers, groups, parts, table)
    return groups


def _under(heading: Record, record: Record) -> Record:
    """The first operation under a row that names only the part, with what that row says of the routing."""
    width = max(len(heading.row[1]), len(record.row[1]))
    pairs = ((cell_at(record.row[1], index), cell_at(heading.row[1], index)) for index in range(width))
    return record._replace(row=(record.row[0], [above if cell is None else cell for cell, above in pairs]))


def _is_no_operation(table: HeadedSheet, record: Record, *, is_of_a_part: bool) -> bool:
    """A row with no station may head a part's rows, sum them up, or be a line of text."""
    if table.columns is ROUTES and "route" in record.values:
        return False
    if is_total(record.values.get("part")) and not is_of_a_part:
        return True
    times = (record.values[column].value for column in PER_STOP.values() if column in record.values)
    if any(str(time).strip("0.,:-") for time in times):
        return False
    has_step = any(cell_at(record.row[1], binding.index) is not None for binding in table.rivals("step"))
    is_export = bool(table.binder.dialects)
    if has_step and is_of_a_part and not is_export:
        return False
    if (has_step and not table.rivals("owner")) or not (is_of_a_part or is_export):
        text = " ".join(str(table.sheet.name(cell)) for cell in record.row[1] if cell is not None)
        hint = f"row {record.row[0]}, with no station"
        table.reading.usage.others.append(Unused(table.sheet.label, "row", text, hint, "routes"))
    return True


def _account_for(
    strangers: dict[Any, list[Record]], groups: dict[str, list[Record]], parts: PartIndex, table: HeadedSheet
) -> None:
    """The routing of a part that the plant does not make is passed over, unless its name looks like a slip."""
    reading, idle = table.reading, Names(parts.idle)
    unrouted = [
        name for name, at in parts.positions.items() if name not in groups and "route" not in parts.entries[at[0]]
    ]
    part_at = {record.row[0]: name for name, rows in groups.items() for record in rows} if strangers else {}
    passed = []
    for written, rows in strangers.items():
        if idle.find(written):
            continue
        before, after = part_at.get(rows[0].row[0] - 1), part_at.get(rows[-1].row[0] + 1)
        # It may stand for a part that has no rows, or be one row among those of a part.
        suspects = [*unrouted[:200], *([before] if before and before == after else [])]
        alike = difflib.get_close_matches(fold(str(written)), map(fold, suspects), 1, _LIKENESS)
        if alike or not isinstance(written, str) or not written or not groups:
            hint = suggest(written, suspects or parts.positions)
            reading.report(f"{rows[0].place('part')}: no part {quote(written or '')}; {hint}")
        else:
            neighbours = [name for name in (before, after) if name and len(rows) == 1]
            near = [name for name in neighbours if difflib.get_close_matches(fold(written), [fold(name)], 1, _LIKENESS)]
            passed.append(quote(written) + (f" (row {rows[0].row[0]}; is it {quote(near[0])}?)" if near else ""))
    if passed and not reading.instructions.ignores("routes", "other parts"):
        what = f"the routings of {listing(passed, 10, ', ')} are passed over, as the parts have no demand for them"
        reading.notes.append(f'{table.sheet.label}: {what}; to end this warning, name "other parts" under ignore')
