"""A user's own formulation and WIP function, and the local search that serves models without algebra."""

import numpy as np
import pytest

import tbsmip
from support.plants import line
from support.small_shops import small_shop
from support.solving import Bowl
from tbsmip.formulations import P1, Problem
from tbsmip.solvers import Search
from tbsmip.solvers.heuristics.descent import descend
from tbsmip.solvers.heuristics.neighbourhood import steps
from tbsmip.solvers.heuristics.polish import improve
from tbsmip.solvers.heuristics.scoring import best_of
from tbsmip.solvers.heuristics.space import Space

HEURISTICS = [pytest.param("genetic", marks=pytest.mark.slow), "genetic-alone", "local-search"]


class ShortQueue(Problem):
    def cost(self, estimate):
        return estimate.lead_time[:, 0]

    def excess(self, estimate):
        return estimate.output_queue[:, 0] - 1.0


def crowded(plant, batches, devices):
    return tbsmip.wip_model(plant)(batches, devices).total + 40 / batches[:, 0]


@pytest.mark.parametrize("solver", HEURISTICS)
@pytest.mark.parametrize("options", [{"problem": ShortQueue}, {"model": crowded}, {"problem": "p3", "model": crowded}])
def test_own_formulations_and_models_match_enumeration(solver, options):
    plant = tbsmip.load("workshop")
    truth, result = (tbsmip.solve(plant, solver=each, **options) for each in ("enumeration", solver))
    assert truth.batches != tbsmip.solve(plant).batches
    assert (result.batches, result.devices, result.status) == (truth.batches, truth.devices, "feasible")


@pytest.mark.parametrize("options", [{"problem": ShortQueue}, {"model": crowded}])
def test_the_mip_says_when_there_is_no_algebra(options):
    with pytest.raises(tbsmip.InputError, match="use enumeration or genetic"):
        tbsmip.solve(tbsmip.load("workshop"), solver="mip", **options)


@pytest.mark.parametrize("solver", HEURISTICS)
@pytest.mark.parametrize("unmeasured", [0.0, np.nan])
def test_a_formulation_need_not_measure_its_violations(solver, unmeasured):
    class Fenced(Bowl):
        def score(self, candidates):
            outside = candidates[:, 0] < 5
            return np.where(outside, np.nan, super().score(candidates)[0]), np.where(outside, unmeasured, 0)

    assert tbsmip.solve(line(), Fenced([2, 7], [0, 0], [9, 9]), solver=solver).batches == (5, 7)


def test_the_local_search_starts_from_the_classic_optimum():
    plant, scored = tbsmip.load("layout1-flow2"), []

    def flat(plant, batches, devices):
        scored.append(batches.tolist())
        return np.ones(len(batches))

    tbsmip.solve(plant, solver="local-search", model=flat, settings={"starts": 2})
    assert scored[1] == [[2, 3, 3, 2, 2, 2], [2, 3, 3, 2, 3, 2]]


@pytest.mark.slow
def test_a_long_top_list_is_complete():
    plant = tbsmip.load("workshop")
    truth, result = (tbsmip.solve(plant, solver=each, top=1000) for each in ("enumeration", "local-search"))
    assert [each.batches for each in result.top] == [each.batches for each in truth.top]


def test_trading_along_a_binding_cap_gets_past_single_steps():
    plant = tbsmip.generate(100, seed=3).replace(fleet={"max_utilization": 0.5})
    search, optimum = Search(P1(plant)), tbsmip.solve(plant, solver="exact", gap=1e-4).bound
    stuck = descend(search, best_of(search, np.tile([4, 10], 50)))
    assert stuck.cost > optimum * 1.01
    assert improve(search, stuck).cost < optimum * 1.001


def test_a_descent_by_blocks_reaches_the_optimum_of_a_large_shop_in_few_sweeps():
    plant = tbsmip.generate(300, stations=20, max_batch=100, setups=True, mixed=True, seed=4)
    search = Search(P1(plant))
    reached = descend(search, best_of(search, np.full(300, 100)))
    assert reached.cost < tbsmip.solve(plant, gap=1e-5).bound * 1.0005
    assert search.evaluations < 100 * 300


@pytest.mark.parametrize("seed", range(4))
def test_steps_are_distinct_plans_that_change_one_type(seed):
    problem = P1(small_shop(seed, types=5))
    space = Space(Search(problem))
    centre = space.on_log_scale(np.full((1, 1), 0.6))[0]
    plans = [problem.plan(row) for row in steps(space, centre).each_from(centre)]
    here = problem.plan(centre)
    assert len(set(plans)) == len(plans) > 5
    for plan in plans:
        assert (np.not_equal(plan.batches, here.batches) | np.not_equal(plan.lots, here.lots)).sum() == 1


def test_one_step_reaches_the_next_even_split_of_a_given_lot():
    part = {"name": "Shaft", "demand": 0.5, "route": ["In", "Lathe", "Out"], "lot": 100, "max_batch": 100}
    moves = steps(Space(Search(P1(line(parts=[part])))), np.array([50]), reach=1)
    assert sorted(moves.values.ravel()) == [34, 49, 51, 100]
