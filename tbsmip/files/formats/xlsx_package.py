"""The archive of an .xlsx workbook.

It is checked before it is parsed, mended where openpyxl is too strict, and searched for what openpyxl's read-only mode
leaves out.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from openpyxl.utils import range_boundaries

from tbsmip.errors import InputError
from tbsmip.plant import input_limits

_FORMULA = re.compile(rb"[<:]f[ >/]")
_FORMULA_RESULT = re.compile(rb"</f><v>([^<]{1,2})")
_VALUE = re.compile(rb"[<:](?:v|is|f)>[^<]|[<:]is>")
_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,100}?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_ANYTHING_HIDDEN = re.compile(rb"hidden=.[1t]")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(\s[^<>]{0,500}?hidden=["'](?:1|true)["'][^<>]{0,500})>""")
_NUMBER_ATTRIBUTE = re.compile(rb"""\s(r|min|max)=["'](\d{1,7})""")
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_NUMBER_FORMAT_TAG = re.compile(rb"""numFmt(?:\s+\w+=(?:"[^"]*"|'[^']*'))+""")
_CELL_STYLE_TAG = re.compile(rb"<(?:\w+:)?xf(?=[\s/>])[^<>]*")
# A style sheet with one plain font, fill and border. It takes the number formats, and then the cells' styles.
_PLAIN_STYLES = (
    b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><numFmts>%b</numFmts>'
    b"<fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
    b"<borders><border/></borders><cellXfs>%b</cellXfs></styleSheet>"
)
_STYLES_MEMBER = "xl/styles.xml"
# Excel's limit for a sheet.
_MOST_COLUMNS = 16_384


class MergedRange(NamedTuple):
    """Cells that are shown as one. Rows count from 1, and columns from 0."""

    rows: range
    columns: range


@dataclass
class SheetFacts:
    """What a search of a sheet's XML found. Rows count from 1, and columns from 0."""

    has_values: bool = False
    merged: list[MergedRange] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


class Package:
    """A workbook's archive. Raises `InputError` for one that is unsafe to unpack.

    Attributes:
        content: The archive, in a form that openpyxl can open.
        sheets: The facts of each sheet, by the name of its member in the archive.
        has_formulas: Whether any sheet has a formula.
        has_struck_font: Whether any cell may be struck out.
    """

    def __init__(self, content: bytes, path: Path, notes: list[str]) -> None:
        self.content = content
        self.has_formulas = False
        self.sheets: dict[str, SheetFacts] = {}
        members = _unpacked(content, path)
        self.has_struck_font = b"strike" in members.get(_STYLES_MEMBER, b"")
        saved_results: set[bytes] = set()
        for name, xml in members.items():
            if b"sheetData" not in xml:
                continue
            self.sheets[name] = _facts(xml)
            if _FORMULA.search(xml):
                self.has_formulas = True
                saved_results.update(match[1] for match in _FORMULA_RESULT.finditer(xml))

        if saved_results == {b"0"}:  # Some libraries save 0 in place of a value that they cannot work out.
            remedy = "if that is wrong, recalculate the workbook and save it"
            notes.append(f"{path}: every formula's saved value is 0; {remedy}")
        if _STRICT_NAMESPACE.search(members.get("xl/workbook.xml", b"")):
            self.content = _packed({name: _transitional(xml) for name, xml in members.items()})

    def drop_styles(self, path: Path) -> None:
        """Keep only the number formats: fonts, fills and borders change no value, and many programs write odd ones."""
        members = _unpacked(self.content, path)
        styles = members.get(_STYLES_MEMBER, b"")
        members[_STYLES_MEMBER] = _number_formats_only(styles)
        self.content = _packed(members)


def _unpacked(content: bytes, path: Path) -> dict[str, bytes]:
    """The members of an archive by their names, if they are within the size limit and define no XML entities."""
    room = input_limits.MAX_FILE_BYTES
    too_large = f"{path}: it unpacks to more than the limit of {room:,} bytes; use a smaller one"
    members = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        stated_size = sum(member.file_size for member in archive.infolist())
        if stated_size > room:
            raise InputError(too_large)
        for member in archive.infolist():
            xml = _read_member(archive, member, most=room + 1)
            room -= len(xml)
            if room < 0:
                raise InputError(too_large)
            if _defines_entities(member.filename, xml):
                raise InputError(f"{path}: it defines XML entities, which no workbook needs; save it again as .xlsx")
            members[member.filename] = xml
    return members


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    """Read up to `most` bytes of a member, whatever size the archive states for it, since that may be false."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unusual compression")
    member.file_size = most + 1
    with archive.open(member) as stream:
        return stream.read(most)


def _defines_entities(name: str, xml: bytes) -> bool:
    if name.startswith("xl/media/"):
        return False
    return b"<!ENTITY" in xml.replace(b"\0", b"")  # Without its zero bytes, UTF-16 is found too.


def _packed(members: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, xml in members.items():
            archive.writestr(name, xml)
    return content.getvalue()


def _facts(xml: bytes) -> SheetFacts:
    facts = SheetFacts(has_values=bool(_VALUE.search(xml)))
    for reference in _MERGED.findall(xml):
        facts.merged.append(_merged_range(reference.decode()))
    if _ANYTHING_HIDDEN.search(xml):  # This search is much quicker than the next.
        for tag, attributes in _HIDDEN.findall(xml):
            _add_hidden(facts, tag, attributes)
    return facts


def _merged_range(reference: str) -> MergedRange:
    """Read a reference such as A1:C2."""
    left, top, right, bottom = (bound or 1 for bound in range_boundaries(reference))
    return MergedRange(rows=range(top, bottom + 1), columns=range(left - 1, right))


def _add_hidden(facts: SheetFacts, tag: bytes, attributes: bytes) -> None:
    """Record the row of a hidden <row> tag, or the columns of a hidden <col> tag."""
    numbers = {}
    for name, digits in _NUMBER_ATTRIBUTE.findall(attributes):
        numbers[name] = int(digits)
    if tag == b"row":
        facts.hidden_rows.add(numbers.get(b"r", 0))
    elif len(facts.hidden_columns) < _MOST_COLUMNS:
        first = numbers.get(b"min", 1)
        last = min(numbers.get(b"max", 0), _MOST_COLUMNS)
        facts.hidden_columns.update(range(first - 1, last))


def _transitional(xml: bytes) -> bytes:
    """Turn Strict XML into the usual, Transitional kind. As far as values go, they differ only in their namespaces."""
    xml = _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", xml)
    return xml.replace(b' conformance="strict"', b"")


def _number_formats_only(styles: bytes) -> bytes:
    """A style sheet that gives every cell the same number format as `styles` does, and nothing else."""
    number_formats = []
    for tag in _NUMBER_FORMAT_TAG.findall(_section(styles, b"numFmts")):
        attributes = _attribute(tag, b"numFmtId") + _attribute(tag, b"formatCode")
        number_formats.append(b"<numFmt%b/>" % attributes)
    cell_tags = _CELL_STYLE_TAG.findall(_section(styles, b"cellXfs")) or [b""]
    cell_styles = [b"<xf%b/>" % _attribute(tag, b"numFmtId") for tag in cell_tags]
    return _PLAIN_STYLES % (b"".join(number_formats), b"".join(cell_styles))


def _section(xml: bytes, name: bytes) -> bytes:
    """What stands between the first opening and closing tags of that name."""
    start = re.search(rb"<(?:\w+:)?%b[\s>]" % name, xml)
    end = re.search(rb"</(?:\w+:)?%b>" % name, xml)
    if not start or not end:
        return b""
    return xml[start.end() : end.start()]


def _attribute(tag: bytes, name: bytes) -> bytes:
    """One of a tag's attributes, ready to stand in another tag. It is "0" if the tag has none of that name."""
    match = re.search(rb"""\s%b=("[^"]*"|'[^']*')""" % name, tag)
    value = match[1] if match else b'"0"'
    return b" %b=%b" % (name, value)
