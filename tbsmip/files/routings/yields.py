"""A column of yields, in the stations or the routes, as the scrap that it implies."""

from collections.abc import Iterable, Iterator

from tbsmip.arguments import as_whole
from tbsmip.files.cells.absent import Unreadable
from tbsmip.files.reading.context import Reading
from tbsmip.files.tables.records import Record
from tbsmip.plant.faults import KeyPath
from tbsmip.plant.schema.keys import SHARE

_SCRAP_KEYS = {"stations": "scrap", "parts": "scraps"}
_DIGITS = 12  # So that a yield of 0.98 is a scrap of 0.02.
# A yield and a scrap in one row agree if they miss 100% by no more than rounding to a tenth of a percent can.
_ROUNDING = 0.001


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
    kept = reading.number(values.pop("yield"), SHARE)
    stated = reading.number(values.get("scrap"), SHARE)
    if kept is None or kept == 0:  # ERP systems write 0 for a yield that is not set.
        return record
    scrap = _scrap_of(kept)
    if stated is not None:
        if isinstance(stated, int | float) and isinstance(scrap, float) and abs(stated - scrap) > _ROUNDING:
            what = f"a yield of {100 * (1 - scrap):g}% and a scrap of {100 * stated:g}% do not add up to 100%"
            reading.report(f"{record.place('yield')}: {what}; correct one, or name its column in the setting ignore")
            # Leaving out either column would make this choice for the user.
            for table, key in _SCRAP_KEYS.items():
                reading.optional_columns.pop((table, key), None)
                reading.optional_columns.pop((table, "yield"), None)
        return record

    def locate(path: KeyPath) -> str:
        return record.locate(("yield",) if path == ("scrap",) else path)

    values["scrap"] = scrap
    return record._replace(locate=locate)


def _scrap_of(kept: object) -> float | Unreadable:
    if isinstance(kept, Unreadable):
        return kept
    if isinstance(kept, int | float) and 0 < kept <= 1:
        return round(1.0 - kept, _DIGITS)
    return Unreadable(as_whole(kept), "a yield must be from 0 to 1, or a percentage such as 98%")
