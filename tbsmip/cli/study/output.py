"""How a study is saved and shown."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.running import refuse_the_plant
from tbsmip.cli.study.text import study_text
from tbsmip.cli.terminal import NO_ANSWER, print_json, tell

if TYPE_CHECKING:
    import pandas as pd

TableFile = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .csv, .json or .xlsx.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a .pdf, .svg or .png.")]


def check_outputs(sources: list[str], output: Path | None, plot: Path | None) -> None:
    if output is not None:
        from tbsmip.files.results import table_writer

        table_writer(output)
        refuse_the_plant(output, sources)
    if plot is not None:
        from tbsmip.report.figures import plot_format

        plot_format(plot)


def present(study: "pd.DataFrame", answers: str, output: Path | None, plot: Path | None, as_json: bool) -> None:
    """Save and show a study. It has no answer if its column `answers` is empty."""
    from tbsmip.files.results import save_table, table_data

    if output is not None:
        save_table(study, output)
    if plot is not None:
        _save_plot(study, plot)
    if as_json:
        print_json(table_data(study))
    else:
        print(study_text(study))
    tell("warning", study.attrs["warnings"])
    if study[answers].isna().all():
        tell("no answer", ["nothing in this study is feasible"])
        raise typer.Exit(NO_ANSWER)


def _save_plot(study: "pd.DataFrame", target: Path) -> None:
    from tbsmip.report.figures import save_plot

    with warnings.catch_warnings(record=True) as caught:  # A font may lack the letters of a name.
        save_plot(study, target)
    tell("warning", dict.fromkeys(f"{target}: {warning.message}" for warning in caught))
