"""What all plots share: a figure of their own, colours, and labels that are only ever text."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from tbsmip.studies.running.table import require_study
from tbsmip.text import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers do the same in black and white.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#666666"

_LONGEST_LABEL = 70


def axes_for(table: pd.DataFrame, study: str, ax: Axes | None) -> Axes:
    require_study(table, study)
    return ax or new_figure().add_subplot()


def new_figure(size: tuple[float, float] = (6.4, 4.0)) -> Figure:
    return Figure(figsize=size, layout="constrained")


def plain_numbers() -> StrMethodFormatter:
    return StrMethodFormatter("{x:,.10g}")


def whole_ticks() -> MaxNLocator:
    return MaxNLocator(integer=True, min_n_ticks=1)


def styles() -> Iterator[dict[str, Any]]:
    """Hollow markers of different shapes stay visible where two curves coincide."""
    for colour, marker in zip(cycle((BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY)), cycle("os^Dvx")):
        yield {"color": colour, "marker": marker, "markersize": 7 if marker == "o" else 5, "fillstyle": "none"}


def time_unit(table: pd.DataFrame) -> str:
    return table.attrs["time_unit"] or "time unit"


def cost_scale(table: pd.DataFrame) -> float:
    """The time units that a plot gives its costs for: those of a year, where costs are money."""
    return table.attrs["cost_period"]["time_units"]


def finish_costs(ax: Axes, table: pd.DataFrame, x: str) -> Axes:
    ax.yaxis.set_major_formatter(plain_numbers())
    return finish(ax, table, x, table.attrs["cost_period"]["heading"])


def finish(ax: Axes, table: pd.DataFrame, x: str, y: str) -> Axes:
    _as_text(ax.set_xlabel(""), x)
    _as_text(ax.set_ylabel(""), y)
    _as_text(ax.set_title(""), table.attrs["plant"])
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e6e6e6")
    ax.set_axisbelow(True)
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        legend = ax.legend(handles, labels, frameon=False, fontsize="small")
        for text, label in zip(legend.get_texts(), labels, strict=True):
            _as_text(text, label.lstrip())
    return ax


def _as_text(text: Text, words: str) -> None:
    shown = printable(words)
    text.set(
        text=shown if len(shown) <= _LONGEST_LABEL else f"{shown[:_LONGEST_LABEL]}...", parse_math=False, usetex=False
    )
