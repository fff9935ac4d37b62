"""A study's usual figure, as a file."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tbsmip.errors import choose
from tbsmip.files.writing.result_tables import choose_format
from tbsmip.output import written_whole
from tbsmip.report.plots.axes import new_figure
from tbsmip.report.plots.formulation_plot import plot_formulations
from tbsmip.report.plots.planning_plots import plot_containers, plot_fleet, plot_sensitivity, plot_solvers
from tbsmip.report.plots.solver_plots import plot_gaps, plot_profile, plot_time_to_target
from tbsmip.report.plots.validation_plots import plot_validation
from tbsmip.report.plots.vehicle_plot import plot_vehicles
from tbsmip.studies.research.profiles import measured_by

_PLOTS: dict[str, Callable[..., Axes]] = {
    "fleet": plot_fleet,
    "vehicles": plot_vehicles,
    "formulations": plot_formulations,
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
    panels = _panels(table)
    if len(panels) == 1:
        figure = new_figure()
        panels[0](table, figure.add_subplot())
        return figure
    rows = -(-len(panels) // 2)
    figure = new_figure((9.6, 3.6 * rows))
    for place, plot in enumerate(panels, start=1):
        plot(table, figure.add_subplot(rows, 2, place))
    return figure


def _panels(table: pd.DataFrame) -> list[Callable[..., Axes]]:
    plot = choose("study", table.attrs.get("study", ""), _PLOTS)
    if "measure" in table:
        return [partial(plot, measure=measure) for measure in table["measure"].unique()]
    if plot is plot_solvers:
        effort, _ = measured_by(table, None, None)
        return [plot_profile, plot_time_to_target, partial(plot, against=effort), plot_gaps]
    return [plot]
