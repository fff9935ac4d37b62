"""Which moves to try, given their estimated gains.

A *move* gives one part type another option. A *choice* is a row with the index of an option for each type, or `STAY`.
The arguments `gain` and `sensitivity` are those of `ReducedCosts`, as options by part types.
"""

import numpy as np

from tbsmip.arrays import Floats, Ints

# In a choice: no move.
STAY = -1

# The cautious bulk moves change so many different numbers of types, up to half of those that gain.
_COUNTS = 9
# The bolder ones allow for these shares of the last error in the prices.
_ERROR_SHARES = np.array([0.8, 0.6, 0.4, 0.25, 0.1, 0.0])
# An error is taken this share below a type's break-even error, so that rounding does not decide whether it moves.
_JUST_BELOW = 1 - 1e-9
# A move is worth scoring if it would gain with prices that are so much in its favour. This is drawn for each type.
_FAVOURABLE_ERROR = (0.02, 0.2)
# Where more moves are wanted than there are types, one type may have this many times its share of them.
_MOST_SHARES_OF_A_TYPE = 3


def bulk_moves(gain: Floats, sensitivity: Floats) -> tuple[Ints, Floats]:
    """Choices for a line search, from a move of one type to a move of every type that gains.

    The prices change as the types move, and the more so the more of them move. So each choice assumes some relative
    error e in the prices, and gives each type the option of greatest gain - e x sensitivity, if that is positive.

    Returns:
        The choices, with e falling to 0; and the step length of each, which is the sum of its moves' sensitivities.
    """
    types = gain.shape[1]
    break_even = (gain / sensitivity).max(axis=0)  # The error at which a type's last move ceases to gain.
    gainers = np.flatnonzero(break_even > 0)
    break_even = break_even[gainers]
    gain = gain[:, gainers]
    sensitivity = sensitivity[:, gainers]
    each_gainer = np.arange(len(gainers))

    errors = _falling_errors(break_even)
    choices = np.full((len(errors), types), STAY)
    lengths = np.empty(len(errors))
    for row, error in enumerate(errors):
        sure_gain = gain - error * sensitivity
        best = sure_gain.argmax(axis=0)
        moves = break_even > error
        choices[row, gainers] = np.where(moves, best, STAY)
        lengths[row] = sensitivity[best, each_gainer] @ moves
    return choices, lengths


def _falling_errors(break_even: Floats) -> Floats:
    """The errors that let one type move, a few, and so on up to half of them; and then smaller ones."""
    if not len(break_even):
        return break_even
    largest_first = np.sort(break_even)[::-1]
    half = (len(break_even) + 1) // 2
    counts = geometric_counts(half, _COUNTS)
    cautious = largest_first[counts - 1] * _JUST_BELOW
    bold = cautious[-1] * _ERROR_SHARES
    return np.append(cautious, bold)


def geometric_counts(most: int, stages: int) -> Ints:
    """Up to `stages` different whole numbers, which rise geometrically from 1 to `most`."""
    counts = np.geomspace(1, most, stages).round()
    return np.unique(counts).astype(np.int64)


def promising_moves(gain: Floats, sensitivity: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Up to `count` choices of one move each: those that may gain most, and then those that come nearest to a gain."""
    types = gain.shape[1]
    error = rng.uniform(*_FAVOURABLE_ERROR, types)
    hoped_gain = gain + error * sensitivity
    relative_gain = hoped_gain / sensitivity
    promise = np.where(hoped_gain > 0, hoped_gain, relative_gain)

    # Each type's best few options make a shortlist, and the best cells of that are taken.
    most_of_a_type = 1 + _MOST_SHARES_OF_A_TYPE * count // types
    shortlist = _largest(promise, most_of_a_type)
    listed_promise = np.take_along_axis(promise, shortlist, axis=0).ravel()
    cells = _largest(listed_promise, count)
    is_move = listed_promise[cells] > -np.inf
    cells = cells[is_move]

    rows = np.arange(len(cells))
    owners = cells % types
    choices = np.full((len(cells), types), STAY)
    choices[rows, owners] = shortlist.flat[cells]
    return choices


def _largest(values: Floats, count: int) -> Ints:
    """The places of the largest values along the first axis, in falling order."""
    return np.argsort(-values, axis=0, kind="stable")[:count]
