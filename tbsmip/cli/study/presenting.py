"""How a study is saved and shown."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.shared.plant_source import refuse_to_overwrite_plant
from tbsmip.cli.shared.terminal import NO_ANSWER, print_json, tell
from tbsmip.cli.study.terminal_table import study_text
from tbsmip.errors import InputError
from tbsmip.output import written_whole

if TYPE_CHECKING:
    import pandas as pd

TableFile = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .csv, .json or .xlsx.")]
StudiedFleet = Annotated[
    str | None,
    typer.Option("--fleet", metavar="NAME", help="The fleet to study. The default is the first."),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a .pdf, .svg or .png.")]


def check_outputs(sources: list[str], output: Path | None, plot: Path | None, latex: Path | None = None) -> None:
    """Refuse now what could not be written after the study."""
    from tbsmip.files.writing.result_tables import choose_format, table_writer

    if output is not None:
        table_writer(output)
        refuse_to_overwrite_plant(output, sources)
    if plot is not None:
        from tbsmip.report.plots.plot_files import plot_format

        plot_format(plot)
    if latex is not None:
        choose_format(latex, {".tex": None})


def present(
    study: "pd.DataFrame",
    answer_column: str,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
    latex: Path | None = None,
) -> None:
    """Save and show a study. It has no answer if its `answer_column` is empty.

    A file that was locked while the study ran costs neither the other files nor what is shown.
    """
    from tbsmip.files.writing.result_tables import save_table, table_data

    failures: list[str] = []
    for save, target in ((save_table, output), (_save_plot, plot), (_save_latex, latex)):
        if target is None:
            continue
        try:
            save(study, target)
        except InputError as error:
            failures += error.problems
    if as_json:
        print_json(table_data(study))
    else:
        print(study_text(study))
    tell("warning", study.attrs["warnings"])
    if failures:
        raise InputError(*failures)
    if study[answer_column].isna().all():
        tell("no answer", [_why_no_answer(study)])
        raise typer.Exit(NO_ANSWER)


def _why_no_answer(study: "pd.DataFrame") -> str:
    runs = study.attrs.get("runs", ())
    statuses = {run.get("status") for run in runs}.union(study.get("status", ()))
    if "error" in statuses:
        return "its runs raised errors"
    if "unknown" in statuses and "infeasible" not in statuses:
        return "no feasible plan was found, though there may be one"
    return "nothing in this study is feasible"


def _save_plot(study: "pd.DataFrame", target: Path) -> None:
    from tbsmip.report.plots.plot_files import save_plot

    with warnings.catch_warnings(record=True) as caught:  # A font may lack the letters of a name.
        save_plot(study, target)
    messages = [f"{target}: {warning.message}" for warning in caught]
    distinct = dict.fromkeys(messages)
    tell("warning", distinct)


def _save_latex(study: "pd.DataFrame", target: Path) -> None:
    from tbsmip.studies.research.latex import latex_table

    with written_whole(target) as draft:
        draft.write_text(latex_table(study), encoding="utf-8")
