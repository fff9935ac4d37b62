"""The proofs that need no search, and the reasons for no answer, with every kind of handling."""

import re

import numpy as np
import pytest

import tbsmip
from support.limited_shops import limited_shop
from tbsmip.formulations import P1, P3
from tbsmip.formulations.plain_proofs import caps_below_floor, plainly_infeasible
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import LIMIT_KEYS
from tbsmip.instances.planned_shops import job_shop
from tbsmip.solvers.grid import grids
from tbsmip.wip.capped_figures import CappedFigures

HANDLING = {
    "fleets": with_fleets,
    "congestion": with_congestion,
    "shared trips": lambda shop: with_shared_trips(shop, 2.0),
    "tour": with_tour,
    "tour without an interval": lambda shop: with_tour(shop, has_interval=False),
    "tour and fleet": lambda shop: with_tour(with_fleets(shop)),
}


def all_plans(problem):
    return np.concatenate([grid.all_rows() for grid in grids(problem)])


def with_demand(plant, factor):
    """More or less work for the fleets, and the same for the machines."""
    data = plant.to_dict()
    for part in data["parts"]:
        part["demand"] *= factor
    for station in data["stations"]:
        if station.get("kind") != "io":
            station["machines"] = int(np.ceil(factor * station.get("machines", 1)))
    return tbsmip.Plant(**data)


@pytest.mark.parametrize("kind", HANDLING)
def test_a_plain_proof_is_never_given_while_a_plan_is_feasible(kind):
    shop = HANDLING[kind](job_shop(3, max_batch=4))
    proofs = []
    for factor in (1, 1.3, 1.7, 2.5, 5, 30):
        problem = P1(with_demand(shop.plant, factor))
        has_plan = np.isfinite(problem.score(all_plans(problem))[0]).any()
        proofs.append(plainly_infeasible(problem))
        assert not (proofs[-1] and has_plan)
    assert (proofs[0], proofs[-1]) == (False, True)


@pytest.mark.parametrize("model", ["classic", "refined"])
@pytest.mark.parametrize("seed", range(8))
def test_no_plan_gets_below_the_floor_of_a_cap(seed, model):
    plant = limited_shop(seed, LIMIT_KEYS, room=-0.9999)
    if seed == 0:
        plant = with_tour(job_shop(3, max_batch=4)).plant.replace(max_wip=1e-3)
    problem = P1(plant, model=model)
    caps, floors = zip(*caps_below_floor(problem), strict=True)
    measures = problem.measure(all_plans(problem))
    with np.errstate(invalid="ignore"):
        figures = CappedFigures(caps).figures(measures)
    stable = figures[np.isfinite(measures.total)]
    assert (stable.min(axis=0) >= np.array(floors) * (1 - 1e-12)).all()


def test_the_floor_of_a_lead_time_is_its_setup_and_work():
    stations = [{"name": "Saw", "time": 2, "setup": 5}, {"name": "Out", "kind": "io"}]
    parts = [{"name": "Bar", "demand": 0.1, "route": ["Out", "Saw", "Out"], "min_batch": 3, "max_lead_time": 10.9}]
    ((cap, floor),) = caps_below_floor(P1(tbsmip.Plant(stations=stations, parts=parts)))
    assert (cap.name, floor) == ("Bar", pytest.approx(5 + 3 * 2))


@pytest.mark.parametrize("kind", ["fleets", "tour and fleet", "congestion", "shared trips"])
def test_the_budget_that_is_asked_for_is_enough_and_none_less_is(kind):
    plant = with_demand(HANDLING[kind](job_shop(3, max_batch=4)).plant, 1.5 if kind == "tour and fleet" else 2)
    prices = {fleet.name: {"device_price": 123_456.7 * (3 - place)} for place, fleet in enumerate(plant.all_fleets)}
    plant = plant.replace(fleets=prices)
    result = tbsmip.solve(plant.replace(costs={"budget": 1}), "p3", explain_limits=False)
    assert result.status == "infeasible"
    (asked_for,) = re.findall(r"raise the budget to ([\d.]+)", " ".join(result.reasons))
    for budget, has_plan in [(float(asked_for), True), (float(asked_for) - 100, False)]:
        problem = P3(plant.replace(costs={"budget": budget}))
        assert np.isfinite(problem.score(all_plans(problem))[0]).any() == has_plan


def test_a_cheap_fleet_is_not_ruled_out_by_the_price_of_a_dear_one():
    shop = with_fleets(job_shop(3, max_batch=4))
    plant = shop.plant.replace(fleets={"AMR": {"device_price": 1}, "Forklift": {"device_price": 100}})
    amrs, forklifts = shop.plan.fleets
    assert tbsmip.solve(plant.replace(costs={"budget": amrs + 100 * forklifts}), "p3").feasible
    assert tbsmip.solve(plant.replace(costs={"budget": 99}), "p3").status == "infeasible"


def test_trains_that_are_too_full_are_shown_with_the_fewest_that_keep_the_interval():
    (reason,) = tbsmip.solve(tbsmip.load("milk-run").replace(fleet={"loads_per_trip": 30})).reasons
    assert reason.startswith("a fleet of 1 train would be 133.3% full")  # 40 loads a tour on 30 places.


def test_a_budget_that_is_far_too_small_is_a_conflict_with_a_remedy():
    plant = with_fleets(job_shop(3, max_batch=4)).plant.replace(costs={"budget": 0})
    conflict = tbsmip.solve(plant, "p3").conflict
    assert [limit.key for limit in conflict.limits] == ["budget"]
    (remedy,) = conflict.remedies
    assert tbsmip.solve(plant.replace(costs={"budget": remedy.limits[0].raised_to}), "p3").feasible


def test_a_plant_without_a_fleet_is_told_of_its_station_alone():
    stations = [{"name": "Saw", "time": 2}, {"name": "Out", "kind": "io"}]
    plant = tbsmip.Plant(stations=stations, parts=[{"name": "Bar", "demand": 1, "route": ["Out", "Saw", "Out"]}])
    (reason,) = tbsmip.solve(plant).reasons
    assert reason.startswith('station "Saw" would be 200.0% busy')


def test_the_ranking_has_a_column_for_each_fleet():
    result = tbsmip.solve(with_fleets(job_shop(3, max_batch=4)).plant, "p3", top=2)
    header, _, first, _ = str(result).splitlines()[-4:]
    assert header.split()[2:4] == ["AMR", "Forklift"]
    assert tuple(map(int, first.split()[2:4])) == result.fleets
