"""Plots for a paper on solvers: performance profiles, the time to a target, and the final gaps."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from tbsmip.report.plots.axes import axes_for, finish, plain_numbers, styles
from tbsmip.studies.research.grading import HIT, Effort
from tbsmip.studies.research.profiles import efforts_to_target, measured_by, performance_profile

_DASHES = ("-", "--", "-.", ":")


def plot_profile(
    table: pd.DataFrame, ax: Axes | None = None, *, against: Effort | None = None, target: float | None = None
) -> Axes:
    """The performance profile: the share of plants solved within a multiple of the quickest solver's effort.

    Args:
        table: The solver study, as it was returned.
        ax: Where to draw. The default is a new figure.
        against: As in `performance_profile`.
        target: As in `performance_profile`.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's, or an argument is wrong.
    """
    ax, (effort, gap) = axes_for(table, "solvers", ax), measured_by(table, against, target)
    profile = performance_profile(table, against, target)
    ratios = [*profile.index, 2 * profile.index[-1]]
    _steps(ax, {str(solver): (ratios, [*shares, shares.iloc[-1]]) for solver, shares in profile.items()})
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter(plain_numbers())
    return finish(ax, table, f"{effort.capitalize()}, as a multiple of the least", f"Plants within {100 * gap:g}%")


def plot_time_to_target(
    table: pd.DataFrame, ax: Axes | None = None, *, against: Effort | None = None, target: float | None = None
) -> Axes:
    """The share of all runs that have reached the target, against their effort.

    Args:
        table: The solver study, as it was returned.
        ax: Where to draw. The default is a new figure.
        against: As in `performance_profile`.
        target: As in `performance_profile`.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's, or an argument is wrong.
    """
    ax, (effort, gap) = axes_for(table, "solvers", ax), measured_by(table, against, target)
    by_solver = efforts_to_target(table, against, target)
    efforts = {solver: [spent for own in by_plant.values() for spent in own] for solver, by_plant in by_solver.items()}
    longest = max([run[effort] or 0 for run in table.attrs["runs"]])
    reached = [spent for own in efforts.values() for spent in own if spent < math.inf]
    if longest:
        _distributions(ax, efforts, min(reached, default=longest) / 2, longest)
        ax.set_xscale("log")
    return finish(ax, table, effort.capitalize(), f"Runs within {100 * gap:g}%")


def plot_gaps(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The share of all runs that end within each gap. A curve starts at its solver's hit rate.

    Args:
        table: The solver study, as it was returned.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axis that was drawn on.

    Raises:
        InputError: If the table is another study's.
    """
    ax = axes_for(table, "solvers", ax)
    gaps: dict[str, list[float]] = {solver: [] for solver in table["solver"]}
    for run in table.attrs["runs"]:
        if run["solver"] in gaps and run["hit"] is not None:
            gaps[run["solver"]].append(math.inf if run["gap"] is None else 100 * run["gap"])
    worst = max([1.0, *(gap for own in gaps.values() for gap in own if gap < math.inf)])
    _distributions(ax, {solver: own for solver, own in gaps.items() if own}, 100 * HIT, 2 * worst)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(plain_numbers())
    return finish(ax, table, "Final gap (%)", "Runs within that gap")


def _distributions(ax: Axes, samples: Mapping[str, Sequence[float]], first: float, last: float) -> None:
    curves = {}
    for solver, sample in samples.items():
        ordered = np.sort(sample)
        steps = np.union1d([first, last], ordered[(first < ordered) & (ordered < last)])
        curves[solver] = (steps.tolist(), (np.searchsorted(ordered, steps, "right") / len(ordered)).tolist())
    _steps(ax, curves)


def _steps(ax: Axes, curves: Mapping[str, tuple[Sequence[float], Sequence[float]]]) -> None:
    for (solver, points), style, dashes in zip(curves.items(), styles(), cycle(_DASHES), strict=False):
        # A legend leaves out a label that starts with an underscore, as a user's function may.
        ax.plot(*points, linestyle=dashes, drawstyle="steps-post", markevery=[-1], label=f" {solver}", **style)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
