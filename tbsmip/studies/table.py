"""The one shape of every study's result."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from tbsmip.files.results import save_table as save_table
from tbsmip.plant.plant import Plant
from tbsmip.studies.runner import Campaign


class Outcome(NamedTuple):
    rows: pd.DataFrame
    summary: dict[str, Any]
    findings: list[str]
    warnings: list[str]


def study_table(
    study: str,
    plants: Sequence[Plant],
    rows: Iterable[dict[str, Any]] | pd.DataFrame,
    campaign: Campaign,
    *,
    summary: Mapping[str, Any],
    findings: Iterable[str],
    warnings: Iterable[str] = (),
) -> pd.DataFrame:
    """`summary` holds the study's settings and headline figures as plain data, and `findings` says them in words."""
    table = pd.DataFrame(rows)
    for name in table.columns[table.isna().all()].drop(["batches", "station"], errors="ignore"):
        table[name] = table[name].astype(float)
    if "devices" in table:
        table["devices"] = table["devices"].astype("Int64")
    table.attrs = {
        "study": study,
        "plant": ", ".join(plant.name for plant in plants),
        "time_unit": plants[0].time_unit,
        "parts": [part.name for part in plants[0].parts] if "batches" in table else [],
        "summary": dict(summary),
        "findings": list(findings),
        "warnings": list(dict.fromkeys([*warnings, *campaign.warnings])),
        "cache": {"runs": campaign.total, "reused": campaign.reused},
    }
    return table
