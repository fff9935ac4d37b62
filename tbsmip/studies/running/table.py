"""The one shape of every study's result: a pandas table, with what the study found in its `attrs`."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from tbsmip.errors import InputError
from tbsmip.files.writing.result_tables import save_table as save_table
from tbsmip.network.build import network_of
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.own_problem import OwnProblem
from tbsmip.studies.running.runner import StudyRun
from tbsmip.studies.running.study_arguments import Goal

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_NOT_NUMBERS = ("batches", "lots", "fleets", "station", "reason")


@dataclass(frozen=True)
class Conclusion:
    """What a study found.

    Attributes:
        summary: Its settings and headline figures. The table gets them as a plain dictionary.
        findings: The same in sentences.
        warnings: What the user should know before relying on them.
        goal: What it minimised, if that is the same for all its plants.
    """

    summary: "DataclassInstance"
    findings: list[str]
    warnings: list[str]
    goal: Goal | None = None


def study_table(
    name: str, plants: Sequence[Plant], table: pd.DataFrame, conclusion: Conclusion, study: StudyRun
) -> pd.DataFrame:
    """Finish a study's table: settle its columns, and fill in its `attrs`.

    Args:
        name: The study's name, as on the command line.
        plants: The plants that were studied. The first gives the units, the part types, the fleets and their rules.
        table: The rows.
        conclusion: What the study found.
        study: The finished run, which knows how many jobs came from the cache.
    """
    if not any(_has_lots(plant) for plant in plants):
        table = table.drop(columns="lots", errors="ignore")
    fleets = [fleet.name for fleet in plants[0].all_fleets]
    if len(fleets) <= 1:
        table = table.drop(columns="fleets", errors="ignore")
    _set_column_types(table)

    network = network_of(plants[0])
    warnings = conclusion.warnings + study.warnings
    table.attrs = {
        "study": name,
        "plant": ", ".join(plant.name for plant in plants),
        "time_unit": network.time_unit,
        "cost_period": _cost_period(plants[0], conclusion.goal),
        "parts": list(network.parts.names) if "batches" in table else [],
        "fleets": fleets,
        "dispatch": network.dispatch,
        "summary": dataclasses.asdict(conclusion.summary),
        "findings": conclusion.findings,
        "warnings": list(dict.fromkeys(warnings)),
        "cache": {"runs": study.total, "reused": study.reused},
        "environments": _environments(study),
    }
    return table


def _cost_period(plant: Plant, goal: Goal | None) -> dict[str, object]:
    """How costs are shown. A user's own cost may be no money, and not by the time unit, so it stays as it is."""
    if isinstance(goal, OwnProblem):
        return {"heading": f"Cost in the unit of problem {goal.name}", "time_units": 1.0, "is_own": True}
    units = Units(plant)
    return {"heading": units.cost_heading, "time_units": units.period.length, "is_own": False}


def _environments(study: StudyRun) -> list[dict[str, object]]:
    """Each machine and set of libraries that made some of the study's runs, and how many."""
    entries: list[dict[str, object]] = []
    for environment, runs in study.environments.items():
        entries.append({"machine": environment.machine, "libraries": list(environment.libraries), "runs": runs})
    return entries


def _has_lots(plant: Plant) -> bool:
    return any(plant.lot_range(part) for part in plant.parts)


def _set_column_types(table: pd.DataFrame) -> None:
    """Make a column of figures numeric even if it is empty, and keep the vehicles whole even if some are missing."""
    for name in table.columns:
        is_empty = table[name].isna().all()
        if is_empty and name not in _NOT_NUMBERS:
            table[name] = table[name].astype(float)
    if "devices" in table:
        table["devices"] = table["devices"].astype("Int64")


def require_study(table: pd.DataFrame, study: str) -> None:
    """Raise `InputError` unless the table comes from the study of this name."""
    if table.attrs.get("study") != study:
        raise InputError(f"table: it is not from the {study} study; pass the table as that study returned it")


def most_changing_types(table: pd.DataFrame, how_many: int) -> list[int]:
    """The part types whose batch changes most over a study's rows, as indices in rising order.

    A type's change is its largest batch over its smallest. Rows without a plan take no part.
    """
    plans = [batches for batches in table["batches"] if batches]
    changes = {}
    for part, batches in enumerate(zip(*plans, strict=True)):
        changes[part] = max(batches) / min(batches)
    ranking = sorted(changes, key=lambda part: -changes[part])
    return sorted(ranking[:how_many])
