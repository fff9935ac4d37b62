"""The solvers on plants with crews, for which only enumeration has a proof."""

import json
import re

import numpy as np
import pytest

import tbsmip
from tbsmip.formulations import P1
from tbsmip.formulations.linear_problems import stated_tariff
from tbsmip.formulations.plain_proofs import plainly_infeasible
from tbsmip.instances.crewed_shops import with_crews
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.solvers import Search
from tbsmip.solvers.grid import grids
from tbsmip.solvers.prices.ceilings import Ceilings
from tbsmip.solvers.prices.pricing import Pricing
from tbsmip.solvers.prices.size_search import size_by_prices


def cell(demand=0.3, workers=1, machines=3, attended=0.5):
    """At the largest batch of 10, a worker stays for 4 + 10 x 4 x `attended` for each lot."""
    docks = [{"name": name, "kind": "io"} for name in ("In", "Out")]
    lathe = {"name": "Lathe", "machines": machines, "time": 4, "setup": 4, "crew": "Turners", "attended": attended}
    part = {"name": "Shaft", "demand": demand, "route": ["In", "Lathe", "Out"], "max_batch": 10}
    return tbsmip.Plant(stations=[*docks, lathe], parts=[part], crews=[{"name": "Turners", "workers": workers}])


def test_a_small_plant_is_enumerated_and_its_crews_are_in_the_result():
    result = tbsmip.solve(cell())
    assert (result.solver, result.status) == ("enumeration", "optimal")
    (batch,) = result.batches
    (crew,) = json.loads(json.dumps(result.to_dict()))["crews"]
    assert (crew["name"], crew["workers"]) == ("Turners", 1)
    assert crew["utilization"] == pytest.approx(0.3 * (4 / batch + 2))
    assert "Turners" in str(result)


@pytest.mark.parametrize("solver", [None, "genetic", "local-search"])
def test_an_overloaded_crew_is_proven_so_and_named_with_the_workers_that_would_do(solver):
    result = tbsmip.solve(cell(demand=0.65), solver=solver)
    assert (result.status, result.to_dict()["crews"]) == ("infeasible", [])
    (reason,) = result.reasons
    assert 'crew "Turners" would be 156.0% busy even at the largest batches' in reason
    workers = int(re.search(r"needs (\d+) workers", reason)[1])
    assert tbsmip.solve(cell(demand=0.65, workers=workers)).feasible
    assert not tbsmip.solve(cell(demand=0.65, workers=workers - 1)).feasible


def test_machines_that_wait_too_long_for_a_crew_with_time_to_spare_are_no_plain_proof():
    plant = cell(demand=0.44, machines=2, attended=0.45)  # The machines and the worker would each be 97% busy.
    assert not plainly_infeasible(P1(plant))
    assert tbsmip.solve(plant, solver="local-search").status == "unknown"
    result = tbsmip.solve(plant)
    assert result.status == "infeasible"
    assert "the crew needs 2 workers" in result.reasons[0]


@pytest.mark.parametrize("lots", [None, "given", "chosen"])
def test_no_plan_gives_a_crew_less_work_than_the_largest_sizes(lots):
    problem = P1(with_crews(routed_shop(2, lots, seed=1, max_batch=3)).plant)
    batches, lot_sizes = problem.variables.lightest(problem.upper)
    least = problem.model(batches, problem.devices, lot_sizes).crew_load
    rows = next(next(grids(problem)).chunks(5000))
    assert (problem.measure(rows).crew_load >= least * (1 - 1e-12)).all()


@pytest.mark.parametrize(
    ("solver", "model"),
    [("local-search", "classic"), ("local-search", "refined"), ("genetic", "classic"), ("genetic-alone", "classic")],
)
def test_the_heuristics_match_enumeration(solver, model):
    plant = with_crews(routed_shop(3, seed=2, max_batch=12)).plant
    truth = tbsmip.solve(plant, solver="enumeration", model=model)
    result = tbsmip.solve(plant, solver=solver, model=model, evaluations=800)
    assert result.objective == pytest.approx(truth.objective)


def test_the_search_by_prices_keeps_a_ceiling_on_the_saturation_at_little_cost():
    plant = with_crews(routed_shop(3, seed=2, max_batch=12)).plant
    free = P1(plant)
    rows = next(grids(free)).all_rows()
    costs, _ = free.score(rows)
    saturation = free.measure(rows).crew_saturation
    most = (saturation[costs.argmin()] + saturation.min(axis=0)) / 2
    least_cost = costs[(saturation <= most).all(axis=1)].min()
    assert least_cost > 1.02 * costs.min()

    class WithMargin(P1):
        def excess(self, estimate):
            return estimate.crew_saturation - most

    problem = WithMargin(plant)
    pricing = Pricing(problem.model, stated_tariff(problem))
    found = size_by_prices(Search(problem), pricing, Ceilings([], [], most), np.array([problem.upper]), refinements=2)
    assert found.cost < 1.005 * least_cost


def test_the_hub_cell_is_improved_by_the_default_solver():
    plant = tbsmip.load("hub-cell")
    result = tbsmip.solve(plant, time_limit=600)
    problem = P1(plant)
    (today,), _ = problem.score([problem.encode([part.today for part in plant.parts])])
    assert (result.solver, result.status) == ("local-search", "feasible")
    assert result.objective < today
    assert result.objective <= tbsmip.solve(plant, solver="genetic-alone", evaluations=4000).objective * (1 + 1e-9)
