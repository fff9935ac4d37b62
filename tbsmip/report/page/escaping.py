"""Keep users' text as text in a page."""

from markupsafe import Markup

from tbsmip.text import printable


def without_control_characters(value: object) -> object:
    """Escaping keeps markup out of the page. This keeps out the characters that would reorder or hide its text."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value)
    return value
