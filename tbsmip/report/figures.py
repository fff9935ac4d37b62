"""A study's usual figure, as a file."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tbsmip.errors import choose
from tbsmip.files.output import written_whole
from tbsmip.files.results import choose_format
from tbsmip.report.plots import plot_containers, plot_fleet, plot_sensitivity, plot_solvers
from tbsmip.report.validation_plots import plot_validation
from tbsmip.studies.queues import MEASURES

_PLOTS: dict[str, Callable[..., Axes]] = {
    "fleet": plot_fleet,
    "solvers": plot_solvers,
    "validation": plot_validation,
    "sensitivity": plot_sensitivity,
    "containers": plot_containers,
}


def save_plot(table: pd.DataFrame, target: str | os.PathLike[str]) -> None:
    """Write a study's usual plot.

    Args:
        table: A study, as it was returned.
        target: The file. Its suffix names the format: .pdf, .svg or .png.

    Raises:
        InputError: If the table is no study's, or the target cannot be written.
    """
    path = Path(target)
    options, figure = plot_format(path), _figure(table)
    with written_whole(path) as draft:
        figure.savefig(draft, **options)


def plot_format(target: Path) -> dict[str, Any]:
    return choose_format(target, {".pdf": {}, ".svg": {}, ".png": {"dpi": 200}})


def _figure(table: pd.DataFrame) -> Figure:
    plot = choose("study", table.attrs.get("study", ""), _PLOTS)
    has_panels = "measure" in table
    figure = Figure(figsize=(9.6, 7.2) if has_panels else (6.4, 4.0), layout="constrained")
    if has_panels:
        for measure, ax in zip(MEASURES, figure.subplots(2, 2).flat, strict=True):
            plot(table, ax, measure=measure)
    else:
        plot(table, figure.add_subplot())
    return figure
