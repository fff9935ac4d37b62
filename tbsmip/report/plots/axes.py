"""What all plots share: a figure of their own, colours, and labels that are never read as markup."""

from collections.abc import Iterator
from itertools import cycle
from typing import TypedDict

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from tbsmip.studies.running.table import require_study
from tbsmip.text import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers do the same in black and white.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PINK = "#cc79a7"
SKY = "#56b4e9"
GREY = "#666666"
_COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY)
_MARKERS = "os^Dvx"
_GRID_COLOUR = "#e6e6e6"

# A longer label would squeeze the plot out of its figure.
_LONGEST_LABEL = 70


class CurveStyle(TypedDict):
    """Keywords of matplotlib's `plot`."""

    color: str
    marker: str
    markersize: int
    fillstyle: str


def axes_for(table: pd.DataFrame, study: str, ax: Axes | None) -> Axes:
    """Check that the table is this study's, and return the axis that was given, or else that of a new figure."""
    require_study(table, study)
    return ax or new_figure().add_subplot()


def new_figure(inches: tuple[float, float] = (6.4, 4.0)) -> Figure:
    """A figure that pyplot does not know of, so that it needs no display and no closing."""
    return Figure(figsize=inches, layout="constrained")


def plain_numbers() -> StrMethodFormatter:
    return StrMethodFormatter("{x:,.10g}")


def whole_ticks() -> MaxNLocator:
    return MaxNLocator(integer=True, min_n_ticks=1)


def styles() -> Iterator[CurveStyle]:
    """A style for each curve, without end. Hollow markers of different shapes stay visible where curves coincide."""
    for colour, marker in zip(cycle(_COLOURS), cycle(_MARKERS)):
        size = 7 if marker == "o" else 5
        yield CurveStyle(color=colour, marker=marker, markersize=size, fillstyle="none")


def time_unit(table: pd.DataFrame) -> str:
    return table.attrs["time_unit"] or "time unit"


def cost_scale(table: pd.DataFrame) -> float:
    """The number of time units that a plot gives its costs for. Where costs are money, that is a year."""
    return table.attrs["cost_period"]["time_units"]


def cost_heading(table: pd.DataFrame) -> str:
    return table.attrs["cost_period"]["heading"]


def finish_costs(ax: Axes, table: pd.DataFrame, x_label: str) -> Axes:
    """As `finish`, for a plot whose vertical axis shows costs."""
    ax.yaxis.set_major_formatter(plain_numbers())
    return finish(ax, table, x_label, cost_heading(table))


def finish(ax: Axes, table: pd.DataFrame, x_label: str, y_label: str) -> Axes:
    """Give a plot its labels, the plant's name as its title, a grid and a legend."""
    _set_literally(ax.set_xlabel(""), x_label)
    _set_literally(ax.set_ylabel(""), y_label)
    _set_literally(ax.set_title(""), table.attrs["plant"])
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=_GRID_COLOUR)
    ax.set_axisbelow(True)
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        legend = ax.legend(handles, labels, frameon=False, fontsize="small")
        for text, label in zip(legend.get_texts(), labels, strict=True):
            _set_literally(text, label.lstrip())
    return ax


def _set_literally(text: Text, words: str) -> None:
    """A name from a plant's file may hold dollar signs or backslashes, which matplotlib would read as TeX."""
    shown = printable(words)
    if len(shown) > _LONGEST_LABEL:
        shown = f"{shown[:_LONGEST_LABEL]}..."
    text.set(text=shown, parse_math=False, usetex=False)
