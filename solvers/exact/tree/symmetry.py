"""Symmetry breaking: types that the cost cannot tell apart are searched only in rising order of size (step 9)."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOT
from tbsmip.formulations.structure import Structure
from tbsmip.network.network import Network
from tbsmip.solvers.exact.boxes.box import Box
from tbsmip.solvers.search import Search
from tbsmip.wip.workload import Workload

# A cost within this share of the cutoff is tied with it, so that other orders of that answer would improve nothing.
_TIE = 1e-12


class SymmetryClasses:
    """Within a class, two types can swap their options and leave the cost and the limits as they are."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._classes = [] if structure.shares_size else _find_classes(structure)

    def ordered(self, box: Box) -> Box:
        """The least box that holds those of this one's candidates in which the sizes within a class never fall.

        With a common batch, it holds those in which all sizes are the same.
        """
        if self._structure.shares_size:
            return _with_one_range(box)
        if not self._classes:
            return box
        lower, upper = np.array(box.value_range)
        for members in self._classes:
            lower[members] = np.maximum.accumulate(lower[members])
            backwards = members[::-1]
            upper[backwards] = np.minimum.accumulate(upper[backwards])
        return box.with_values(lower, upper)

    def middle_member(self, box: Box, part: int) -> int:
        """The middle one of the types in this one's class that have its range. A split there settles half of them."""
        lower, upper = box.value_range
        for members in self._classes:
            if part in members:
                has_same_range = (lower == lower[part]) & (upper == upper[part])
                alike = members[has_same_range[members]]
                return int(alike[len(alike) // 2])
        return part

    def score_other_orders(self, search: Search) -> None:
        """Score the other orders of the best answers. They are just as good, and so belong among the best."""
        if search.top <= 1 or not self._classes:
            return
        done: set[tuple[int, ...]] = set()
        while (answer := _next_answer(search, done)) is not None:
            done.add(answer)
            swaps = list(itertools.islice(self._swaps(np.array(answer)), search.top))
            if swaps:
                search.score(swaps)

    def _swaps(self, candidate: Ints) -> Iterator[Ints]:
        """Yield each candidate that results from swapping the different options of two types in one class."""
        options = self._structure.options_of(candidate)
        devices = self._structure.fleet_sizes(candidate)
        for members in self._classes:
            for first in members:
                is_larger = options.value[members] > options.value[first]
                for second in members[is_larger]:
                    order = np.arange(len(options.value))
                    order[first] = second
                    order[second] = first
                    values = options.value[None, order]
                    lots = options.lot[None, order]
                    yield self._structure.candidates(values, lots, devices)[0]


def _next_answer(search: Search, done: set[tuple[int, ...]]) -> tuple[int, ...] | None:
    """The best answer that is not `done` and is below the cutoff."""
    for cost, answer in search.best:
        if answer not in done and cost < search.cutoff - _TIE * abs(cost):
            return answer
    return None


def _with_one_range(box: Box) -> Box:
    """Narrow every type to the values that all have. A type with a lot may lack some, so this can take a few passes."""
    while not box.is_empty and np.ptp(box.value_range, axis=1).any():
        lower, upper = box.value_range
        common_lower = np.full_like(lower, lower.max())
        common_upper = np.full_like(upper, upper.min())
        box = box.with_values(common_lower, common_upper)
    return box


def _find_classes(structure: Structure) -> list[Ints]:
    """The members of each class that has more than one."""
    # Only types that share this sum can be alike, which spares most signatures.
    fingerprint = structure.feature_cost[LOT]
    for fleet in structure.fleets:
        fingerprint = fingerprint + fleet.streams.loaded_time[: len(fingerprint)]
    alike = defaultdict(list)
    for part in _repeated(fingerprint):
        alike[_signature(structure, part)].append(part)
    return [np.array(members) for members in alike.values() if len(members) > 1]


def _repeated(values: Floats) -> list[int]:
    """The indices of the values that occur more than once."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.flatnonzero(counts[which] > 1).tolist()


def _signature(structure: Structure, part: int) -> Hashable:
    """All that the structure knows of a type."""
    stations = structure.stations
    by_type: list[np.ndarray] = [
        structure.lower,
        structure.upper,
        structure.least_lot,
        structure.most_lot,
        structure.is_lot_chosen,
        structure.feature_cost.T,
    ]
    by_stream = []
    for fleet in structure.fleets:
        by_type += [fleet.streams.burst, fleet.streams.lag]
        by_stream += [fleet.mix_cost, *fleet.streams.by_stream]
    if structure.caps:
        by_type += _counted_by_caps(structure.problem.model.workload)
    by_visit = [stations.station, stations.load.T, stations.moment.T]
    first_visit, end = np.searchsorted(stations.part, [part, part + 1])
    own_numbers = tuple(array[part].tobytes() for array in by_type)
    visit_numbers = tuple(array[first_visit:end].tobytes() for array in by_visit)
    streams = np.flatnonzero(structure.features.stream_type == part)
    stream_numbers = tuple(array[streams].tobytes() for array in by_stream)
    routing = _routing(structure.problem.network, part)
    lot_costs = structure.lot_costs.signature(part) if structure.lot_costs else None
    sizes = structure.problem.variables.choices(part)
    return own_numbers, visit_numbers, stream_numbers, routing, lot_costs, sizes


def _routing(network: Network, part: int) -> Hashable:
    """Under scrap or branches, a type's stops and the steps between them. Its cohorts and `good_` sums follow."""
    if not (network.has_scrap or network.has_branches):
        return None
    visits = network.visits
    steps = network.steps
    first = visits.first[part]
    route = slice(first, visits.last[part] + 1)
    own_steps = slice(*np.searchsorted(steps.from_visit, [route.start, route.stop]))
    arrays = [values[route] for values in (visits.pool, visits.scrap, visits.time, visits.setup, visits.load_time)]
    arrays += [steps.from_visit[own_steps] - first, steps.to_visit[own_steps] - first, steps.share[own_steps]]
    arrays.append(network.moves.fleet[network.moves.part == part])
    return tuple(array.tobytes() for array in arrays)


def _counted_by_caps(workload: Workload) -> list[Floats]:
    """Arrays with a row for each type, from which its part in every cap follows, given its lot's and its routing's."""
    network = workload.network
    arrays = [network.parts.max_lead_time, workload.demand, workload.visit_counts]
    arrays += [workload.part_time, workload.part_setup_time, workload.part_load_time]
    arrays += [workload.batch_moment, workload.setup_moment]
    for fleet in workload.fleets:
        arrays += [fleet.pickups, fleet.riding_time]
    return arrays
