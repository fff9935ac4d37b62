"""Performance profiles, after Dolan and Moré."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tbsmip.arguments import real_number
from tbsmip.errors import choose
from tbsmip.studies.research.grading import EFFORTS, Effort, effort_to_target
from tbsmip.studies.running.table import require_study


def performance_profile(
    table: pd.DataFrame, against: Effort | None = None, target: float | None = None
) -> pd.DataFrame:
    """How often each solver reaches the target within a multiple of the quickest solver's effort.

    A solver's effort on a plant is the median over the seeds, where a run that misses the target never ends.

    Args:
        table: The solver study, as it was returned.
        against: What effort counts. The default is evaluations if the study had a budget of them, and else seconds.
        target: The gap to reach, as in 0.01 for 1%. The default is the study's.

    Returns:
        A column for each solver, with the share of the plants that it solves within each `ratio` of the index. The
        first row says how often it is the quickest, and the last how often it reaches the target at all.

    Raises:
        InputError: If the table is another study's, or an argument is wrong.
    """
    efforts = efforts_to_target(table, against, target)
    plants = list(dict.fromkeys(plant for by_plant in efforts.values() for plant in by_plant))
    medians = np.array([[statistics.median(by_plant[plant]) for plant in plants] for by_plant in efforts.values()])
    with np.errstate(invalid="ignore"):  # Where no solver reaches the target, the ratio is no number, and counts never.
        ratios = medians / medians.min(axis=0, initial=math.inf)
    steps = np.union1d([1.0], ratios[np.isfinite(ratios)])
    shares = {
        solver: (own[:, None] <= steps).sum(axis=0) / len(plants) for solver, own in zip(efforts, ratios, strict=True)
    }
    return pd.DataFrame(shares, index=pd.Index(steps, name="ratio"))


def efforts_to_target(
    table: pd.DataFrame, against: Effort | None, target: float | None
) -> dict[str, dict[str, list[float]]]:
    """Each run's effort, by solver and plant. Plants with no answer are left out."""
    effort, target = measured_by(table, against, target)
    optima = dict(_optima(table))
    efforts: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in table.attrs["runs"]:
        if (case := (run["plant"], run["solver"])) in optima:
            efforts[run["solver"]][run["plant"]].append(effort_to_target(run["history"], optima[case], target, effort))
    return efforts


def measured_by(table: pd.DataFrame, against: Effort | None, target: float | None) -> tuple[str, float]:
    """The kind of effort and the target, with the study's own for what is not given."""
    require_study(table, "solvers")
    summary = table.attrs["summary"]
    own = "seconds" if summary["evaluations"] is None else "evaluations"
    effort = choose("effort", against or own, {name: name for name in EFFORTS})
    return effort, summary["target"] if target is None else real_number("target", target, zero_allowed=True)


def _optima(table: pd.DataFrame) -> Iterator[tuple[tuple[str, str], float]]:
    for row in table.to_dict("records"):
        if math.isfinite(row["optimum"]):
            yield (row["plant"], row["solver"]), row["optimum"]
