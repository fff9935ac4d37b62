import dataclasses
import functools
import inspect
import json
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import base, tools

import tbsmip
from support.plants import line
from support.solving import Bowl
from tbsmip.formulations import P1
from tbsmip.solvers import Genetic, GeneticAlone, Search
from tbsmip.solvers.genetic import evolution, operators
from tbsmip.solvers.genetic.genetic_settings import PRESETS
from tbsmip.solvers.genetic.slack_credit import SlackCredit
from tbsmip.solvers.heuristics.scoring import graded
from tbsmip.solvers.heuristics.space import Space

PLAIN = {"repair": False, "local_search": False}
DEAPS = {
    "selection": functools.partial(tools.selTournament, tournsize=3),
    "crossover": tools.cxTwoPoint,
    "mutation": tools.mutUniformInt,
}


def run(plant, problem="p1", seed=0, **settings):
    return tbsmip.solve(plant, problem, solver="genetic", seed=seed, settings=settings)


def breeding(bowl, **settings):
    search = Search(bowl)
    return operators.Breeding(Space(search), search.rng, dataclasses.replace(PRESETS["published"], **settings))


def global_states():
    return random.getstate(), str(np.random.get_state())  # noqa: NPY002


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
    always = breeding(Bowl([0] * 4, [1, 1, 3, 7], [10, 10, 5, 7]), mutation_rate=1)
    mutated = operators.other_half(always, np.tile([5, 6, 5, 7], (200, 1)))
    assert [set(column) for column in mutated.T] == [{6, 7, 8, 9, 10}, {1, 2, 3, 4, 5}, {3, 4}, {7}]


def test_roulette_chances_go_with_the_inverse_cost():
    population = operators.Population(np.array([[0], [1], [2]]), np.array([0, 0, 1]), np.array([1, 3, np.inf]))
    chosen = operators.roulette(breeding(Bowl([0], [0], [2])), population, 20_000).ravel()
    assert np.bincount(chosen, minlength=3) / 20_000 == pytest.approx([0.75, 0.25, 0], abs=0.01)


@pytest.mark.parametrize(("best", "floor"), [([4], 0), ([4, -2, 7], 1), ([4, -2, 7], -50)])
@pytest.mark.parametrize(
    ("step", "name"), [(step, name) for step, names in operators.BUILT_IN.items() for name in names]
)
def test_every_operator_stays_within_the_bounds_and_makes_progress(step, name, best, floor):
    bowl = Bowl(best, [-5] * len(best), [9] * len(best), floor)
    result = run(line(), bowl, **{step: name}, **PLAIN, patience=50)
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


@pytest.mark.parametrize("settings", [{"preset": preset} for preset in PRESETS] + [DEAPS | PLAIN])
def test_a_seed_gives_the_same_run_in_two_threads_and_leaves_the_callers_random_state(settings):
    plant = tbsmip.load("workshop")

    def history(seed):
        return run(plant, seed=seed, generations=4, **settings).details["generations"]

    before = global_states()
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(history, [1, 2]))
    assert together == [history(1), history(2)]
    assert together[0] != together[1]
    assert global_states() == before


@pytest.mark.slow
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
        ("mutation=mutGaussian", "missing a required argument: 'mu'"),
        ("crossover=selBest", "DEAP's operators go by their own names"),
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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["jobshop-100a", "jobshop-100b", "jobshop-100c", "jobshop-100d"])
def test_evolution_alone_comes_within_a_thousandth_at_100_types(name, monkeypatch):
    (instance,) = (instance for instance in tbsmip.instances.suite("jobshops") if instance.name == name)
    bound = tbsmip.solve(instance.plant, instance.problem, gap=1e-5).bound
    for function in ("descend", "improve", "fill_top"):
        monkeypatch.delattr(evolution, function)
    result = tbsmip.solve(instance.plant, instance.problem, solver="genetic-alone", evaluations=50_000)
    assert result.objective <= bound * 1.001


def test_the_names_say_whether_the_local_search_takes_part():
    for name, takes_part in ("genetic-local-search", True), ("genetic-alone", False):
        result = tbsmip.solve(line(), solver=name, settings={"preset": "published", "generations": 1})
        assert (result.solver, result.details["settings"]["local_search"]) == (name, takes_part)
        with pytest.raises(tbsmip.InputError, match="local_search: found"):
            tbsmip.solve(line(), solver=name, settings={"local_search": not takes_part})


def test_distinct_scores_no_candidate_twice():
    bowl = Bowl([3] * 3, [1] * 3, [6] * 3)
    tbsmip.solve(line(), bowl, solver=GeneticAlone())
    rows = np.vstack(bowl.calls)
    assert len(np.unique(rows, axis=0)) == len(rows) > 100


def test_the_credit_follows_the_true_room_under_a_cap():
    plant = tbsmip.generate(10, max_batch=100, seed=2)
    cap = tbsmip.evaluate(plant, 50).utilization
    search = Search(P1(plant.replace(fleet={"max_utilization": cap})))
    slack = SlackCredit(Space(search))
    for _ in range(10):
        genes = search.rng.integers(47, 54, (100, 10))
        slack.learn(operators.Population(genes, *graded(search, genes)), search.incumbent)
    room = cap - search.formulation.measure(genes).utilization
    some = (room > 0) & (room < np.median(room[room > 0]))
    assert np.corrcoef(slack.credit(genes)[some], room[some])[0, 1] > 0.99
    assert not slack.credit(genes)[room < -1e-3].any()


@pytest.mark.parametrize(
    ("step", "operator"),
    [
        ("selection", "selTournament"),
        ("selection", tools.selRoulette),
        ("selection", tools.selStochasticUniversalSampling),
        ("selection", tools.selBest),
        ("selection", tools.selNSGA2),
        ("crossover", "cxUniform"),
        ("crossover", tools.cxOnePoint),
        ("crossover", functools.partial(tools.cxBlend, alpha=0.5)),
        ("crossover", functools.partial(tools.cxSimulatedBinaryBounded, eta=5)),
        ("mutation", "mutUniformInt"),
        ("mutation", functools.partial(tools.mutUniformInt, low=-99, up=99, indpb=0.2)),
        ("mutation", functools.partial(tools.mutGaussian, mu=0, sigma=1)),
    ],
)
def test_deaps_operators_stay_within_the_bounds_and_make_progress(step, operator):
    bowl = Bowl([4, -2, 7], [-5] * 3, [9] * 3)
    result = run(line(), bowl, **{step: operator}, **PLAIN, generations=20)
    assert result.objective <= 2 < result.details["generations"][0]["best"]
    assert all(((rows >= -5) & (rows <= 9)).all() for rows in bowl.calls)
    json.dumps(result.to_dict())


def test_a_users_operators_get_deaps_individuals_and_decide_the_children():
    graded_members = []

    def choose_worst(individuals, k):
        graded_members.extend(individuals)
        return tools.selWorst(individuals, 1) * k

    def set_gene(individual, value):
        individual[0] = value
        del individual.fitness.values
        return (individual,)

    toolbox, bowl = base.Toolbox(), Bowl([3, 3], [1, 1], [9, 9])
    toolbox.register("mutate", set_gene, value=2)
    result = run(line(), bowl, selection=choose_worst, mutation=toolbox.mutate, generations=1, **PLAIN)
    first, children = bowl.calls
    worst = first[((first - 3) ** 2).sum(axis=1).argmax()]
    assert (children == [2, worst[1]]).all()
    assert [member.cost for member in graded_members] == list(bowl.score(first)[0])
    assert result.details["settings"]["mutation"] == "set_gene(value=2)"


def test_a_selection_ranks_the_infeasible_below_the_feasible():
    def check(individuals, k):
        ranked = [(member.violation, member.cost) for member in tools.selBest(individuals, len(individuals))]
        assert ranked == sorted(ranked)
        assert ranked[0][0] == 0 < ranked[-1][0]
        return individuals

    run(tbsmip.load("workshop"), selection=check, generations=1, **PLAIN)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"mutation": lambda individual: individual}, "must return a tuple of one individual"),
        ({"mutation": lambda individual: (individual[1:],)}, "each of the 4 genes"),
        ({"crossover": lambda one, other: None}, "must return two individuals"),
        ({"selection": lambda individuals, k: []}, "must return a list of individuals"),
        ({"crossover": tools.cxBlend}, "functools.partial"),
    ],
)
def test_an_operator_of_another_form_is_named_and_leaves_the_random_state(settings, complaint):
    before = global_states()
    with pytest.raises(tbsmip.InputError, match=complaint):
        run(tbsmip.load("workshop"), **settings, **PLAIN)
    assert global_states() == before


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("genes", [1, 3])
@pytest.mark.parametrize(("step", "prefix"), [("selection", "sel"), ("crossover", "cx"), ("mutation", "mut")])
def test_each_of_deaps_operators_runs_or_is_refused_in_words(step, prefix, genes):
    refused = {}
    for name, _ in inspect.getmembers(tools, inspect.isfunction):
        if name.startswith(prefix):
            try:
                run(line(), Bowl([4] * genes, [1] * genes, [9] * genes), **{step: name}, **PLAIN, generations=2)
            except tbsmip.InputError as error:
                refused[name] = str(error)
    assert all(message.startswith(f"{step}: {name} ") for name, message in refused.items())
    assert not refused.keys() & {"selBest", "selTournament", "cxOnePoint", "cxTwoPoint", "mutUniformInt"}
    assert step != "crossover" or "permutations" in refused["cxOrdered"]
