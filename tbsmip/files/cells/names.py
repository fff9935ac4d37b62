"""Names and keys match whatever their letter case and spacing."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from tbsmip.plant.schema.values import as_name

_WHOLE_NUMBER = re.compile(r"(0|[1-9]\d*)[.,]00?")
# NUL, the soft hyphen, the zero-width space, the two marks of direction, and the byte-order mark.
_INVISIBLE = dict.fromkeys([0x00, 0xAD, 0x200B, 0x200E, 0x200F, 0xFEFF])
_CODE_AND_NAME = re.compile(r"(?:[^:\[]*: )?\[([^\]]+)\] ([^>;|]+)")
_NOT_A_LETTER = re.compile(r"[\W_]+")
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


def without_point(name: str) -> str:
    """Read "5.0" as "5", since a spreadsheet may have saved station 5 that way."""
    match = _WHOLE_NUMBER.fullmatch(name)
    return match[1] if match else name


def fold(name: str) -> str:
    """The form in which names are compared: in lower case, with single spaces, and without invisible characters."""
    normal = unicodedata.normalize("NFKC", name)
    words = normal.translate(_INVISIBLE).casefold().split()
    return without_point(" ".join(words))


def forms_of(reference: str) -> list[str]:
    """The folded forms under which to look a reference up. Odoo's "[code] name" also gives its code and its name."""
    folded = fold(reference)
    if "[" in folded:
        coded = _CODE_AND_NAME.fullmatch(folded)
        if coded:
            return [folded, *coded.groups()]
    return [folded]


def keyword(text: object) -> str:
    """One spelling for Max Batch, max_batch and MAX-BATCH. It is empty for anything but text."""
    if not isinstance(text, str):
        return ""
    letters = _NOT_A_LETTER.sub("", fold(text))
    return letters.replace("isation", "ization")


def is_total(name: object) -> bool:
    """Whether it labels a row or a column of totals."""
    return keyword(name) in _TOTALS


class Names:
    """The names that a table defines, for looking up the references to them.

    Args:
        names: The names. Blanks and anything but text are left out.
        aliases: Leads to a name from what else its row calls it, such as a code beside a description.
    """

    def __init__(self, names: Iterable[object], aliases: Mapping[str, str] | None = None) -> None:
        self._exact: dict[str, str] = {}
        self._by_folded_form: dict[str, list[str]] = {}
        for name in names:
            if isinstance(name, str) and name:
                self._exact[name] = name
        for name in self._exact:
            self._by_folded_form.setdefault(fold(name), []).append(name)

        self.aliases: dict[str, str] = {}
        for alias, name in (aliases or {}).items():
            if name in self._exact:
                self.aliases[fold(alias)] = name

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def find(self, reference: object) -> str | None:
        """The name that is meant, unless there is none or more than one."""
        # Most references are text, and stripping them here spares a call for each cell.
        name = reference.strip() if isinstance(reference, str) else as_name(reference)
        if not isinstance(name, str):
            return None
        if name in self._exact:
            return self._exact[name]
        for form in forms_of(name):
            alike = self._by_folded_form.get(form)
            if alike:
                return alike[0] if len(alike) == 1 else None
            if form in self.aliases:
                return self.aliases[form]
        return None

    def resolve(self, reference: object) -> object:
        """The name that is meant, or else the reference as it is, for validation to judge."""
        return self.find(reference) or reference

    def lookalikes(self) -> list[list[str]]:
        """The groups of names that differ only in letter case or spacing."""
        return [names for names in self._by_folded_form.values() if len(names) > 1]
