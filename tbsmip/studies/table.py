"""The one shape of every study's result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tbsmip.files.results import save_table as save_table
from tbsmip.plant.plant import Plant
from tbsmip.studies.runner import Campaign


@dataclass(frozen=True)
class Conclusion:
    """`summary` holds a study's settings and headline figures as plain data, and `findings` says them in words."""

    summary: dict[str, Any]
    findings: list[str]
    warnings: list[str]


def study_table(
    study: str, plants: Sequence[Plant], table: pd.DataFrame, conclusion: Conclusion, campaign: Campaign
) -> pd.DataFrame:
    """Give the table's empty columns a type, and put what the study found in its `attrs`."""
    for name in table.columns[table.isna().all()].drop(["batches", "station"], errors="ignore"):
        table[name] = table[name].astype(float)
    if "devices" in table:
        table["devices"] = table["devices"].astype("Int64")
    table.attrs = {
        "study": study,
        "plant": ", ".join(plant.name for plant in plants),
        "time_unit": plants[0].time_unit,
        "parts": [part.name for part in plants[0].parts] if "batches" in table else [],
        "summary": conclusion.summary,
        "findings": conclusion.findings,
        "warnings": list(dict.fromkeys([*conclusion.warnings, *campaign.warnings])),
        "cache": {"runs": campaign.total, "reused": campaign.reused},
    }
    return table
