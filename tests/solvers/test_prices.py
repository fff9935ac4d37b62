"""The search by prices, against enumeration, against proofs, and against plans that are known to keep the limits."""

import numpy as np
import pytest

import tbsmip
from support.plants import line
from tbsmip.formulations.linear_problems import formulate, stated_tariff
from tbsmip.instances.crewed_shops import with_crews
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.library import library
from tbsmip.instances.limited_shops import with_binding_limits, with_limits
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.instances.routed_shops import with_branches, with_components, with_scrap
from tbsmip.solvers import Search
from tbsmip.solvers.heuristics.space import Space
from tbsmip.solvers.prices.ceilings import ceilings_of
from tbsmip.solvers.prices.fleet_walk import search_by_prices
from tbsmip.solvers.prices.nearby import nearby
from tbsmip.solvers.prices.options import Options
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.reduced_costs import ReducedCosts
from tbsmip.solvers.prices.scored_plans import Scorer


def by_prices(plant, problem, effort=0.0, seed=0, **options):
    search = Search(formulate(plant, problem, **options), seed=seed)
    search_by_prices(search, effort)
    return search


def cost_of(shop, search):
    problem = search.formulation
    candidate = problem.encode(shop.plan.batches, shop.plan.fleets, shop.plan.lots)
    return problem.score(candidate[None])[0][0]


def with_returns_and_flows(shop):
    parts = [part | {"empties_per_trip": 2} for part in shop.plant.to_dict()["parts"]]
    first, *_, last = shop.plant.stations
    flows = [{"from": first.name, "to": last.name, "trips": 0.02}]
    return shop.replace(parts=parts, flows=flows, fleet={"devices": shop.plan.devices + 2})


def with_container_sizes(shop):
    parts = shop.plant.to_dict()["parts"]
    return shop.replace(parts=[part | {"sizes": [1, 2, 3, 5, 8, 12, 20], "max_batch": 20} for part in parts])


HANDLING = {
    "plain": lambda shop: shop,
    "two fleets": with_fleets,
    "congestion": with_congestion,
    "shared trips": with_shared_trips,
    "tour": with_tour,
    "nearest first": lambda shop: shop.replace(fleet={"dispatch": "sttf"}),
    "returns and flows": with_returns_and_flows,
    "scrap, branches and components": lambda shop: with_components(with_branches(with_scrap(shop))),
    "scrap on a tour": lambda shop: with_tour(with_scrap(shop)),
    "crews": with_crews,
    "crews and scrap": lambda shop: with_crews(with_branches(with_scrap(shop))),
}


@pytest.mark.parametrize("kind", HANDLING)
def test_the_reduced_cost_of_a_small_types_move_is_what_the_model_then_gives(kind):
    shop = HANDLING[kind](job_shop(150, seed=2, max_batch=200))
    shop = shop.replace(costs={"trip": 3.0, "setup": 0.5, "cycle_stock": True})
    problem = formulate(with_limits(shop, room=0.1).plant, "p1")
    tariff = stated_tariff(problem)
    ceilings = ceilings_of(problem.network)
    scorer = Scorer(Search(problem), ceilings)
    centre = problem.encode(shop.plan.batches)
    trial = scorer(centre[None])[0]
    gap_prices = np.full(len(ceilings), 5.0)
    prices = Pricing(problem.model, tariff).at(trial, shop.plan.fleets, ceilings, gap_prices, is_near=True)
    present, larger = (Options(problem, tariff, row[None], None) for row in (centre, centre + 1))
    reduced_costs = ReducedCosts(trial, present, larger, prices, ceilings)

    types = np.argsort(problem.network.parts.demand)[:30]
    singles = scorer(centre + np.eye(len(centre), dtype=np.int64)[types])
    gaps = singles.gaps - trial.gaps
    own_stays = (larger.good_stay - present.good_stay)[0, types] / problem.network.parts.max_lead_time[types]
    true_gain = trial.cost - singles.cost - gaps @ gap_prices + 5.0 * own_stays
    errors = (reduced_costs.gain_within_lead_times(np.inf)[0, types] - true_gain) / reduced_costs.sensitivity[0, types]
    # The price of a shared trip depends on its lane. There are too many lanes for a difference each, so it is fitted.
    is_fitted = kind == "shared trips"
    assert np.abs(errors).max() < (0.02 if is_fitted else 0.015)
    assert np.median(np.abs(errors)) < (0.006 if is_fitted else 0.002)


def test_the_published_estimate_of_the_parts_in_transit_is_priced():
    instance = library()["warehouse-400e"]
    assert by_prices(instance.plant, "p2").objective < instance.best_known.bound * 1.0005


@pytest.mark.parametrize(
    ("lots", "problem", "options"),
    [
        (None, "p3", {}),
        ("given", "p2", {}),
        ("chosen", "p3", {}),
        ("chosen", "p1", {"common_batch": True}),
        ("chosen", tbsmip.Objective(wip=1, output_queues=4, trip=20, setup=3, cycle_stock=True, device=9), {}),
    ],
)
def test_it_comes_within_a_twentieth_of_a_percent_of_the_proven_classic_optimum(lots, problem, options):
    plant = job_shop(30, lots, seed=21, max_batch=20).plant
    proven = tbsmip.solve(plant, problem, solver="exact", gap=1e-4, explain_limits=False, **options)
    assert proven.status == "optimal"
    assert proven.bound <= by_prices(plant, problem, effort=1, **options).objective <= proven.objective * 1.0005


@pytest.mark.parametrize("change", [with_returns_and_flows, with_container_sizes, with_congestion])
def test_it_comes_as_near_with_other_keys(change):
    plant = change(job_shop(30, seed=22)).plant
    proven = tbsmip.solve(plant, "p3", solver="exact", gap=1e-4, explain_limits=False)
    assert proven.bound <= by_prices(plant, "p3", effort=1).objective <= proven.objective * 1.0005


def test_fleets_that_share_a_budget_trade_vehicles_until_they_are_the_proven_ones():
    shop = with_fleets(job_shop(30, seed=23, devices=6), 3)
    free = tbsmip.solve(shop.plant, "p3", gap=1e-4, explain_limits=False)
    spent = np.dot(free.fleets, [fleet.device for fleet in shop.plant.all_fleets])
    plant = shop.plant.replace(costs={"budget": 0.7 * spent})
    proven = tbsmip.solve(plant, "p3", gap=1e-4, explain_limits=False)
    search = by_prices(plant, "p3", effort=1)
    assert search.formulation._fleets_of(search.incumbent) == proven.fleets != free.fleets
    assert search.objective == pytest.approx(proven.objective, rel=5e-4)


@pytest.mark.parametrize("key", ["max_wip", "max_lead_time", "max_utilization", "max_queue"])
@pytest.mark.parametrize("lots", [None, "chosen"])
def test_a_first_plan_keeps_a_binding_limit_and_is_no_dearer_than_one_that_is_known(key, lots):
    shop = with_binding_limits(job_shop(40, lots, seed=24), [key], room=0.005, model="refined")
    search = by_prices(shop.plant, "p1", model="refined")
    assert search.objective <= cost_of(shop, search) * 1.002 < np.inf


@pytest.mark.parametrize("limits", [{"max_utilization": 0.4}, {"peak": 1.8, "reserve": 1}, {"max_wait": 0.9}])
def test_the_local_search_follows_a_fleets_limit_to_near_the_proven_optimum(limits):
    plant = job_shop(30, seed=25, devices=4).plant
    free = tbsmip.solve(plant)
    if "max_wait" in limits:
        limits = {"max_wait": limits["max_wait"] * tbsmip.evaluate(plant, free.batches).pickup_wait}
    plant = plant.replace(fleet=limits)
    proven = tbsmip.solve(plant, gap=1e-4)
    assert proven.objective > free.objective * 1.0001
    assert tbsmip.solve(plant, solver="local-search").objective == pytest.approx(proven.objective, rel=1e-3)


def test_it_buys_the_vehicle_that_every_lead_time_needs():
    plant = tbsmip.load("jobshop-100c")
    free = by_prices(plant, "p3", model="refined")
    devices = free.formulation.plan(free.incumbent).devices + 1
    with_one_more = by_prices(plant, "p1", model="refined", devices=devices)
    shop = PlannedShop(plant, with_one_more.formulation.plan(with_one_more.incumbent))
    shop = with_limits(shop, ["max_lead_time"], model="refined")
    search = by_prices(shop.plant, "p3", effort=0.2, model="refined")
    assert free.objective < search.objective <= cost_of(shop, search) * 1.0005


def test_it_ends_by_itself_at_the_nearest_plan_where_no_plan_keeps_the_limits():
    shop = job_shop(20, seed=26)
    least_wip = tbsmip.solve(shop.plant).objective
    search = Search(formulate(shop.plant.replace(max_wip=0.9 * least_wip), "p1"))
    nearest = search_by_prices(search)
    assert not search.best
    assert nearest.violation == pytest.approx(0.1, rel=0.02)  # The share of the least WIP that is over the limit.


def test_a_seed_fixes_the_run_and_the_default_solver_claims_no_bound():
    plant = job_shop(40, "chosen", seed=27).plant
    first, second = (tbsmip.solve(plant, "p3", model="refined", evaluations=900, seed=3) for _ in range(2))
    assert (first.plan, first.evaluations) == (second.plan, second.evaluations)
    assert (first.solver, first.status, first.bound, first.evaluations) == ("local-search", "feasible", None, 900)


def test_the_options_of_a_small_type_are_all_its_plans_and_no_others():
    part = {"name": "Shaft", "demand": 0.1, "route": ["In", "Lathe", "Out"], "max_batch": 5}
    problem = formulate(line(parts=[part | {"min_lot": 3, "max_lot": 12}]), "p1")
    rows = nearby(Space(Search(problem)), problem, problem.encode(2, lots=6), 300, np.random.default_rng(0))
    offered = set(map(tuple, rows.tolist()))
    assert offered == {(size, lot) for size in range(1, 6) for lot in range(3, 13) if lot % size == 0}


@pytest.mark.slow
def test_five_hundred_types_with_chosen_lots_get_the_fleet_of_the_classic_optimum_or_one_next_to_it():
    plant = job_shop(500, "chosen", seed=28).plant
    classic = tbsmip.solve(plant, "p3", gap=2e-3, explain_limits=False)
    refined = tbsmip.solve(plant, "p3", model="refined", solver="local-search")
    at_classic = cost_of(PlannedShop(plant, classic.plan), Search(formulate(plant, "p3", model="refined")))
    assert abs(refined.devices - classic.devices) <= 1
    assert refined.objective < at_classic
