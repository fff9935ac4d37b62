"""Writes a study's usual plot to a file."""

import math
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias, TypedDict

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tbsmip.errors import choose
from tbsmip.files.writing.result_tables import choose_format
from tbsmip.output import written_whole
from tbsmip.report.plots.axes import new_figure
from tbsmip.report.plots.front_plot import is_today_far_off, plot_front
from tbsmip.report.plots.planning_plots import plot_containers, plot_fleet, plot_sensitivity, plot_vehicles
from tbsmip.report.plots.solver_plots import (
    plot_formulations,
    plot_gaps,
    plot_profile,
    plot_solvers,
    plot_time_to_target,
)
from tbsmip.report.plots.validation_plots import plot_validation
from tbsmip.studies.research.profiles import measured_by

_Plot: TypeAlias = Callable[[pd.DataFrame, Axes], Axes]


class SavefigOptions(TypedDict, total=False):
    """Keywords of matplotlib's `savefig`."""

    dpi: int


_FORMATS: dict[str, SavefigOptions] = {".pdf": {}, ".svg": {}, ".png": {"dpi": 200}}
_PLOTS: dict[str, _Plot] = {
    "fleet": plot_fleet,
    "vehicles": plot_vehicles,
    "front": plot_front,
    "formulations": plot_formulations,
    "solvers": plot_solvers,
    "validation": plot_validation,
    "sensitivity": plot_sensitivity,
    "containers": plot_containers,
}

# The layout of a figure with several panels, in inches.
_COLUMNS = 2
_FIGURE_WIDTH = 9.6
_ROW_HEIGHT = 3.6


def save_plot(table: pd.DataFrame, target: str | os.PathLike[str]) -> None:
    """Write a study's usual plot.

    Args:
        table: A study, as it was returned.
        target: The file. Its suffix names the format: .pdf, .svg or .png.

    Raises:
        InputError: If the table is no study's, or the target cannot be written.
    """
    path = Path(target)
    options = plot_format(path)
    figure = _figure(table)
    with written_whole(path) as draft:
        figure.savefig(draft, **options)


def plot_format(target: Path) -> SavefigOptions:
    """How to save a plot under this name. It raises `InputError` if the suffix or the folder will not do."""
    return choose_format(target, _FORMATS)


def _figure(table: pd.DataFrame) -> Figure:
    panels = _panels(table)
    if len(panels) == 1:
        figure = new_figure()
        panels[0](table, figure.add_subplot())
        return figure
    rows = math.ceil(len(panels) / _COLUMNS)
    figure = new_figure((_FIGURE_WIDTH, _ROW_HEIGHT * rows))
    for position, plot in enumerate(panels, start=1):
        plot(table, figure.add_subplot(rows, _COLUMNS, position))
    return figure


def _panels(table: pd.DataFrame) -> list[_Plot]:
    plot = choose("study", table.attrs.get("study", ""), _PLOTS)
    if plot is plot_validation and "measure" in table:
        return [partial(plot_validation, measure=measure) for measure in table["measure"].unique()]
    if plot is plot_front and is_today_far_off(table):
        return [plot_front, partial(plot_front, today=False)]
    if plot is plot_solvers:
        effort, _ = measured_by(table, None, None)
        convergence = partial(plot_solvers, against="seconds" if effort == "seconds" else "evaluations")
        return [plot_profile, plot_time_to_target, convergence, plot_gaps]
    return [plot]
