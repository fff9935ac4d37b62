import dataclasses

import numpy as np
import pytest

import tbsmip
from tbsmip.formulations import P1, Objective, Problem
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
    assert "Answer 2 (batches 2,3,3,2,2,2, 3 vehicles) is the best" in str(check)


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


class ShortLeadTime(Problem):
    def cost(self, estimate):
        demand = np.array([part.demand for part in self.plant.parts])
        return estimate.lead_time @ demand / demand.sum()


def test_a_cost_of_ones_own_is_priced_from_the_simulation_and_not_from_the_model():
    shop = tbsmip.load("workshop")
    result = tbsmip.solve(shop, ShortLeadTime, solver="enumeration")
    (answer,) = tbsmip.verify(shop, result, problem=ShortLeadTime(shop), **SHORT).answers
    lead_times = [part.lead_time for part in answer.simulation.parts]
    assert answer.simulated == pytest.approx(np.average(lead_times, weights=[part.demand for part in shop.parts]))
    assert 0 < answer.half_width < answer.objective - answer.simulated


def test_a_measure_that_the_simulation_lacks_is_refused(plant):
    class Smooth(P1):
        def cost(self, estimate):
            return estimate.fleet_moment

    result = tbsmip.solve(plant, Smooth, common_batch=True)
    with pytest.raises(tbsmip.InputError, match='"fleet_moment": the simulation does not give it'):
        tbsmip.verify(plant, result, problem=Smooth(plant), **SHORT)


def test_an_answer_that_breaks_a_limit_of_ones_own_loses_though_it_is_cheaper(plant):
    class Relaxed(P1):
        def excess(self, estimate):
            return estimate.utilization - 0.6

    answers = with_answers(plant, (2, 3, 3, 2, 2, 2), (4,) * 6)
    check = tbsmip.verify(plant, answers, problem=Relaxed(plant), **SHORT)
    assert (check.best, check.answers[0].worse) == (1, True)
    assert check.answers[0].difference < 0
    assert "Answer 1: it is over the problem's own limit by 0.17" in str(check)


def test_an_objective_is_priced_by_part_place_and_trip(plant):
    rates = np.arange(1.0, 7.0)
    objective = Objective(wip=rates, in_transit=rates + 2, trip=0.5)
    (answer,) = tbsmip.verify(plant, tbsmip.solve(plant, objective), **SHORT).answers
    simulation = answer.simulation
    holding = rates @ [part.wip for part in simulation.parts] + 2 * simulation.wip.in_transit
    assert answer.simulated == pytest.approx(holding + 0.5 * sum(part.trips for part in simulation.parts))
    assert objective.costs(plant, simulation.measures).total == pytest.approx([answer.simulated])
