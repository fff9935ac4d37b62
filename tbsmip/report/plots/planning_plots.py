"""The plots of a planner's studies: fleet sizes, vehicle types, sensitivity and containers."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from tbsmip.report.plots.axes import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    axes_for,
    cost_heading,
    cost_scale,
    finish,
    finish_costs,
    plain_numbers,
    styles,
    time_unit,
    whole_ticks,
)
from tbsmip.studies.planning.container_study import POLICIES
from tbsmip.studies.planning.factors import crew_of
from tbsmip.text import count, printable

# A queue that barely copes would flatten the rest of a plot, so the axis ends at a multiple of the median cost.
_FLEET_CEILING = 3
_SCENARIO_CEILING = 4
_HEADROOM = 1.1
# A rule of thumb beyond this multiple of the largest fleet would squeeze the curve into a corner.
_FARTHEST_RULE_OF_THUMB = 2
_OVER_BUDGET_COLOUR = "#f0f0f0"

_DECIMALS_OF_A_SCALE = 3

_BAR_HEIGHT = 0.6
_ROOM_FOR_BAR_LABELS = 1.25
_LONGEST_VEHICLE_NAME = 30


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
    feasible = table[table["cost"].notna()].copy()
    feasible[["wip_cost", "device_cost", "cost"]] *= cost_scale(table)

    _draw_cost_curves(ax, feasible)
    if rule_of_thumb and len(feasible):
        _mark_rule_of_thumb(ax, table, largest_fleet=feasible["devices"].max())
    _shade_over_budget(ax, feasible)

    top = None
    if len(feasible):
        _, automatic_top = ax.get_ylim()
        top = min(automatic_top * _HEADROOM, _FLEET_CEILING * feasible["cost"].median())
    if not (feasible["wip_cost"] < 0).any():  # A user's own cost may be negative.
        ax.set_ylim(0, top or None)
    ax.xaxis.set_major_locator(whole_ticks())
    return finish_costs(ax, table, _vehicles_label(table))


def _vehicles_label(table: pd.DataFrame) -> str:
    if "fleets" in table:
        return f"Vehicles of {table.attrs['summary']['fleet']}"
    return "Vehicles"


def _draw_cost_curves(ax: Axes, rows: pd.DataFrame) -> None:
    devices = rows["devices"].astype(int)
    if rows["device_cost"].any():
        ax.plot(devices, rows["wip_cost"], "--", color=ORANGE, label="Other costs")
        ax.plot(devices, rows["device_cost"], ":", color=GREY, label="Vehicles")
    ax.plot(devices, rows["cost"], "o-", color=BLUE, markersize=4, label="Total, at the best batches")
    _mark_cheapest(ax, rows, "cost", "Cheapest fleet")


def _mark_cheapest(ax: Axes, rows: pd.DataFrame, column: str, label: str) -> None:
    """Put a star on the curve of a column, at the fleet that the study found to be the cheapest."""
    cheapest = rows[rows["cheapest"]]
    if cheapest.empty:
        return
    devices = int(cheapest["devices"].iloc[0])
    value = cheapest[column].iloc[0]
    ax.plot(devices, value, "*", color=GREEN, markersize=15, label=f"{label}: {devices:,}")


def _mark_rule_of_thumb(ax: Axes, table: pd.DataFrame, largest_fleet: int) -> None:
    rule = table.attrs["summary"]["rule_of_thumb"]
    if not rule["today"] or rule["cost"] is None:
        return
    devices = rule["devices"]
    cost = rule["cost"] * cost_scale(table)
    if devices <= _FARTHEST_RULE_OF_THUMB * largest_fleet:
        ax.plot(devices, cost, "D", color=RED, label=f"Rule of thumb: {devices:,}")


def _shade_over_budget(ax: Axes, rows: pd.DataFrame) -> None:
    if rows["within_budget"].all():
        return
    devices = rows["devices"].astype(int)
    too_dear = devices[~rows["within_budget"]]
    left = too_dear.min() - 0.5
    right = devices.max() + 0.5
    ax.axvspan(left, right, color=_OVER_BUDGET_COLOUR, zorder=0, label="Over the budget")


def _plot_waits(table: pd.DataFrame, ax: Axes) -> Axes:
    """A plant of flows has no WIP to trade against its vehicles, so its plot shows the wait for them."""
    rows = table[table["pickup_wait"].notna()]
    devices = rows["devices"].astype(int)
    waits = rows["pickup_wait"]
    ax.plot(devices, waits, "o-", color=BLUE, markersize=4, label="Mean wait")
    breaks_limit = rows["status"] == "infeasible"
    if breaks_limit.any():
        ax.plot(devices[breaks_limit], waits[breaks_limit], "X", color=RED, label="Breaks a limit")
    _mark_cheapest(ax, rows, "pickup_wait", "Best fleet")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(whole_ticks())
    return finish(ax, table, _vehicles_label(table), f"Wait for a vehicle ({time_unit(table)})")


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
    are_priced = bool(table["device_cost"].notna().any())
    _draw_vehicle_bars(ax, table, are_priced)

    names = [printable(name)[:_LONGEST_VEHICLE_NAME] for name in table["vehicle_type"]]
    ax.set_yticks(range(len(table)), names, parse_math=False, usetex=False)
    left, right = ax.get_xlim()
    ax.set_xlim(left if (table["cost"] < 0).any() else 0, _ROOM_FOR_BAR_LABELS * right)
    ax.set_ylim(len(table) + 0.1, -_BAR_HEIGHT)  # The first type is on top, and the legend has room below the last.
    ax.xaxis.set_major_formatter(plain_numbers())
    if not are_priced:
        ax.xaxis.set_major_locator(whole_ticks())
    finish(ax, table, cost_heading(table) if are_priced else "Vehicles", "")
    ax.grid(False, axis="y")
    return ax


def _draw_vehicle_bars(ax: Axes, table: pd.DataFrame, are_priced: bool) -> None:
    """Stack the other costs on that of the fleet. Without prices, a type's `cost` is its number of vehicles."""
    positions = range(len(table))
    scale = cost_scale(table)
    if are_priced:
        fleet_costs = table["device_cost"].fillna(0) * scale
        label = "Vehicles"
    else:
        fleet_costs = table["cost"].fillna(0)
        label = None
    # A user's own problem may have the vehicles within its cost.
    is_split = bool(fleet_costs.any())
    bars = ax.barh(positions, fleet_costs, _BAR_HEIGHT, color=BLUE, label=label if is_split else None)
    other_costs = table["wip_cost"].fillna(0) * scale
    if other_costs.any():
        label = "Parts, trips and setups" if is_split else None
        bars = ax.barh(positions, other_costs, _BAR_HEIGHT, fleet_costs, color=ORANGE, label=label)
    fleets = ["not feasible" if pd.isna(size) else count(size, "vehicle") for size in table["devices"]]
    ax.bar_label(bars, fleets, padding=4, fontsize="small")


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
    scale = cost_scale(table)
    unused_styles = styles()
    for factor, rows in table.groupby("factor", sort=False):
        style = next(unused_styles)
        multiples = rows["scale"]
        ax.plot(multiples, rows["cost"] * scale, label=_factor_label(str(factor)), **style)
        ax.plot(multiples, rows["kept_cost"] * scale, ":", color=style["color"])
    ax.plot([], [], ":", color=GREY, label="Keeping the old plan")
    ax.set_xscale("log")
    # A crew's scales are ratios of whole numbers, which would crowd the axis.
    as_asked = table[table["workers"].isna()] if "workers" in table else table
    ticks = (table if as_asked.empty else as_asked)["scale"]
    ax.set_xticks(ticks.round(_DECIMALS_OF_A_SCALE).unique())
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.xaxis.set_minor_formatter(NullFormatter())
    _leave_out_spikes(ax, table["cost"] * scale)
    return finish_costs(ax, table, "Multiple of the plant's own value")


def _factor_label(factor: str) -> str:
    if crew := crew_of(factor):
        return f"Workers in {crew}"
    words = factor.replace("_", " ").capitalize()
    return words.replace("Wip", "WIP").replace("wip", "WIP")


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
    scale = cost_scale(table)
    unused_styles = styles()
    for policy, rows in table.groupby("policy", sort=False):
        style = next(unused_styles)
        capacities = rows["capacity"]
        costs = rows["cost"]
        ax.plot(capacities, costs * scale, label=POLICIES[str(policy)], **style)
        if "capped_cost" in rows and rows["capped_cost"].notna().any():
            capped_costs = rows["capped_cost"].fillna(costs)
            ax.plot(capacities, capped_costs * scale, ":", color=style["color"], label="As full as each part may be")
    _leave_out_spikes(ax, table["cost"] * scale)
    unit = table.attrs["summary"]["capacity_unit"]
    return finish_costs(ax, table, f"Container capacity ({unit})")


def _leave_out_spikes(ax: Axes, costs: pd.Series) -> None:
    known = costs.dropna()
    if known.empty:
        return
    ceiling = _SCENARIO_CEILING * known.median()
    _, top = ax.get_ylim()
    if 0 < ceiling < top:
        ax.set_ylim(0, ceiling)
