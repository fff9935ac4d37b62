"""Costs by part, trip and setup, and what is said of an answer that a default or an estimate has shaped."""

from dataclasses import astuple

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import tbsmip
from support.plants import line, line_data
from tbsmip.evaluation.evaluate import with_second_opinion


def two_parts(costs, first=None, second=None, **changes):
    data = line_data(**changes)
    data["stations"][1] |= {"time": 0.5, "setup": 1.0}
    shaft = data["parts"][0]
    parts = [shaft | (first or {}), shaft | {"name": "Pin", "demand": 0.2} | (second or {})]
    return tbsmip.Plant(**data | {"parts": parts, "costs": costs})


def test_the_cost_is_split_by_kind():
    costs = {"holding_rate": 0.01, "trip": 3, "setup": 5, "device": 2, "cycle_stock": True}
    plant = two_parts(costs, {"value": 300, "lot": 21}, {"holding_cost": 0.5})
    result = tbsmip.solve(plant, "p3", solver="enumeration")
    shaft, pin = result.evaluation.parts
    holding = 3 * (shaft.wip + 10) + 0.5 * (pin.wip + (pin.batch - 1) / 2)
    setups = 5 * (0.5 / 21 + 0.2 / pin.batch)
    assert astuple(result.costs) == pytest.approx((holding, 2 * result.devices, 3 * (shaft.trips + pin.trips), setups))
    assert sum(result.to_dict()["costs"].values()) == pytest.approx(result.objective)
    assert result.evaluation.stock == 10 + (pin.batch - 1) / 2


def test_p2_keeps_its_two_rates_and_gains_trips_and_setups():
    rates = {"processor_wip": 1, "handling_wip": 2, "trip": 3, "setup": 5, "cycle_stock": True, "wip": 1}
    result = tbsmip.solve(two_parts(rates, {"holding_cost": 9}), "p2", solver="enumeration")
    handling = result.wip.output_queues + result.wip.in_transit
    assert result.costs.holding == pytest.approx(result.wip.total + handling)
    assert min(result.costs.trips, result.costs.setups) > 0


def crossdock(**costs):
    names = ["In", "Near", "Far"]
    return tbsmip.Plant(
        fleet={"devices": 12, "speed": 1},
        costs={"processor_wip": 3, "handling_wip": 1, **costs},
        stations=[{"name": name, "kind": "io"} for name in names],
        parts=[{"name": name, "demand": 0.2, "route": ["In", name], "max_batch": 30} for name in names[1:]],
        distances={"stations": names, "matrix": [[0, 1, 10], [1, 0, 10], [10, 10, 0]]},
    )


def test_a_choice_that_the_published_estimate_has_changed_is_named():
    published, exact = (tbsmip.solve(crossdock(exact_in_transit=flag), "p2") for flag in (False, True))
    assert published.batches != exact.batches
    assert any("has changed the choice" in text and "exact_in_transit" in text for text in published.warnings)
    assert exact.wip.processors == pytest.approx(0, abs=1e-9)
    assert not any("transit" in text for text in (*exact.warnings, *tbsmip.solve(crossdock()).warnings))


def test_a_default_max_batch_is_named_before_any_machine_is_bought():
    data = line_data()
    data["stations"][1] |= {"setup": 12.0}
    cause, machines = tbsmip.solve(tbsmip.Plant(**data)).reasons
    assert cause.startswith("the default max_batch of 10 is the cause")
    assert "up to 20 the plant would run" in cause
    assert "2 machines" in machines
    data["parts"][0]["max_batch"] = 10
    assert tbsmip.solve(tbsmip.Plant(**data)).reasons == (machines,)


def test_a_part_that_caps_the_common_size_is_named():
    plant = two_parts({}, {"max_batch": 50}, {"max_batch": 1})
    assert 'part "Pin" allows at most 1' in tbsmip.solve(plant, common_batch=True).reasons[0]
    assert tbsmip.solve(plant).feasible


def test_the_refined_figure_is_shown_only_where_it_differs():
    plant = tbsmip.load("layout1-flow2")
    far = with_second_opinion(plant, tbsmip.evaluate(plant, 8))
    assert far.refined_wip == tbsmip.evaluate(plant, 8, model="refined").wip.total
    assert "the refined model, which is usually nearer, gives" in str(far)
    idle = line(fleet={"devices": 50, "speed": 20.0})
    assert with_second_opinion(idle, tbsmip.evaluate(idle, 1)).refined_wip is None


def test_the_classic_model_says_that_it_ignores_a_schedule():
    assert "takes releases as random" in tbsmip.evaluate(line(release_scv=0), 5).warnings[0]


@pytest.mark.parametrize("solver", ["enumeration", "genetic", "local-search"])
def test_a_budget_of_evaluations_is_kept_and_proves_nothing(solver):
    result = tbsmip.solve(tbsmip.load("layout1-flow2"), solver=solver, evaluations=40)
    assert (result.evaluations, result.stopped) == (40, "evaluations")
    assert result.status in ("feasible", "unknown")


def test_solving_uses_one_blas_thread_and_restores_the_callers_number():
    def threads():
        return {library["num_threads"] for library in threadpool_info() if "numpy" in library["filepath"]}

    seen = []
    with threadpool_limits(2):
        tbsmip.solve(line(), solver=lambda search: seen.append(threads()))
        assert (seen, threads()) == ([{1}], {2})
