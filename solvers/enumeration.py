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
from tbsmip.formulations.structure import require_structure
from tbsmip.solvers.grid import count_plans, grids
from tbsmip.solvers.heuristics.scoring import chunk_rows
from tbsmip.solvers.search import Search
from tbsmip.solvers.setting_checks import store
from tbsmip.solvers.sieve import Block, Sieve, can_sift

# Below this, setting up the sieve takes longer than it saves.
_FEWEST_SIFTED = 10_000
# Far above the rounding by which the sieve's costs can differ from the model's.
_SIEVE_MARGIN = 1e-7
# A message gives a larger count with an exponent, as its digits would be too many to read.
_MOST_WRITTEN_OUT = 10**15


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
        is_unlimited = min(search.seconds_left, search.evaluations_left) == math.inf
        if plans > self.limit and is_unlimited:
            raise InputError(
                f"enumeration would score {_spelled(plans)} candidates, over its limit of {_spelled(self.limit)}; use "
                "the exact solver (p1 to p3, classic model) or the genetic one, or narrow min_batch and max_batch"
            )
        sifts = _FEWEST_SIFTED <= plans <= search.evaluations_left and can_sift(search.formulation)
        chunk_sizes = _sift(search) if sifts else _score_all(search)
        done = 0
        for scored in chunk_sizes:
            done += scored
            search.report(done / plans)
            if done < plans and search.stopped:
                return
        search.bound = search.objective
        search.proven = True


def _score_all(search: Search) -> Iterator[int]:
    """Score chunk after chunk, and yield the number of plans in each."""
    for grid in grids(search.formulation):
        if not grid.count:
            continue
        for chunk in grid.chunks(chunk_rows(search)):
            search.score(chunk)
            yield len(chunk)


def _sift(search: Search) -> Iterator[int]:
    """As `_score_all`, but the model itself scores only the plans that the sieve finds cheap enough for the top."""
    problem, _ = require_structure(search.formulation, "enumeration")
    (grid,) = grids(problem)
    for block in Sieve(problem).blocks(grid):
        evaluations_before = search.evaluations
        _score_cheapest(search, block)
        # Each plan counts once, whether the model has scored it or only the sieve has.
        search.evaluations = evaluations_before + block.costs.size
        yield block.costs.size


def _score_cheapest(search: Search, block: Block) -> None:
    """Score a block's plans from the cheapest up, for as long as they may enter the top."""
    costs = block.costs.ravel()
    cells = np.flatnonzero(_may_enter(search, costs))
    cheapest_first = np.argsort(costs[cells], kind="stable")
    cells = cells[cheapest_first]
    count = search.top  # If the first few fill the top, they rule out nearly all the rest.
    while len(cells):
        search.score(block.rows(cells[:count]))
        rest = cells[count:]
        cells = rest[_may_enter(search, costs[rest])]
        count = chunk_rows(search)


def _may_enter(search: Search, costs: Floats) -> Bools:
    """Which of the sieve's costs are finite, and not clearly above the search's cutoff."""
    cutoff = search.cutoff
    with_margin = cutoff + _SIEVE_MARGIN * abs(cutoff)
    return costs <= min(with_margin, sys.float_info.max)


def _spelled(plans: int) -> str:
    return f"{plans:,}" if plans < _MOST_WRITTEN_OUT else f"{Decimal(plans):.1e}"
