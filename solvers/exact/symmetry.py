"""Part types that the cost cannot tell apart. Only their rising orders of size need searching."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.search import Search


class SymmetryClasses:
    """Within a class, two types can swap their options and leave the cost and the limits as they are."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        alike = defaultdict(list)
        for part in _repeated(structure.streams.loaded_time[: len(structure.lower)]):
            alike[_signature(structure, part)].append(part)
        self._classes = [np.array(members) for members in alike.values() if len(members) > 1]
        if structure.shares_size:
            self._classes = []

    def ordered(self, box: Box) -> Box:
        """The least box that holds this one's candidates in which the sizes within a class never fall.

        With a common batch, they are those in which all sizes are the same.
        """
        if self._structure.shares_size:
            return _with_one_range(box)
        if not self._classes:
            return box
        lower, upper = (ends.copy() for ends in box.value_range)
        for members in self._classes:
            lower[members] = np.maximum.accumulate(lower[members])
            upper[members] = np.minimum.accumulate(upper[members][::-1])[::-1]
        return box.with_values(lower, upper)

    def middle_member(self, box: Box, part: int) -> int:
        """A split at the middle one of equally open members settles half of them."""
        lower, upper = box.value_range
        for members in self._classes:
            if part in members:
                alike = members[(lower[members] == lower[part]) & (upper[members] == upper[part])]
                return int(alike[len(alike) // 2])
        return part

    def offer_other_orders(self, search: Search) -> None:
        """Every order of a good answer is as good, and belongs among the best."""
        done: set[tuple[int, ...]] = set()
        while search.top > 1 and self._classes:
            pending = [row for cost, row in search.best if row not in done and cost < search.cutoff - 1e-12 * abs(cost)]
            if not pending:
                return
            done.add(pending[0])
            if swaps := list(itertools.islice(self._swaps(np.array(pending[0])), search.top)):
                search.score(swaps)

    def _swaps(self, candidate: Ints) -> Iterator[Ints]:
        options, devices = self._structure.choice(candidate)
        for members in self._classes:
            for first in members:
                for second in members[options.value[members] > options.value[first]]:
                    order = np.arange(len(options.value))
                    order[[first, second]] = second, first
                    yield self._structure.candidates(options.value[None, order], options.lot[None, order], devices)[0]


def _with_one_range(box: Box) -> Box:
    while not box.is_empty and np.ptp(box.value_range, axis=1).any():
        lower, upper = box.value_range
        box = box.with_values(np.full_like(lower, lower.max()), np.full_like(upper, upper.min()))
    return box


def _repeated(values: Floats) -> list[int]:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.flatnonzero(counts[which] > 1).tolist()


def _signature(structure: Structure, part: int) -> Hashable:
    """All that the structure knows of a type."""
    streams, stations = structure.streams, structure.stations
    visits = slice(*np.searchsorted(stations.part, [part, part + 1]))
    by_type: list[np.ndarray] = [structure.lower, structure.upper, structure.least_lot, structure.most_lot]
    by_type += [structure.is_lot_chosen, structure.feature_cost.T, structure.mix_cost, *vars(streams).values()]
    by_visit = [stations.station, stations.load.T, stations.moment.T]
    numbers = [array[part].tobytes() for array in by_type] + [array[visits].tobytes() for array in by_visit]
    stays = structure.lot_costs.signature(part) if structure.lot_costs else None
    return *numbers, stays, structure.problem.variables.choices(0 if structure.shares_size else part)
