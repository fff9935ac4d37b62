"""Names and keys match whatever their letter case and spacing."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from tbsmip.plant.schema.values import as_name

_WHOLE_NUMBER = re.compile(r"(0|[1-9]\d*)[.,]00?")
_INVISIBLE = dict.fromkeys([0x00, 0xAD, 0x200B, 0x200E, 0x200F, 0xFEFF])
_CODE_AND_NAME = re.compile(r"(?:[^:\[]*: )?\[([^\]]+)\] ([^>;|]+)")
_NOT_A_LETTER = re.compile(r"[\W_]+")


def without_point(name: str) -> str:
    """Station 5 may have been saved as 5.0."""
    return match[1] if (match := _WHOLE_NUMBER.fullmatch(name)) else name


def fold(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold()
    return without_point(" ".join(plain.split()))


def forms_of(reference: str) -> list[str]:
    """A reference, folded. Odoo writes "[code] name", so there the code follows."""
    folded = fold(reference)
    coded = _CODE_AND_NAME.fullmatch(folded) if "[" in folded else None
    return [folded, *coded.groups()] if coded else [folded]


def keyword(text: object) -> str:
    """One spelling for Max Batch, max_batch and MAX-BATCH."""
    return _NOT_A_LETTER.sub("", fold(text)).replace("isation", "ization") if isinstance(text, str) else ""


def is_total(name: object) -> bool:
    return keyword(name) in ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


class Names:
    """The names that a table defines, for looking up the references to them.

    `aliases` lead to a name from what else its row calls it, such as a code beside a description.
    """

    def __init__(self, names: Iterable[object], aliases: Mapping[str, str] | None = None) -> None:
        self._exact = {name: name for name in names if isinstance(name, str) and name}
        self._folded: dict[str, list[str]] = {}
        for name in self._exact:
            self._folded.setdefault(fold(name), []).append(name)
        self.aliases = {fold(alias): name for alias, name in (aliases or {}).items() if name in self._exact}

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def find(self, reference: object) -> str | None:
        """The name that is meant, unless there is none or more than one."""
        name = reference.strip() if isinstance(reference, str) else as_name(reference)
        if not isinstance(name, str):
            return None
        if name in self._exact:
            return self._exact[name]
        for form in forms_of(name):
            if alike := self._folded.get(form):
                return alike[0] if len(alike) == 1 else None
            if form in self.aliases:
                return self.aliases[form]
        return None

    def resolve(self, reference: object) -> object:
        """The name that is meant, or else the reference as it is, for validation to judge."""
        return self.find(reference) or reference

    def lookalikes(self) -> list[list[str]]:
        return [names for names in self._folded.values() if len(names) > 1]
