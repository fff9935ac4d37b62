"""Which of a `Forecast`'s moves to try. A *choice* is a row with the index of an option for each part type."""

import numpy as np

from tbsmip.arrays import Floats, Ints

# In a choice: no move.
STAY = -1

# The cautious choices of a ladder move so many different numbers of types, up to half of those that gain.
_COUNTS = 9
# The bolder ones allow for these shares of the last error in the prices.
_ERROR_SHARES = np.array([0.8, 0.6, 0.4, 0.25, 0.1, 0.0])
# An error is taken this share below a type's safety, so that rounding does not decide whether the type moves.
_JUST_BELOW = 1 - 1e-9
# A move is worth measuring if it would gain with prices that are so much in its favour. This is drawn for each type.
_DOUBT = (0.02, 0.2)
# Where there are more nominees than types, one type may have this many times its share of them.
_MOST_SHARES_OF_A_TYPE = 3


def ladder(gain: Floats, exposure: Floats) -> tuple[Ints, Floats]:
    """Choices that are ever bolder, and the length of each, which is the sum of its moves' exposures.

    In each, a type makes the move that gains most if the prices are off against it by some error. Its *safety* is the
    largest error at which any move still gains.
    """
    safety = (gain / exposure).max(axis=0)
    gainers = np.flatnonzero(safety > 0)
    errors = _falling_errors(safety[gainers])
    gain = gain[:, gainers]
    exposure = exposure[:, gainers]
    each_gainer = np.arange(len(gainers))

    choices = np.full((len(errors), len(safety)), STAY)
    lengths = np.empty(len(errors))
    for row, error in enumerate(errors):
        best = (gain - error * exposure).argmax(axis=0)
        moves = safety[gainers] > error
        choices[row, gainers] = np.where(moves, best, STAY)
        lengths[row] = exposure[best, each_gainer] @ moves
    return choices, lengths


def _falling_errors(safety: Floats) -> Floats:
    """The errors that let one type move, a few, and so on up to half of them; and then smaller ones."""
    if not len(safety):
        return safety
    safest_first = np.sort(safety)[::-1]
    counts = np.geomspace(1, (len(safety) + 1) // 2, _COUNTS).round().astype(np.int64)
    cautious = safest_first[np.unique(counts) - 1] * _JUST_BELOW
    return np.append(cautious, cautious[-1] * _ERROR_SHARES)


def nominees(gain: Floats, exposure: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Up to `count` choices of one move each: those that may gain most, and then those that come nearest to a gain."""
    types = gain.shape[1]
    hoped_gain = gain + rng.uniform(*_DOUBT, types) * exposure
    promise = np.where(hoped_gain > 0, hoped_gain, hoped_gain / exposure)

    most_of_a_type = 1 + _MOST_SHARES_OF_A_TYPE * count // types
    shortlist = np.argsort(-promise, axis=0, kind="stable")[:most_of_a_type]
    their_promise = np.take_along_axis(promise, shortlist, axis=0).ravel()
    places = np.argsort(-their_promise, kind="stable")[:count]
    places = places[their_promise[places] > -np.inf]

    choices = np.full((len(places), types), STAY)
    choices[np.arange(len(places)), places % types] = shortlist.ravel()[places]
    return choices
