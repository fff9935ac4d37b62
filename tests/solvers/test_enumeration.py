import itertools
import tracemalloc

import numpy as np
import pytest

import tbsmip
from support.limited_shops import limited_shop
from support.plants import line
from support.small_shops import small_shop
from support.solving import at_utilization
from tbsmip.formulations import P1
from tbsmip.formulations.linear_problems import formulate
from tbsmip.solvers.enumeration import Enumeration
from tbsmip.solvers.grid import count_plans, grids
from tbsmip.solvers.search import Search
from tbsmip.solvers.sieve import Sieve, can_sift

NO_LOTS = ("sizes", "step", "plain")


class Recorder:
    def __init__(self, lower, upper, keep=True):
        self.lower, self.upper, self.seen = np.array(lower), np.array(upper), [] if keep else None

    def score(self, candidates):
        if self.seen is not None:
            self.seen += map(tuple, candidates.tolist())
        return -candidates.sum(axis=1), np.zeros(len(candidates))


@pytest.mark.parametrize(
    ("lower", "upper"), [([3], [3]), ([1], [7000]), ([2, 1, 5], [4, 3000, 6]), ([-1, 0, 2, 2, 1], [6, 9, 2, 12, 9])]
)
def test_every_candidate_is_scored_once(lower, upper):
    recorder = Recorder(lower, upper)
    result = tbsmip.solve(line(), recorder, solver="enumeration")
    assert recorder.seen == list(itertools.product(*(range(a, b + 1) for a, b in zip(lower, upper, strict=True))))
    assert (result.status, result.batches, result.gap) == ("optimal", tuple(upper), 0)


def test_a_hopeless_search_is_refused_with_its_size():
    with pytest.raises(tbsmip.InputError, match=r"1\.0e\+400 candidates.*exact solver"):
        tbsmip.solve(tbsmip.generate(400), solver="enumeration")


def test_progress_is_reported_and_a_stopped_search_proves_nothing():
    shares = []
    result = tbsmip.solve(
        tbsmip.generate(8), solver="enumeration", callback=lambda p: shares.append(p.done) or bool(p.done)
    )
    assert 0 < shares[-1] < 1
    assert result.status in ("feasible", "unknown")
    assert result.bound is None


def test_memory_does_not_grow_with_the_search():
    def peak(first):
        tracemalloc.start()
        tbsmip.solve(line(), Recorder([1] * 5, [first, 10, 10, 10, 10], keep=False), solver="enumeration")
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(1)
    assert peak(100) < 2 * peak(2)


def allowed_plans(plant):
    """From the meaning of the keys alone."""
    options = []
    for part in plant.parts:
        least, most = plant.lot_range(part) or (None, None)
        sizes = plant.allowed_batches(part)
        if least == most:
            options.append([(size, least or size) for size in sizes])
        else:
            options.append([(size, lot) for size in sizes for lot in range(least, most + 1) if lot % size == 0])
    return [tuple(zip(*plan, strict=True)) for plan in itertools.product(*options)]


@pytest.mark.parametrize("common_batch", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 7])
def test_each_distinct_plan_is_scored_once(seed, common_batch):
    plant, seen = small_shop(seed, kinds=("chosen lot", "chosen lot", "given lot", "sizes")), []

    class Watched(P1):
        def score(self, candidates):
            seen.extend((plan.batches, plan.lots) for plan in map(self.plan, candidates))
            return np.ones(len(candidates)), np.zeros(len(candidates))

    Enumeration()(Search(Watched(plant, common_batch=common_batch, devices=50)))
    assert sorted(seen) == sorted(plan for plan in allowed_plans(plant) if not common_batch or len(set(plan[0])) == 1)


def by_place(plant):
    rates = np.random.default_rng(0).uniform(0, 3, (4, len(plant.parts)))
    places = dict(zip(("input_queues", "processors", "output_queues", "in_transit"), rates, strict=True))
    return tbsmip.Objective(**places, trip=2, setup=1)


@pytest.mark.parametrize("seed", range(16))
def test_the_sieve_has_the_models_cost_for_every_plan(seed, monkeypatch):
    monkeypatch.setattr("tbsmip.solvers.sieve._MOST_TAILS", 30)
    plant = small_shop(seed, types=4, kinds=NO_LOTS, largest=6)
    problem = formulate(plant, ["p1", "p2", "p3", by_place(plant)][seed // 4])
    assert can_sift(problem)
    blocks = list(Sieve(problem).blocks(next(grids(problem))))
    rows = np.vstack([block.rows(np.arange(block.costs.size)) for block in blocks])
    sifted, (true, _) = np.concatenate([block.costs.ravel() for block in blocks]), problem.score(rows)
    assert len(np.unique(rows, axis=0)) == len(rows) == count_plans(problem)
    assert np.isfinite(true).any()
    compared = np.isfinite(true) | (plant.fleet.max_wait is None)
    assert sifted[compared] == pytest.approx(true[compared], rel=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_the_sieve_takes_any_fleets_and_drops_no_plan_that_keeps_the_caps(seed, monkeypatch):
    monkeypatch.setattr("tbsmip.solvers.sieve._MOST_TAILS", 30)
    plant = limited_shop(seed, room=1e-9, fleets=seed % 4, kinds=NO_LOTS)
    problem = formulate(plant, f"p{seed % 3 + 1}")
    blocks = list(Sieve(problem).blocks(next(grids(problem))))
    rows = np.vstack([block.rows(np.arange(block.costs.size)) for block in blocks])
    sifted = np.concatenate([block.costs.ravel() for block in blocks])
    assert len(np.unique(rows, axis=0)) == len(rows) == count_plans(problem)
    measures = problem.measure(rows)
    keeps_limits = measures.overload == 0
    assert keeps_limits.any()
    assert sifted[keeps_limits] == pytest.approx(problem.cost(measures)[keeps_limits], rel=1e-9)
    assert np.isinf(sifted[np.isinf(measures.total)]).all()


class Unsifted(P1):
    def excess(self, estimate):
        return 0.0


@pytest.mark.parametrize("idle", [0.5, 1e-9])
def test_sifting_gives_the_top_that_scoring_everything_gives(idle):
    plant = at_utilization(tbsmip.generate(5, max_batch=7, setups=True, seed=1), 7, 1 - idle)
    sifted, scored = (tbsmip.solve(plant, problem, solver="enumeration", top=20) for problem in (P1, Unsifted))
    assert [answer.batches for answer in sifted.top] == [answer.batches for answer in scored.top]
    assert (sifted.status, sifted.evaluations) == (scored.status, scored.evaluations) == ("optimal", 7**5)


def test_a_budget_one_short_of_the_plans_proves_nothing():
    plant = tbsmip.generate(5, max_batch=7)
    statuses = [tbsmip.solve(plant, solver="enumeration", evaluations=7**5 - short).status for short in (0, 1)]
    assert statuses == ["optimal", "feasible"]
