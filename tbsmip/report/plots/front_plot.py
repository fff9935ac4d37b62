"""The plot of the front study."""

import pandas as pd
from matplotlib.axes import Axes

from tbsmip.report.plots.axes import (
    BLUE,
    GREEN,
    RED,
    axes_for,
    cost_scale,
    finish,
    finish_costs,
    plain_numbers,
    time_unit,
    whole_ticks,
)

# In points. A label stands above and to the right of its marker, where the front leaves room.
_LABEL_OFFSET = (7, 6)
_MARGIN = 0.08
_MOST_TICKS = 6  # More would touch in a plot of half the width.
# Today's plan is far off if it stretches an axis to more than this multiple of the front's own range.
_MOST_STRETCH = 3


def plot_front(table: pd.DataFrame, ax: Axes | None = None, *, today: bool = True) -> Axes:
    """Cost against WIP or the mean lead time, with today's plan. A hollow point is not proven.

    Args:
        table: The front study, as it was returned.
        ax: Where to draw. The default is a new figure.
        today: Whether to mark today's plan also where it lies off the front.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's.
    """
    ax = axes_for(table, "front", ax)
    summary = table.attrs["summary"]
    rows = table[table["cost"].notna()].copy()
    if not today:
        rows = rows[rows["on_front"]]
    rows["level"] = rows[summary["against"]]
    if not summary["counts_vehicles"]:
        rows["cost"] *= cost_scale(table)

    front = rows[rows["on_front"]]
    is_proven = front["status"] == "optimal"
    # A limit that lies between two points costs as much as the leaner one, so the line goes in steps.
    ax.step(front["level"], front["cost"], where="pre", color=BLUE, linewidth=1, alpha=0.5)
    _mark(ax, front[front["best_trade"]], "Best trade", "*", GREEN, size=17, is_hollow=True)
    _mark(ax, front[is_proven], "Proven cheapest", "o", BLUE)
    _mark(ax, front[~is_proven], "Cheapest found, not proven", "o", BLUE, is_hollow=True)
    todays = rows[rows["today"]]
    breaks_limit = todays["status"] == "infeasible"
    _mark(ax, todays[~breaks_limit], "Today", "D", RED, size=9, is_hollow=True)
    _mark(ax, todays[breaks_limit], "Today, which breaks a limit", "X", RED, size=9)
    if front["devices"].nunique() > 1 and not summary["counts_vehicles"] and not is_today_far_off(rows):
        _label_fleets(ax, front)

    ax.margins(_MARGIN)
    ax.locator_params(axis="x", nbins=_MOST_TICKS)
    ax.xaxis.set_major_formatter(plain_numbers())
    x_label = "WIP (parts)" if summary["against"] == "wip" else f"Mean lead time ({time_unit(table)})"
    if not summary["counts_vehicles"]:
        return finish_costs(ax, table, x_label)
    ax.yaxis.set_major_locator(whole_ticks())
    return finish(ax, table, x_label, "Vehicles")


def is_today_far_off(table: pd.DataFrame) -> bool:
    """Whether a plot that takes in today's plan squeezes the front into a corner."""
    figures = table[["wip", "cost"]]
    front = figures[table["on_front"]]
    if len(front) < 2:
        return False
    stretch = (figures.max() - figures.min()) / (front.max() - front.min())
    return bool(stretch.max() > _MOST_STRETCH)


def _mark(
    ax: Axes, rows: pd.DataFrame, label: str, marker: str, colour: str, *, size: int = 5, is_hollow: bool = False
) -> None:
    if rows.empty:
        return
    face = "none" if is_hollow else colour
    ax.plot(rows["level"], rows["cost"], marker, color=colour, markersize=size, markerfacecolor=face, label=label)


def _label_fleets(ax: Axes, front: pd.DataFrame) -> None:
    """Write the number of vehicles beside the first point of each run of points that have the same."""
    changes = front[front["devices"].diff().fillna(1) != 0]
    for level, cost, devices in zip(changes["level"], changes["cost"], changes["devices"], strict=True):
        ax.annotate(f"{devices:,}", (level, cost), _LABEL_OFFSET, textcoords="offset points", fontsize="x-small")
    ax.plot([], [], " ", label="Numbers are vehicles")
