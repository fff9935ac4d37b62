"""The exports of ERP systems, each known by its headers. The manual says what each was checked against."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tbsmip.files.cells.names import keyword
from tbsmip.files.headers.header_text import plain_header


@dataclass(frozen=True)
class Dialect:
    """One system's export of one table. All its headers are given as keywords.

    Attributes:
        marks: Lists of headers. The export is known by having one from each list.
        meanings: The usual header for each of those that mean something special in it.
        usual: Its other headers, which mean what they seem to.
        time_unit: The unit of its times, where it states none.
        remarks: Why some of its columns are not read.
        is_sure: False where the marks are too common, or a firm may set its system up in another way.
    """

    system: str
    table: str
    marks: tuple[str, ...]
    meanings: dict[str, str] = field(default_factory=dict)
    usual: str = ""
    time_unit: str = ""
    remarks: dict[str, str] = field(default_factory=dict)
    is_sure: bool = True

    def is_marked_by(self, words: set[str]) -> bool:
        return all(words.intersection(mark.split()) for mark in self.marks)

    def vouches_for(self, word: str) -> bool:
        return self.is_sure and (word in self.meanings or word in self.usual.split())


# What "Operations/Name" and "Workstation (Operations)" add to the words of a header row.
_NESTED_BY_ODOO = "operations/"
_NESTED_BY_ERPNEXT = "(operations)"

_SAP_WORK_CENTER = "workcenter workcentre arbpl"
_ODOO_DURATION = "manualduration timecyclemanual timecycle durationcomputation timemode defaultduration"
_ODOO_HEADERS = "manualduration timecyclemanual timecycle duration workcenterid billofmaterial bomid producttmplid id"
_ODOO_BILL = dict.fromkeys(["quantity", "productqty"], "in Odoo a duration is for one cycle, not for this quantity")
_ODOO_CAPACITY = "in Odoo it is the pieces in one cycle, and each duration is read as that of one piece"
_STANDARD_VALUES = {
    **dict.fromkeys(["vgw01", "standardworkquantity1", "opstandardworkquantity1"], "setup"),
    **dict.fromkeys(["vge01", "standardworkquantityunit1", "opstandardworkquantityunit1"], "setup unit"),
    **dict.fromkeys(["vgw02", "standardworkquantity2", "opstandardworkquantity2"], "run time"),
    **dict.fromkeys(["vge02", "standardworkquantityunit2", "opstandardworkquantityunit2"], "run time unit"),
}

_DIALECTS = (
    Dialect("SAP", "routes", ("matnr arbpl",), usual="matnr arbpl vornr bmsch plnnr plnal plnfl verid"),
    Dialect(
        "SAP",
        "routes",
        (_SAP_WORK_CENTER, "controlkey groupcounter"),
        {"machine": "machine time", "group": "routing"},
        usual="groupcounter operationactivity",
    ),
    Dialect(
        "SAP",
        "routes",
        (_SAP_WORK_CENTER, "labor labour labortime basequantity baseqty"),
        {"machine": "machine time"},
        is_sure=False,
    ),
    # Each work center's standard value key says what these are.
    Dialect("SAP", "routes", ("vgw02 standardworkquantity2 opstandardworkquantity2",), _STANDARD_VALUES, is_sure=False),
    Dialect("SAP", "parts", ("matnr brgew ntgew",), {"gewei": "weight unit"}, usual="matnr brgew ntgew"),
    Dialect("SAP", "stations", ("arbpl",), usual="arbpl aznor"),
    Dialect("Business Central", "routes", ("operationno", "no", "type routingno runtime"), {"no": "station"}),
    Dialect(
        "Business Central",
        "routes",
        ("operationno", "routingno versioncode runtimeunitofmeascode sendaheadquantity concurrentcapacities"),
        {"lotsize": "base quantity"},
        usual="routingno versioncode workcenterno",
    ),
    Dialect(
        "Business Central",
        "stations",
        ("no", "unitofmeasurecode workcentergroupcode shopcalendarcode workcenterno"),
        {"capacity": "machines"},
        usual="no",
    ),
    Dialect("Business Central", "parts", ("no", "routingno"), usual="no"),
    Dialect(
        "Odoo",
        "routes",
        (f"{_ODOO_DURATION} {_NESTED_BY_ODOO}",),
        {"reference": "revision"},
        usual=f"{_ODOO_HEADERS} workcenter sequence",
        time_unit="min",
        remarks=_ODOO_BILL,
    ),
    Dialect("Odoo", "routes", ("billofmaterial", "workcenter", "duration"), usual=_ODOO_HEADERS, time_unit="min"),
    Dialect(
        "Odoo",
        "stations",
        ("timeefficiency oeetarget timestart cleanuptime",),
        usual="timestart code",
        time_unit="min",
        remarks=dict.fromkeys(["capacity", "defaultcapacity"], _ODOO_CAPACITY),
    ),
    Dialect(
        "ERPNext",
        "routes",
        (
            "operationtime",
            "workstation workstationtype",
            f"fixedtime hourrate operatingcost bom isdefault {_NESTED_BY_ERPNEXT}",
        ),
        {"batchsize": "base quantity"},
        usual="operationtime operation workstation workstationtype sequenceid fixedtime id quantity bom",
        time_unit="min",
    ),
    Dialect("ERPNext", "stations", ("productioncapacity", "workstationname hourrate"), usual="productioncapacity"),
    Dialect(
        "frePPLe",
        "routes",
        ("durationper durationperunit",),
        {"duration": "setup", "priority": "step", "owner": "owner", "name": "operation name", "type": "operation type"},
        usual="durationper durationperunit",
    ),
    Dialect("frePPLe", "routes", ("durationper durationperunit",), time_unit="s", is_sure=False),
    Dialect("frePPLe", "stations", ("maximum", "type", "constrained location owner"), {"maximum": "machines"}),
    Dialect(
        "frePPLe",
        "stations",
        ("maximum", "constrained maximumcalendar location owner"),
        {"maximum": "machines"},
        is_sure=False,
    ),
)


def dialects_of(headers: Sequence[object], table: str) -> list[Dialect]:
    """The systems whose export of that table has these headers."""
    words = set()
    for cell in headers:
        if not isinstance(cell, str):
            continue
        text = cell.strip().lower()
        words.add(header_word(text))
        if text.startswith((_NESTED_BY_ODOO, "operation_ids/")):
            words.add(_NESTED_BY_ODOO)
        if text.endswith(("operations)", "operation)")):
            words.add(_NESTED_BY_ERPNEXT)
    return [dialect for dialect in _DIALECTS if dialect.table == table and dialect.is_marked_by(words)]


def meaning_in(dialects: list[Dialect], text: str) -> str | None:
    """The usual header for one that has its meaning only in such an export."""
    word = header_word(text)
    meanings = (dialect.meanings[word] for dialect in dialects if word in dialect.meanings)
    return next(meanings, None)


def header_word(text: str) -> str:
    return keyword(plain_header(text))
