"""What the models say of crews, against queues whose figures are known."""

import math

import numpy as np
import pytest

import tbsmip
from tbsmip.instances.crewed_shops import tended_cell, with_crews
from tbsmip.instances.handling_shops import with_shared_trips, with_tour
from tbsmip.instances.routed_shops import routed_shop, with_breakdowns

both_models = pytest.mark.parametrize("model", ["classic", "refined"])


def cell(stations, routes, demand, workers=1, **keys):
    """Stations named by letters that share one crew, with a part type for each route."""
    tended = [{"name": name, "crew": "Op", **own} for name, own in stations.items()]
    parts = [{"name": route, "demand": demand, "route": ["Dock", *route, "Dock"]} for route in routes]
    crews = [{"name": "Op", "workers": workers}]
    return tbsmip.Plant(stations=[{"name": "Dock", "kind": "io"}, *tended], parts=parts, crews=crews, **keys)


def twins(demand, attended=0.5, workers=1):
    keys = {"time": 1.0, "attended": attended}
    return cell({"A": keys, "B": keys}, ["A", "B"], demand, workers)


def measure(shop, model="refined"):
    return tbsmip.wip_model(shop.plant, model)(shop.plan.batches, [shop.plan.fleets], shop.plan.lots)


def test_a_crew_works_for_the_setups_and_the_attended_time_but_not_for_repairs():
    station = {"time": 0.2, "setup": 1.0, "load_time": 0.5, "attended": 0.4, "availability": 0.8, "repair_time": 9.0}
    keys = cell({"A": station, "B": {"time": 0.1}}, ["AB"], demand=0.5, workers=2).to_dict()
    keys["parts"][0]["lot"] = 10
    (crew,) = tbsmip.evaluate(tbsmip.Plant(**keys), 5).crews
    stay = 1.0 + 0.4 * (2 * 0.5 + 10 * 0.2) + 10 * 0.1
    assert crew.utilization == pytest.approx(0.05 * stay / 2)


@both_models
@pytest.mark.parametrize("machines", [2, 4])
@pytest.mark.parametrize("scv", [0.0, 1.0, 3.0])
def test_one_worker_who_never_leaves_makes_one_server_of_several_machines(model, machines, scv):
    plant = cell({"A": {"time": 1.0, "scv": scv, "machines": machines}}, ["A"], demand=0.8)
    pollaczek_khinchine = 0.8 * (1 + scv) / (2 * (1 - 0.8))
    assert tbsmip.evaluate(plant, 1, model=model).stations[1].wait == pytest.approx(pollaczek_khinchine)


@both_models
def test_two_like_stations_with_such_a_worker_are_one_queue(model):
    assert tbsmip.evaluate(twins(0.4, attended=1.0), 1, model=model).wip.total == pytest.approx(0.8 / (1 - 0.8))


@both_models
def test_a_line_with_such_a_worker_holds_the_unfinished_work_of_one_server(model):
    plant = cell({"A": {"time": 1.0, "scv": 0.0}, "B": {"time": 3.0, "scv": 0.0}}, ["AB"], demand=0.2)
    _, first, second = tbsmip.evaluate(plant, 1, model=model).stations
    # A lot that waits at A has 4 of work left, and one at B has 3. In M/D/1, the waiting lots hold 0.8 x 8.
    assert 0.2 * (4 * first.wait + 3 * second.wait) == pytest.approx(0.8 * 8)


@both_models
def test_a_worker_for_each_machine_or_no_attendance_changes_nothing(model):
    two_plain_queues = 2 * 0.7 / (1 - 0.7)
    for plant in (twins(0.7, workers=2), twins(0.7, attended=0.0)):
        evaluation = tbsmip.evaluate(plant, 1, model=model)
        assert evaluation.wip.total == pytest.approx(two_plain_queues)
        assert evaluation.crews[0].wait == pytest.approx(0, abs=1e-12)
        assert evaluation.warnings == ()


def test_a_machine_that_waits_for_a_worker_counts_as_busy():
    evaluation = tbsmip.evaluate(twins(0.6), 1)
    station = evaluation.stations[1]
    # By Little's law, 0.6 lots a time unit each wait for the crew's mean wait.
    assert station.worker_wait_share == pytest.approx(0.6 * evaluation.crews[0].wait)
    assert station.utilization == pytest.approx(0.6 + station.worker_wait_share)
    assert evaluation.stations[0].worker_wait_share is None


def ashcroft_utilization(machines, stay, alone):
    """The share of time that a worker is busy, with a constant stay, if machines run alone for exponential times."""
    terms = [math.expm1(count * stay / alone) for count in range(1, machines)]
    total = sum(math.comb(machines - 1, count) * math.prod(terms[:count]) for count in range(machines))
    return 1 - 1 / (1 + machines * stay / alone * total)


@pytest.mark.parametrize("machines", [2, 3, 4, 6])
@pytest.mark.parametrize("alone", [1.0, 3.0, 8.0])
def test_the_capacity_of_a_cell_is_near_that_of_the_machine_interference_problem(machines, alone):
    plant = cell({"A": {"setup": 1.0, "time": alone, "attended": 0.0, "machines": machines}}, ["A"], demand=0.1)
    saturation = tbsmip.wip_model(plant)([1], 0).crew_saturation[0, 0]
    assert 0.1 / saturation == pytest.approx(ashcroft_utilization(machines, 1.0, alone), rel=0.06)


def test_steady_machines_take_turns_and_lose_no_capacity():
    plant = cell({"A": {"time": 3.0, "scv": 0.0, "attended": 0.3, "machines": 3}}, ["A"], demand=0.9)
    assert tbsmip.wip_model(plant)([1], 0).crew_saturation[0, 0] == pytest.approx(0.9, rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_cell_is_overloaded_just_where_its_saturation_says(seed):
    shop = tended_cell(seed)
    saturation = measure(shop).crew_saturation[0, 0]

    def at(share_of_capacity):
        parts = shop.plant.to_dict()["parts"]
        grown = [{**part, "demand": part["demand"] * share_of_capacity / saturation} for part in parts]
        return measure(shop.replace(parts=grown))

    shares = [0.999, 1.001, 1.1, 1.5, 3.0]
    found = [at(share) for share in shares]
    assert [bool(each.stable[0]) for each in found] == [True, False, False, False, False]
    assert [each.crew_saturation[0, 0] for each in found] == pytest.approx(shares, rel=5e-4)
    # A solver finds its way back by the overload.
    overloads = [each.overload[0] for each in found]
    assert overloads[0] == 0
    assert (np.diff(overloads) > 0).all()


@pytest.mark.parametrize("seed", range(6))
def test_many_plans_at_once_give_the_figures_of_each_alone(seed):
    handling = [lambda shop: shop, with_tour, lambda shop: with_shared_trips(shop, 1.2)][seed % 3]
    shop = handling(with_crews(with_breakdowns(routed_shop(5, "given" if seed % 2 else None, seed))))
    model = tbsmip.wip_model(shop.plant.replace(release_scv=0.5), "refined")
    rows = np.array([shop.plan.batches]) + np.arange(3)[:, None]
    together = model(rows, [shop.plan.fleets])
    assert together.stable.any()
    for index, row in enumerate(rows):
        alone = model(row, [shop.plan.fleets])
        for measure_name in ("total", "lead_time", "crew_wait", "crew_saturation", "station_utilization"):
            assert getattr(together, measure_name)[index] == pytest.approx(getattr(alone, measure_name)[0])


def test_only_the_refined_model_sees_that_a_schedule_shortens_the_crews_queue():
    station = {"time": 1.0, "scv": 0.0, "machines": 2}
    plant = cell({"A": station}, ["A"], demand=0.8, release_scv=0.0)
    # A lot comes every 1.25 and takes 1, so none ever waits. At random they would wait for 2.
    assert tbsmip.evaluate(plant, 1, model="refined").stations[1].wait < 0.25
    assert tbsmip.evaluate(plant, 1).stations[1].wait == pytest.approx(2.0)


def test_a_crew_with_more_work_than_time_is_told_how_many_workers_would_do():
    stations = {name: {"time": 1.0} for name in "ABCD"}
    evaluation = tbsmip.evaluate(cell(stations, "ABCD", demand=0.6), 1)
    assert evaluation.reasons == ('crew "Op" would be 240.0% busy; it needs 3 workers instead of 1, or less work',)
    assert evaluation.crews[0].wait is None
    assert tbsmip.evaluate(cell(stations, "ABCD", demand=0.6, workers=3), 1).feasible


def test_a_cell_can_be_overloaded_although_its_machines_and_its_worker_have_time_to_spare():
    evaluation = tbsmip.evaluate(twins(0.9), 1)
    (reason,) = evaluation.reasons
    assert evaluation.wip.total is None
    assert reason.startswith('station "A" would wait so long for crew "Op"')
    assert "work for only 90.0% of its time; the crew needs 2 workers instead of 1" in reason


def test_a_warning_comes_only_near_overload():
    station = {"A": {"time": 1.0, "machines": 2}}
    assert tbsmip.evaluate(cell(station, ["A"], demand=0.8), 1).warnings == ()
    (warning,) = tbsmip.evaluate(cell(station, ["A"], demand=0.9), 1).warnings
    assert warning.startswith('about 11.1% more demand would overload crew "Op"')


def test_a_warning_comes_where_one_workers_machines_overlap_on_a_lot():
    keys = cell({"A": {"time": 1.0}, "B": {"time": 1.0}}, ["AB"], demand=0.3).to_dict()
    keys["parts"][0]["lot"] = 10
    plant = tbsmip.Plant(**keys)
    assert tbsmip.evaluate(plant, 10).warnings == ()
    (warning,) = tbsmip.evaluate(plant, 5).warnings
    assert warning.startswith('the one worker of crew "Op" tends machines that pass the loads')


def test_a_crew_with_no_work_has_no_load_and_no_wait():
    keys = twins(0.5).to_dict()
    keys["crews"].insert(0, {"name": "Spare", "workers": 1})
    keys["stations"].append({"name": "Unused", "time": 1.0, "crew": "Spare"})
    spare, working = tbsmip.evaluate(tbsmip.Plant(**keys), 1).crews
    assert (spare.utilization, spare.wait) == (0, 0)
    assert working.utilization == pytest.approx(0.5)
