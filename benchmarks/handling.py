"""The refined model of [several fleets, tours and shared trips](fleets.md) against simulation, on plants that took
no part in any fit.

They are job shops, flow shops and lines (`benchmarks/handling_plants.py`). The shared trips carry up to 2 loads on
average, under all three rules. Plants that are unstable in simulation are left out, and so are those so near to it that
a default run leaves their WIP over 4% in doubt. The simulated WIP has a standard error of about 0.5%. The utilisation
and the wait are those of each fleet. A worst error keeps its sign.
"""

import tbsmip
from benchmarks.handling_plants import KINDS, simulated_plants
from benchmarks.tables import markdown, median_and_worst
from benchmarks.truths import Case

SEEDS = range(100_000, 100_036)


def run() -> str:
    rows = []
    for kind, handling in KINDS.items():
        simulated = list(simulated_plants(handling, SEEDS))
        whole = [(case, found) for case, found in simulated if found.lots == found.batches]
        split = [(case, found) for case, found in simulated if found.lots != found.batches]
        rows.append([kind, len(whole), *_errors(whole, "refined")])
        rows.append([f"{kind}, lots of several loads", len(split), *_errors(split, "refined")])
        rows.append([f"{kind}, all, classic model", len(simulated), *_errors(simulated, "classic")])
    measures = "WIP (%)", "Utilisation", "Pick-up wait (%)"
    columns = [f"{measure}, {which}" for measure in measures for which in ("median", "worst")]
    return markdown(["Kind", "Plants", *columns], rows)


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
