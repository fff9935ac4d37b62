"""A code beside a description: which column names a part or a station, and which one refers to it.

A list of work centres may have both "No." and "Name". The column that the routes use most gives the stations their
names, and the other gives each an alias, by which it is found as well.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from tbsmip.files.cells.names import fold, forms_of
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.tables.records import HeadedSheet

_SHORTEST_NUMERIC_ALIAS = 3  # 1, 2, 3 more often count the rows, and may as well be junctions.
_MOST_ROUTES_SEARCHED = 200  # Every name is searched for in their text, so more would take longer.


@dataclass
class References:
    """What other tables call the entries of one: whole cells, and routes that stand in one cell. All are folded."""

    cells: set[str] = field(default_factory=set)
    routes: str = ""

    def add_cells(self, cells: Collection[object]) -> None:
        for cell in set(cells):
            if isinstance(cell, str):
                self.cells.update(forms_of(cell))
        unpadded = [cell.lstrip("0") for cell in self.cells if cell.isdigit()]
        self.cells.update(unpadded)

    def add_routes(self, routes: Sequence[object]) -> None:
        texts = [str(route) for route in routes[:_MOST_ROUTES_SEARCHED]]
        self.routes += fold(" > ".join(texts))

    def __contains__(self, name: object) -> bool:
        folded = fold(name) if isinstance(name, str) else ""
        if not folded:
            return False
        if folded in self.cells:
            return True
        if folded not in self.routes:  # Much quicker than the search for a whole word.
            return False
        return re.search(rf"(?<!\w){re.escape(folded)}(?!\w)", self.routes) is not None


def choose_names(table: HeadedSheet, references: Callable[[], References]) -> tuple[Binding, dict[str, str]]:
    """The column of names that the other tables use, and the name for each alias that the other such columns give.

    Args:
        references: Gathers what the other tables use. It is called only if there is a choice.
    """
    rivals = table.required_rivals("name")
    columns = table.holding("name")
    if len(columns) == 1:
        return columns[0], {}
    names = {binding: table.names_in(binding) for binding in columns}
    referred = references()
    best = _best_names({rival: names[rival] for rival in rivals}, referred)
    aliases = {}
    for rival in columns:
        if rival is not best:
            other_names = _aliases(names[rival], names[best])
            aliases.update(other_names)
            is_used = any(alias in referred for alias in other_names)
            rival.use.key = "another name" if is_used else ""
    return best, aliases


def choose_reference(table: HeadedSheet, rivals: list[Binding], is_known: Callable[[object], object]) -> Binding:
    """Of the columns that may refer to parts or stations, the one in which most rows do."""
    if len(rivals) == 1:
        return rivals[0]

    def known_rows(binding: Binding) -> int:
        rows_by_name = Counter(table.names_in(binding))
        return sum(rows for name, rows in rows_by_name.items() if is_known(name))

    return max(rivals, key=known_rows)


def _best_names(names: dict[Binding, list[object]], referred: References) -> Binding:
    """The column with the most names that are referred to, unless those are of no use as names."""
    hits = {}
    for binding, cells in names.items():
        hits[binding] = sum(name in referred for name in set(cells))
    best = max(hits, key=hits.__getitem__)
    unique = [binding for binding, cells in names.items() if _tells_apart(cells)]
    if unique and _holds_odoo_ids(best):
        best = unique[0]
    if best.word in ("name", "description") and best not in unique:
        for code in unique:
            is_unused_id = code.word == "id" and not hits[code]
            if hits[code] == hits[best] and not is_unused_id:
                return code
    return best


def _holds_odoo_ids(binding: Binding) -> bool:
    """Odoo's ids, such as "__export__.mrp_workcenter_3", say nothing to a reader."""
    return binding.word in ("id", "externalid") and all("." in str(cell) for cell in binding.sample)


def _tells_apart(names: list[object]) -> bool:
    return None not in names and len(set(names)) == len(names)


def _aliases(others: list[object], names: list[object]) -> dict[str, str]:
    """The name in the row of each of the `others`, where that is in one row only."""
    rows = Counter(fold(other) for other in others if isinstance(other, str))
    aliases = {}
    for other, name in zip(others, names, strict=True):
        if not isinstance(other, str) or not isinstance(name, str):
            continue
        is_small_number = other.isdigit() and len(other) < _SHORTEST_NUMERIC_ALIAS
        if rows[fold(other)] == 1 and not is_small_number:
            aliases[other] = name
    return aliases
