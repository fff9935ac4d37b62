"""A cost stated as data, and the proofs that a cost or a limit in a user's own code must not get."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tbsmip
from support.plants import varied_plant
from tbsmip import Objective
from tbsmip.formulations import P1, P3, Problem
from tbsmip.wip.measures import PLACES

RATES = np.array([0.5, 0.2, 0.3, 0.1])


@pytest.fixture(scope="module")
def workshop():
    data = tbsmip.load("workshop").to_dict()
    return tbsmip.Plant(**data | {"costs": {"device": 0.5}})


def by_value(self, estimate):
    return estimate.lead_time @ (RATES * [part.demand for part in self.plant.parts]) + 0.5 * estimate.devices


@pytest.mark.parametrize("base", [P3, Problem])
def test_a_cost_of_ones_own_gets_the_best_fleet_and_no_proof_without_a_limit(workshop, base):
    result = tbsmip.solve(workshop, type("ByValue", (base,), {"cost": by_value, "chooses_fleet": True}))
    assert (result.status, result.devices, round(result.objective, 2)) == ("feasible", 6, 9.56)
    assert result.bound is None
    assert "nothing rules out a larger one" in result.warnings[0]


def test_a_budget_gives_a_cost_of_ones_own_its_proof(workshop):
    result = tbsmip.solve(workshop.replace(costs={"budget": 5}), type("ByValue", (P3,), {"cost": by_value}))
    assert (result.status, result.devices, round(result.objective, 2)) == ("optimal", 6, 9.56)


def test_the_same_cost_as_data_is_proven_by_the_exact_solver(workshop):
    result = tbsmip.solve(workshop, Objective(wip=RATES, device=0.5))
    assert (result.status, result.solver, result.devices, round(result.objective, 2)) == ("optimal", "exact", 6, 9.56)


def test_a_limit_of_ones_own_that_needs_a_large_fleet_is_not_called_infeasible(workshop):
    class Idle(P3):
        def excess(self, estimate):
            return estimate.utilization - 0.03

    plant = workshop.replace(costs={"device": 50})
    result = tbsmip.solve(plant, Idle, solver="enumeration", common_batch=True)
    sizes, fleets = np.meshgrid(np.arange(2, 7), np.arange(1, 200))
    every = tbsmip.wip_model(plant)(np.tile(sizes.reshape(-1, 1), 4), fleets.ravel())
    least = np.where(every.utilization <= 0.03, every.total + 50 * every.devices, np.inf).min()
    assert (result.status, result.objective) == ("optimal", pytest.approx(least))


def test_a_subclass_that_changes_nothing_keeps_the_exact_solver(workshop):
    class Same(P1):
        pass

    result = tbsmip.solve(workshop, Same)
    assert (result.solver, result.objective) == ("exact", tbsmip.solve(workshop).objective)


def test_a_problem_that_was_built_for_another_plant_is_refused(workshop):
    with pytest.raises(tbsmip.InputError, match="built for another plant"):
        tbsmip.solve(workshop, P1(tbsmip.load("layout1-flow2")))


def random_objective(plant, rng):
    def rate():
        return rng.lognormal(0, 1, len(plant.parts)) if rng.random() < 0.7 else rng.lognormal()

    places = {place: rate() for place in PLACES if rng.random() < 0.4}
    device = plant.costs.device if rng.random() < 0.4 else None
    return Objective(wip=rate(), device=device, trip=rng.choice([0, 0.3, 30]), **places)


@pytest.mark.parametrize("seed", range(40))
def test_the_exact_solver_agrees_with_enumeration_on_any_objective(seed):
    plant = varied_plant(seed, most_candidates=500)
    objective = random_objective(plant, np.random.default_rng(seed))
    exact, listed = (tbsmip.solve(plant, objective, solver=solver, top=3) for solver in ("exact", "enumeration"))
    assert exact.status == listed.status
    assert exact.status in ("optimal", "infeasible")
    assert [each.objective for each in exact.top] == pytest.approx([each.objective for each in listed.top], rel=2e-6)


def test_the_mip_takes_an_objective(workshop):
    objective = Objective(wip=RATES, in_transit=2, trip=40, device=0.5)
    result = tbsmip.solve(workshop, objective, solver="mip", settings={"polish": False})
    assert result.objective == pytest.approx(tbsmip.solve(workshop, objective).objective, rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_wip_by_part_and_place_adds_up_both_ways(seed):
    plant = varied_plant(seed)
    measures = tbsmip.wip_model(plant)([[part.max_batch for part in plant.parts]], 500)
    if measures.stable[0]:
        assert measures.part_wip[0].sum(axis=0) == pytest.approx([getattr(measures, place)[0] for place in PLACES])
        assert measures.part_wip[0].sum(axis=1) == pytest.approx(measures.type_wip[0])
    else:
        assert np.isinf(measures.part_wip).all()


@pytest.mark.parametrize(
    ("rates", "message"),
    [({"wip": -1}, "objective, wip: found -1"), ({"wip": [1, 2]}, "2 rates"), ({"wip": {"Shaft": 1}}, "no rate for")],
)
def test_bad_rates_are_named(workshop, rates, message):
    with pytest.raises(tbsmip.InputError, match=message):
        tbsmip.solve(workshop, Objective(**rates))


@pytest.mark.parametrize("package", ["formulations", "solvers", "instances"])
def test_a_package_imported_by_its_bare_name_says_what_to_write(package):
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-c", f"import {package}"], cwd=root, capture_output=True, text=True)
    assert f"import it as tbsmip.{package}" in run.stderr
