"""Which part types and stations a table shows, where the page has no room for all of them."""

from collections.abc import Sequence

import numpy as np

from tbsmip.advice.assessment import Assessment
from tbsmip.advice.outlook import Outlook, Outlooks
from tbsmip.advice.recommendation import Option, Recommendation
from tbsmip.arrays import Floats
from tbsmip.evaluation.plan_figures import Evaluation, Wip
from tbsmip.network.plan import Plan


def parts(recommendation: Recommendation, others: Sequence[Option], most: int) -> list[int]:
    """The indices of at most `most` part types.

    If not all fit, they are those whose sizes or cost differ most in the `others`, or without others, those that cost
    the most.
    """
    best = recommendation.best
    type_count = len(best.plan.batches)
    if type_count <= most:
        return list(range(type_count))
    rates = recommendation.pricer.lead_time_rates

    def holding_costs(option: Option) -> Floats:
        return rates * np.nan_to_num(option.priced.lead_times, posinf=0.0)

    best_costs = holding_costs(best)
    if not others:
        return _highest(most, [best_costs])
    cost_changes = [np.abs(holding_costs(other) - best_costs) for other in others if other.priced.keeps_up]
    size_changes = [_size_changes(best.plan, other.plan) for other in others]
    return _highest(most, cost_changes + size_changes)


def stations_by_load(assessment: Assessment, most: int) -> list[int]:
    """The indices of the busiest processing stations. Those whose load changes most from today are kept too."""
    stations = np.flatnonzero(assessment.pricer.network.is_process)
    utilization = np.array([station.utilization or 0.0 for station in assessment.evaluation.stations])
    utilization_today = None
    recommendation = assessment.recommendation
    if recommendation and recommendation.today:
        utilization_today = recommendation.today.priced.station_utilization
    return _largest_or_most_changed(stations.tolist(), utilization, utilization_today, most)


def stations_by_places(outlooks: Outlooks, most: int) -> list[int]:
    """The indices of the stations that need the most pallet places. Those that change most from today are kept too."""
    stations = []
    for index, station in enumerate(outlooks.best.figures.stations):
        if station.kind == "process" or station.output_wait is not None:
            stations.append(index)
    places_today = None
    if outlooks.today and outlooks.today.places is not None:
        places_today = _places(outlooks.today)
    return _largest_or_most_changed(stations, _places(outlooks.best), places_today, most)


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


def _places(outlook: Outlook) -> Floats:
    return np.add(outlook.input_places, outlook.output_places, dtype=float)


def _size_changes(plan: Plan, other: Plan) -> Floats:
    """For each part type, the larger of the changes in its batch and its lot, on a logarithmic scale."""
    batch_change = np.log(np.divide(other.batches, plan.batches))
    lot_change = np.log(np.divide(other.lots, plan.lots))
    return np.maximum(np.abs(batch_change), np.abs(lot_change))


def _largest_or_most_changed(stations: list[int], values: Floats, today: Floats | None, most: int) -> list[int]:
    """Choose among some stations, and sort them by falling value. The arrays have an entry for every station."""
    scores = [values[stations]]
    if today is not None:
        changes = np.abs(values - today)
        scores.append(changes[stations])
    chosen = [stations[row] for row in _highest(most, scores)]
    return sorted(chosen, key=lambda station: values[station], reverse=True)


def _highest(most: int, scores: Sequence[Floats]) -> list[int]:
    """Pick `most` rows. The scores take turns to pick their highest, so that the first of each is shown."""
    rankings = [np.argsort(-score, kind="stable")[:most] for score in scores]
    in_turns = np.column_stack(rankings).ravel().tolist()
    without_repeats = list(dict.fromkeys(in_turns))
    return without_repeats[:most]
