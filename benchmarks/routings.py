"""Both models of [scrap, branches and components](routings.md) and of [crews](crews.md) against simulation, on plants
that took no part in any fit.

They are job shops, flow shops, lines and small cells (`benchmarks/routed_plants.py`). Half of their operations scrap
0.5% to 15%, and three quarters of their routes have a rework loop, a skipped inspection or a choice of machines. About
three in ten have breakdowns, and one in five releases its lots on a schedule. The simulated WIP has a standard error of
about 0.6%, and of up to 1.2% in the busiest plants. A lead time is that of each part type, and a worst error keeps
its sign.

The simulation alone decides which plants are left out of the first table, and the second lists them all: those that are
unstable, and those so near to it that a default run leaves their WIP over 6% in doubt.
"""

import math
from collections.abc import Iterable

import tbsmip
from benchmarks.handling_plants import Trial
from benchmarks.routed_plants import KINDS, TEST_SEEDS, trials
from benchmarks.tables import markdown, median_and_worst


def run(seeds: Iterable[int] = TEST_SEEDS) -> str:
    rows = []
    left_out = []
    for name, kind in KINDS.items():
        tried = list(trials(kind, seeds))
        kept = [trial for trial in tried if not trial.left_out]
        whole = [trial for trial in kept if trial.found.lots == trial.found.batches]
        split = [trial for trial in kept if trial.found.lots != trial.found.batches]
        rows.append(_row(name, whole))
        rows.append(_row(f"{name}, lots of several loads", split))
        left_out += [[name, trial.left_out, *_verdict(trial)] for trial in tried if trial.left_out]

    measures = "Refined WIP (%)", "Classic WIP (%)", "Refined lead time (%)"
    columns = [f"{measure}, {which}" for measure in measures for which in ("median", "worst")]
    errors = markdown(["Kind", "Plants", *columns, "Refined WIP (%), worst with no warning"], rows)
    return errors + "\n\n" + markdown(["Left out", "Because", "The refined model's WIP", "It warns"], left_out)


def _row(name: str, kept: list[Trial]) -> list[object]:
    refined_errors = []
    classic_errors = []
    lead_time_errors = []
    unwarned_errors = []
    for trial in kept:
        found = trial.found
        refined = _estimate(trial, "refined")
        classic = _estimate(trial, "classic")
        refined_errors.append(_percent_off(refined.wip.total, found.wip.total))
        classic_errors.append(_percent_off(classic.wip.total, found.wip.total))
        if not _warns(refined):
            unwarned_errors.append(refined_errors[-1])
        for part, true_part in zip(refined.parts, found.parts, strict=True):
            lead_time_errors.append(_percent_off(part.lead_time, true_part.lead_time))

    row: list[object] = [name, len(kept)]
    for errors in refined_errors, classic_errors, lead_time_errors:
        row += median_and_worst(errors)
    row.append(f"{max(unwarned_errors, key=abs):+.1f}" if unwarned_errors else "-")
    return row


def _verdict(trial: Trial) -> tuple[str, str]:
    """What the refined model says of a plant that is left out, and whether it gives a warning or a reason."""
    estimate = _estimate(trial, "refined")
    warns = "yes" if _warns(estimate) else "no"
    if estimate.wip.total is None:
        return "endless", warns
    if not trial.found.stable:
        return "finite", warns
    return f"{_percent_off(estimate.wip.total, trial.found.wip.total):+.0f}%", warns


def _warns(estimate: tbsmip.Evaluation) -> bool:
    return bool(estimate.warnings or estimate.reasons)


def _estimate(trial: Trial, model: str) -> tbsmip.Evaluation:
    return tbsmip.evaluate(trial.case.plant, trial.case.batches, model=model)


def _percent_off(estimate: float | None, true: float) -> float:
    """A model that finds a stable plant overloaded is endlessly wrong."""
    return math.inf if estimate is None else 100 * (estimate / true - 1)


if __name__ == "__main__":
    print(run())
