"""Turns points of a mesh into candidates, and has the search score them by the true model."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS, LOTS
from tbsmip.formulations.structure import Structure
from tbsmip.solvers.exact.box import Box
from tbsmip.solvers.exact.mesh import Mesh
from tbsmip.solvers.exact.prices import Response
from tbsmip.solvers.exact.region import Region
from tbsmip.solvers.exact.shortlist import cheapest_choices
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.scoring import Point
from tbsmip.solvers.search import Search

# Scoring this many batch sizes takes about as long as bounding a box.
_SIZES_A_SHORTLIST = 60_000
SHORTEST_LIST, LONGEST_LIST = 50, 2_000
_DRAWS = 6


class SearchStopped(Exception):
    """The search is out of time or evaluations, or its callback has had enough."""


class Candidates:
    def __init__(self, structure: Structure, search: Search) -> None:
        self._structure, self._search = structure, search
        self._length = min(max(_SIZES_A_SHORTLIST // len(structure.problem.plant.parts), SHORTEST_LIST), LONGEST_LIST)
        # The draws only suggest candidates. They are the same for every seed, so that a proof's answer is too.
        self._rng = np.random.default_rng(0)
        self._held: list[Ints] | None = None
        self._polished = math.inf

    @property
    def cutoff(self) -> float:
        return self._search.cutoff

    @property
    def list_length(self) -> int:
        """Enough to fill the top, and short enough to leave most of any budget of evaluations for later."""
        search = self._search
        return int(max(1, min(max(self._length, search.top - len(search.best)), search.evaluations_left / 4)))

    def pause(self) -> None:
        """Long work calls this every few milliseconds."""
        if self._search.stopped:
            raise SearchStopped

    @contextlib.contextmanager
    def together(self) -> Iterator[None]:
        """Score what is offered meanwhile in one call at the end, as each call costs more than a few rows do."""
        held = self._held = []
        try:
            yield
        finally:
            self._held = None
            if held:
                self._search.score(np.vstack(held))

    def offer(self, box: Box, mesh: Mesh, points: Ints) -> None:
        """Score rows of one point for each type, with the box's largest fleet."""
        points = np.atleast_2d(points)
        self._score(mesh.value[points], mesh.lot[points], box.most)

    def offer_roundings(self, region: Region, plain: Response, response: Response) -> None:
        """The options nearest to the centre, the cheapest at the prices, and some drawn from the blends."""
        mesh, rates = region.mesh, [LOADS, LOTS] if region.structure.has_lots else [LOADS]
        distance = np.abs(region.change[rates] / mesh.spread(region.at.centre[rates])).sum(axis=0)
        draws = self._rng.random((_DRAWS, len(mesh.counts))) + np.arange(len(mesh.counts))
        drawn = np.clip(np.searchsorted(np.cumsum(response.shares), draws), mesh.starts, mesh.starts + mesh.counts - 1)
        self.offer(region.box, mesh, np.vstack([mesh.cheapest(distance), mesh.cheapest(plain.reduced), drawn]))

    def offer_cheapest(self, box: Box, mesh: Mesh, reduced: Floats, room: float) -> float:
        """Score the choices whose reduced costs sum to the least, up to `room`. Return a sum that all others reach."""
        points, left_out = cheapest_choices(reduced, mesh.counts, room, self.list_length)
        self.offer(box, mesh, points)
        return left_out

    def offer_all(self, box: Box, mesh: Mesh) -> None:
        """Score every candidate of a mesh that has no spans, with every fleet of the box."""
        free, fleets = np.flatnonzero(mesh.counts > 1), box.most - box.fewest + 1
        shape, length = (fleets, *mesh.counts[free].tolist()), self.list_length
        for first in range(0, math.prod(shape), length):
            fleet, *places = np.unravel_index(np.arange(first, min(first + length, math.prod(shape))), shape)
            points = np.tile(mesh.starts, (len(fleet), 1))
            points[:, free] += np.array(places, dtype=np.int64).reshape(len(free), len(fleet)).T
            self._score(mesh.value[points], mesh.lot[points], box.fewest + fleet)
            self.pause()

    def polish(self) -> None:
        """Descend from the best candidate. The bounds offer no option from within a span, and may miss the optimum."""
        search = self._search
        if search.incumbent is not None and search.objective < self._polished:
            descend(search, Point(search.incumbent, 0.0, search.objective))
            self._polished = search.objective

    def _score(self, values: Ints, lots: Ints, devices: Ints | int) -> None:
        if self._structure.shares_size:
            values = np.sort(values, axis=1)[:, values.shape[1] // 2 :]
        rows = self._structure.candidates(values, lots, devices)
        if self._held is not None:
            self._held.append(rows)
            return
        step = max(1, 10 * _SIZES_A_SHORTLIST // lots.shape[1])
        for first in range(0, len(rows), step):
            if first:
                self.pause()
            self._search.score(rows[first : first + step])
