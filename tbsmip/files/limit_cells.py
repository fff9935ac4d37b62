"""Bad cells in a column of limits. One slip must not lift all the limits, nor stop a table from opening."""

import math

from tbsmip.files.cells.absent import is_number
from tbsmip.files.reading.entry_values import entries_of
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.raw import Data
from tbsmip.plant.schema import KEYS

_LIMIT_COLUMNS = (("parts", "max_lead_time"), ("stations", "max_utilization"), ("stations", "max_queue"))


def is_among_good_limits(data: Data, path: KeyPath) -> bool:
    """Whether a path leads to a cell in a column of limits, of whose filled cells at least half are valid."""
    if len(path) != 3:
        return False
    table = str(path[0])
    key = str(path[2])
    if (table, key) not in _LIMIT_COLUMNS:
        return False
    filled = [entry[key] for entry in entries_of(data, table) if key in entry]
    most = KEYS[table][key].most or math.inf
    valid = [value for value in filled if is_number(value) and 0 < value <= most]
    return 2 * len(valid) >= len(filled)


def lift_limit(data: Data, path: KeyPath) -> None:
    """Take the limit that a path leads to out of a plant's data."""
    table, row, key = path
    data[str(table)][row].pop(key, None)
