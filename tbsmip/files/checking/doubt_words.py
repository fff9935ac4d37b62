"""The bounds and the wording that the doubts of all parts of a plant share."""

from collections.abc import Sequence

from tbsmip.text import quote_some

# Beyond these, the key's meaning was most likely mistaken: a loss for what is left, or a percentage for a factor.
LEAST_SHARE = 0.25
MOST_SCV = 20.0

HIGH_SCV = "it is very high; it is variance / mean^2, which is 0 for a steady time and 1 for a random one"
_MOST_NAMED = 3


def named(kind: str, names: Sequence[str]) -> str:
    """Name the first few entries, as in: stations "Saw", "Lathe"."""
    noun = f"{kind}s" if len(names) > 1 else kind
    return f"{noun} {quote_some(names, _MOST_NAMED)}"


def shown(value: float) -> str:
    """Write a number with three digits, or in full where it is in the thousands and can still be read so."""
    return f"{value:,.0f}" if 1000 <= value < 1e15 else f"{value:.3g}"
