"""Improve a candidate by steps of one part type, or of the fleet, for as long as that pays."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.solvers.heuristics.neighbourhood import Steps, steps
from tbsmip.solvers.heuristics.scoring import Moves, Point, best_of, grade_moves
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.search import Search

# The types share the queues, so steps that are judged against one centre overshoot when they are made together. A
# block is few enough types to keep that small, and enough to fill a call to the model.
_BLOCK = 64
# With so few, a sweep loses more time in its many calls than it saves in rows.
_MOST_BLOCKS_AT_ONCE = 2
_COMBINATIONS = 11
_FACTORS = 1 + np.outer([-0.5, 1], np.geomspace(0.005, 1, 12)).ravel()


def descend(search: Search, point: Point, held: int | None = None) -> Point:
    """Step until no step pays, leaving the variable that is `held` as it is. It repairs an infeasible point."""
    space = Space(search)
    blocks = -(-len(space.owners) // _BLOCK)
    while blocks and not search.stopped:
        before = point
        if blocks <= _MOST_BLOCKS_AT_ONCE:
            moves = steps(space, point.candidate, held=held)
            point = best_combination(search, point, moves, *grade_moves(search, point.candidate, moves))
        else:
            point = _sweep(search, space, _rescaled(search, space, point, held), blocks, held)
        if not point.beats(before):
            break
    return point


def _rescaled(search: Search, space: Space, point: Point, held: int | None) -> Point:
    """Get the level of all sizes right first, or the first block would make up for it alone."""
    rows = space.scaled(point.candidate, _FACTORS)
    if held is not None:
        kept = [held, space.partner[held]]
        rows[:, kept] = point.candidate[kept]
    reached = best_of(search, rows)
    return reached if reached.beats(point) else point


def _sweep(search: Search, space: Space, point: Point, blocks: int, held: int | None) -> Point:
    """Improve one block after another. A block takes types from all over the list, as neighbours are often alike."""
    moves = steps(space, point.candidate, held=held)
    block_of = moves.owners % blocks
    for block in range(blocks):
        if search.stopped:
            break
        own = np.flatnonzero(block_of == block)
        point = best_combination(search, point, moves[own], *_grade_while_it_pays(search, point, moves, own))
    return point


def _grade_while_it_pays(search: Search, point: Point, moves: Steps, own: Ints) -> tuple[Floats, Floats]:
    """Grade the shortest of the `own` steps, and double each for as long as that pays. The rest count as the worst."""
    violation, cost = np.full((2, len(own)), np.inf)
    lengths, direction = moves.length[own], np.unique(moves.direction[own], return_inverse=True)[1]
    last_violation, last_cost = np.full((2, len(own)), [[point.violation], [point.cost]])
    pays = np.ones(len(own), dtype=bool)
    for length in np.unique(lengths):
        tried = np.flatnonzero((lengths >= length) & pays[direction])
        is_few = len(tried) <= _BLOCK  # Then a call to the model costs more than its rows do.
        if not is_few:
            tried = tried[lengths[tried] == length]
        if len(tried):
            violation[tried], cost[tried] = grade_moves(search, point.candidate, moves[own[tried]])
        if is_few:
            break
        going = direction[tried]
        pays[going] = (violation[tried] < last_violation[going]) | (cost[tried] < last_cost[going])
        last_violation[going], last_cost[going] = violation[tried], cost[tried]
    return violation, cost


def best_combination(search: Search, point: Point, moves: Moves, violation: Floats, cost: Floats) -> Point:
    """Of each owner's best step, try the best alone, the best few together, and so on up to all that pay."""
    order = np.lexsort((cost, violation))
    order = moves.first_of_each_owner(order[point.is_beaten_by(violation, cost)[order]])
    if not len(order):
        return point
    chosen = moves[order]
    alone = Point(chosen[:1].all_from(point.candidate), float(violation[order[0]]), float(cost[order[0]]))
    if len(chosen) == 1 or search.stopped:
        return alone
    counts = sorted({round(len(chosen) ** (rank / _COMBINATIONS)) for rank in range(_COMBINATIONS + 1)} - {1})
    together = best_of(search, chosen.firsts_from(point.candidate, counts))
    return together if together.beats(alone) else alone
