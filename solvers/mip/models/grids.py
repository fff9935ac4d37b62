"""The sizes, lots, fleets and loads that a model holds. They are dense near the centre, and sparse far from it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError
from tbsmip.formulations.diagnosis import diagnose
from tbsmip.formulations.fleet_terms import FleetTerms
from tbsmip.formulations.plain_proofs import may_have
from tbsmip.formulations.structure import Options, Structure
from tbsmip.network.limits import is_stable

# A grid of fewer values than this cannot both span a range and be dense near the centre.
FEWEST_SPANNING = 18
# The smallest grid holds the centre and a value on each side of it.
FEWEST_VALUES = 3
# Each option is a binary, so this limits the time and the memory that building a model takes.
_MOST_OPTIONS = 200_000

# The ordinary breakpoints run from an idle queue to one whose servers are idle for this share of the time.
_LAST_ORDINARY_IDLE = 1e-3
# The idle shares at the last breakpoints, where only a plant with no other choice goes.
_LEAST_IDLE = np.array([1e-4, 1e-5, 1e-6])
# Refinement adds breakpoints at the centre's idle share times each of these.
_NEARBY = np.exp([-0.8, -0.4, -0.2, -0.1, -0.04, -0.01, 0, 0.01, 0.04, 0.1, 0.2, 0.4, 0.8])
# Utilisations that are closer than this differ only by rounding, and count as one breakpoint.
_SAME_UTILIZATION = 1e-12


def smallest_fleet(fleet: FleetTerms) -> int:
    """The fewest vehicles that are allowed and that leave at least one in service beside the reserve."""
    return max(fleet.fewest, fleet.limits.reserve + 1)


def can_be_modelled(structure: Structure) -> bool:
    """Whether every fleet can work and no station is too busy whatever is chosen. Otherwise no plan is feasible."""
    fleets = structure.fleets
    all_have_a_size = all(smallest_fleet(fleet) <= fleet.most for fleet in fleets)
    are_affordable = may_have(structure.problem, [smallest_fleet(fleet) for fleet in fleets])
    return structure.constant < np.inf and all_have_a_size and are_affordable


def require_model(structure: Structure) -> None:
    """Raise an `InputError` that says why, unless the problem `can_be_modelled`."""
    if not can_be_modelled(structure):
        reasons = diagnose(structure.problem)
        raise InputError(*reasons or ["no plan is feasible, so there is no model to build; `tbsmip solve` says why"])


def size_grid(lower: int, upper: int, centre: int, most: int, reach: float = 2.0) -> Ints:
    """Whole numbers from `lower` to `upper`, in rising order: all of them if they are few enough, and else a sample.

    Args:
        lower: The least value.
        upper: The greatest value.
        centre: The value near which the sample is dense.
        most: About how many values to return.
        reach: If `most` is too small to span the range, the values stay within this factor of the centre.
    """
    if upper - lower < most:
        return np.arange(lower, upper + 1)
    if most < FEWEST_SPANNING:
        values = _local_values(centre, most, reach)
    else:
        values = _spanning_values(lower, upper, centre, most)
    within = np.clip(values, lower, upper)
    return np.unique(within).astype(np.int64)


def _local_values(centre: int, count: int, reach: float) -> Floats:
    """Values from centre / reach to centre x reach, with gaps of at least 1 that grow away from the centre."""
    each_side = count // 2
    steps = np.arange(1, each_side + 1)
    factors = reach ** ((steps / each_side) ** 2)
    offsets = np.round(centre * (factors - 1))
    above = centre + np.maximum(offsets, steps)
    mirrored = np.round(centre**2 / above)
    below = np.minimum(mirrored, centre - steps)
    return np.concatenate([below, [centre], above])


def _spanning_values(lower: int, upper: int, centre: int, count: int) -> Floats:
    """About `count` values. A quarter are spread geometrically over the range, and the rest lie near the centre."""
    offsets = _offsets_from_centre(centre, count)
    spread = np.geomspace(lower, upper, count // 4).round()
    return np.concatenate([spread, centre - offsets, [centre], centre + offsets])


def _offsets_from_centre(centre: int, count: int) -> Floats:
    """A sixth of `count` in steps of 1, and then a fifth of it in geometric steps up to half the centre."""
    adjacent = count // 6
    farthest = max(adjacent, centre // 2)
    near = np.arange(1, adjacent + 1)
    far = np.geomspace(adjacent, farthest, count // 5).round()
    return np.append(near, far)


def options_near(structure: Structure, centre: Ints, most: int, reach: float) -> Options:
    """A grid of options for each part type, around those of the candidate `centre`.

    Args:
        structure: The problem's algebra.
        centre: The candidate near which the options are dense.
        most: About how many options a type gets. With a chosen lot, they are a grid of sizes by a grid of lots.
        reach: As in `size_grid`.
    """
    at_centre = structure.options_of(centre)
    grid_side = max(FEWEST_VALUES, math.isqrt(2 * most))
    has_lot_grid = structure.is_lot_chosen
    if structure.shares_size:  # Then all types need the same grid of sizes.
        has_lot_grid = np.full_like(has_lot_grid, has_lot_grid.any())

    values_by_type = []
    for part, value in enumerate(at_centre.value.tolist()):
        lower = int(structure.lower[part])
        upper = int(structure.upper[part])
        count = grid_side if has_lot_grid[part] else most
        values_by_type.append(size_grid(lower, upper, value, count, reach))

    def lots_near_centre(part: int, size: int) -> Ints:
        fewest_loads, most_loads = _loads_in_allowed_lots(structure, part, size)
        loads = round(at_centre.lot[part] / size)
        loads = min(max(loads, fewest_loads), most_loads)
        return size * size_grid(fewest_loads, most_loads, loads, grid_side, reach)

    return _combine(
        structure,
        values_by_type,
        lots_near_centre,
        np.minimum(structure.fleet_sizes(centre), _largest_fleets(structure)),
    )


def every_option(structure: Structure) -> Options:
    """Every allowed size and lot of every part type.

    Raises:
        InputError: If a model could not hold them all.
    """
    value_counts = structure.upper - structure.lower + 1
    _check_model_size(int(value_counts.sum()))
    ranges = zip(structure.lower, structure.upper, strict=True)
    values_by_type = [np.arange(lower, upper + 1) for lower, upper in ranges]

    def every_lot(part: int, size: int) -> Ints:
        fewest_loads, most_loads = _loads_in_allowed_lots(structure, part, size)
        return size * np.arange(fewest_loads, most_loads + 1)

    return _combine(structure, values_by_type, every_lot, _largest_fleets(structure))


def _largest_fleets(structure: Structure) -> Ints:
    return np.array([fleet.most for fleet in structure.fleets], dtype=np.int64)


def _loads_in_allowed_lots(structure: Structure, part: int, size: int) -> tuple[int, int]:
    """The fewest and the most whole loads of this size that make an allowed lot."""
    fewest = math.ceil(structure.least_lot[part] / size)
    most = int(structure.most_lot[part]) // size
    return fewest, most


def _combine(
    structure: Structure, values_by_type: Sequence[Ints], lots_for: Callable[[int, int], Ints], devices: Ints
) -> Options:
    """Pair each value of a type's batch variable with its given lot, or else with each of `lots_for(part, size)`."""
    rows: list[tuple[int, int, int]] = []
    for part, values in enumerate(values_by_type):
        if not structure.is_lot_chosen[part]:
            given_lot = int(structure.most_lot[part])
            rows += [(part, value, given_lot) for value in values.tolist()]
            continue
        sizes = structure.sizes(np.full_like(values, part), values)
        for value, size in zip(values.tolist(), sizes.tolist(), strict=True):
            rows += [(part, value, lot) for lot in lots_for(part, size)]
            _check_model_size(len(rows))
    table = np.array(rows, dtype=np.int64).reshape(-1, 3)
    parts, values, lots = table.T
    return structure.options(parts, values, lots, (devices, devices))


def _check_model_size(binaries: int) -> None:
    if binaries > _MOST_OPTIONS:
        raise InputError(
            f"the model would have at least {binaries:,} binaries, over the limit of {_MOST_OPTIONS:,}; narrow "
            "min_batch and max_batch, or the range of the lots"
        )


@dataclass(frozen=True)
class Breakpoints:
    """Where the curves have their breakpoints.

    Attributes:
        count: The number of ordinary breakpoints of each.
        refine: Whether each gets more around the centre's utilisation.
    """

    count: int
    refine: bool

    def loads(self, servers: int, cap: float, centre_utilization: float) -> Floats:
        """As `breakpoint_loads`, for a queue that is this busy at the centre."""
        is_refined = self.refine and centre_utilization < 1
        return breakpoint_loads(servers, cap, self.count, centre_utilization if is_refined else None)


def breakpoint_loads(servers: int, cap: float, count: int, near: float | None) -> Floats:
    """The loads at a queue's breakpoints. They rise from 0, and crowd toward saturation.

    Args:
        servers: The queue's machines or vehicles.
        cap: The greatest utilisation that is allowed.
        count: The number of ordinary breakpoints, whose idle shares fall in geometric steps.
        near: A utilisation around which to add more breakpoints, or None.
    """
    ordinary = np.geomspace(1, _LAST_ORDINARY_IDLE, count)
    idle = np.append(ordinary, _LEAST_IDLE)
    if near is not None:
        idle = np.append(idle, (1 - near) * _NEARBY)
    utilizations = np.clip(1 - idle, 0, cap)
    loads = np.unique(utilizations) * servers
    gaps = np.diff(loads, prepend=-1.0)
    is_distinct = gaps > _SAME_UTILIZATION * servers
    return loads[is_stable(servers, loads) & is_distinct]
