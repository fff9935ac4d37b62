"""The refined model of [several fleets, tours and shared trips](fleets.md) against simulation, on plants that took
no part in any fit.

They are job shops, flow shops and lines (`benchmarks/handling_plants.py`), of which no station and no fleet is over 90%
busy before the handling is changed. A quarter of the tours have scheduled releases, and the shared trips go by all
three rules. The simulated WIP has a standard error of about 0.5%. The utilisation and the wait are those of each fleet.
A worst error keeps its sign.

The simulation alone decides which plants are left out of the first table, and the second lists them all: those that are
unstable, those so near to it that a default run leaves their WIP over 4% in doubt, and those with over 2 loads in a
mean shared trip.
"""

import tbsmip
from benchmarks.handling_plants import KINDS, Trial, trials
from benchmarks.tables import markdown, median_and_worst
from benchmarks.truths import Case

# Nothing has been tuned on these. Whoever tunes on them should move on to others.
SEEDS = range(300_000, 300_036)


def run() -> str:
    rows = []
    left_out = []
    for kind, handling in KINDS.items():
        tried = list(trials(handling, SEEDS))
        simulated = [(trial.case, trial.found) for trial in tried if not trial.left_out]
        whole = [(case, found) for case, found in simulated if found.lots == found.batches]
        split = [(case, found) for case, found in simulated if found.lots != found.batches]
        rows.append([kind, len(whole), *_errors(whole, "refined")])
        rows.append([f"{kind}, lots of several loads", len(split), *_errors(split, "refined")])
        rows.append([f"{kind}, all, classic model", len(simulated), *_errors(simulated, "classic")])
        left_out += [[kind, trial.left_out, _verdict(trial)] for trial in tried if trial.left_out]
    measures = "WIP (%)", "Utilisation", "Pick-up wait (%)"
    columns = [f"{measure}, {which}" for measure in measures for which in ("median", "worst")]
    errors = markdown(["Kind", "Plants", *columns], rows)
    return errors + "\n\n" + markdown(["Left out", "Because", "The refined model's WIP"], left_out)


def _verdict(trial: Trial) -> str:
    """What the refined model says of a plant that is left out."""
    wip = tbsmip.evaluate(trial.case.plant, trial.case.batches, model="refined").wip.total
    if wip is None:
        return "endless"
    if not trial.found.stable:
        return "finite"
    return f"{_percent_off(wip, trial.found.wip.total):+.0f}%"


def _errors(simulated: list[tuple[Case, tbsmip.Simulation]], model: str) -> list[str]:
    wips = []
    utilizations = []
    waits = []
    for case, found in simulated:
        estimate = tbsmip.evaluate(case.plant, case.batches, model=model)
        wips.append(_percent_off(estimate.wip.total, found.wip.total))
        for fleet, true_fleet in zip(estimate.fleets, found.fleets, strict=True):
            utilizations.append(fleet.utilization - true_fleet.utilization)
            waits.append(_percent_off(fleet.pickup_wait, true_fleet.pickup_wait))
    return [*median_and_worst(wips), *median_and_worst(utilizations, decimals=3), *median_and_worst(waits)]


def _percent_off(estimate: float | None, true: float) -> float:
    """A model that finds a stable plant overloaded is endlessly wrong."""
    return float("inf") if estimate is None else 100 * (estimate / true - 1)
