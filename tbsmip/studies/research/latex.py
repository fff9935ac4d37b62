"""The solver study as LaTeX tables."""

import math
import re
from collections.abc import Sequence

import pandas as pd

from tbsmip.studies.research.grading import Scores
from tbsmip.studies.research.paired_tests import SIGNIFICANT
from tbsmip.studies.research.profiles import measured_by
from tbsmip.text import count, number, printable

# A floating table cannot break across pages, so a longer one is split.
_ROWS_A_PAGE = 36
_GAP_DECIMALS = 3
_RATE_DECIMALS = 1
_EFFORT_DIGITS = 2
_COST_DIGITS = 6
_MISSING = "--"

_ESCAPES = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    # At the start of a row, these would be read as options of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def latex_table(table: pd.DataFrame) -> str:
    """Set a solver study for a paper. The document needs the package booktabs.

    Args:
        table: The solver study, as it was returned.

    Returns:
        Floating tables: each solver over all plants, and the mean gaps plant by plant.

    Raises:
        InputError: If the table is another study's.
    """
    lines = [r"% Needs \usepackage{booktabs}.", *_table_by_solver(table), "", *_tables_by_plant(table)]
    return "\n".join(lines) + "\n"


def _table_by_solver(table: pd.DataFrame) -> list[str]:
    effort, target = measured_by(table, None, None)
    columns = ["Solver", "Answered", r"Hits (\%)", "Median", "Mean", "Worst", r"Reached (\%)", effort.capitalize()]
    header = [
        r"& & & \multicolumn{3}{c}{Gap (\%)} & \multicolumn{2}{c}{Target} \\",
        r"\cmidrule(lr){4-6} \cmidrule(l){7-8}",
        _line(columns),
    ]
    rows = []
    for solver, figures in table.attrs["summary"]["solvers"].items():
        rows.append(_solver_line(solver, Scores(**figures), effort))
    caption = _caption_by_solver(table, target)
    return _floating_table(caption, "solvers", len(columns), header, rows)


def _caption_by_solver(table: pd.DataFrame, target: float) -> str:
    summary = table.attrs["summary"]
    plants = _escaped(table.attrs["plant"])
    seeds = count(len(summary["seeds"]), "seed")
    budget = _budget(summary["time_limit"], summary["evaluations"])
    reference = "proven optimum" if table["proven"].all() else "best known cost"
    return (
        f"Solvers on {plants}, with {seeds} and {budget} a run. "
        f"Gaps are to the {reference}, over the runs with an answer. "
        f"The target is a gap of {100 * target:g}\\%; a dash means that at most half of the runs reached it."
    )


def _budget(time_limit: float | None, evaluations: int | None) -> str:
    if evaluations is not None:
        return count(evaluations, "evaluation")
    if time_limit is not None:
        return f"{time_limit:g}~s"
    return "no limit"


def _solver_line(solver: str, scores: Scores, effort: str) -> str:
    spent = scores.seconds_to_target if effort == "seconds" else scores.evaluations_to_target
    cells = [
        _escaped(solver),
        f"{scores.answered}/{scores.runs}",
        _percent(scores.hit_rate, _RATE_DECIMALS),
        _percent(scores.median_gap, _GAP_DECIMALS),
        _percent(scores.mean_gap, _GAP_DECIMALS),
        _percent(scores.worst_gap, _GAP_DECIMALS),
        _percent(scores.target_rate, _RATE_DECIMALS),
        _MISSING if spent is None else number(spent, _EFFORT_DIGITS),
    ]
    return _line(cells)


def _tables_by_plant(table: pd.DataFrame) -> list[str]:
    caption = (
        r"Mean gap (\%) by plant, with the least in bold. $\dagger$: worse than the leader across the seeds, by "
        f"Wilcoxon's signed-rank test with Holm's correction, at the {100 * SIGNIFICANT:g}\\% level. "
        r"$\ddagger$: some runs found no answer. $\ast$: not proven optimal."
    )
    solvers = [_stacked(solver) for solver in table["solver"].unique()]
    columns = ["Plant", "Best known", *solvers]
    header = [_line(columns)]
    by_plant = table.groupby("plant", sort=False)
    rows = [_plant_line(str(plant), own_rows) for plant, own_rows in by_plant]

    lines = _floating_table(caption, "gaps", len(columns), header, rows[:_ROWS_A_PAGE])
    continued = r"Table~\ref{tab:gaps}, continued."
    later_starts = range(_ROWS_A_PAGE, len(rows), _ROWS_A_PAGE)
    for page, start in enumerate(later_starts, start=2):
        on_this_page = rows[start : start + _ROWS_A_PAGE]
        lines += _floating_table(continued, f"gaps-{page}", len(columns), header, on_this_page)
    return lines


def _plant_line(plant: str, rows: pd.DataFrame) -> str:
    """A plant's best known cost, and each solver's mean gap. Only a solver that always answered can be in bold."""
    records = rows.to_dict("records")
    optimum = number(records[0]["optimum"], _COST_DIGITS)
    if not records[0]["proven"]:
        optimum = _marked(optimum, r"\ast")
    always_answered = rows["answered"] == rows["runs"]
    least_gap = rows["mean_gap"].where(always_answered).min()

    cells = [_escaped(plant), optimum]
    for record, is_complete in zip(records, always_answered, strict=True):
        cells.append(_gap_cell(record["mean_gap"], least_gap, record["p_value"], is_complete))
    return _line(cells)


def _gap_cell(gap: float, least_gap: float, p_value: float, is_complete: bool) -> str:
    figure = _percent(gap, _GAP_DECIMALS)
    # Gaps are compared as they are printed, so that equal figures look equal.
    if is_complete and figure == _percent(least_gap, _GAP_DECIMALS):
        figure = rf"\textbf{{{figure}}}"
    marks = ""
    if p_value < SIGNIFICANT:
        marks += r"\dagger"
    if not is_complete:
        marks += r"\ddagger"
    return _marked(figure, marks)


def _stacked(name: str) -> str:
    """A long name on several lines, so that five solvers fit the width of a page."""
    words = re.split(r"(?<=[-_: ])", name)
    if len(words) == 1:
        return _escaped(name)
    lines = r"\\".join(_escaped(word) for word in words)
    return rf"\shortstack[r]{{{lines}}}"


def _floating_table(caption: str, label: str, columns: int, header: list[str], rows: list[str]) -> list[str]:
    alignment = "l" + "r" * (columns - 1)
    return [
        r"\begin{table}",
        r"\centering",
        r"\footnotesize",
        rf"\caption{{{caption}}}",
        rf"\label{{tab:{label}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *header,
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _marked(figure: str, marks: str) -> str:
    """A figure with marks above the line. They take no width, so that the digits stay aligned."""
    if not marks:
        return figure
    return rf"{figure}\rlap{{$^{{{marks}}}$}}"


def _percent(share: float | None, decimals: int) -> str:
    if share is None or math.isnan(share):
        return _MISSING
    return f"{100 * share:z.{decimals}f}"


def _escaped(words: str) -> str:
    return printable(words).translate(str.maketrans(_ESCAPES))
