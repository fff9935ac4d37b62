"""How a bill of materials shows what goes into what: by a column of parents, or by levels.

The layout is found from the cells alone, and puts nothing on record. So no fault in a sheet that turns out to be of no
use, such as a bill of bought-in materials, can stop the reading.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from tbsmip.files.optional_tables import peek_at
from tbsmip.files.tables.records import HeadedSheet

# Given what a cell calls a part, its name if the plant can make it, and else None.
MadeHere = Callable[[object], str | None]

NO_LINKS = 'it needs the columns "part" and "component", or a "level" such as 0, 1, 2'

_LEVEL = re.compile(r"[. ]*(\d{1,3})")  # Exports indent it by dots, as in "..2".
_OUTLINE = re.compile(r"\d+(\.\d+)*")

_Cells = list[object]


class BillLayout(NamedTuple):
    """The form of one bill.

    Attributes:
        has_parents: Whether a column names the part that each row goes into, or the product at the top of its levels.
        depths: The depth of each level as it is written. It is empty unless the rows are indented.
    """

    has_parents: bool
    depths: dict[object, int]


def bill_layout(table: HeadedSheet, made_here: MadeHere) -> BillLayout | str:
    """The layout of the bill, or else why it is of no use."""
    columns: dict[str, list[_Cells]] = defaultdict(list)
    for key, cells in peek_at(table, table.sheet.keep_rows_below(table.header)):
        columns[key].append(cells)
    levels = columns["level"][0] if columns["level"] else []
    depths = _depths(levels)
    parents = columns["parent"]
    components = columns["component"]
    parts = columns["part"]
    if parents:
        components = components or parts
    elif components:
        parents = parts
    elif len(parts) > 1 and _name_different_parts(parts[0], parts[-1], made_here):
        parents = parts[:-1]
        components = parts[-1:]

    if parents and components:
        has_parents = True
        row_depths = [depths.get(level, 0) for level in levels]
        # Beside a column that is headed as the parents, a level may be the deepest at which the item is used.
        if depths and (columns["parent"] or not _spans_levels(parents[0], row_depths)):
            depths = {}
    elif depths:
        has_parents = False
        components = [_below_the_top(names, levels, depths) for names in components or parts]
    else:
        return NO_LINKS

    if any(made_here(name) for names in components for name in set(names)):
        return BillLayout(has_parents, depths)
    if has_parents:
        return "none of its components has a route, so all are bought in"
    return "its top level is read as the products, and nothing below that has a route"


def _depths(levels: _Cells) -> dict[object, int]:
    """The depth of each level: 2 for "2" and "..2", or for "1.4" in an outline. Empty if most cells are no levels."""
    distinct = set(levels) - {None}
    outline = {}
    numbered = {}
    for level in distinct:
        text = str(level)
        if _OUTLINE.fullmatch(text):
            outline[level] = text.count(".")
        if match := _LEVEL.fullmatch(text):
            numbered[level] = int(match[1])

    is_outline = any(outline.values())
    depths = outline if is_outline else numbered
    are_most = 2 * len(depths) > len(distinct)
    return depths if are_most else {}


def _name_different_parts(first: _Cells, second: _Cells, made_here: MadeHere) -> bool:
    """Tell "Product" and "Material" from a code and its description, which name the same part in every row."""
    for one, other in set(zip(first, second, strict=True)):
        names = {made_here(one), made_here(other)}
        if len(names) == 2 and None not in names:
            return True
    return False


def _spans_levels(parents: _Cells, depths: list[int]) -> bool:
    """Whether the parent stays the same as the level goes down, so that it is the product at the top."""
    for (above, depth_above), (parent, depth) in itertools.pairwise(zip(parents, depths, strict=True)):
        if depth > depth_above > 0 and parent in (above, None):
            return True
    return False


def _below_the_top(names: _Cells, levels: _Cells, depths: dict[object, int]) -> _Cells:
    top = min(depths.values())
    return [name for name, level in zip(names, levels, strict=True) if depths.get(level) != top]
