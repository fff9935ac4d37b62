"""The four limits of a shop in `simulate` and `verify`, on an M/M/1 queue at a load of 0.5 wherever that will do."""

import dataclasses

import pytest

import tbsmip
from support.simulated import MARGIN, without_travel
from tbsmip.solvers.result import Solution

SHORT = {"loads": 10_000, "workers": 1}


def saw_shop(max_wip=None, max_lead_time=None, **station_keys):
    """It holds 1 part, of which 0.5 wait. A part takes 2."""
    bar = {"name": "Bar", "demand": 0.5, "route": ["Dock", "Saw", "Dock"], "max_lead_time": max_lead_time}
    return without_travel([{"name": "Saw", "time": 1.0, **station_keys}], [bar], max_wip=max_wip)


def test_each_limit_stands_beside_its_figure_and_interval():
    plant = saw_shop(max_wip=1.2, max_lead_time=2.4, max_utilization=0.6, max_queue=0.6)
    found = tbsmip.simulate(plant, 1, **SHORT)
    assert (found.feasible, found.warnings) == (True, ())
    exact = {"max_wip": 1.0, "max_lead_time": 2.0, "max_utilization": 0.5, "max_queue": 0.5}
    assert [limit.key for limit in found.limits] == list(exact)
    for limit in found.limits:
        assert limit.kept
        assert 0 < limit.half_width < 0.06 * limit.value
        assert limit.value == pytest.approx(exact[limit.key], abs=MARGIN * limit.half_width)
    assert 'max_queue of station "Saw"' in str(found)


@pytest.mark.parametrize(
    ("key", "limit"), [("max_wip", 0.9), ("max_lead_time", 1.8), ("max_utilization", 0.45), ("max_queue", 0.45)]
)
def test_a_limit_under_the_whole_interval_makes_a_plan_infeasible(key, limit):
    found = tbsmip.simulate(saw_shop(**{key: limit}), 1, **SHORT)
    assert (found.stable, found.feasible, found.limits[0].kept) == (True, False, False)
    (reason,) = found.reasons
    assert f"over its {key} of" in reason


def test_a_limit_within_the_interval_and_under_the_mean_gives_a_warning():
    free = tbsmip.simulate(saw_shop(), 1, **SHORT)
    found = tbsmip.simulate(saw_shop(max_wip=free.wip.total - free.half_width.total / 2), 1, **SHORT)
    assert (found.feasible, found.limits[0].kept) == (True, False)
    assert found.warnings[0].startswith("the mean is over the max_wip, though not beyond doubt")


def test_the_queue_of_a_dock_is_the_parts_that_wait_for_a_vehicle():
    """Ample vehicles come in 3, so by Little's law 0.5 x 3 parts wait."""
    plant = tbsmip.Plant(
        fleet={"speed": 1.0, "devices": 30},
        stations=[{"name": "In", "kind": "io", "max_queue": 2}, {"name": "Out", "kind": "io"}],
        parts=[{"name": "Bar", "demand": 0.5, "route": ["In", "Out"]}],
        distances={"stations": ["In", "Out"], "matrix": [[0, 1], [3, 0]]},
    )
    (limit,) = tbsmip.simulate(plant, 1, **SHORT).limits
    assert limit.value == pytest.approx(1.5, abs=MARGIN * limit.half_width)


def test_an_unstable_plant_keeps_no_limit_on_its_queues():
    found = tbsmip.simulate(saw_shop(max_wip=100, setup=2.0), 1, **SHORT)
    assert [(limit.value, limit.kept) for limit in found.limits] == [(None, False)]


def test_a_type_that_was_never_seen_is_said_to_be_unchecked():
    route = ["Dock", "Saw", "Dock"]
    parts = [
        {"name": "Bar", "demand": 0.5, "route": route},
        {"name": "Spare", "demand": 1e-12, "route": route, "max_lead_time": 5},
    ]
    found = tbsmip.simulate(without_travel([{"name": "Saw", "time": 1.0}], parts), 1, **SHORT)
    assert found.feasible
    assert any('part "Spare" was finished, so its max_lead_time is not checked' in each for each in found.warnings)


def verified(plant, *batches):
    """The verification of these answers, in this order, to a problem that pays dearly for each trip."""
    result = tbsmip.solve(plant.replace(max_wip=None), tbsmip.Objective(wip=1.0, trip=20.0))
    answers = dataclasses.replace(result, top=tuple(Solution((batch,), 1, 0.0) for batch in batches))
    return tbsmip.verify(plant, answers, **SHORT)


def test_verify_prefers_a_dearer_answer_that_keeps_the_limit_and_says_why():
    """Batches of 1, 2 and 4 hold 1, 1.75 and 3.25 parts, and pay 20, 10 and 5 for their trips."""
    check = verified(saw_shop(max_wip=2.5), 4, 2, 1)
    assert [answer.keeps_limits for answer in check.answers] == [False, True, True]
    assert (check.best, check.answers[0].difference < 0) == (1, True)
    assert check.verdict.startswith("Answer 1, the solver's best, breaks a limit in simulation. Answer 2 (batches 2")
    assert "over its max_wip of 2.500 parts" in str(check)


def test_verify_passes_over_an_answer_whose_mean_alone_is_over_the_limit():
    simulation = verified(saw_shop(), 4, 2).answers[0].simulation
    check = verified(saw_shop(max_wip=simulation.wip.total - simulation.half_width.total / 2), 4, 2)
    assert (check.best, check.answers[0].reasons) == (1, ())
    assert "Answer 1, the solver's best, is over a limit in simulation, though not beyond doubt." in check.verdict


def test_verify_says_when_no_answer_keeps_the_limits():
    assert verified(saw_shop(max_wip=1.5), 4, 2).verdict.startswith("No answer keeps the limits in simulation. ")
