"""A study's table as text for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tbsmip.text import count, listing, number, percent, printable, table

if TYPE_CHECKING:
    import pandas as pd

Record = Mapping[str, Any]

_MOST_ROWS_SHOWN, _FIRST_ROWS = 200, 25
_MOST_TYPES_SHOWN, _TYPES_PICKED = 14, 8
_MOST_PLANTS_SHOWN = 3
_SHARES = frozenset({"utilization", "hit_rate", "target_rate", "loss"})
_TEXTS = frozenset(
    {"plant", "formulation", "backend", "solver", "factor", "measure", "station", "policy", "vehicle_type", "dispatch"}
)
_MARKS = frozenset({"cheapest", "rule_of_thumb"})
_OF_PARTS = ("batches", "wip", "types_moved", "station")
_HIDDEN_IF_EMPTY = ("capped_cost", "price", "wip_cost", "device_cost", "p_value", "saving", "net_saving")
_HEADERS = {
    "devices": "Vehicles",
    "device_cost": "Vehicle cost",
    "single_device": "One faster vehicle",
    "pickup_wait": "Pick-up wait",
    "p_value": "p",
    "lp_bound": "LP bound",
    "lp_gap": "LP gap",
    "seconds_to_target": "To target (s)",
    "evaluations_to_target": "To target (evaluations)",
}


def study_text(study: "pd.DataFrame") -> str:
    from tbsmip.files.writing.result_tables import records

    attrs, rows = study.attrs, records(study)
    if attrs["study"] == "solvers":
        body = list(_solver_tables(rows, attrs["summary"]))
    else:
        rows, note = _with_few_types(rows, attrs["parts"])
        hidden = _hidden(study, rows)
        if _shows_money(study):
            rows = [_by_period(row, attrs["cost_period"]["time_units"]) for row in rows]
        body = ["\n".join([_table(rows, hidden), *map(printable, [*note, *_on_units(study)])])]
    findings = "\n".join(map(printable, attrs["findings"]))
    return "\n\n".join([printable(_title(study)), *body, findings]).rstrip()


def _title(study: "pd.DataFrame") -> str:
    attrs = study.attrs
    words = [f"{attrs['plant'] or 'Plant'}: {attrs['study']} study", attrs["summary"].get("problem")]
    if attrs["dispatch"] != "fcfs" and "dispatch" not in study:
        words.append(attrs["dispatch"])
    return ", ".join(filter(None, words))


def _on_units(study: "pd.DataFrame") -> list[str]:
    time_unit, capacity_unit = study.attrs["time_unit"], study.attrs["summary"].get("capacity_unit")
    units = [f"Capacities are in {capacity_unit}."] if capacity_unit else []
    if time_unit and "pickup_wait" in study:
        units.append(f"Waits are in {time_unit}.")
    if _shows_money(study):
        units.append(f"Costs are {study.attrs['cost_period']['heading'].removeprefix('Cost ')}.")
    return [" ".join(units)] if units else []


def _shows_money(study: "pd.DataFrame") -> bool:
    """A cost may also be a mere count of vehicles."""
    return "cost" in study and bool(study["cost"].any()) and not study.attrs["summary"].get("counts_vehicles")


def _by_period(row: dict[str, Any], time_units: float) -> dict[str, Any]:
    costs = [name for name, value in row.items() if name.endswith(("cost", "saving")) and value is not None]
    return row | {name: row[name] * time_units for name in costs}


def _hidden(study: "pd.DataFrame", rows: Sequence[Record]) -> set[str]:
    """The columns that say nothing of this plant. Files and JSON keep them."""
    hidden = {name for name in _HIDDEN_IF_EMPTY if not any(row.get(name) for row in rows)}
    has_parts = bool(study.attrs["parts"] or study.attrs["summary"].get("part"))
    if not has_parts:
        hidden.update(_OF_PARTS)
    if study.attrs["study"] == "fleet":
        if not study.attrs["summary"]["rule_of_thumb"]["today"]:
            hidden.add("rule_of_thumb")
        if all(row["within_budget"] for row in rows):
            hidden.add("within_budget")
        if not any(row["cost"] for row in rows):
            hidden.add("cost")
    return hidden


def _with_few_types(rows: list[dict[str, Any]], parts: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """Of many part types, keep the sizes of those that change most from row to row, and say which they are."""
    sizes = [row["batches"] for row in rows if row.get("batches")]
    if len(parts) <= _MOST_TYPES_SHOWN or not sizes:
        return rows, []
    swings = [max(own) / min(own) for own in zip(*sizes, strict=True)]
    picked = sorted(sorted(range(len(parts)), key=lambda index: -swings[index])[:_TYPES_PICKED])
    for row in rows:
        row.update({key: tuple(row[key][index] for index in picked) for key in ("batches", "lots") if row.get(key)})
    names = ", ".join(parts[index] for index in picked)
    return rows, [f"Sizes are those of the {len(picked)} of {len(parts):,} types that change most: {names}."]


def _solver_tables(rows: list[dict[str, Any]], summary: Record) -> Iterator[str]:
    evaluations, seconds = summary["evaluations"], summary["time_limit"]
    budget = f"{seconds:g} s" if evaluations is None else count(evaluations, "evaluation")
    hidden = {"seconds_to_target" if evaluations else "evaluations_to_target"}
    plants = len({row["plant"] for row in rows})
    if plants <= _MOST_PLANTS_SHOWN:
        untested = [] if any(row["p_value"] is not None for row in rows) else ["p_value"]
        yield _table(rows, {*hidden, "median_gap", *untested})
    if plants > 1:
        yield _table([{"solver": solver, **scores} for solver, scores in summary["solvers"].items()], hidden)
    note = f"Each run had {budget}. The target is a gap of {100 * summary['target']:g}%."
    yield note if plants <= _MOST_PLANTS_SHOWN else f"{note} -o FILE or --json gives the rows by plant."


def _table(rows: Sequence[Record], hidden: set[str]) -> str:
    if not rows:
        return ""
    names = [name for name in rows[0] if name not in hidden]
    shown = rows if len(rows) <= _MOST_ROWS_SHOWN else rows[:_FIRST_ROWS]
    header = [_HEADERS.get(name) or name.replace("_", " ").capitalize().replace("Wip", "WIP") for name in names]
    text_columns = max((place for place, name in enumerate(names, start=1) if name in _TEXTS), default=0)
    text = table(header, [[_cell(name, row[name]) for name in names] for row in shown], text_columns)
    if left_out := len(rows) - len(shown):
        text += f"\n... and {left_out:,} more rows; -o FILE or --json gives them all"
    return text


def _cell(name: str, value: object) -> str:
    if value is None:
        return "-"
    if value is False:
        return "" if name in _MARKS else "no"
    if value is True:
        return "yes"
    if isinstance(value, tuple):
        return listing(value)
    if not isinstance(value, float):
        return str(value)
    if name in ("scale", "capacity", "types_moved") or name.endswith("_rank"):
        return f"{value:g}"
    if name.startswith("evaluations"):
        return f"{value:,.0f}"
    if name.endswith("_gap"):
        return f"{value:z.3%}"
    return percent(value) if name in _SHARES else number(value, 2 if name == "p_value" else 4)
