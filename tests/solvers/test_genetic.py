import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import tbsmip
from support.plants import line
from support.solving import Bowl
from tbsmip.solvers import Genetic, Search
from tbsmip.solvers.genetic import operators

PLAIN = {"repair": False, "local_search": False}


def run(plant, problem="p1", seed=0, **settings):
    return tbsmip.solve(plant, problem, solver="genetic", seed=seed, settings=settings)


def test_the_published_preset_has_the_published_settings(cli):
    settings = cli("solve", "layout1-flow2", "--preset", "published", "--json").json["details"]["settings"]
    published = {"population": 50, "crossover_rate": 0.7, "mutation_rate": 0.01, "elite_share": 0.08}
    stopping = {"generations": 1000, "watched_rank": 15, "patience": 50}
    assert settings.items() >= (published | stopping | PLAIN | {"mutation": "other-half"}).items()


def test_the_published_run_scores_a_generation_in_one_call_and_spares_four_elite():
    bowl = Bowl([3] * 6, [1] * 6, [10] * 6)
    history = run(line(), bowl, preset="published").details["generations"]
    assert [len(rows) for rows in bowl.calls] == [50] + [46] * (len(history) - 1)


def test_the_published_run_stops_50_generations_after_the_15th_best_improved():
    bowl = Bowl([3] * 6, [1] * 6, [10] * 6)
    run(line(), bowl, preset="published")
    seen, fifteenth = set(), []
    for rows in bowl.calls:
        seen |= set(map(tuple, rows))
        fifteenth.append(np.sort(((np.array(list(seen)) - 3) ** 2).sum(axis=1))[14])
    assert fifteenth[-52] > fifteenth[-51] == fifteenth[-1]


def test_the_elite_is_carried_over_unchanged():
    settings = {"population": 10, "elite_share": 0.9, "mutation_rate": 1, "generations": 30, "patience": 30}
    history = run(line(), Bowl([3] * 6, [1] * 6, [10] * 6), **settings, **PLAIN).details["generations"]
    assert len(history) == 31
    assert history[-1]["mean"] < history[0]["mean"] / 2


def test_the_published_mutation_jumps_anywhere_in_the_other_half():
    search = Search(Bowl([0] * 4, [1, 1, 3, 7], [10, 10, 5, 7]))
    mutated = operators.other_half(search, np.tile([5, 6, 5, 7], (200, 1)))
    assert [set(column) for column in mutated.T] == [{6, 7, 8, 9, 10}, {1, 2, 3, 4, 5}, {3, 4}, {7}]


def test_roulette_chances_go_with_the_inverse_cost():
    chosen = operators.roulette(np.random.default_rng(0), np.array([0, 0, 1]), np.array([1, 3, np.inf]), 20_000, 2)
    assert np.bincount(chosen, minlength=3) / 20_000 == pytest.approx([0.75, 0.25, 0], abs=0.01)


@pytest.mark.parametrize("floor", [1, 0, -50])
@pytest.mark.parametrize("best", [[4], [4, -2, 7]])
@pytest.mark.parametrize(
    ("step", "name"), [(step, name) for step, names in operators.BY_SETTING.items() for name in names]
)
def test_every_operator_stays_within_the_bounds_and_makes_progress(step, name, best, floor):
    bowl = Bowl(best, [-5] * len(best), [9] * len(best), floor)
    result = run(line(), bowl, **{step: name}, **PLAIN, patience=10)
    assert result.objective <= floor + 1
    assert all(((rows >= -5) & (rows <= 9)).all() for rows in bowl.calls)


def test_repair_keeps_more_of_the_population_feasible():
    plant = tbsmip.generate(8, fleet_load=2.0)
    with_it, without = (run(plant, generations=1, repair=each, local_search=False) for each in (True, False))
    assert with_it.details["generations"][0]["feasible"] > without.details["generations"][0]["feasible"]


def test_the_history_follows_the_run():
    result = run(tbsmip.load("layout1-flow2"), preset="published")
    history = result.details["generations"]
    assert [each["generation"] for each in history] == list(range(len(history)))
    assert (history[-1]["best"], history[-1]["evaluations"]) == (result.objective, result.evaluations)
    assert all(each["best"] <= each["mean"] * (1 + 1e-12) for each in history)


@pytest.mark.parametrize("preset", ["tuned", "published"])
def test_a_seed_gives_the_same_run_in_two_threads_and_leaves_the_callers_random_state(preset):
    plant = tbsmip.load("workshop")

    def history(seed):
        return run(plant, seed=seed, preset=preset).details["generations"]

    def global_states():
        return random.getstate(), str(np.random.get_state())  # noqa: NPY002

    before = global_states()
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(history, [1, 2]))
    assert together == [history(1), history(2)]
    assert together[0] != together[1]
    assert global_states() == before


@pytest.mark.parametrize("cap", [1, 0.5])
def test_100_types_come_within_a_thousandth_of_the_optimum(cap):
    plant = tbsmip.generate(100, seed=3).replace(fleet={"max_utilization": cap})
    assert run(plant).objective <= tbsmip.solve(plant, solver="exact", gap=1e-4).bound * 1.001


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("population=1", "population: found 1"),
        ("population=many", 'population: found "many"'),
        ("mutation_rate=1.5", "from 0 to 1"),
        ("repair=1", "true or false"),
        ("selection=rulette", 'did you mean "roulette"'),
        ("preset=7", "no preset 7"),
        ("populaton=9", 'did you mean "population"'),
    ],
)
def test_a_bad_setting_is_named(cli, setting, complaint):
    outcome = cli("solve", "workshop", "--solver", "genetic", "--set", setting)
    assert outcome.status == 2
    assert complaint in outcome.err


def test_a_setting_overrides_its_preset():
    result = tbsmip.solve(line(), solver=Genetic("Published", population=8.0, selection="Tournament"))
    assert result.details["settings"].items() >= {"population": 8, "selection": "tournament", "patience": 50}.items()
