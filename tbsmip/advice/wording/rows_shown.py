"""Which part types, stations and limits a table shows, where there is no room for all of them."""

from collections.abc import Sequence

import numpy as np

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.arrays import Floats
from tbsmip.evaluation.plan_figures import Evaluation, Wip
from tbsmip.network.plan import Plan

# With these, the decision and its sizes fit on one printed page, and a table on one screen.
MOST_PARTS = 12
MOST_STATIONS = 14
MOST_LIMITS = 10


def parts(best: Option, others: Sequence[Option], most: int = MOST_PARTS) -> list[int]:
    """The indices of at most `most` part types.

    If not all fit, they are those with the most parts in process, and those whose sizes differ most in the `others`.
    """
    type_count = len(best.plan.batches)
    if type_count <= most:
        return list(range(type_count))
    wip = np.zeros(type_count)
    if best.figures:
        wip = np.array([part.wip or 0.0 for part in best.figures.parts])
    size_changes = [_size_changes(best.plan, other.plan) for other in others]
    scores = [changes for changes in size_changes if changes.any()]
    return sorted(_highest(most, [*scores, wip]))


def limits(decision: Decision, best: Option, most: int = MOST_LIMITS) -> list[int]:
    """The indices of at most `most` limits: those that bind or are most used, and those that are most used today."""
    scores = [np.array([limit.share_used + decision.binds(limit) for limit in best.limits])]
    if decision.today and decision.today.limits:
        scores.append(np.array([limit.share_used for limit in decision.today.limits]))
    return sorted(_highest(most, scores))


def stations_by_load(figures: Evaluation, today: Evaluation | None = None) -> list[int]:
    """The indices of the busiest processing stations. Those whose load changes most from today are kept too."""
    stations = [index for index, station in enumerate(figures.stations) if station.kind == "process"]
    return largest_or_most_changed(stations, _utilizations(figures), _utilizations(today) if today else None)


def stations_by_wip(evaluation: Evaluation) -> list[tuple[str, Wip]]:
    """The name and the WIP of each station that holds any parts, the fullest first."""
    holders = []
    for station in evaluation.stations:
        before = station.input_queue or 0.0
        in_process = station.in_process or 0.0
        after = station.output_queue or 0.0
        if before or in_process or after:
            wip = Wip(sum([before, in_process, after]), before, in_process, after)
            holders.append((station.name, wip))
    return sorted(holders, key=lambda holder: holder[1].total or 0.0, reverse=True)


def _utilizations(figures: Evaluation) -> Floats:
    return np.array([station.utilization or 0.0 for station in figures.stations])


def _size_changes(plan: Plan, other: Plan) -> Floats:
    """For each part type, the larger of the changes in its batch and its lot, on a logarithmic scale."""
    batch_change = np.log(np.divide(other.batches, plan.batches))
    lot_change = np.log(np.divide(other.lots, plan.lots))
    return np.maximum(np.abs(batch_change), np.abs(lot_change))


def largest_or_most_changed(stations: list[int], values: Floats, today: Floats | None) -> list[int]:
    """Choose among some stations, and sort them by falling value. The arrays have an entry for every station."""
    scores = [values[stations]]
    if today is not None:
        changes = np.abs(values - today)
        scores.append(changes[stations])
    chosen = [stations[row] for row in _highest(MOST_STATIONS, scores)]
    return sorted(chosen, key=lambda station: values[station], reverse=True)


def _highest(most: int, scores: Sequence[Floats]) -> list[int]:
    """Pick `most` rows. The scores take turns to pick their highest, so that the first of each is shown."""
    rankings = [np.argsort(-score, kind="stable")[:most] for score in scores]
    in_turns = np.column_stack(rankings).ravel().tolist()
    without_repeats = list(dict.fromkeys(in_turns))
    return without_repeats[:most]
