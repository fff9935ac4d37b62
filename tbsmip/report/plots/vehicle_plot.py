"""The vehicle types side by side."""

import pandas as pd
from matplotlib.axes import Axes

from tbsmip.report.plots.axes import BLUE, ORANGE, axes_for, finish, plain_numbers, whole_ticks
from tbsmip.text import count, printable

_LONGEST_NAME = 30


def plot_vehicles(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A bar for each vehicle type: the cost of its fleet and the rest; or where they are only counted, its vehicles.

    Args:
        table: The vehicle study, as it was returned.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's.
    """
    ax = axes_for(table, "vehicles", ax)
    places, is_priced = range(len(table)), table["device_cost"].notna().any()
    period = table.attrs["cost_period"]
    rest = table["wip_cost"].fillna(0) * period["time_units"]
    fleets = (table["device_cost"] * period["time_units"] if is_priced else table["cost"]).fillna(0)
    bars = ax.barh(places, fleets, 0.6, color=BLUE, label="Vehicles" if is_priced else None)
    if rest.any():
        bars = ax.barh(places, rest, 0.6, fleets, color=ORANGE, label="Parts, trips and setups")
    sizes = ["not feasible" if pd.isna(size) else count(size, "vehicle") for size in table["devices"]]
    ax.bar_label(bars, sizes, padding=4, fontsize="small")
    names = [printable(name)[:_LONGEST_NAME] for name in table["vehicle_type"]]
    ax.set_yticks(places, names, parse_math=False, usetex=False)
    # The room below the bars is the legend's.
    ax.set(xlim=(0, 1.25 * ax.get_xlim()[1]), ylim=(len(table) + 0.1, -0.6))
    ax.xaxis.set_major_formatter(plain_numbers())
    if not is_priced:
        ax.xaxis.set_major_locator(whole_ticks())
    finish(ax, table, period["heading"] if is_priced else "Vehicles", "")
    ax.grid(False, axis="y")
    return ax
