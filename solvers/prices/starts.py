"""Plans to start from, by the square-root rule of lot sizing."""

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, ceil_divide
from tbsmip.formulations.objective import Tariff
from tbsmip.formulations.variables import Variables
from tbsmip.wip.models import Model

# So many levels of the batches are combined with a few of the chosen lots.
_BATCH_LEVELS = 8
# Of so many levels of the lots, those are taken that lie this far above the least at which no station is overloaded.
_FINE_LOT_LEVELS = 32
_LOT_LEVELS_ABOVE_OVERLOAD = np.array([2, 5, 10])


def square_root_starts(model: Model, variables: Variables, tariff: Tariff) -> Ints:
    """Rows of the variables' `sizes_and_lots`, at all levels from small sizes to the largest.

    A size trades a cost that falls with it, of trips or setups, against one of holding that rises with it. So the best
    goes with the root of the ratio of the two. What a trip or a setup is worth in queueing is not known, and is the
    same for all types; hence the levels.
    """
    workload = model.workload
    parts = model.network.parts
    if not len(parts):
        return np.zeros((1, 0), dtype=np.int64)
    demand = workload.demand
    holding = np.maximum(tariff.holding.mean(axis=1), TINY)
    time_in_plant = demand * workload.route_mate_time + TINY
    of_a_part_in_the_lot = holding * (time_in_plant + tariff.objective.cycle_stock / 2)
    of_a_part_in_the_load = np.where(parts.has_lot, holding * time_in_plant, of_a_part_in_the_lot)

    work_of_a_load = workload.riding_time + workload.route_load_time + np.where(parts.has_lot, 0, workload.route_setup)
    least = np.array([sizes[0] for sizes in parts.allowed_batches])
    most = np.array([sizes[-1] for sizes in parts.allowed_batches])
    batch_levels = _levels(demand * work_of_a_load / of_a_part_in_the_load, least, most, _BATCH_LEVELS)
    lot_levels = parts.most_lot[None]
    if parts.has_chosen_lot.any():
        lot_ratios = demand * workload.route_setup / of_a_part_in_the_lot
        least_lots = np.maximum(parts.least_lot, 1)
        fine_levels = _levels(lot_ratios, least_lots, np.maximum(parts.most_lot, least_lots), _FINE_LOT_LEVELS)
        lot_levels = _with_time_for_setups(model, np.where(parts.has_lot, fine_levels, most))

    # The largest batch may leave much of the largest lot unused, and a station may need all of that lot.
    fewest_loads = ceil_divide(parts.most_lot, most)
    even_split = np.where(parts.has_chosen_lot, parts.most_lot // np.maximum(fewest_loads, 1), most)
    rows = [variables.encode(even_split, parts.most_lot)]
    for batches in batch_levels:
        for lots in lot_levels:
            within_lots = np.where(parts.has_chosen_lot, np.minimum(batches, lots), batches)
            rows.append(variables.encode(within_lots, lots))
    return variables.canonical(np.clip(rows, variables.lower, variables.upper))


def _with_time_for_setups(model: Model, levels: Ints) -> Ints:
    """A few of the rising levels of lots: some just large enough for every station and crew, and the largest."""
    one_each = [[1] * len(model.network.fleets)]
    measures = model.classic(levels, one_each, levels)
    lacks_machines = (measures.station_load >= model.network.machines).any(axis=1)
    lacks_workers = np.isinf(measures.crew_wait).any(axis=1)
    overloaded_levels = np.count_nonzero(lacks_machines | lacks_workers)
    places = np.minimum(overloaded_levels + _LOT_LEVELS_ABOVE_OVERLOAD, len(levels) - 1)
    return levels[np.union1d(places, len(levels) - 1)]


def _levels(ratios: Floats, least: Ints, most: Ints, count: int) -> Ints:
    """Sizes in proportion to the roots of the ratios, as levels by part types. The last level is the largest sizes."""
    roots = np.sqrt(np.maximum(ratios, TINY))
    factors = np.geomspace(np.median(least / roots), np.median(most / roots), count - 1)
    sizes = np.clip(factors[:, None] * roots, least, most)
    return np.vstack([np.rint(sizes), most]).astype(np.int64)
