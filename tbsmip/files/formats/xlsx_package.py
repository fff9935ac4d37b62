"""The archive of an .xlsx workbook: checked before it is parsed, mended where openpyxl is too strict, and searched for
what openpyxl's read-only mode leaves out."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from openpyxl.utils import range_boundaries

from tbsmip.errors import InputError
from tbsmip.plant import input_limits

_FORMULA = re.compile(rb"[<:]f[ >/]")
_RESULT = re.compile(rb"</f><v>([^<]{1,2})")
_VALUE = re.compile(rb"[<:](?:v|is|f)>[^<]|[<:]is>")
_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,100}?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(\s[^<>]{0,500}?hidden=["'](?:1|true)["'][^<>]{0,500})>""")
_NUMBER_ATTRIBUTE = re.compile(rb"""\s(r|min|max)=["'](\d{1,7})""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_MOST_COLUMNS = 16_384


@dataclass
class SheetFacts:
    """Rows count from 1 and columns from 0. Each of `merged` is a range of rows and a range of columns."""

    has_values: bool = False
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


class Package:
    """Raises `InputError` for an archive that is unsafe to unpack. `sheets` are by the names of their members."""

    def __init__(self, content: bytes, path: Path, notes: list[str]) -> None:
        self.content = content
        self.has_formulas = False
        self.sheets: dict[str, SheetFacts] = {}
        members = _unpacked(content, path)
        results: set[bytes] = set()
        for name, xml in members.items():
            if b"sheetData" in xml:
                self.sheets[name] = _facts(xml)
                if _FORMULA.search(xml):
                    self.has_formulas = True
                    results.update(match[1] for match in _RESULT.finditer(xml))
        if results == {b"0"}:  # Some libraries save 0 in place of a value that they cannot work out.
            remedy = "if that is wrong, recalculate the workbook and save it"
            notes.append(f"{path}: every formula's saved value is 0; {remedy}")
        if _STRICT.search(members.get("xl/workbook.xml", b"")):
            self.content = _packed({name: _transitional(xml) for name, xml in members.items()})

    def drop_styles(self, path: Path) -> None:
        """Keep only the number formats: fonts, fills and borders change no value, and many programs write odd ones."""
        members = _unpacked(self.content, path)
        members["xl/styles.xml"] = _number_formats_only(members.get("xl/styles.xml", b""))
        self.content = _packed(members)


def _unpacked(content: bytes, path: Path) -> dict[str, bytes]:
    too_large = f"{path}: it unpacks to more than the limit of {input_limits.MAX_FILE_BYTES:,} bytes; use a smaller one"
    members, room = {}, input_limits.MAX_FILE_BYTES
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > room:
            raise InputError(too_large)
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unusual compression")
            member.file_size = room + 2  # The stated size may be false, so count.
            with archive.open(member) as stream:
                xml = members[member.filename] = stream.read(room + 1)
            if (room := room - len(xml)) < 0:
                raise InputError(too_large)
            if b"<!ENTITY" in xml.replace(b"\0", b"") and not member.filename.startswith("xl/media/"):
                raise InputError(f"{path}: it defines XML entities, which no workbook needs; save it again as .xlsx")
    return members


def _packed(members: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, xml in members.items():
            archive.writestr(name, xml)
    return content.getvalue()


def _facts(xml: bytes) -> SheetFacts:
    facts = SheetFacts(has_values=bool(_VALUE.search(xml)))
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(reference.decode()))
        facts.merged.append((range(top, bottom + 1), range(left - 1, right)))
    for tag, attributes in _HIDDEN.findall(xml) if re.search(rb"hidden=.[1t]", xml) else ():
        numbers = {name: int(number) for name, number in _NUMBER_ATTRIBUTE.findall(attributes)}
        if tag == b"row":
            facts.hidden_rows.add(numbers.get(b"r", 0))
        elif len(facts.hidden_columns) < _MOST_COLUMNS:
            facts.hidden_columns.update(range(numbers.get(b"min", 1) - 1, min(numbers.get(b"max", 0), _MOST_COLUMNS)))
    return facts


def _transitional(xml: bytes) -> bytes:
    """A Strict workbook differs from the usual kind in its namespaces, as far as values go."""
    return _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", xml).replace(b' conformance="strict"', b"")


def _number_formats_only(styles: bytes) -> bytes:
    def section(name: bytes) -> bytes:
        start = re.search(rb"<(?:\w+:)?%b[\s>]" % name, styles)
        end = re.search(rb"</(?:\w+:)?%b>" % name, styles)
        return styles[start.end() : end.start()] if start and end else b""

    def attribute(name: bytes, tag: bytes) -> bytes:
        match = re.search(rb"""\s%b=("[^"]*"|'[^']*')""" % name, tag)
        return b" %b=%b" % (name, match[1] if match else b'"0"')

    formats = re.findall(rb"""numFmt(?:\s+\w+=(?:"[^"]*"|'[^']*'))+""", section(b"numFmts"))
    cells = re.findall(rb"<(?:\w+:)?xf(?=[\s/>])[^<>]*", section(b"cellXfs")) or [b""]
    return b"".join(
        [
            b'<styleSheet xmlns="%b"><numFmts>' % _MAIN,
            *(b"<numFmt%b%b/>" % (attribute(b"numFmtId", tag), attribute(b"formatCode", tag)) for tag in formats),
            b"</numFmts><fonts><font/></fonts><fills><fill><patternFill/></fill></fills>",
            b"<borders><border/></borders><cellXfs>",
            *(b"<xf%b/>" % attribute(b"numFmtId", tag) for tag in cells),
            b"</cellXfs></styleSheet>",
        ]
    )
