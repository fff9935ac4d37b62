"""A study's table as text for a terminal."""

from typing import TYPE_CHECKING

from tbsmip.text import listing, number, percent, printable, table

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS_SHOWN, _FIRST_ROWS = 200, 25
_SHARES = frozenset({"utilization", "hit_rate", "loss"})
_TEXTS = frozenset({"plant", "solver", "factor", "measure", "station", "policy"})
_MARKS = frozenset({"cheapest", "rule_of_thumb"})


def study_text(study: "pd.DataFrame") -> str:
    title = f"{study.attrs['plant'] or 'Plant'}: {study.attrs['study']} study"
    if problem := study.attrs["summary"].get("problem"):
        title += f", {problem}"
    findings = "\n".join(map(printable, study.attrs["findings"]))
    return "\n\n".join([printable(title), _rows(study), findings]).rstrip()


def _rows(study: "pd.DataFrame") -> str:
    from tbsmip.files.results import records

    shown = study if len(study) <= _MOST_ROWS_SHOWN else study.head(_FIRST_ROWS)
    header = [name.replace("_", " ").capitalize().replace("Wip", "WIP") for name in study.columns]
    rows = [[_cell(name, value) for name, value in row.items()] for row in records(shown)]
    text_columns = max((place for place, name in enumerate(study.columns, start=1) if name in _TEXTS), default=0)
    text = table(header, rows, text_columns)
    if left_out := len(study) - len(shown):
        text += f"\n... and {left_out:,} more rows; -o FILE or --json gives them all"
    return text


def _cell(name: str, value: object) -> str:
    if value is None:
        return "-"
    if value is False:
        return "" if name in _MARKS else "no"
    if value is True:
        return "yes"
    if isinstance(value, tuple):
        return listing(value, 10)
    if not isinstance(value, float):
        return str(value)
    if name in ("scale", "capacity", "types_moved") or name.endswith("_rank"):
        return f"{value:g}"
    if name.endswith("_gap"):
        return f"{value:z.3%}"
    return percent(value) if name in _SHARES else number(value)
