"""Improve a candidate by steps of one part type, or of one fleet, for as long as that pays."""

import math

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.solvers.heuristics.neighbourhood import LocalMoves, Steps, steps
from tbsmip.solvers.heuristics.scoring import Grades, Point, best_of, grade_moves
from tbsmip.solvers.heuristics.space import NO_VARIABLES, Space
from tbsmip.solvers.search import Search

# The types share the queues, so steps that are judged against one centre overshoot when they are made together. A
# block is few enough types to keep that small, and enough to fill a call to the model.
_BLOCK = 64
# With so few blocks, a sweep loses more time in its many calls than it saves in rows.
_MOST_BLOCKS_AT_ONCE = 2
# The numbers of steps that are tried together rise geometrically, in so many stages. Each stage is one evaluation.
_COMBINATIONS = 11
# Before a sweep, all sizes are shrunk by 0.25% to 50%, and grown by 0.5% to 100%.
_GROWTHS = np.geomspace(0.005, 1, 12)
_SCALE_FACTORS = np.concatenate([1 - _GROWTHS / 2, 1 + _GROWTHS])


def descend(search: Search, point: Point, held: Ints = NO_VARIABLES) -> Point:
    """Step until no step pays. An infeasible point steps toward feasibility first.

    Args:
        search: What scores the steps.
        point: Where the descent starts.
        held: The variables that stay as they are. A size holds its chosen lot too.
    """
    space = Space(search)
    blocks = math.ceil(len(space.owners) / _BLOCK)
    while blocks and not search.stopped:
        before = point
        if blocks <= _MOST_BLOCKS_AT_ONCE:
            moves = steps(space, point.candidate, held=held)
            grades = grade_moves(search, point.candidate, moves)
            point = best_combination(search, point, moves, grades)
        else:
            point = _rescaled(search, space, point, held)
            point = _sweep(search, space, point, blocks, held)
        if not point.beats(before):
            break
    return point


def best_combination(search: Search, point: Point, moves: LocalMoves, grades: Grades) -> Point:
    """Take each owner's best move, and try the best alone, the best few together, and so on up to all that pay.

    Args:
        search: What scores the combinations.
        point: Where the moves start. It is returned if none of them pays.
        moves: The moves to choose from.
        grades: The grade of each move when it is made alone.
    """
    ranking = grades.ranking()
    pays = point.is_beaten_by(grades.violation, grades.cost)
    ranking = moves.first_of_each_owner(ranking[pays[ranking]])
    if not len(ranking):
        return point
    chosen = moves[ranking]
    after_best = chosen[:1].all_from(point.candidate)
    alone = grades.point(ranking[0], after_best)
    if len(chosen) == 1 or search.stopped:
        return alone
    combinations = chosen.firsts_from(point.candidate, _geometric_counts(len(chosen)))
    together = best_of(search, combinations)
    return together if together.beats(alone) else alone


def _geometric_counts(most: int) -> list[int]:
    """Whole numbers above 1 that rise geometrically to `most`."""
    stages = range(_COMBINATIONS + 1)
    counts = {round(most ** (stage / _COMBINATIONS)) for stage in stages}
    return sorted(counts - {1})


def _rescaled(search: Search, space: Space, point: Point, held: Ints) -> Point:
    """Get the level of all sizes right first, or the first block would make up for it alone."""
    rows = space.scaled(point.candidate, _SCALE_FACTORS)
    kept = np.append(held, space.partner[held])
    rows[:, kept] = point.candidate[kept]
    reached = best_of(search, rows)
    return reached if reached.beats(point) else point


def _sweep(search: Search, space: Space, point: Point, blocks: int, held: Ints) -> Point:
    """Improve one block after another. A block takes types from all over the list, as neighbours are often alike."""
    moves = steps(space, point.candidate, held=held)
    block_of = moves.owners % blocks
    for block in range(blocks):
        if search.stopped:
            break
        own = np.flatnonzero(block_of == block)
        grades = _grade_while_it_pays(search, point, moves, own)
        point = best_combination(search, point, moves[own], grades)
    return point


def _grade_while_it_pays(search: Search, point: Point, moves: Steps, own: Ints) -> Grades:
    """Grade the shortest of the `own` steps, and double each for as long as that pays. The rest get the worst grade."""
    count = len(own)
    own_moves = moves[own]
    lengths = moves.length[own]
    _, direction = np.unique(moves.direction[own], return_inverse=True)
    grades = Grades.worst(count)
    # By direction: the grade of its longest step so far, and whether that step was better than the one before.
    last = Grades(np.full(count, point.violation), np.full(count, point.cost))
    pays = np.ones(count, dtype=bool)

    for length in np.unique(lengths):
        remaining = np.flatnonzero((lengths >= length) & pays[direction])
        is_few = len(remaining) <= _BLOCK  # Then a call to the model costs more than its rows do.
        tried = remaining if is_few else remaining[lengths[remaining] == length]
        found = grade_moves(search, point.candidate, own_moves[tried])
        grades.put(tried, found)
        if is_few:
            break
        going = direction[tried]
        is_less_infeasible = found.violation < last.violation[going]
        is_cheaper = found.cost < last.cost[going]
        pays[going] = is_less_infeasible | is_cheaper
        last.put(going, found)
    return grades
