"""Plans to start a search from, by the square-root rule of lot sizing."""

import numpy as np

from tbsmip.advice.search.task import Task
from tbsmip.arrays import TINY, Floats
from tbsmip.network.plan import Plan

# So many levels of the batches are combined with so many of the lots.
_BATCH_LEVELS = 10
_LOT_LEVELS = 8


def square_root_plans(task: Task) -> list[Plan]:
    """Plans at all levels from the smallest sizes to the largest, each with one vehicle.

    A size trades a cost that falls with it, of trips or setups, against one of holding that rises with it. So the best
    goes with the root of the ratio of the two. What a trip or a setup is worth in queueing is not known, and is the
    same for all types; hence the levels.
    """
    if not task.network.parts:
        return [Plan((), (), 1)]
    workload = task.model.workload
    parts = task.network.parts
    demand = workload.demand
    holding = np.maximum(task.tariff.holding.mean(axis=1), TINY)
    time_in_plant = demand * workload.route_time
    of_a_part_in_the_lot = holding * (time_in_plant + task.objective.cycle_stock / 2 + TINY)
    of_a_part_in_the_load = np.where(parts.has_lot, holding * (time_in_plant + TINY), of_a_part_in_the_lot)

    work_of_a_load = workload.riding_time + workload.route_load_time + np.where(parts.has_lot, 0, workload.route_setup)
    least = np.array([sizes[0] for sizes in parts.allowed_batches])
    most = np.array([sizes[-1] for sizes in parts.allowed_batches])
    batch_levels = _levels(demand * work_of_a_load / of_a_part_in_the_load, least, most, _BATCH_LEVELS)
    if not parts.has_chosen_lot.any():
        return [task.plan_near(batches, batches, 1) for batches in batch_levels]

    lot_ratios = demand * workload.route_setup / of_a_part_in_the_lot
    lot_levels = _levels(lot_ratios, np.maximum(parts.least_lot, 1), np.maximum(parts.most_lot, 1), _LOT_LEVELS)
    plans = []
    for batches in batch_levels:
        for lots in lot_levels:
            within_lots = np.where(parts.has_chosen_lot, np.minimum(batches, lots), batches)
            plans.append(task.plan_near(within_lots, lots, 1))
    return plans


def _levels(ratios: Floats, least: Floats, most: Floats, count: int) -> Floats:
    """Sizes in proportion to the roots of the ratios, as levels by part types. The last level is the largest sizes."""
    roots = np.sqrt(np.maximum(ratios, TINY))
    factors = np.geomspace(np.median(least / roots), np.median(most / roots), count - 1)
    sizes = np.clip(factors[:, None] * roots, least, most)
    return np.vstack([sizes, most])
