import dataclasses

import pytest

import tbsmip
from tbsmip.formulations.published import P1
from tbsmip.solvers.result import Solution

SHORT = {"loads": 4_000}


@pytest.fixture(scope="module")
def plant():
    return tbsmip.load("layout1-flow2")


def with_answers(plant, *batches, devices=3):
    result = tbsmip.solve(plant, devices=devices)
    return dataclasses.replace(result, top=tuple(Solution(each, devices, 0.0) for each in batches))


def test_a_clear_winner_is_named_even_if_the_model_ranked_it_second(plant):
    check = tbsmip.verify(plant, with_answers(plant, (4,) * 6, (2, 3, 3, 2, 2, 2)), **SHORT)
    assert (check.lowest, check.best, check.contenders) == (1, 1, (1,))
    assert "Answer 2 (batches 2,3,3,2,2,2, 3 devices) is the best" in str(check)


def test_close_answers_are_not_told_apart_and_pairing_narrows_their_difference(plant):
    check = tbsmip.verify(plant, tbsmip.solve(plant, top=3), **SHORT)
    assert check.best is None
    assert "cannot be told apart" in check.verdict
    assert len({(each.simulation.warm_up, each.simulation.replications) for each in check.answers}) == 1
    assert all(each.difference_half_width < each.half_width for each in check.answers)


@pytest.mark.parametrize("problem", ["p1", "p2", "p3"])
def test_answers_are_compared_on_their_problems_cost(plant, problem):
    plant = plant.replace(costs={"wip": 2.0, "processor_wip": 1.5, "handling_wip": 4.0, "device": 3.0})
    for answer in tbsmip.verify(plant, tbsmip.solve(plant, problem, top=2), replications=3, **SHORT).answers:
        wip = answer.simulation.wip
        p2 = 1.5 * (wip.input_queues + wip.processors) + 4 * (wip.output_queues + wip.in_transit)
        costs = {"p1": 2 * wip.total, "p2": p2, "p3": 2 * wip.total + 3 * answer.devices}
        assert answer.simulated == pytest.approx(costs[problem])


def test_a_problem_of_ones_own_must_be_passed(plant):
    class Floor(P1):
        def cost(self, estimate):
            return estimate.input_queues

    result = tbsmip.solve(plant, Floor, common_batch=True, devices=8)
    with pytest.raises(tbsmip.InputError, match="problem="):
        tbsmip.verify(plant, result)
    (answer,) = tbsmip.verify(plant, result, problem=Floor(plant), **SHORT).answers
    assert answer.simulated == pytest.approx(answer.simulation.wip.input_queues)


def test_an_unstable_answer_loses(plant):
    check = tbsmip.verify(plant, with_answers(plant, (1,) * 6, (3,) * 6), **SHORT)
    assert (check.best, check.answers[0].simulated) == (1, None)
    assert "unstable" in str(check)
    assert tbsmip.verify(plant, with_answers(plant, (1,) * 6), **SHORT).lowest is None


def test_precision_holds_for_every_answer(plant):
    check = tbsmip.verify(plant, tbsmip.solve(plant, top=2), precision=0.015, **SHORT)
    assert all(each.half_width <= 0.015 * each.simulated for each in check.answers)
    assert check.answers[0].simulation.replications == check.answers[1].simulation.replications > 10


def test_a_result_without_an_answer_is_refused(plant):
    with pytest.raises(tbsmip.InputError, match="no answer"):
        tbsmip.verify(plant, with_answers(plant))
