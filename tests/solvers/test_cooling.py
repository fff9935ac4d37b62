"""Annealing's temperature over its run, as the candidates that it scores show it."""

import numpy as np
import pytest

import tbsmip
from support.plants import line
from support.solving import Bowl
from tbsmip.solvers import Annealing

VARIABLES, STEPS = 20, 6_000


def excess_by_third(**settings):
    """How far the candidates lie above a bowl's floor, on average, in each third of the run."""
    bowl = Bowl([5] * VARIABLES, [0] * VARIABLES, [10] * VARIABLES, floor=200.0)
    tbsmip.solve(line(), bowl, solver=Annealing(steps=STEPS, **settings))
    excess = ((np.vstack(bowl.calls) - bowl.best) ** 2).sum(axis=1)
    return [third.mean() for third in np.array_split(excess, 3)]


def test_the_chain_wanders_at_first_and_lies_at_the_bottom_at_the_end():
    early, middle, late = excess_by_third(temperature=1.0, cooling=1e-3)
    # The temperature falls from 200 / 20 = 10 by a factor of 10 in each third. At a temperature T, a Metropolis chain
    # lies about T / 2 above the floor for each variable: at least 10 in all during the first third. In the last it is
    # frozen, and a candidate is one step from the bottom, which costs under 5 on average.
    assert early > 10 > 5 > late
    assert early > middle > late


def test_without_cooling_the_chain_wanders_as_far_at_the_end():
    _, middle, late = excess_by_third(temperature=1.0, cooling=1.0)
    assert late == pytest.approx(middle, rel=0.3)
    assert late > 50  # T / 2 for each variable is 100, less what the bounds cut off.
