"""The plots for a paper on solvers: convergence, performance profiles, times to a target, gaps and formulations."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, cycle
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from tbsmip.arrays import Floats
from tbsmip.errors import choose
from tbsmip.report.plots.axes import CurveStyle, axes_for, finish, plain_numbers, styles
from tbsmip.studies.research.grading import EFFORTS, HIT, Effort
from tbsmip.studies.research.profiles import efforts_to_target, measured_by, performance_profile
from tbsmip.text import printable

_DASHES = ("-", "--", "-.", ":")
# The axes reach this far past their ends, so that a curve on an end is not hidden by the frame.
_OVERHANG = 0.02
# The share of a row that its bars fill.
_BARS_HEIGHT = 0.8

# A step of a run's history holds its two efforts, and then its cost.
_COST_COLUMN = 2
# Convergence is drawn at this many efforts. A logarithmic axis cannot start at 0.
_GRID_POINTS = 200
_LEAST_EFFORT = 1e-6
# This keeps rounding from putting a point of the grid just before the step that it stands on.
_ROUNDING = 1e-9
# The axis of gaps is linear below this percentage, so that it can show 0.
_LINEAR_GAPS = 0.1


class _Convergence(NamedTuple):
    """One run: the effort at each improvement, the cost after it, the effort in all, and the plant's optimum."""

    efforts: list[float]
    costs: list[float]
    total_effort: float
    optimum: float

    def gaps_at(self, grid: Floats) -> Floats:
        """The gap in per cent after each effort of a grid. It is infinite until the first answer."""
        improvements = np.searchsorted(self.efforts, grid * (1 + _ROUNDING), "right")
        costs = np.array([np.inf, *self.costs])
        return 100 * (costs[improvements] / self.optimum - 1)


class _StepCurve(NamedTuple):
    """A share that holds from each position to the next."""

    positions: Sequence[float]
    shares: Sequence[float]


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
    effort_column = choose("axis", against, EFFORTS)
    for solver, style in zip(table["solver"].unique(), styles(), strict=False):
        runs = _runs_of(table, solver, against.lower(), effort_column)
        _draw_convergence(ax, solver, runs, style)
    if ax.lines:
        ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=_LINEAR_GAPS)
    _, top = ax.get_ylim()
    ax.set_ylim(-_OVERHANG, max(top, 1))
    ax.yaxis.set_major_formatter(plain_numbers())
    reference = "optimum" if table["proven"].all() else "best known"
    return finish(ax, table, against.capitalize(), f"Gap to the {reference} (%)")


def _runs_of(table: pd.DataFrame, solver: str, effort: str, effort_column: int) -> list[_Convergence]:
    """A solver's runs on the plants whose optimum is above 0, as only those have a relative gap."""
    optima = {}
    for row in table.to_dict("records"):
        if row["solver"] == solver and row["optimum"] > 0:
            optima[row["plant"]] = row["optimum"]
    runs = []
    for run in table.attrs["runs"]:
        if run["solver"] != solver or run["plant"] not in optima:
            continue
        efforts = [step[effort_column] for step in run["history"]]
        costs = [step[_COST_COLUMN] for step in run["history"]]
        runs.append(_Convergence(efforts, costs, run[effort], optima[run["plant"]]))
    return runs


def _draw_convergence(ax: Axes, solver: str, runs: list[_Convergence], style: CurveStyle) -> None:
    """Draw the median gap of a solver's runs, and shade the band between the quartiles."""
    answered = [run for run in runs if run.efforts]
    if not answered:
        return
    grid = _effort_grid(answered)
    gaps = [run.gaps_at(grid) for run in runs]
    low, median, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
    ax.plot(grid, median, drawstyle="steps-post", markevery=[-1], label=_legend_label(solver), **style)
    ax.fill_between(grid, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0)


def _effort_grid(runs: list[_Convergence]) -> Floats:
    """Efforts on a logarithmic scale, from the earliest answer to the end of the longest run."""
    efforts = []
    for run in runs:
        efforts += [run.efforts[0], run.total_effort]
    first = max(min(efforts), _LEAST_EFFORT)
    last = max(max(efforts), _LEAST_EFFORT)
    return np.geomspace(first, last, _GRID_POINTS)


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
    ax = axes_for(table, "solvers", ax)
    effort, gap = measured_by(table, against, target)
    profile = performance_profile(table, against, target)
    # Each curve goes on to twice the last ratio, so that its last step shows.
    ratios = list(profile.index)
    ratios.append(2 * ratios[-1])
    curves = {}
    for solver, shares in profile.items():
        curves[str(solver)] = _StepCurve(ratios, [*shares, shares.iloc[-1]])
    _draw_steps(ax, curves)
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
    ax = axes_for(table, "solvers", ax)
    effort, gap = measured_by(table, against, target)
    efforts = {}
    for solver, by_plant in efforts_to_target(table, against, target).items():
        efforts[solver] = list(chain.from_iterable(by_plant.values()))
    longest = max(run[effort] or 0 for run in table.attrs["runs"])
    if longest:
        shortest = min(_finite_values(efforts), default=longest)
        _draw_distributions(ax, efforts, shortest / 2, longest)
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
    gaps = {}
    for solver in table["solver"].unique():
        own_gaps = _final_gaps(table, solver)
        if own_gaps:
            gaps[solver] = own_gaps
    worst = max([1.0, *_finite_values(gaps)])
    _draw_distributions(ax, gaps, 100 * HIT, 2 * worst)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(plain_numbers())
    return finish(ax, table, "Final gap (%)", "Runs within that gap")


def _final_gaps(table: pd.DataFrame, solver: str) -> list[float]:
    """The gap in per cent of each graded run of a solver. It is infinite for a run without an answer."""
    gaps = []
    for run in table.attrs["runs"]:
        if run["solver"] == solver and run["hit"] is not None:
            gap = run["gap"]
            gaps.append(math.inf if gap is None else 100 * gap)
    return gaps


def plot_formulations(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A bar for each of the MIP's formulations and backends, which shows its time over all plants."""
    ax = axes_for(table, "formulations", ax)
    seconds = table.pivot_table("seconds", "formulation", "backend", aggfunc="sum", sort=False)
    rows = np.arange(len(seconds))
    row_tops = rows - _BARS_HEIGHT / 2
    height = _BARS_HEIGHT / len(seconds.columns)
    unused_styles = styles()
    for index, backend in enumerate(seconds.columns):
        colour = next(unused_styles)["color"]
        centres = row_tops + (index + 0.5) * height
        ax.barh(centres, seconds[backend], height, color=colour, label=backend)
    names = [printable(name) for name in seconds.index]
    ax.set_yticks(rows, names, parse_math=False, usetex=False)
    ax.invert_yaxis()
    finish(ax, table, "Seconds", "")
    ax.grid(False, axis="y")
    return ax


def _finite_values(samples: Mapping[str, Sequence[float]]) -> list[float]:
    values = chain.from_iterable(samples.values())
    return [value for value in values if value < math.inf]


def _draw_distributions(ax: Axes, samples: Mapping[str, Sequence[float]], first: float, last: float) -> None:
    """Draw the empirical distribution function of each solver's sample, from `first` to `last`."""
    curves = {}
    for solver, sample in samples.items():
        ordered = np.sort(sample)
        is_inside = (first < ordered) & (ordered < last)
        positions = np.union1d([first, last], ordered[is_inside])
        shares = np.searchsorted(ordered, positions, "right") / len(ordered)
        curves[solver] = _StepCurve(positions.tolist(), shares.tolist())
    _draw_steps(ax, curves)


def _draw_steps(ax: Axes, curves: Mapping[str, _StepCurve]) -> None:
    unused_styles = styles()
    dashes = cycle(_DASHES)
    for solver, curve in curves.items():
        ax.plot(
            curve.positions,
            curve.shares,
            linestyle=next(dashes),
            drawstyle="steps-post",
            markevery=[-1],
            label=_legend_label(solver),
            **next(unused_styles),
        )
    ax.set_ylim(-_OVERHANG, 1 + _OVERHANG)
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def _legend_label(solver: str) -> str:
    """A legend leaves out a label that starts with an underscore, as a user's function may. A space prevents that."""
    return f" {solver}"
