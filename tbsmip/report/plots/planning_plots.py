"""A plot for each study that is made of solves."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from tbsmip.arrays import Floats
from tbsmip.errors import choose
from tbsmip.report.plots.axes import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    axes_for,
    cost_scale,
    finish,
    finish_costs,
    plain_numbers,
    styles,
    time_unit,
    whole_ticks,
)
from tbsmip.studies.planning.container_study import POLICIES
from tbsmip.studies.research.grading import EFFORTS


def plot_fleet(table: pd.DataFrame, ax: Axes | None = None, *, rule_of_thumb: bool = True) -> Axes:
    """Cost against fleet size, with the cheapest fleet and the rule of thumb. For flows alone, the wait.

    Args:
        table: The fleet study, as it was returned.
        ax: Where to draw. The default is a new figure.
        rule_of_thumb: Whether to mark the fleet that the rule of thumb gives, if the study had today's batches.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's.
    """
    ax = axes_for(table, "fleet", ax)
    if not table.attrs["parts"]:
        return _plot_waits(table, ax)
    rows, scale = table[table["cost"].notna()].copy(), cost_scale(table)
    rows[["wip_cost", "device_cost", "cost"]] *= scale
    devices, cheapest = rows["devices"].astype(int), rows[rows["cheapest"]]
    if rows["device_cost"].any():
        ax.plot(devices, rows["wip_cost"], "--", color=ORANGE, label="Other costs")
        ax.plot(devices, rows["device_cost"], ":", color=GREY, label="Vehicles")
    ax.plot(devices, rows["cost"], "o-", color=BLUE, markersize=4, label="Total, at the best batches")
    if len(cheapest):
        size, cost = int(cheapest["devices"].iloc[0]), cheapest["cost"].iloc[0]
        ax.plot(size, cost, "*", color=GREEN, markersize=15, label=f"Cheapest fleet: {size:,}")
    rule = table.attrs["summary"]["rule_of_thumb"]
    is_known = rule_of_thumb and rule["today"] and rule["cost"] is not None
    if is_known and len(rows) and rule["devices"] <= 2 * devices.max():
        ax.plot(rule["devices"], rule["cost"] * scale, "D", color=RED, label=f"Rule of thumb: {rule['devices']:,}")
    if not rows["within_budget"].all():
        edge = devices[~rows["within_budget"]].min() - 0.5
        ax.axvspan(edge, devices.max() + 0.5, color="#f0f0f0", zorder=0, label="Over the budget")
    # A fleet that barely copes would flatten the rest of the curve.
    ax.set_ylim(0, min(ax.get_ylim()[1] * 1.1, 3 * rows["cost"].median()) or None if len(rows) else None)
    ax.xaxis.set_major_locator(whole_ticks())
    return finish_costs(ax, table, "Vehicles")


def _plot_waits(table: pd.DataFrame, ax: Axes) -> Axes:
    """A plant of flows has no WIP to trade against its vehicles, but it has the wait for them."""
    rows = table[table["pickup_wait"].notna()]
    ax.plot(rows["devices"].astype(int), rows["pickup_wait"], "o-", color=BLUE, markersize=4, label="Mean wait")
    too_few = rows[rows["status"] == "infeasible"]
    if len(too_few):
        ax.plot(too_few["devices"].astype(int), too_few["pickup_wait"], "X", color=RED, label="Breaks a limit")
    for size, wait in rows.loc[rows["cheapest"], ["devices", "pickup_wait"]].itertuples(index=False):
        ax.plot(size, wait, "*", color=GREEN, markersize=15, label=f"Best fleet: {size:,}")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(whole_ticks())
    return finish(ax, table, "Vehicles", f"Wait for a vehicle ({time_unit(table)})")


def plot_solvers(
    table: pd.DataFrame, ax: Axes | None = None, *, against: Literal["seconds", "evaluations"] = "seconds"
) -> Axes:
    """Convergence: the median gap over plants and seeds, and its quartiles.

    Args:
        table: The solver study, as it was returned.
        ax: Where to draw. The default is a new figure.
        against: What the horizontal axis counts.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's, or `against` is unknown.
    """
    ax = axes_for(table, "solvers", ax)
    column = choose("axis", against, EFFORTS)
    optima = {(row["plant"], row["solver"]): row["optimum"] for row in table.to_dict("records") if row["optimum"] > 0}
    for solver, style in zip(table["solver"].unique(), styles(), strict=False):
        runs = [run for run in table.attrs["runs"] if run["solver"] == solver and (run["plant"], solver) in optima]
        spans = [(run["history"][0][column], run[against.lower()]) for run in runs if run["history"]]
        if spans:
            grid = np.geomspace(max(np.min(spans), 1e-6), max(np.max(spans), 1e-6), 200)
            gaps = [_gaps(run["history"], column, grid, optima[run["plant"], solver]) for run in runs]
            low, median, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
            # A legend leaves out a label that starts with an underscore, as a user's function may.
            ax.plot(grid, median, drawstyle="steps-post", markevery=[-1], label=f" {solver}", **style)
            ax.fill_between(grid, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0)
    if ax.lines:
        ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=0.1)
    ax.set_ylim(-0.02, max(ax.get_ylim()[1], 1))
    ax.yaxis.set_major_formatter(plain_numbers())
    return finish(
        ax, table, against.capitalize(), f"Gap to the {'optimum' if table['proven'].all() else 'best known'} (%)"
    )


def _gaps(history: list[list[Any]], column: int, grid: Floats, optimum: float) -> Floats:
    """In per cent; infinite until the first answer."""
    costs = np.array([np.inf, *(step[2] for step in history)])
    return 100 * (costs[np.searchsorted([step[column] for step in history], grid * (1 + 1e-9), "right")] / optimum - 1)


def plot_sensitivity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The least cost as each factor is scaled, and dotted, the cost of keeping the old plan.

    Args:
        table: The sensitivity study, as it was returned.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's.
    """
    ax = axes_for(table, "sensitivity", ax)
    for (factor, rows), style in zip(table.groupby("factor", sort=False), styles(), strict=False):
        label = str(factor).replace("_", " ").capitalize().replace("Wip", "WIP").replace("wip", "WIP")
        ax.plot(rows["scale"], rows["cost"] * cost_scale(table), label=label, **style)
        ax.plot(rows["scale"], rows["kept_cost"] * cost_scale(table), ":", color=style["color"])
    ax.plot([], [], ":", color=GREY, label="Keeping the old plan")
    ax.set_xscale("log")
    ax.set_xticks(table["scale"].unique())
    ax.xaxis.set(major_formatter=plain_numbers(), minor_formatter=NullFormatter())
    _leave_out_spikes(ax, table["cost"] * cost_scale(table))
    return finish_costs(ax, table, "Multiple of the plant's own value")


def plot_containers(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Cost against container capacity, for each way of filling the containers.

    Args:
        table: The container study, as it was returned.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's.
    """
    ax = axes_for(table, "containers", ax)
    for (policy, rows), style in zip(table.groupby("policy", sort=False), styles(), strict=False):
        ax.plot(rows["capacity"], rows["cost"] * cost_scale(table), label=POLICIES[str(policy)], **style)
        if "capped_cost" in rows and rows["capped_cost"].notna().any():
            capped = rows["capped_cost"].fillna(rows["cost"]) * cost_scale(table)
            ax.plot(rows["capacity"], capped, ":", color=style["color"], label="As full as each part may be")
    _leave_out_spikes(ax, table["cost"] * cost_scale(table))
    return finish_costs(ax, table, f"Container capacity ({table.attrs['summary']['capacity_unit']})")


def _leave_out_spikes(ax: Axes, costs: pd.Series) -> None:
    """A queue that barely copes would flatten every other curve."""
    ceiling = 4 * costs.dropna().median() if costs.notna().any() else 0
    if 0 < ceiling < ax.get_ylim()[1]:
        ax.set_ylim(0, ceiling)
