"""The plots of the models against simulation."""

import pandas as pd
from matplotlib.axes import Axes

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.report.plots.axes import axes_for, finish, styles, time_unit, whole_ticks
from tbsmip.studies.validation.queue_comparison import ESTIMATES, MEASURES

# Near saturation the WIP spans decades. From this ratio of the most to the least, the axes are logarithmic.
_WIDE_RANGE = 5
_DOT_AREA = 8


def plot_validation(
    table: pd.DataFrame, ax: Axes | None = None, *, measure: str | None = None, station: str | None = None
) -> Axes:
    """One measure against the batch size. For a study within a radius, each plan's WIP by model and by simulation.

    Args:
        table: The validation study, as it was returned.
        ax: Where to draw. The default is a new figure.
        measure: One of those in the table's column of that name. The default is the first: the WIP, if there is any.
        station: Whose wait to show. The default is the mean over all stations.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's, or lacks the measure or the station.
    """
    ax = axes_for(table, "validation", ax)
    if "measure" not in table:
        return _plot_plans(table, ax)
    measure = measure or table["measure"].iloc[0]
    y_label = _measure_label(table, measure)
    rows = table[table["measure"] == measure.lower()]
    if station is not None:
        rows = _rows_of_station(rows, station, measure)
        y_label += f" at {station}"
    elif rows["station"].notna().any():
        y_label += ", mean of stations"
    for owner in "fleet", "crew", "part":
        if owner in rows and rows[owner].notna().any():
            y_label += f", mean of {owner}s"

    part = table.attrs["summary"]["part"]
    if part is None:
        _draw_means(ax, rows, against="devices")
        return finish(ax, table, "Vehicles", y_label)
    _draw_means(ax, rows, against="batch")
    return finish(ax, table, f"Batch size of part {part}", y_label)


def _measure_label(table: pd.DataFrame, measure: str) -> str:
    """The measure's name with its unit. It raises `InputError` if the table lacks the measure."""
    labels = {name: MEASURES[name] for name in table["measure"].unique()}
    label = choose("measure", measure, labels)
    if measure.lower().endswith("utilization"):
        return label
    unit = "parts" if measure.lower() == "wip" else time_unit(table)
    return f"{label} ({unit})"


def _rows_of_station(rows: pd.DataFrame, station: str, measure: str) -> pd.DataFrame:
    stations = rows["station"]
    names = stations.dropna().unique().tolist()
    if station not in names:
        raise InputError(f"station: {quote(station)} has no {measure}; {suggest(station, names)}")
    return rows[stations == station]


def _draw_means(ax: Axes, rows: pd.DataFrame, against: str) -> None:
    """A curve for each model and error bars for the simulation, each the mean over the rows' stations."""
    columns = ["simulated", "half_width", *ESTIMATES]
    means = rows.groupby(against)[columns].mean()
    for model, style in zip(ESTIMATES, styles(), strict=False):
        estimates = means[model]
        if estimates.notna().any():
            ax.plot(means.index, estimates, label=ESTIMATES[model], **style)
    simulated = means["simulated"]
    if simulated.notna().any():
        half_widths = means["half_width"]
        ax.errorbar(means.index, simulated, half_widths, fmt=".", color="black", capsize=3, label="Simulation, 95%")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(whole_ticks())


def _plot_plans(table: pd.DataFrame, ax: Axes) -> Axes:
    """A dot for each plan and model, at its simulated WIP and the model's."""
    simulated = table["simulated"]
    correlations = table.attrs["summary"]["rank_correlation"]
    for model, style in zip(correlations, styles(), strict=False):
        label = ESTIMATES[model]
        if correlations[model] is not None:
            label += f", rank correlation {correlations[model]:.3f}"
        ax.scatter(simulated, table[model], _DOT_AREA, style["color"], marker=style["marker"], alpha=0.5, label=label)

    least = simulated.min()
    most = simulated.max()
    if least > 0 and most > _WIDE_RANGE * least:
        ax.set(xscale="log", yscale="log")
    diagonal = [least, most]
    ax.plot(diagonal, diagonal, color="black", linewidth=0.8, label="Equal")
    return finish(ax, table, "Simulated WIP (parts)", "Model's WIP (parts)")
