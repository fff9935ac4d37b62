"""The MIP's formulations side by side."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tbsmip.report.plots.axes import axes_for, finish, styles
from tbsmip.text import printable


def plot_formulations(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A bar for each formulation and backend: its time over all plants."""
    ax = axes_for(table, "formulations", ax)
    seconds = table.pivot_table("seconds", "formulation", "backend", aggfunc="sum", sort=False)
    places, height = np.arange(len(seconds)), 0.8 / len(seconds.columns)
    for index, (backend, style) in enumerate(zip(seconds.columns, styles(), strict=False)):
        ax.barh(places - 0.4 + (index + 0.5) * height, seconds[backend], height, color=style["color"], label=backend)
    ax.set_yticks(places, [*map(printable, seconds.index)], parse_math=False, usetex=False)
    ax.invert_yaxis()
    finish(ax, table, "Seconds", "")
    ax.grid(False, axis="y")
    return ax
