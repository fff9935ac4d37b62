"""Score every distinct plan once, in chunks of constant size."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tbsmip.arguments import whole_number
from tbsmip.arrays import Bools, Floats
from tbsmip.errors import InputError
from tbsmip.formulations.linear_problems import stated_objective
from tbsmip.formulations.problem import Problem
from tbsmip.solvers.grid import count_plans, grids
from tbsmip.solvers.heuristics.scoring import chunk_rows
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import store
from tbsmip.solvers.sieve import Sieve, can_sift

# Below this, setting up the sieve takes longer than it saves.
_FEWEST_SIFTED = 10_000
# Far above the rounding by which the sieve's costs can differ from the model's.
_SIEVE_MARGIN = 1e-7


@dataclass(frozen=True)
class Enumeration:
    """Proves the optimum of any formulation.

    Attributes:
        limit: The most plans that it accepts, unless the search has a time limit or a budget of evaluations.
    """

    name = "enumeration"

    limit: int = 1_000_000_000

    def __post_init__(self) -> None:
        store(self, limit=whole_number("limit", self.limit))

    def __call__(self, search: Search) -> None:
        plans = count_plans(search.formulation)
        if plans > self.limit and min(search.seconds_left, search.evaluations_left) == math.inf:
            raise InputError(
                f"enumeration would score {_spelled(plans)} candidates, over its limit of {_spelled(self.limit)}; use "
                "the exact solver (p1 to p3, classic model) or the genetic one, or narrow min_batch and max_batch"
            )
        sifts = _FEWEST_SIFTED <= plans <= search.evaluations_left and can_sift(search.formulation)
        done = 0
        for scored in _sift(search) if sifts else _score_all(search):
            done += scored
            search.report(done / plans)
            if done < plans and search.stopped:
                return
        search.bound, search.proven = search.objective, True


def _score_all(search: Search) -> Iterator[int]:
    """Score chunk after chunk, and tell the size of each."""
    for grid in grids(search.formulation):
        for chunk in grid.chunks(chunk_rows(search)) if grid.count else ():
            search.score(chunk)
            yield len(chunk)


def _sift(search: Search) -> Iterator[int]:
    """As `_score_all`, but the model itself scores only the plans that the sieve finds cheap enough for the top."""
    problem, objective = search.formulation, stated_objective(search.formulation)
    assert isinstance(problem, Problem)
    assert objective is not None
    (grid,) = grids(problem)
    for block in Sieve(problem, objective).blocks(grid):
        costs, counted = block.costs.ravel(), search.evaluations + block.costs.size
        cells = np.flatnonzero(_may_enter(search, costs))
        cells, count = cells[np.argsort(costs[cells], kind="stable")], search.top
        while len(cells):
            search.score(block.rows(cells[:count]))
            cells, count = cells[count:], chunk_rows(search)
            cells = cells[_may_enter(search, costs[cells])]
        search.evaluations = counted
        yield costs.size


def _may_enter(search: Search, costs: Floats) -> Bools:
    return costs <= min(search.cutoff + _SIEVE_MARGIN * abs(search.cutoff), sys.float_info.max)


def _spelled(plans: int) -> str:
    return f"{plans:,}" if plans < 10**15 else f"{Decimal(plans):.1e}"
