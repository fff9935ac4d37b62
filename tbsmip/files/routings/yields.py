"""A column of yields, in the stations or the routes, as the scrap that it implies."""

from collections.abc import Iterable, Iterator

from tbsmip.arguments import as_whole
from tbsmip.files.cells.absent import Unreadable, is_number
from tbsmip.files.reading.context import Reading, Written
from tbsmip.files.tables.records import Record
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.keys import SHARE

_SCRAP_KEYS = {"stations": "scrap", "parts": "scraps"}
_DIGITS = 12  # So that a yield of 0.98 is a scrap of 0.02.
# A yield and a scrap in one row agree if they miss 100% by no more than rounding to a tenth of a percent can.
_ROUNDING = 0.001
# A bare yield from this up to 100 is a percentage. A smaller one may be the pieces from one blank.
_LEAST_PERCENTAGE = 50


def with_yields_as_scrap(records: Iterable[Record], reading: Reading) -> Iterator[Record]:
    """The records, with a `scrap` in place of each `yield`."""
    for record in records:
        yield _converted(record, reading) if "yield" in record.values else record


def let_yields_fail_as_scrap(reading: Reading) -> None:
    """Validation finds a bad yield under the key of the scrap, so its column must be known under that."""
    for table, key in _SCRAP_KEYS.items():
        column = reading.optional_columns.pop((table, "yield"), None)
        if column:
            reading.optional_columns.setdefault((table, key), column)


def _converted(record: Record, reading: Reading) -> Record:
    values = record.values
    written = values.pop("yield")
    kept = reading.number(written, SHARE)
    if kept is None or kept == 0:  # ERP systems write 0 for a yield that is not set.
        return record
    if is_number(kept):
        kept = _in_likely_scale(kept, written, record, reading)
    scrap = _scrap_of(kept)
    if stated := reading.number(values.get("scrap"), SHARE):
        if is_number(stated) and is_number(scrap) and abs(stated - scrap) > _ROUNDING:
            what = f"a yield of {100 * (1 - scrap):g}% and a scrap of {100 * stated:g}% do not add up to 100%"
            warning = f"{what}; the scrap is read, unless you name its column in the setting ignore"
            reading.assume_once(record.place("yield"), warning, "yields beside scrap")
        return record

    def locate(path: KeyPath) -> str:
        return record.locate(("yield",) if path == ("scrap",) else path)

    values["scrap"] = scrap
    return record._replace(locate=locate)


def _in_likely_scale(kept: float, written: Written, record: Record, reading: Reading) -> float:
    """People write 98 under "Yield", and 0.98 under "Yield %". Neither can be meant as it stands."""
    if _LEAST_PERCENTAGE <= kept <= 100:
        meant = kept / 100
    elif written.unit.measures and _LEAST_PERCENTAGE <= 100 * 100 * kept <= 100:
        meant = kept * 100
    else:
        return kept
    what = "yields such as this, which are 100 times too large or too small, are read as from 50% to 100%"
    reading.assume_once(record.place("yield"), f'{what}; to be sure, write them as in "98%"', "unit of yield")
    return meant


def _scrap_of(kept: object) -> float | Unreadable:
    if isinstance(kept, Unreadable):
        return kept
    if isinstance(kept, int | float) and 0 < kept <= 1:
        return round(1.0 - kept, _DIGITS)
    return Unreadable(as_whole(kept), "a yield must be from 0 to 1, or a percentage such as 98%")
