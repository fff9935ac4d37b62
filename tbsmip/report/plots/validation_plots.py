"""The models against simulation."""

import pandas as pd
from matplotlib.axes import Axes

from tbsmip.errors import InputError, choose, quote, suggest
from tbsmip.report.plots.axes import axes_for, finish, styles, time_unit, whole_ticks
from tbsmip.studies.validation.queue_comparison import ESTIMATES, MEASURES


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
        return _scatter(table, ax)
    measure = measure or table["measure"].iloc[0]
    label = choose("measure", measure, {name: MEASURES[name] for name in table["measure"].unique()})
    label += {"wip": " (parts)", "utilization": ""}.get(measure.lower(), f" ({time_unit(table)})")
    rows = table[table["measure"] == measure.lower()]
    if station is not None:
        if station not in (names := rows["station"].dropna().unique().tolist()):
            raise InputError(f"station: {quote(station)} has no {measure}; {suggest(station, names)}")
        rows, label = rows[rows["station"] == station], f"{label} at {station}"
    elif rows["station"].notna().any():
        label += ", mean of stations"
    part = table.attrs["summary"]["part"]
    means = rows.groupby("devices" if part is None else "batch")[["simulated", "half_width", *ESTIMATES]].mean()
    for (column, name), style in zip(ESTIMATES.items(), styles(), strict=False):
        if means[column].notna().any():
            ax.plot(means.index, means[column], label=name, **style)
    if means["simulated"].notna().any():
        spread = means["half_width"]
        ax.errorbar(means.index, means["simulated"], spread, fmt=".", color="black", capsize=3, label="Simulation, 95%")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(whole_ticks())
    return finish(ax, table, "Vehicles" if part is None else f"Batch size of part {part}", label)


def _scatter(table: pd.DataFrame, ax: Axes) -> Axes:
    for (model, correlation), style in zip(table.attrs["summary"]["rank_correlation"].items(), styles(), strict=False):
        label = ESTIMATES[model] + ("" if correlation is None else f", rank correlation {correlation:.3f}")
        ax.scatter(table["simulated"], table[model], 8, style["color"], marker=style["marker"], alpha=0.5, label=label)
    span = [table["simulated"].min(), table["simulated"].max()]
    if span[1] > 5 * span[0] > 0:  # Near saturation the WIP spans decades.
        ax.set(xscale="log", yscale="log")
    ax.plot(span, span, color="black", linewidth=0.8, label="Equal")
    return finish(ax, table, "Simulated WIP (parts)", "Model's WIP (parts)")
