"""Whether a from-to chart's rows are origins, as is usual, or destinations, as its labels may say."""

import re
from typing import Literal

from tbsmip.errors import quote
from tbsmip.files.cells.names import fold
from tbsmip.files.formats.sheets import Sheet
from tbsmip.files.reading.context import Reading
from tbsmip.files.units.captions import Caption

End = Literal["from", "to"]

_FROM, _TO = "from|origins?|sources?|von", "to|destinations?|dest|targets?|nach"
_END = rf"\b(?:(?P<from>{_FROM})|(?P<to>{_TO}))\b"
_ROWS, _COLUMNS = r"\brows?\b|↓|\bdown\b", r"\bcolumns?\b|\bcols?\b|→|\bacross\b"
_FILLERS = re.compile(
    r"\b(?:stations?|departments?|dept|locations?|work cent(?:er|re)s?|machines?|nodes?)\b|[(\[].*?[)\]]"
)
_OTHER: dict[End, End] = {"from": "to", "to": "from"}


def is_direction(caption: Caption) -> bool:
    """Whether it is a mere label such as "To:" or "From / To"."""
    text = _FILLERS.sub("", fold(caption.text))
    rest, ends = re.subn(rf"{_END}|{_ROWS}|{_COLUMNS}", "", text)
    return ends > 0 and bool(_ends(text)) and not re.search(r"\w", rest)


def rows_are_destinations(
    sheet: Sheet, captions: list[Caption], header: int, first: int, matters: bool, used: set[Caption], reading: Reading
) -> bool:
    """`header` is the number of the row of names, and `first` the column of the first of them.

    Words that name rows or columns, and labels beside them, count before the corner, where habits differ.
    """
    outright, placed, corners = {}, {}, []
    for caption in captions:
        ends = _ends(fold(caption.text))
        if rows := _said_of_rows(caption.text):
            outright[rows] = caption
            used.add(caption)
        elif not caption.row or not (is_direction(caption) or caption.row == header):
            continue
        elif caption.row <= header and caption.column < first and not _is_above_the_names(sheet, caption, first):
            corners += [(caption, ends)] if ends else []
        elif len(ends) == 1:
            placed[ends[0] if caption.row > header else _OTHER[ends[0]]] = caption
    for caption, ends in corners:  # The same word in the corner and above the names could head either.
        if (
            len(ends) == 1
            and caption.row == header
            and _OTHER[ends[0]] in placed
            and placed[_OTHER[ends[0]]].row < header
        ):
            placed[ends[0]] = caption
    said = outright or placed
    if len(said) == 1:
        return "to" in said
    if said:
        remedy = 'put "from" with the origins and "to" with the destinations'
        _refuse(sheet, said["to"], f"the labels disagree on whether the rows are origins; {remedy}", matters, reading)
        return False
    return _by_corner(sheet, corners, header, matters, reading)


def _by_corner(
    sheet: Sheet, corners: list[tuple[Caption, list[End]]], header: int, matters: bool, reading: Reading
) -> bool:
    corners = sorted(corners, key=lambda corner: (-corner[0].row, corner[0].column))
    ends = [end for _, in_corner in corners for end in in_corner]
    if not ends or ends[0] == "from":
        return False
    caption, remedy = corners[0][0], 'write "from" here if they are origins, and else "to \\ from"'
    if "from" not in ends and caption.row < header:
        return False
    if "from" not in ends:
        what = f"with {quote(caption.text)} in the corner, the rows could be destinations"
        _refuse(sheet, caption, f"{what}; {remedy}", matters, reading)
        return False
    if matters and "\\" not in caption.text:
        what = f"with {quote(caption.text)} in the corner, the rows are read as destinations"
        reading.notes.append(f"{sheet.place(caption.row, caption.column)}: {what}; {remedy}")
    return True


def _refuse(sheet: Sheet, caption: Caption, what: str, matters: bool, reading: Reading) -> None:
    if matters:
        reading.report(f"{sheet.place(caption.row, caption.column)}: {what}")


def _is_above_the_names(sheet: Sheet, caption: Caption, first: int) -> bool:
    return any(
        span.start == caption.column and first in span for span, _ in sheet.appearance.spans.get(caption.row, ())
    )


def _ends(text: str) -> list[End]:
    return ["from" if match["from"] else "to" for match in re.finditer(_END, text)]


def _said_of_rows(caption: str) -> End | None:
    """What the rows are, by words such as "rows: destination", "from (columns)" or "From ↓ To →"."""
    text = re.sub(r"from[ -]to\b", "", fold(caption[:200]))
    if re.fullmatch(rf"\W*(?:{_FROM}|{_TO}) ?→ ?(?:{_FROM}|{_TO})\b[^↓→]*", text):  # An arrow from one to the other.
        return None
    ends, axes = _ends(text), re.findall(rf"({_ROWS})|{_COLUMNS}", text)
    if not ends or not axes or (len(ends) != len(axes) and "↓" not in text):
        return None
    if len(ends) != len(axes):
        before = _ends(text.partition("↓")[0])
        return before[-1] if before else ends[0]
    return ends[0] if axes[0] else _OTHER[ends[0]]
