import statistics

import pytest

import tbsmip
from support.plants import line
from tbsmip.studies import Runner, solver_study

HERE = Runner(workers=1, cache=False)
WORKSHOP = tbsmip.load("workshop")


def guess(search):
    search.score(search.rng.integers(search.lower, search.upper + 1, (4000, len(search.lower))))


def test_gaps_and_hits_are_those_of_the_single_solves():
    table = solver_study(WORKSHOP, [guess, "enumeration"], 12, runner=HERE).set_index("solver")
    optimum = tbsmip.solve(WORKSHOP, solver="enumeration").objective
    gaps = [tbsmip.solve(WORKSHOP, solver=guess, seed=seed).objective / optimum - 1 for seed in range(12)]
    row = table.loc["guess"]
    assert 0 < row["hit_rate"] == sum(gap < 1e-9 for gap in gaps) / 12 < 1
    assert (row["mean_gap"], row["worst_gap"]) == pytest.approx((statistics.fmean(gaps), max(gaps)))
    assert (row["evaluations"], row["proven"]) == (4000, True)
    assert table.loc["enumeration", "hit_rate"] == 1


def test_presets_and_settings_reach_the_solver():
    table = solver_study(WORKSHOP, [("genetic:published", {"population": 12})], [7], runner=HERE)
    alone = tbsmip.solve(WORKSHOP, solver="genetic", settings={"preset": "published", "population": 12}, seed=7)
    (run,) = table.attrs["runs"]
    assert (run["solver"], run["evaluations"]) == ("genetic:published:population=12", alone.evaluations)
    assert [step[1:] for step in run["history"]] == [[step.evaluations, step.objective] for step in alone.history]


def test_seeds_from_an_iterator_serve_every_solver():
    table = solver_study(WORKSHOP, [guess, "exact"], iter([3, 5]), runner=HERE)
    assert [run["seed"] for run in table.attrs["runs"]] == [3, 5, 3, 5]
    assert table.attrs["summary"]["seeds"] == [3, 5]


def test_a_run_without_an_answer_is_a_miss():
    row = solver_study(WORKSHOP, [lambda search: None], 2, runner=HERE).iloc[0]
    assert (row["answered"], row["hit_rate"]) == (0, 0)


def test_a_solver_that_refuses_one_plant_still_runs_on_the_others():
    table = solver_study([line(), tbsmip.generate(12), line()], "enumeration", 1, time_limit=None, runner=HERE)
    assert table["answered"].tolist() == [1, 0, 1]
    assert table["plant"].is_unique
    assert "enumeration refused" in table.attrs["warnings"][0]


def test_an_optimum_that_is_not_proven_is_not_called_one():
    table = solver_study(tbsmip.generate(9), [guess], 2, model="refined", runner=HERE)
    assert not table["proven"].any()
    assert "best known" in table.attrs["findings"][0]


def test_the_optimum_is_that_of_the_objective():
    objective = tbsmip.Objective(wip=[9, 1, 1, 1], trip=2)
    row = solver_study(WORKSHOP, "enumeration", 1, problem=objective, runner=HERE).iloc[0]
    assert (row["optimum"], row["hit_rate"]) == (tbsmip.solve(WORKSHOP, objective).objective, 1)
