"""Part types that the cost cannot tell apart. Only their rising orders need searching (step 10)."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.search import Search


class SymmetryClasses:
    def __init__(self, structure: Structure) -> None:
        setups = structure.setups
        coefficients = [
            *(structure.lower, structure.upper, structure.batch_cost, structure.mix_cost, structure.loaded_moment),
            *(structure.pickups, structure.loaded_time_from, structure.empty_time, structure.empty_moment),
            *(setups.load, setups.moment, setups.batch_moment),
        ]
        alike = defaultdict(list)
        for variable in np.flatnonzero(_repeated(structure.loaded_time)):
            alike[b"".join(each[variable].tobytes() for each in coefficients)].append(variable)
        self._classes = [np.array(members) for members in alike.values() if len(members) > 1]

    def ordered(self, box: Box) -> Box:
        """The least box that holds this one's candidates in which the sizes within a class never fall."""
        if not self._classes:
            return box
        lower, upper = box.lower.copy(), box.upper.copy()
        for members in self._classes:
            lower[members] = np.maximum.accumulate(lower[members])
            upper[members] = np.minimum.accumulate(upper[members][::-1])[::-1]
        return replace(box, lower=lower, upper=upper)

    def middle_member(self, box: Box, variable: int) -> int:
        """A split at the middle one of equally open members settles half of them."""
        for members in self._classes:
            if variable in members:
                alike = members[
                    (box.lower[members] == box.lower[variable]) & (box.upper[members] == box.upper[variable])
                ]
                return int(alike[len(alike) // 2])
        return variable

    def offer_other_orders(self, search: Search) -> None:
        """Every order of a good answer is as good, and belongs among the best."""
        done: set[tuple[int, ...]] = set()
        while search.top > 1 and self._classes:
            pending = [each for cost, each in search.best if each not in done and cost < search.cutoff * (1 - 1e-12)]
            if not pending:
                return
            done.add(pending[0])
            if swaps := list(itertools.islice(self._swaps(np.array(pending[0])), search.top)):
                search.score(swaps)

    def _swaps(self, candidate: Ints) -> Iterator[Ints]:
        for members in self._classes:
            for first in members:
                for second in members[candidate[members] > candidate[first]]:
                    swapped = candidate.copy()
                    swapped[[first, second]] = candidate[[second, first]]
                    yield swapped


def _repeated(values: np.ndarray) -> np.ndarray:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[which] > 1
