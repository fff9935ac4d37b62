"""Markdown tables for the benchmarks."""

from collections.abc import Iterable, Sequence
from statistics import median


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first column is aligned left, and the others right."""
    rule = [":--", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, rule, *rows))


def median_and_worst(errors: Sequence[float], decimals: int = 1) -> list[str]:
    """The median size of the errors, and the largest with its sign."""
    return [f"{median(map(abs, errors)):.{decimals}f}", f"{max(errors, key=abs):+.{decimals}f}"]
