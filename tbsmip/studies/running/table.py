"""The one shape of every study's result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tbsmip.errors import InputError
from tbsmip.files.writing.result_tables import save_table as save_table
from tbsmip.plant.display_units import Units
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.runner import Campaign


@dataclass(frozen=True)
class Conclusion:
    """`summary` holds a study's settings and headline figures as plain data, and `findings` says them in words."""

    summary: dict[str, Any]
    findings: list[str]
    warnings: list[str]


def study_table(
    study: str, plants: Sequence[Plant], table: pd.DataFrame, conclusion: Conclusion, campaign: Campaign
) -> pd.DataFrame:
    """Put what the study found in the table's `attrs`. A column of lots stays only where a plant has lots."""
    if not any(plant.lot_range(part) for plant in plants for part in plant.parts):
        table = table.drop(columns="lots", errors="ignore")
    for name in table.columns[table.isna().all()].drop(["batches", "lots", "station"], errors="ignore"):
        table[name] = table[name].astype(float)
    if "devices" in table:
        table["devices"] = table["devices"].astype("Int64")
    units = Units(plants[0])
    table.attrs = {
        "study": study,
        "plant": ", ".join(plant.name for plant in plants),
        "time_unit": plants[0].time_unit,
        "cost_period": {"heading": units.cost_heading, "time_units": units.period.length},
        "parts": [part.name for part in plants[0].parts] if "batches" in table else [],
        "dispatch": plants[0].fleet.dispatch,
        "summary": conclusion.summary,
        "findings": conclusion.findings,
        "warnings": list(dict.fromkeys([*conclusion.warnings, *campaign.warnings])),
        "cache": {"runs": campaign.total, "reused": campaign.reused},
    }
    return table


def require_study(table: pd.DataFrame, study: str) -> None:
    if table.attrs.get("study") != study:
        raise InputError(f"table: it is not from the {study} study; pass the table as that study returned it")
