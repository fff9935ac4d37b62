"""Random search and simulated annealing."""

import itertools

import numpy as np
import pytest

import tbsmip
from support.plants import line
from support.small_shops import small_shop
from support.solving import Bowl
from tbsmip.solvers import Annealing, RandomSearch

BASELINES = ["random", "annealing"]


def test_random_search_draws_each_candidate_alike():
    bowl = Bowl([0, 0], [1, -2], [3, 1])
    tbsmip.solve(line(), bowl, solver=RandomSearch(samples=12_000))
    candidates, counts = np.unique(np.vstack(bowl.calls), axis=0, return_counts=True)
    assert candidates.tolist() == [list(pair) for pair in itertools.product(range(1, 4), range(-2, 2))]
    assert counts.sum() == 12_000
    assert counts == pytest.approx(1_000, rel=0.1)


class TwoDips(Bowl):
    """A shallow dip at 2, a ridge that no step jumps, and a deep dip at 18."""

    def score(self, candidates):
        cost = np.interp(candidates[:, 0], [0, 2, 10, 18, 20], [11, 10, 12, 8, 9])
        self.calls.append(candidates.copy())
        is_barred = (candidates[:, 0] != 2) & (len(self.calls) <= 2)  # So the chain begins at the warm start.
        return cost + 99 * is_barred, np.zeros(len(cost))


@pytest.mark.parametrize(("temperature", "reached"), [(0, 2), (1, 18)])
def test_annealing_climbs_out_of_a_dip_only_when_it_is_warm(temperature, reached):
    solver = Annealing(steps=1_000, temperature=temperature, cooling=0.01)
    assert tbsmip.solve(line(), TwoDips([0], [0], [20]), solver=solver, start=2).batches == (reached,)


def test_annealing_settles_as_it_cools():
    bowl = Bowl([40, 7, 90, 22], [1] * 4, [100] * 4)
    assert tbsmip.solve(line(), bowl, solver="annealing", evaluations=2_000).batches == (40, 7, 90, 22)


@pytest.mark.parametrize("solver", [*BASELINES, "genetic-alone"])
@pytest.mark.parametrize("seed", [1, 2])
def test_answers_with_lots_and_sizes_are_allowed_plans_at_their_true_cost(solver, seed):
    plant = small_shop(seed, kinds=("chosen lot", "given lot", "sizes"))
    result = tbsmip.solve(plant, "p3", solver=solver, evaluations=200)
    every = tbsmip.solve(plant, "p3", solver="enumeration", top=100_000).top
    costs = {(answer.batches, answer.lots, answer.devices): answer.objective for answer in every}
    assert result.objective == pytest.approx(costs[result.batches, result.lots, result.devices])
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("solver", BASELINES)
def test_a_seed_fixes_the_run(solver):
    def scored(seed):
        bowl = Bowl([3] * 4, [1] * 4, [10] * 4)
        tbsmip.solve(line(), bowl, solver=solver, seed=seed, evaluations=200, time_limit=60)
        return np.vstack(bowl.calls).tolist()

    assert scored(1) == scored(1) != scored(2)


@pytest.mark.parametrize(
    ("solver", "setting", "complaint"),
    [
        ("random", "samples=0", "samples: found 0"),
        ("random", "sampling=lg", 'did you mean "log"'),
        ("annealing", "cooling=2", "from 0 to 1"),
        ("annealing", "temperature=hot", 'temperature: found "hot"'),
    ],
)
def test_a_bad_setting_is_named(cli, solver, setting, complaint):
    outcome = cli("solve", "workshop", "--solver", solver, "--set", setting)
    assert outcome.status == 2
    assert complaint in outcome.err
