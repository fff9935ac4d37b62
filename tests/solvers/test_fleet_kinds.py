"""The problems, the fleets' ranges and the heuristics, with every kind of handling."""

import itertools

import numpy as np
import pytest

import tbsmip
from support.halls import hall, joined
from tbsmip.formulations import P3
from tbsmip.formulations.coverage import bound_outside
from tbsmip.formulations.linear_problems import formulate
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import with_binding_limits, with_limits
from tbsmip.instances.planned_shops import PlannedShop, job_shop
from tbsmip.network.plan import Plan
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions

SHOP = job_shop(3, seed=1, max_batch=4)


def without_fleet(plant):
    data = plant.to_dict()
    del data["fleet"], data["distances"]
    return tbsmip.Plant(**data)


PLANTS = {
    "congested fleets": lambda: with_congestion(with_fleets(SHOP)).plant,
    "shared trips": lambda: with_shared_trips(SHOP).plant,
    "tour and fleet": lambda: with_tour(with_fleets(SHOP)).plant,
    "tour without interval": lambda: with_tour(SHOP, has_interval=False).plant,
    "caps": lambda: with_binding_limits(SHOP).plant,
    "no fleet": lambda: without_fleet(SHOP.plant),
}


def every_plan(problem, most_devices):
    """All candidates with up to so many vehicles in each fleet, whatever the problem's range, and their costs."""
    sizes = [range(1, most + 1) for most in problem.upper[problem.variables.sizes]]
    fleets = [range(1, most_devices + 1)] * len(problem.network.fleets)
    rows = np.array(list(itertools.product(*sizes, *fleets)))
    return rows, problem.score(rows)[0]


@pytest.mark.parametrize("name", ["p3", "fleet"])
@pytest.mark.parametrize("kind", PLANTS)
def test_no_plan_outside_the_range_costs_less_than_its_bound(kind, name):
    problem = formulate(PLANTS[kind](), name)
    rows, costs = every_plan(problem, most_devices=24)
    is_outside = ((rows < problem.lower) | (rows > problem.upper)).any(axis=1)
    assert costs[is_outside].min(initial=np.inf) >= bound_outside(problem)
    assert costs[~is_outside].min() == costs.min() < np.inf


@pytest.mark.parametrize(
    "solver",
    [None, "local-search", "genetic", "genetic-alone", pytest.param("annealing", marks=pytest.mark.slow), "random"],
)
@pytest.mark.parametrize("kind", PLANTS)
def test_every_heuristic_finds_the_cheapest_of_all_plans(kind, solver):
    plant = PLANTS[kind]()
    problem = formulate(plant, "p3", model="refined")
    rows, costs = every_plan(problem, most_devices=8)
    settings = {"sampling": "log"} if solver == "random" else None
    evaluations = 4_000 if solver else None
    options = {"model": "refined", "evaluations": evaluations, "settings": settings, "explain_limits": False}
    result = tbsmip.solve(plant, "p3", solver=solver, **options)
    assert result.objective == pytest.approx(costs.min(), rel=0.05 if solver == "random" else 1e-9)
    assert len(result.fleets) == len(plant.all_fleets) == rows.shape[1] - 3


@pytest.mark.parametrize("model", ["classic", "refined"])
def test_congestion_leaves_a_window_of_fleets_and_the_fewest_is_the_textbooks(model):
    # A trip takes 4.25 min, so 40 an hour keep 2.83 vehicles busy at full speed. Three have 3 x 0.9, and four 4 x 0.85.
    plant = tbsmip.Plant(
        fleet={"speed": 200, "pickup_time": 0.75, "deposit_time": 0.75, "congestion": 0.05},
        flows=[{"from": "A", "to": "B", "trips": 40 / 60}],
        distances={"stations": ["A", "B"], "matrix": [[0, 250], [300, 0]]},
    )
    result = tbsmip.solve(plant, "fleet", model=model)
    assert (result.devices, result.status) == (4, "optimal")
    # At 20% the best that any fleet has is 3 x 0.6, so no fleet will do.
    assert tbsmip.solve(plant.replace(fleet={"congestion": 0.2}), "fleet", model=model).status == "infeasible"


def test_the_fewest_vehicles_come_with_each_halls_best_batches_for_them():
    halls = hall("west"), hall("east")
    west, east = (tbsmip.solve(each, "fleet") for each in halls)
    both = tbsmip.solve(joined(*halls), "fleet")
    assert (both.fleets, both.batches) == ((west.devices, east.devices), west.batches + east.batches)
    assert both.status == "optimal"


@pytest.mark.parametrize("problem", ["p3", P3])
def test_the_best_plan_for_given_fleets_is_each_halls_own(problem):
    halls = hall("west"), hall("east")
    plant = joined(*halls)
    options = SolveOptions(P3(plant) if problem is P3 else problem).for_fleet(plant, {"east": 1, "west": 4})
    west, east = (tbsmip.solve(each, devices=devices) for each, devices in zip(halls, (4, 1), strict=True))
    found = solve_or_stop(plant, options)
    assert (found.fleets, found.batches) == ((4, 1), west.batches + east.batches)


def test_a_fleets_range_ends_where_the_budget_does_beside_the_other_fleets_fewest():
    prices = {"west": {"device": 0, "device_price": 3}, "east": {"device": 0, "device_price": 5}}
    problem = P3(joined(hall("west"), hall("east")).replace(fleets=prices, costs={"budget": 23}))
    assert problem.lower[-2:].tolist() == [1, 1]
    assert problem.upper[-2:].tolist() == [6, 4]  # 23 - 5 buys six at 3, and 23 - 3 buys four at 5.
    assert bound_outside(problem) == np.inf


def test_a_fleet_that_costs_nothing_and_takes_from_no_budget_is_named():
    plant = joined(hall("west"), hall("east")).replace(fleets={"east": {"device": 0}}, costs={"budget": 20})
    with pytest.raises(tbsmip.InputError, match='fleet "east", device: found 0'):
        tbsmip.solve(plant, "p3")


@pytest.mark.parametrize("problem", ["p3", "fleet"])
def test_without_a_fleet_only_the_sizes_are_chosen(problem):
    plant = without_fleet(SHOP.plant)
    result = tbsmip.solve(plant, problem)
    assert (result.batches, result.devices, result.status) == (tbsmip.solve(plant).batches, 0, "optimal")


def test_the_range_of_fleets_grows_to_the_trains_that_the_lead_times_need():
    shop = with_tour(SHOP, has_interval=False)
    known = PlannedShop(shop.plant, Plan(shop.plan.batches, shop.plan.lots, 100))
    plant = with_limits(known, ["max_lead_time"], room=1e-4).plant.replace(costs={"device": 50})
    result = tbsmip.solve(plant, "p3", explain_limits=False)
    assert formulate(plant, "p3").upper[-1] < result.devices <= 100


def test_it_does_not_grow_where_more_trains_cannot_mend_a_limit():
    plant = with_tour(SHOP).plant  # These trains keep a timetable, so more of them only wait longer at the first stop.
    least_wip = tbsmip.solve(plant, "p1", devices=30).objective
    plant = plant.replace(max_wip=0.99 * least_wip)
    first_range = formulate(plant, "p3").upper[-1]
    result = tbsmip.solve(plant, "p3", solver="enumeration", explain_limits=False)
    assert result.status == "unknown"
    assert f"up to {first_range} vehicles was searched" in result.warnings[0]
    assert "upper" not in result.warnings[0]
