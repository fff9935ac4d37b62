"""Merged cells fill their range."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from tbsmip.files.formats.sheets import MARGIN, Appearance, Row, cell_at
from tbsmip.plant import input_limits

# No table is wider, though a title may be merged over every column there is.
_WIDEST = input_limits.MAX_STATIONS + MARGIN


def with_merged_cells(rows: Iterable[Row], ranges: list[tuple[range, range]], appearance: Appearance) -> Iterator[Row]:
    """Copy each range's value into its other cells. Words are not copied sideways: they head those columns."""
    starting = defaultdict(list)
    for down, across in ranges:
        starting[down.start].append((down, across[:_WIDEST]))
    running: list[tuple[range, range, Any]] = []
    for number, cells in rows:
        running = [merged for merged in running if number in merged[0]]
        running += [(down, across, cell_at(cells, across.start)) for down, across in starting.pop(number, ())]
        for down, across, value in running:
            if value is None:
                continue
            is_words = isinstance(value, str) and not value[0].isdigit()
            if is_words and len(across) > 1:
                appearance.spans.setdefault(number, []).append((across, value))
            columns = across[:1] if is_words else across
            cells.extend([None] * (columns.stop - len(cells)))
            cells[columns.start : columns.stop] = [value] * len(columns)
            if number > down.start:
                appearance.continued.setdefault(number, []).append(columns)
        yield number, cells
