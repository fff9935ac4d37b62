"""The genetic solvers under a stated budget of evaluations."""

import pytest

import tbsmip
from support.plants import line
from support.solving import Bowl
from tbsmip.formulations import Problem
from tbsmip.instances.library import library

WORKSHOP = tbsmip.load("workshop")


@pytest.mark.parametrize("preset", ["tuned", "alone", "published"])
def test_a_budget_is_used_by_restarts(preset):
    def run(**settings):
        settings |= {"preset": preset, "patience": 2}
        return tbsmip.solve(WORKSHOP, solver="genetic", settings=settings, evaluations=3000)

    once, again = run(restarts=False), run()
    assert once.evaluations < again.evaluations == 3000
    assert again.objective <= once.objective
    generations = [each["generation"] for each in again.details["generations"]]
    assert generations == list(range(len(generations)))


def test_a_stated_number_of_generations_ends_the_run():
    result = tbsmip.solve(WORKSHOP, solver="genetic-alone", settings={"generations": 3}, evaluations=3000)
    assert len(result.details["generations"]) == 1 + 3


def test_restarts_end_where_there_are_only_a_few_plans():
    assert tbsmip.solve(line(), Bowl([2], [1], [3]), solver="genetic", evaluations=10**9).evaluations < 10_000


def test_restarts_leave_the_evaluations_for_a_wider_range_of_fleets():
    class Many(Problem):
        chooses_fleet = True

        def cost(self, estimate):
            return abs(estimate.devices - 90.0)

    plant = line()
    assert Many(plant).upper[-1] < 90
    result = tbsmip.solve(plant, Many, solver="genetic-alone", settings={"patience": 10}, evaluations=2000)
    assert result.devices == 90


@pytest.mark.parametrize("name", ["jobshop-50d", "warehouse-100f", "leadtimes-20c"])
def test_the_hybrid_is_near_the_optimum_on_a_small_budget(name):
    instance = library()[name]
    options = {"solver": "genetic", "evaluations": 4000, "explain_limits": False}
    assert tbsmip.solve(instance.plant, instance.problem, **options).objective < 1.001 * instance.best_known.bound
