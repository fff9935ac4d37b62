"""A code beside a description: which column names a part or a station, and which one refers to it."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

from tbsmip.files.cells.names import fold, forms_of, keyword
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.tables.records import HeadedSheet

_SHORTEST_NUMERIC_ALIAS = 3  # 1, 2, 3 more often count the rows, and may as well be junctions.
_MOST_ROUTES_SEARCHED = 200


@dataclass
class References:
    """What other tables call the entries of one: whole cells, and routes that stand in one cell. All are folded."""

    cells: set[str] = field(default_factory=set)
    routes: str = ""

    def add_cells(self, cells: Collection[Any]) -> None:
        self.cells.update(form for cell in set(cells) if isinstance(cell, str) for form in forms_of(cell))
        self.cells.update([cell.lstrip("0") for cell in self.cells if cell.isdigit()])

    def add_routes(self, routes: list[Any]) -> None:
        self.routes += fold(" > ".join(map(str, routes[:_MOST_ROUTES_SEARCHED])))

    def __contains__(self, name: object) -> bool:
        folded = fold(name) if isinstance(name, str) else ""
        is_in_a_route = folded in self.routes and re.search(rf"(?<!\w){re.escape(folded)}(?!\w)", self.routes)
        return bool(folded and (folded in self.cells or is_in_a_route))


def choose_names(table: HeadedSheet, references: Callable[[], References]) -> tuple[Binding, dict[str, str]]:
    """The column of names that the other tables use, and the aliases that the other such columns give."""
    rivals = table.rivals("name")
    if len(rivals) == 1:
        return rivals[0], {}
    names = {binding: table.names_in(binding) for binding in rivals}
    referred = references()
    hits = {binding: sum(name in referred for name in set(cells)) for binding, cells in names.items()}
    best = max(rivals, key=hits.__getitem__)
    if keyword(best.text) in ("id", "externalid") and all("." in str(cell) for cell in best.sample):
        best = next((rival for rival in rivals if _tells_apart(names[rival])), best)  # Odoo's ids say nothing.
    if keyword(best.text) in ("name", "description") and not _tells_apart(names[best]):
        codes = [rival for rival in rivals if hits[rival] == hits[best] and (hits[best] or keyword(rival.text) != "id")]
        best = next((rival for rival in codes if _tells_apart(names[rival])), best)
    aliases = {}
    for rival in rivals:
        if rival is not best:
            other_names = _aliases(names[rival], names[best])
            aliases.update(other_names)
            rival.use.key = "another name" if any(alias in referred for alias in other_names) else ""
    return best, aliases


def choose_reference(table: HeadedSheet, rivals: list[Binding], is_known: Callable[[Any], object]) -> Binding:
    """Of the columns that may refer to parts or stations, the one in which most rows do."""
    if len(rivals) == 1:
        return rivals[0]

    def hits(binding: Binding) -> int:
        return sum(rows for name, rows in Counter(table.names_in(binding)).items() if is_known(name))

    return max(rivals, key=hits)


def _tells_apart(names: list[Any]) -> bool:
    return None not in names and len(set(names)) == len(names)


def _aliases(others: list[Any], names: list[Any]) -> dict[str, str]:
    times = Counter(fold(other) for other in others if isinstance(other, str))
    return {
        other: name
        for other, name in zip(others, names, strict=True)
        if isinstance(other, str) and isinstance(name, str) and times[fold(other)] == 1
        if not other.isdigit() or len(other) >= _SHORTEST_NUMERIC_ALIAS
    }
