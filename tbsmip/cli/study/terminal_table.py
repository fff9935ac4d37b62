"""A study's table as text for a terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from tbsmip.text import count, listing, number, percent, printable, table

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, object]

# These keep a table to what can be read in a terminal. Files and JSON always hold everything.
_MOST_ROWS_SHOWN = 200
_FIRST_ROWS_OF_MORE = 25
_MOST_TYPES_SHOWN = 14
_TYPES_PICKED_OF_MORE = 8
_MOST_PLANTS_SHOWN = 3
_MOST_REASONS_SHOWN = 4

_SHARE_COLUMNS = frozenset({"utilization", "hit_rate", "target_rate", "loss"})
_TEXT_COLUMNS = frozenset(
    {
        "plant",
        "formulation",
        "backend",
        "solver",
        "factor",
        "measure",
        "station",
        "policy",
        "vehicle_type",
        "dispatch",
        "fleet",
        "crew",
        "part",
    }
)
# These point out one row, so the other rows stay blank.
_MARK_COLUMNS = frozenset({"cheapest", "rule_of_thumb", "best_trade", "today"})
_HIDDEN_WITHOUT_PARTS = ("batches", "wip", "types_moved", "station")
_HIDDEN_WITHOUT_FLEET = ("devices", "utilization", "pickup_wait")
_HIDDEN_IF_EMPTY = (
    "best_trade",
    "today",
    "bound",
    "capped_cost",
    "price",
    "wip_cost",
    "device_cost",
    "p_value",
    "saving",
    "net_saving",
)
# The columns that name a row in a note on its reason. The other studies give their reasons in their findings.
_LABEL_COLUMNS = {"fleet": ("devices",), "sensitivity": ("factor", "scale"), "containers": ("capacity", "policy")}
_HEADERS = {
    "devices": "Vehicles",
    "device_cost": "Vehicle cost",
    "single_device": "One faster vehicle",
    "lead_time": "Mean lead time",
    "critical_path": "Mean critical path",
    "pickup_wait": "Pick-up wait",
    "p_value": "p",
    "lp_bound": "LP bound",
    "lp_gap": "LP gap",
    "seconds_to_target": "To target (s)",
    "evaluations_to_target": "To target (evaluations)",
}


def study_text(study: "pd.DataFrame") -> str:
    """The study's title, its table with any notes, and its findings."""
    from tbsmip.files.writing.result_tables import records

    rows = records(study)
    lay_out = _solver_tables if study.attrs["study"] == "solvers" else _table_with_notes
    body = lay_out(study, rows)
    title = printable(_title(study))
    findings = "\n".join(printable(finding) for finding in study.attrs["findings"])
    return f"{title}\n\n{body}\n\n{findings}".rstrip()


def _title(study: "pd.DataFrame") -> str:
    attrs = study.attrs
    plant = attrs["plant"] or "Plant"
    title = f"{plant}: {attrs['study']} study"
    problem = attrs["summary"].get("problem")
    if problem:
        title += f", {problem}"
    if "fleets" in study and "fleet" in attrs["summary"]:
        title += f", fleet {attrs['summary']['fleet']}"
    dispatch = attrs["dispatch"]
    if dispatch and dispatch != "fcfs" and "dispatch" not in study:
        title += f", {dispatch}"
    return title


def _table_with_notes(study: "pd.DataFrame", rows: list[Row]) -> str:
    note_on_types = _keep_few_types(study, rows)
    hidden = _hidden_columns(study, rows)
    if _shows_money(study):
        _scale_costs(rows, study.attrs["cost_period"]["time_units"])
    own_headings = {"wip_cost": "Own cost"} if study.attrs["cost_period"]["is_own"] else {}
    lines = [_table(rows, hidden, own_headings)]
    for note in (note_on_types, _note_on_fleets(study), _note_on_units(study), *_reasons(study, rows)):
        if note:
            lines.append(printable(note))
    return "\n".join(lines)


def _note_on_fleets(study: "pd.DataFrame") -> str:
    if "fleets" not in study:
        return ""
    note = f"Fleets gives the vehicles of {', '.join(study.attrs['fleets'])}."
    studied = study.attrs["summary"].get("fleet")
    return f"{note} Vehicles, utilization and wait are those of {studied}." if studied else note


def _reasons(study: "pd.DataFrame", rows: list[Row]) -> list[str]:
    """Why rows have no plan, unless the findings say so. Rows with one reason share a line."""
    label_columns = _LABEL_COLUMNS.get(study.attrs["study"], ())
    findings = " ".join(study.attrs["findings"])
    labels_by_reason: dict[str, list[str]] = {}
    for row in rows:
        reason = str(row.get("reason") or "")
        if label_columns and reason not in findings:
            label = " ".join(_cell(column, row[column]) for column in label_columns)
            if row.get("workers"):
                label = f"{row['factor']} = {row['workers']}"
            labels_by_reason.setdefault(reason, []).append(label)

    lines = [
        f"At {listing(labels, _MOST_REASONS_SHOWN, ', ')}: {reason}." for reason, labels in labels_by_reason.items()
    ]
    if len(lines) > _MOST_REASONS_SHOWN:
        lines[_MOST_REASONS_SHOWN:] = ["-o FILE or --json gives the reasons of the other rows."]
    return lines


def _note_on_units(study: "pd.DataFrame") -> str:
    sentences = []
    capacity_unit = study.attrs["summary"].get("capacity_unit")
    if capacity_unit:
        sentences.append(f"Capacities are in {capacity_unit}.")
    time_unit = study.attrs["time_unit"]
    if time_unit and "pickup_wait" in study:
        sentences.append(f"Waits are in {time_unit}.")
    if time_unit and "lead_time" in study:
        sentences.append(f"Lead times are in {time_unit}.")
    if _shows_money(study):
        heading = study.attrs["cost_period"]["heading"]
        sentences.append(f"Costs are {heading.removeprefix('Cost ')}.")
    return " ".join(sentences)


def _shows_money(study: "pd.DataFrame") -> bool:
    """A cost may also be a mere count of vehicles."""
    if "cost" not in study or study.attrs["summary"].get("counts_vehicles"):
        return False
    return bool(study["cost"].any())


def _scale_costs(rows: list[Row], time_units: float) -> None:
    """Turn the costs and savings per time unit into those of a period of this many `time_units`."""
    for row in rows:
        for name, value in row.items():
            if name.endswith(("cost", "saving", "bound")) and isinstance(value, int | float):
                row[name] = value * time_units


def _hidden_columns(study: "pd.DataFrame", rows: list[Row]) -> set[str]:
    """The columns that say nothing of this plant. Files and JSON keep them."""
    summary = study.attrs["summary"]
    hidden = {name for name in _HIDDEN_IF_EMPTY if _is_empty(rows, name)}
    hidden.update(("reason", "on_front"))
    if not study.attrs["fleets"]:
        hidden.update(_HIDDEN_WITHOUT_FLEET)
    if summary.get("against") and all(row["status"] == "optimal" for row in rows if row["on_front"]):
        hidden.add("bound")
    if not study.attrs["parts"] and not summary.get("part"):
        hidden.update(_HIDDEN_WITHOUT_PARTS)
    if study.attrs["study"] == "fleet":
        if not summary["rule_of_thumb"]["today"]:
            hidden.add("rule_of_thumb")
        if all(row["within_budget"] for row in rows):
            hidden.add("within_budget")
        if _is_empty(rows, "cost"):
            hidden.add("cost")
    return hidden


def _is_empty(rows: list[Row], column: str) -> bool:
    return not any(row.get(column) for row in rows)


def _keep_few_types(study: "pd.DataFrame", rows: list[Row]) -> str:
    """Of many part types, keep only the sizes of those that change most. Return a note that names them, if so."""
    from tbsmip.studies.running.table import most_changing_types

    parts = study.attrs["parts"]
    if len(parts) <= _MOST_TYPES_SHOWN or _is_empty(rows, "batches"):
        return ""
    picked = most_changing_types(study, _TYPES_PICKED_OF_MORE)
    for row in rows:
        for column in ("batches", "lots"):
            sizes = _sizes(row, column)
            if sizes:
                row[column] = tuple(sizes[index] for index in picked)
    names = ", ".join(parts[index] for index in picked)
    return f"Sizes are those of the {len(picked)} of {len(parts):,} types that change most: {names}."


def _sizes(row: Row, column: str) -> Sequence[int]:
    sizes = row.get(column)
    return sizes if isinstance(sizes, tuple | list) else ()


def _solver_tables(study: "pd.DataFrame", rows: list[Row]) -> str:
    """The rows by plant if the plants are few, the summary by solver if there are several, and the runs' budget."""
    summary = study.attrs["summary"]
    evaluations = summary["evaluations"]
    hidden = {"seconds_to_target" if evaluations else "evaluations_to_target"}
    if _is_empty(rows, "errors"):
        hidden.add("errors")
    plants = {row["plant"] for row in rows}
    shows_each_plant = len(plants) <= _MOST_PLANTS_SHOWN

    blocks = []
    if shows_each_plant:
        hidden_by_plant = hidden | {"median_gap"}
        if all(row["p_value"] is None for row in rows):
            hidden_by_plant.add("p_value")
        blocks.append(_table(rows, hidden_by_plant))
    if len(plants) > 1:
        by_solver = [{"solver": solver, **scores} for solver, scores in summary["solvers"].items()]
        blocks.append(_table(by_solver, hidden))

    seconds = summary["time_limit"]
    budget = f"{seconds:g} s" if evaluations is None else count(evaluations, "evaluation")
    note = f"Each run had {budget}. The target is a gap of {100 * summary['target']:g}%."
    if not shows_each_plant:
        note += " -o FILE or --json gives the rows by plant."
    blocks.append(note)
    return "\n\n".join(blocks)


def _table(rows: list[Row], hidden: set[str], headings: Mapping[str, str] | None = None) -> str:
    if not rows:
        return ""
    columns = [name for name in rows[0] if name not in hidden]
    shown = rows
    if len(rows) > _MOST_ROWS_SHOWN:
        shown = rows[:_FIRST_ROWS_OF_MORE]
    cells = []
    for row in shown:
        cells.append([_cell(name, row[name]) for name in columns])
    header = [(headings or {}).get(name, _heading(name)) for name in columns]
    text = table(header, cells, _left_aligned(columns))

    left_out = len(rows) - len(shown)
    if left_out:
        text += f"\n... and {left_out:,} more rows; -o FILE or --json gives them all"
    return text


def _heading(column: str) -> str:
    if column in _HEADERS:
        return _HEADERS[column]
    words = column.replace("_", " ").capitalize()
    return words.replace("Wip", "WIP")


def _left_aligned(columns: list[str]) -> int:
    """How many columns are aligned left: all up to the last one that holds text."""
    last = 0
    for place, name in enumerate(columns, start=1):
        if name in _TEXT_COLUMNS:
            last = place
    return last


def _cell(column: str, value: object) -> str:
    if value is None:
        return "-"
    if value is False:
        return "" if column in _MARK_COLUMNS else "no"
    if value is True:
        return "yes"
    if isinstance(value, tuple):
        return listing(value)
    if isinstance(value, float):
        return _figure(column, value)
    return str(value)


def _figure(column: str, value: float) -> str:
    if column == "scale":
        return f"{round(value, 3):g}"
    if column in ("capacity", "types_moved") or column.endswith("_rank"):
        return f"{value:g}"
    if column.startswith("evaluations"):
        return f"{value:,.0f}"
    if column.endswith("_gap"):
        return f"{value:z.3%}"
    if column in _SHARE_COLUMNS:
        return percent(value)
    if column == "p_value":
        return number(value, digits=2)
    return number(value)
