"""The solver study as LaTeX tables."""

import math
import re
from collections.abc import Iterator, Sequence

import pandas as pd

from tbsmip.studies.research.paired_tests import SIGNIFICANT
from tbsmip.studies.research.profiles import measured_by
from tbsmip.text import count, number, printable

_ROWS_A_PAGE = 36
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"}
)


def latex_table(table: pd.DataFrame) -> str:
    """Set a solver study for a paper. The document needs the package booktabs.

    Args:
        table: The solver study, as it was returned.

    Returns:
        Floating tables: each solver over all plants, and the mean gaps plant by plant.

    Raises:
        InputError: If the table is another study's.
    """
    return "\n".join([r"% Needs \usepackage{booktabs}.", *_by_solver(table), "", *_by_plant(table), ""])


def _by_solver(table: pd.DataFrame) -> Iterator[str]:
    effort, target = measured_by(table, None, None)
    summary = table.attrs["summary"]
    limit, evaluations = summary["time_limit"], summary["evaluations"]
    budget = "no limit" if limit is None else f"{limit:g}~s"
    if evaluations is not None:
        budget = count(evaluations, "evaluation")
    caption = (
        f"Solvers on {_text(table.attrs['plant'])}, with {count(len(summary['seeds']), 'seed')} and {budget} a run. "
        f"Gaps are to the {'proven optimum' if table['proven'].all() else 'best known cost'}, over the runs with an "
        f"answer. The target is a gap of {100 * target:g}\\%; a dash means that at most half of the runs reached it."
    )
    header = [
        r"& & & \multicolumn{3}{c}{Gap (\%)} & \multicolumn{2}{c}{Target} \\",
        r"\cmidrule(lr){4-6} \cmidrule(l){7-8}",
        _line(["Solver", "Answered", r"Hits (\%)", "Median", "Mean", "Worst", r"Reached (\%)", effort.capitalize()]),
    ]
    rows = []
    for solver, scores in summary["solvers"].items():
        gaps = [_percent(scores[f"{kind}_gap"], 3) for kind in ("median", "mean", "worst")]
        spent = scores[f"{effort}_to_target"]
        reached = [_percent(scores["target_rate"], 1), "--" if spent is None else number(spent, 2)]
        answered = f"{scores['answered']}/{scores['runs']}"
        rows.append(_line([_text(solver), answered, _percent(scores["hit_rate"], 1), *gaps, *reached]))
    return _float(caption, "solvers", 8, header, rows)


def _by_plant(table: pd.DataFrame) -> Iterator[str]:
    caption = (
        r"Mean gap (\%) by plant, with the least in bold. $\dagger$: worse than the leader across the seeds, by "
        f"Wilcoxon's signed-rank test with Holm's correction, at the {100 * SIGNIFICANT:g}\\% level. "
        r"$\ddagger$: some runs found no answer. $\ast$: not proven optimal."
    )
    solvers, rows = list(table["solver"].unique()), []
    for plant, group in table.groupby("plant", sort=False):
        records = group.to_dict("records")
        least = _percent(group["mean_gap"].where(group["answered"] == group["runs"]).min(), 3)
        cells = []
        for row in records:
            gap = _percent(row["mean_gap"], 3)
            is_complete = row["answered"] == row["runs"]
            marks = r"\dagger" * (row["p_value"] < SIGNIFICANT) + r"\ddagger" * (not is_complete)
            cells.append(_marked(rf"\textbf{{{gap}}}" if gap == least and is_complete else gap, marks))
        optimum = _marked(number(records[0]["optimum"], 6), "" if records[0]["proven"] else r"\ast")
        rows.append(_line([_text(str(plant)), optimum, *cells]))
    header = [_line(["Plant", "Best known", *map(_stacked, solvers)])]
    yield from _float(caption, "gaps", 2 + len(solvers), header, rows[:_ROWS_A_PAGE])
    for page, first in enumerate(range(_ROWS_A_PAGE, len(rows), _ROWS_A_PAGE), start=2):
        continued = r"Table~\ref{tab:gaps}, continued."
        yield from _float(continued, f"gaps-{page}", 2 + len(solvers), header, rows[first : first + _ROWS_A_PAGE])


def _stacked(name: str) -> str:
    """A long name on several lines, so that five solvers fit the width of a page."""
    words = re.split(r"(?<=[-_: ])", name)
    return _text(name) if len(words) == 1 else r"\shortstack[r]{" + r"\\".join(map(_text, words)) + "}"


def _float(caption: str, label: str, columns: int, header: list[str], rows: list[str]) -> Iterator[str]:
    yield from (r"\begin{table}", r"\centering", r"\footnotesize", rf"\caption{{{caption}}}", rf"\label{{tab:{label}}}")
    yield from (rf"\begin{{tabular}}{{l{'r' * (columns - 1)}}}", r"\toprule", *header, r"\midrule", *rows)
    yield from (r"\bottomrule", r"\end{tabular}", r"\end{table}")


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _marked(figure: str, marks: str) -> str:
    """The marks take no width, so that the digits stay aligned."""
    return rf"{figure}\rlap{{$^{{{marks}}}$}}" if marks else figure


def _percent(share: float | None, decimals: int) -> str:
    return "--" if share is None or math.isnan(share) else f"{100 * share:z.{decimals}f}"


def _text(words: str) -> str:
    return printable(words).translate(_ESCAPES)
