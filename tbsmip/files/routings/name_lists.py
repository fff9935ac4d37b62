"""A list of names in one cell, such as a tour or the stations that a fleet serves."""

import contextlib
import json
import re
from collections.abc import Iterable, Sequence

from tbsmip.files.cells.absent import is_absent
from tbsmip.files.cells.names import Names, fold
from tbsmip.files.routings.route_text import RouteText

_ALL = ("all", "any", "*")
_NONE = "none"
# With one of these in a name, a list that is written plainly may be read in another way.
_CONFUSING = re.compile(r'[>→⇒➔;|\n"\[]')


class NameLists:
    """Reads lists of these `names`, with any of the separators of a route, or in brackets as in TOML."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._text = RouteText(names)

    def read(self, written: object) -> object:
        """The names that are meant, or None for a dash or "all". What is no list is left for validation to judge."""
        if isinstance(written, str):
            written = self._split(written.strip())
        if isinstance(written, list):
            return [self._names.resolve(name) for name in written]
        return written

    def _split(self, text: str) -> object:
        if self._names.find(text):
            return [text]
        if is_absent(text) or fold(text) in _ALL:
            return None
        if fold(text) == _NONE:
            return []
        if text.startswith("[") and text.endswith("]"):
            with contextlib.suppress(ValueError, RecursionError):
                return json.loads(text)
            text = text[1:-1]
        return self._text.split(text.rstrip(";"))

    def knows_any(self, written: object) -> bool:
        """Whether the list holds at least one of the names."""
        names = self.read(written)
        return isinstance(names, list) and any(map(self._names.find, names))


def list_text(names: Sequence[str], separator: str, all_names: Iterable[str]) -> str:
    """Some of `all_names` as a text that `NameLists` reads back."""
    if any(_CONFUSING.search(name) or fold(name) == _NONE for name in all_names):
        return json.dumps(list(names), ensure_ascii=False)
    return separator.join(names) or _NONE
