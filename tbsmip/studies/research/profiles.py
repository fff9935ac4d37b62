"""Performance profiles, after Dolan and Moré."""

import math
import statistics
from collections import defaultdict

import numpy as np
import pandas as pd

from tbsmip.arguments import real_number
from tbsmip.arrays import Floats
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
    medians = _median_efforts(efforts)
    least_on_each_plant = medians.astype(float).min(axis=0, initial=math.inf)
    with np.errstate(invalid="ignore"):  # Where no solver reaches the target the ratio is NaN, which never counts.
        ratios = medians / least_on_each_plant

    # A profile is a step function, which rises only at the ratios that occur.
    finite_ratios = ratios[np.isfinite(ratios)]
    steps = np.union1d([1.0], finite_ratios)
    shares = {}
    for solver, own_ratios in zip(efforts, ratios, strict=True):
        is_within = own_ratios[:, None] <= steps
        shares[solver] = is_within.mean(axis=0)
    return pd.DataFrame(shares, index=pd.Index(steps, name="ratio"))


def _median_efforts(efforts: dict[str, dict[str, list[float]]]) -> Floats:
    """The median over the seeds, with a row for each solver and a column for each plant."""
    plants: dict[str, None] = {}
    for by_plant in efforts.values():
        plants.update(dict.fromkeys(by_plant))
    medians = []
    for by_plant in efforts.values():
        medians.append([statistics.median(by_plant[plant]) for plant in plants])
    return np.array(medians)


def efforts_to_target(
    table: pd.DataFrame, against: Effort | None, target: float | None
) -> dict[str, dict[str, list[float]]]:
    """Each run's effort, by solver and then by plant. Plants with no answer are left out."""
    effort, target = measured_by(table, against, target)
    optima = _optima(table)
    efforts: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in table.attrs["runs"]:
        plant = run["plant"]
        solver = run["solver"]
        optimum = optima.get((plant, solver))
        if optimum is not None:
            spent = effort_to_target(run["history"], optimum, target, effort)
            efforts[solver][plant].append(spent)
    return efforts


def measured_by(table: pd.DataFrame, against: Effort | None, target: float | None) -> tuple[str, float]:
    """The checked kind of effort and the target, with the study's own for what is not given."""
    require_study(table, "solvers")
    summary = table.attrs["summary"]
    own_effort = "seconds" if summary["evaluations"] is None else "evaluations"
    names = {name: name for name in EFFORTS}
    effort = choose("effort", against or own_effort, names)
    if target is None:
        return effort, summary["target"]
    return effort, real_number("target", target, zero_allowed=True)


def _optima(table: pd.DataFrame) -> dict[tuple[str, str], float]:
    """The optimum by plant and solver. It goes by the table's rows, so rows that a user has dropped are left out."""
    optima = {}
    for row in table.to_dict("records"):
        if math.isfinite(row["optimum"]):
            optima[row["plant"], row["solver"]] = row["optimum"]
    return optima
