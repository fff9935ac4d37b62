"""Decide from a from-to chart's labels whether its rows are origins, as is usual, or destinations."""

import re
from dataclasses import dataclass
from typing import Literal

from tbsmip.errors import quote
from tbsmip.files.cells.names import fold
from tbsmip.files.formats.sheets import Sheet
from tbsmip.files.reading.context import Reading
from tbsmip.files.units.captions import Caption

# An end of a trip.
End = Literal["from", "to"]
# For each end that the rows are said to be, a caption that says so.
Claims = dict[End, Caption]

_OTHER_END: dict[End, End] = {"from": "to", "to": "from"}

_FROM = "from|origins?|sources?|von"
_TO = "to|destinations?|dest|targets?|nach"
_END = rf"\b(?:(?P<from>{_FROM})|(?P<to>{_TO}))\b"
_ROWS = r"\brows?\b|↓|\bdown\b"
_COLUMNS = r"\bcolumns?\b|\bcols?\b|→|\bacross\b"
# What a label of direction may hold besides: "From station", "To (m)".
_FILLERS = r"\b(?:stations?|departments?|dept|locations?|work cent(?:er|re)s?|machines?|nodes?)\b|[(\[].*?[)\]]"
# In "From → To", the arrow leads from one end to the other, and does not point along the columns.
_ARROW_BETWEEN_ENDS = rf"\W*(?:{_FROM}|{_TO}) ?→ ?(?:{_FROM}|{_TO})\b[^↓→]*"
# How many characters of a caption are searched, so that a very long cell takes no longer than a title.
_LONGEST_CAPTION = 200


def is_direction(text: str) -> bool:
    """Whether the text is a mere label of direction, such as "To:" or "From / To"."""
    words = re.sub(_FILLERS, "", fold(text))
    if not _ends_in(words):
        return False
    rest = re.sub(rf"{_END}|{_ROWS}|{_COLUMNS}", "", words)
    return not re.search(r"\w", rest)


def stated_end_of_rows(text: str) -> End | None:
    """Return what the rows are, by words such as "rows: destination", "from (columns)" or "From ↓ To →"."""
    folded = fold(text[:_LONGEST_CAPTION])
    words = re.sub(r"from[ -]to\b", "", folded)
    if re.fullmatch(_ARROW_BETWEEN_ENDS, words):
        return None
    ends = _ends_in(words)
    # Each item is the word that names the rows, or is empty where a word names the columns.
    axes = re.findall(rf"({_ROWS})|{_COLUMNS}", words)
    if not ends or not axes:
        return None
    first_end = ends[0]
    if len(ends) == len(axes):
        return first_end if axes[0] else _OTHER_END[first_end]

    before_arrow, arrow, _ = words.partition("↓")
    if not arrow:
        return None
    ends_before = _ends_in(before_arrow)
    return ends_before[-1] if ends_before else first_end


def _ends_in(text: str) -> list[End]:
    matches = re.finditer(_END, fold(text))
    return ["from" if match["from"] else "to" for match in matches]


@dataclass(frozen=True)
class Orientation:
    """Reads the labels around one chart.

    Attributes:
        sheet: The sheet that holds the chart.
        header: The number of the row of the stations' names.
        first_column: The index of the column of the first of these names.
        matters: False for a symmetric chart, whose unclear labels need no message.
        reading: Takes the messages.
    """

    sheet: Sheet
    header: int
    first_column: int
    matters: bool
    reading: Reading

    def rows_are_destinations(self, captions: list[Caption]) -> bool:
        """Words that name the rows or columns decide first, and then labels beside them.

        The corner comes last, because people's habits differ there.
        """
        labels = [caption for caption in captions if self._is_label(caption)]
        corner = [label for label in labels if self._is_in_corner(label)]
        beside = [label for label in labels if label not in corner]
        claims = _claims_in_words(captions) or self._claims_by_position(beside, corner)
        if not claims:
            return self._corner_says_destinations(corner)
        if len(claims) == 1:
            return "to" in claims
        remedy = 'put "from" with the origins and "to" with the destinations'
        self._report(claims["to"], f"the labels disagree on whether the rows are origins; {remedy}")
        return False

    def _is_label(self, caption: Caption) -> bool:
        """Whether it names an end of a trip, and is in the header row or says nothing else."""
        if not caption.row or not _ends_in(caption.text):
            return False
        return caption.row == self.header or is_direction(caption.text)

    def _is_in_corner(self, label: Caption) -> bool:
        if label.row > self.header or label.column >= self.first_column:
            return False
        # A cell that starts in the corner may be merged across the stations' columns, and then heads those.
        merged = self.sheet.appearance.spans.get(label.row, ())
        return not any(span.start == label.column and self.first_column in span for span, _ in merged)

    def _claims_by_position(self, beside: list[Caption], corner: list[Caption]) -> Claims:
        """A label to the left of the rows says what they are, and one above the names says what the columns are."""
        claims: Claims = {}
        for label in beside:
            end = _only_end(label)
            if end is None:
                continue
            heads_rows = label.row > self.header
            end_of_rows = end if heads_rows else _OTHER_END[end]
            claims[end_of_rows] = label

        # The same word in the corner and above the names could head either the rows or the columns.
        for label in corner:
            end = _only_end(label)
            if end is None or label.row != self.header:
                continue
            opposite = claims.get(_OTHER_END[end])
            if opposite is not None and opposite.row < self.header:
                claims[end] = label
        return claims

    def _corner_says_destinations(self, corner: list[Caption]) -> bool:
        """The first end that the corner names is that of the rows, as in "to \\ from"."""
        if not corner:
            return False
        nearest = min(corner, key=lambda label: (-label.row, label.column))
        if _ends_in(nearest.text)[0] == "from":
            return False

        found = f"with {quote(nearest.text)} in the corner"
        remedy = 'write "from" here if they are origins, and else "to \\ from"'
        names_both_ends = any("from" in _ends_in(label.text) for label in corner)
        if not names_both_ends:
            if nearest.row == self.header:
                self._report(nearest, f"{found}, the rows could be destinations; {remedy}")
            return False
        if self.matters and "\\" not in nearest.text:
            place = self.sheet.place(nearest.row, nearest.column)
            self.reading.assume(
                f"{place}: {found}, the rows are read as destinations; {remedy}", "ignore", "chart corners"
            )
        return True

    def _report(self, caption: Caption, what: str) -> None:
        if self.matters:
            place = self.sheet.place(caption.row, caption.column)
            self.reading.report(f"{place}: {what}")


def _claims_in_words(captions: list[Caption]) -> Claims:
    claims: Claims = {}
    for caption in captions:
        end = stated_end_of_rows(caption.text)
        if end:
            claims[end] = caption
    return claims


def _only_end(label: Caption) -> End | None:
    ends = _ends_in(label.text)
    return ends[0] if len(ends) == 1 else None
