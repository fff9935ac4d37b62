"""Costs, plain proofs and the heuristics with scrap, branches, components and a cost for each setup."""

import numpy as np
import pytest

import tbsmip
from tbsmip.formulations import P1, P3
from tbsmip.formulations.plain_proofs import caps_below_floor, plainly_infeasible
from tbsmip.instances.handling_shops import with_fleets, with_shared_trips, with_tour
from tbsmip.instances.planned_shops import job_shop
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.solvers.grid import grids
from tbsmip.wip.capped_figures import CappedFigures

HANDLING = {"plain": lambda shop: shop, "two fleets": with_fleets, "shared": with_shared_trips, "tour": with_tour}


def press(**keys):
    """Half of the blanks are scrapped at the saw, so 2 are started for each part. A Frame takes 3."""
    stations = [{"name": "In", "kind": "io"}, {"name": "Out", "kind": "io"}]
    stations += [{"name": "Saw", "time": 0.1, "setup_cost": 8, "scrap": 0.5}]
    stations += [{"name": "Press", "time": 0.1, "setup": 0.2, "setup_cost": 5}]
    blank = {"name": "Blank", "route": ["In", "Saw", "Press", "Out"], "min_batch": 2, "max_batch": 2}
    frame = {"name": "Frame", "demand": 0.2, "route": ["In", "Press", "Out"], "components": {"Blank": 3}}
    frame |= {"min_batch": 4, "max_batch": 4, "setup_costs": [20]}
    return tbsmip.Plant(stations=stations, parts=[blank, frame], **keys)


def wasteful_shop(seed, lots, handling="plain"):
    """Three types with branches and components, and so much scrap at one station that small loads often vanish."""
    shop = HANDLING[handling](routed_shop(3, lots, seed, max_batch=4))
    data = shop.plant.to_dict()
    for part in data["parts"]:
        part["scraps"] = [0.4] + [0.02] * (len(part["times"]) - 1)
        part["demand"] = 0.4 * part.get("demand", 0)
        part["components"] = {name: 0.5 * quantity for name, quantity in part.get("components", {}).items()}
        if lots == "chosen":
            part["max_lot"] = min(part["max_lot"], 9)
            part["min_lot"] = min(part.get("min_lot", 1), 4)
            part["setups"] = [0.2 * setup for setup in part["setups"]]
    for station in data["stations"]:
        if station.get("kind") != "io":
            station["setup_cost"] = 15.0
    return tbsmip.Plant(**data)


def all_plans(problem):
    return np.concatenate([grid.all_rows() for grid in grids(problem)])


@pytest.mark.parametrize("problem", ["p1", "p2"])
def test_each_setup_of_a_lot_that_has_a_part_left_is_paid(problem):
    plant = press(costs={"setup": 10, "processor_wip": 1, "handling_wip": 1})
    blank_lots = 0.2 * 3 * 2 / 2
    left = blank_lots * (1 - 0.5**2)
    frame_lots = 0.2 / 4
    by_number = 8 * blank_lots + 5 * left + 20 * frame_lots
    by_time = 10 * 0.2 * (left + frame_lots)
    result = tbsmip.solve(plant, problem, solver="enumeration")
    assert result.costs.setups == pytest.approx(by_number + by_time)
    assert result.objective == pytest.approx(result.wip.total + by_number + by_time)


def test_an_objective_pays_the_setups_only_if_it_says_so():
    bare, paying = (tbsmip.solve(press(), tbsmip.Objective(wip=1, setup_cost=weight)) for weight in (0, 2))
    assert bare.costs.setups == 0
    assert paying.costs.setups == pytest.approx(2 * (8 * 0.6 + 5 * 0.45 + 20 * 0.05))


def test_a_component_has_its_cycle_stock_and_its_figures_in_the_result():
    result = tbsmip.solve(press(costs={"cycle_stock": True}), solver="enumeration")
    assert result.costs.holding == pytest.approx(result.wip.total + (2 - 1) / 2 + (4 - 1) / 2)
    blank, frame = result.to_dict()["parts"]
    assert (blank["started"], frame["started"]) == pytest.approx((1.2, 0.2))
    assert frame["critical_path"] == pytest.approx(frame["lead_time"] + blank["lead_time"])


@pytest.mark.parametrize("model", ["classic", "refined"])
@pytest.mark.parametrize("lots", [None, "given", "chosen"])
@pytest.mark.parametrize(("seed", "handling"), list(enumerate(HANDLING)))
def test_no_plan_gets_below_a_floor(seed, handling, lots, model):
    data = wasteful_shop(seed, lots, handling).to_dict()
    for part in data["parts"]:
        part["max_lead_time"] = 1e-6
        part["min_batch"] = 1 + seed % 2
    for station in data["stations"]:
        if station.get("kind") != "io":
            station |= {"max_queue": 1e-9, "max_utilization": 1e-6}
    problem = P1(tbsmip.Plant(**data, max_wip=1e-6), model=model)
    caps, floors = zip(*caps_below_floor(problem), strict=True)
    measures = problem.measure(all_plans(problem))
    figures = CappedFigures(caps).figures(measures)[measures.stable]
    assert {cap.key for cap in caps} >= {"max_wip", "max_lead_time", "max_utilization"}
    assert (figures.min(axis=0) >= np.array(floors) * (1 - 1e-9)).all()


@pytest.mark.parametrize("lots", [None, "given", "chosen"])
@pytest.mark.parametrize("seed", range(3))
def test_the_largest_sizes_are_the_lightest_though_small_loads_vanish(seed, lots):
    problem = P1(wasteful_shop(seed, lots))
    batches, lot_sizes = problem.variables.lightest(problem.upper)
    lightest = problem.model(batches, problem.devices, lot_sizes)
    measures = problem.measure(all_plans(problem))
    assert (measures.station_load >= lightest.station_load * (1 - 1e-12)).all()
    assert (measures.least_load >= lightest.least_load * (1 - 1e-12)).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_range_of_fleets_holds_the_optimum(seed):
    plant = wasteful_shop(seed, None)
    problem = P3(plant)
    rows = all_plans(P1(plant))
    costs = [problem.score(np.column_stack([rows, np.full(len(rows), size)]))[0].min() for size in range(1, 40)]
    result = tbsmip.solve(plant, "p3", solver="enumeration")
    assert (result.status, result.objective) == ("optimal", pytest.approx(min(costs)))


@pytest.mark.parametrize("solver", ["local-search", "genetic", "genetic-alone", "annealing"])
@pytest.mark.parametrize(("seed", "lots", "handling"), [(0, None, "two fleets"), (1, "chosen", "plain")])
def test_the_heuristics_match_enumeration(solver, seed, lots, handling):
    plant = wasteful_shop(seed, lots, handling)
    truth = tbsmip.solve(plant, solver="enumeration")
    assert tbsmip.solve(plant, solver=solver, evaluations=2000).objective == pytest.approx(truth.objective)


def test_a_limit_on_a_lead_time_is_explained_under_scrap():
    plant = wasteful_shop(0, None)
    free = tbsmip.solve(plant, solver="enumeration")
    parts = plant.to_dict()["parts"]
    longest = max(range(3), key=lambda index: free.batches[index])
    lead_time = free.evaluation.parts[longest].lead_time
    parts[longest]["max_lead_time"] = 0.99 * lead_time
    limited = tbsmip.solve(plant.replace(parts=parts))
    (relaxation,) = limited.binding
    assert relaxation.saving == pytest.approx(limited.objective - free.objective)
    assert relaxation.limits[0].raised_to == pytest.approx(lead_time, rel=1e-3)


def test_trains_that_their_interval_overfills_are_proven_infeasible_without_a_budget():
    shop = with_tour(job_shop(3, max_batch=4))
    interval = shop.plant.all_fleets[0].interval
    statuses = []
    for factor in (1, 1.5, 2.5, 4, 30):
        data = shop.plant.to_dict()
        data["costs"].pop("budget", None)
        data["fleet"]["interval"] = factor * interval
        plant = tbsmip.Plant(**data)
        problem = P1(plant, devices=20)
        has_plan = np.isfinite(problem.score(all_plans(problem))[0]).any()
        assert plainly_infeasible(P3(plant)) != has_plan
        result = tbsmip.solve(plant, "p3")
        statuses.append(result.status)
    assert set(statuses) == {"optimal", "infeasible"}
    assert "a shorter interval" in result.reasons[-1]
