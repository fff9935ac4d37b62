"""The MIP and the exported models with caps, several fleets, congestion and no fleet, against enumeration."""

import highspy
import numpy as np
import pyomo.core as pyo
import pyscipopt
import pytest

import tbsmip
from support.limited import optimum, small_limited_shop
from support.limited_shops import limited_shop
from support.scrap_shops import limited_scrap_shop
from support.solving import best_of_the_rounds, in_other_units
from tbsmip.formulations.linear_problems import formulate
from tbsmip.formulations.structure import structure_of
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import LIMIT_KEYS, with_binding_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.instances.routed_shops import routed_shop
from tbsmip.solvers import Search
from tbsmip.solvers.mip import Surrogate, export, minlp
from tbsmip.solvers.mip.backends.backend import make_backend
from tbsmip.solvers.mip.models.form import DELAYS, ENCODINGS, Form, form_of
from tbsmip.solvers.mip.models.grids import every_option
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.surrogate_model import SurrogateModel


def shops(quick, quick_with_scrap, count):
    """Pairs of a kind of shop and a seed. The first so many of each kind are quick tests."""
    pairs = []
    for shop, first_slow in (limited_shop, quick), (limited_scrap_shop, quick_with_scrap):
        pairs += [pytest.param(shop, seed, marks=[pytest.mark.slow] * (seed >= first_slow)) for seed in range(count)]
    return pytest.mark.parametrize(("shop", "seed"), pairs)


def problem_of(seed, plant):
    return f"p{seed % (3 if plant.all_fleets else 2) + 1}"


def by_mip(plant, problem="p1", **settings):
    return tbsmip.solve(plant, problem, solver="mip", settings=settings, explain_limits=False)


@shops(8, 4, 60)
def test_the_mip_finds_the_optimum_or_nothing_where_there_is_none(shop, seed):
    plant = shop(seed)
    problem = problem_of(seed, plant)
    result = by_mip(plant, problem)
    assert (result.objective or np.inf) == pytest.approx(optimum(plant, problem))
    assert result.status != "optimal"


@pytest.mark.parametrize("key", LIMIT_KEYS)
def test_the_rounds_alone_keep_a_limit_that_binds(key):
    plant = with_binding_limits(job_shop(3, max_batch=8), [key]).plant
    result = tbsmip.solve(plant, solver="mip", settings={"polish": False, "patience": 0})
    assert [each.limits[0].key for each in result.binding][:1] == [key]
    assert best_of_the_rounds(result) == pytest.approx(optimum(plant))


@pytest.mark.parametrize(("delay", "encoding"), list(zip(DELAYS, (*ENCODINGS, "one-hot"), strict=True)))
@pytest.mark.parametrize("backend", ["cbc", "highs"])
def test_every_form_takes_caps_and_congested_fleets_under_one_budget(delay, encoding, backend):
    plant = small_limited_shop(0, lambda shop: with_congestion(with_fleets(shop)))
    result = by_mip(plant, "p3", polish=False, patience=0, backend=backend, formulation=f"{delay}+{encoding}")
    assert best_of_the_rounds(result) == pytest.approx(optimum(plant, "p3"))


def own_binaries(block, picks):
    for pick in picks:
        pick.domain = pyo.Binary


@pytest.mark.parametrize("form", [*map(Form, DELAYS, (*ENCODINGS, "one-hot")), Form("convex", own_binaries)])
def test_every_form_takes_scrap_branches_and_components(form):
    shop = routed_shop(3, seed=1, max_batch=6)
    plant = with_binding_limits(shop, ["max_lead_time"]).plant
    assert all(any(getattr(part, key) for part in plant.parts) for key in ("scraps", "branches", "components"))
    result = by_mip(plant, "p3", polish=False, patience=0, formulation=form)
    assert best_of_the_rounds(result) == pytest.approx(optimum(plant, "p3"))


def test_a_limit_on_every_lead_time_is_kept_however_early_the_mip_stops():
    shop = with_binding_limits(job_shop(60), ["max_lead_time"])
    result = tbsmip.solve(shop.plant, solver="mip", callback=lambda progress: progress.objective is not None)
    assert tbsmip.evaluate(shop.plant, result.batches).feasible
    assert result.details["rounds"] == []


def test_the_caps_suit_any_unit_of_time():
    plant = with_binding_limits(job_shop(3, max_batch=8), ["max_wip", "max_queue"]).plant
    in_milliseconds = in_other_units(plant.replace(costs={"trip": None}), 60_000).replace(
        costs={"trip": plant.costs.trip}
    )
    result = by_mip(in_milliseconds, polish=False, patience=0)
    assert best_of_the_rounds(result) == pytest.approx(optimum(plant) / 60_000)


def fix_plan(model, plant, plan):
    """Fix a model's variables to a plan, as a user would."""
    for part, batch, lot in zip(plant.parts, plan.batches, plan.lots, strict=True):
        model.batch[part.name].bounds = batch, batch
        if part.max_lot:
            model.pick_lot[part.name, batch, lot].bounds = 1, 1
    sizes = model.fleet_size.values() if len(plan.fleets) > 1 else [model.devices]
    for variable, size in zip(sizes, plan.fleets, strict=False):
        variable.bounds = size, size


@shops(6, 4, 30)
def test_at_its_centre_the_surrogate_has_the_models_cost_and_each_caps_figure(shop, seed):
    plant = shop(seed, keys=["max_wip", "max_lead_time", "max_queue"], room=0.5)
    problem = formulate(plant, problem_of(seed, plant))
    answer = tbsmip.solve(plant, problem, solver="enumeration", explain_limits=False)
    if not answer.feasible:
        pytest.skip("the budget is too small")
    structure = structure_of(problem, "mip")
    centre = problem.encode(answer.batches, answer.fleets, answer.lots)
    model = SurrogateModel(structure, every_option(structure), form_of("convex"))
    model.minimise_cost(Linearisation(structure, centre, 20, refine=True))
    fix_plan(model.pyomo, plant, answer.plan)
    assert make_backend("highs", None, 0, {}).solve(model.pyomo, Search(problem))

    assert model.pyomo.surrogate.cost() == pytest.approx(answer.objective, rel=1e-6)
    rows = model.pyomo.surrogate.caps.kept
    for limit in answer.evaluation.limits:
        if limit.owner != "fleet":
            assert rows[limit.key, limit.name].body() == pytest.approx(limit.value / limit.limit, rel=1e-5)


def scip_optimum(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": 1e-7})
    model.optimize()
    return model.getObjVal() if model.getNSols() else np.inf


@shops(5, 3, 40)
def test_scip_finds_the_optimum_in_the_exported_problem(shop, seed, tmp_path):
    plant = shop(seed, room=[0.02, 0.1, -0.03][seed % 3], types=2)
    problem = problem_of(seed, plant)
    try:
        export(plant, tmp_path / "plant.nl", problem)
    except tbsmip.InputError:
        assert optimum(plant, problem) == np.inf
    else:
        assert scip_optimum(tmp_path / "plant.nl") == pytest.approx(optimum(plant, problem), rel=1e-5)


def test_the_exported_problem_has_a_new_lot_that_two_fleets_fetch(tmp_path):
    # Half the lots go to each machine, on its own fleet. Their wait for it is dear, and ends with the setup.
    stations = [{"name": "Dock", "kind": "io"}, *({"name": name, "time": 0.3, "setup": 1.5} for name in "AB")]
    branches = [{"after": 1, "to": 3, "share": 0.5}, {"after": 2, "to": 4, "share": 1}]
    plant = tbsmip.Plant(
        stations=stations,
        parts=[{"name": "P", "demand": 1, "route": ["Dock", "A", "B", "Dock"], "branches": branches, "lot": 12}],
        distances={"stations": ["Dock", "A", "B"], "matrix": [[0, 2, 3], [2, 0, 1], [3, 1, 0]]},
        fleets=[{"name": name, "serves": ["Dock", name], "speed": 1, "device_price": 1} for name in "AB"],
        costs={"budget": 8},
    )
    objective = tbsmip.Objective(wip=1.0, output_queues=4.0, device=2.0)
    export(plant, tmp_path / "plant.nl", objective)
    assert scip_optimum(tmp_path / "plant.nl") == pytest.approx(optimum(plant, objective), rel=1e-5)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_exported_surrogate_holds_the_caps_and_the_budget(name, tmp_path):
    plant = small_limited_shop(0, with_fleets)
    export(plant, tmp_path / name, "p3")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum(plant, "p3"), rel=1e-3)
    assert "kept_max_wip" in (tmp_path / name).read_text()


def test_a_user_can_constrain_one_fleet_by_name():
    plant = small_limited_shop(0, with_fleets, room=1.0)
    ranked = tbsmip.solve(plant, "p3", solver="enumeration", top=5000, explain_limits=False).top
    wanted = ranked[0].fleets[0] + 1
    surrogate = Surrogate(plant, "p3")
    surrogate.model.mine = pyo.Constraint(expr=surrogate.model.fleet_size["AMR"] == wanted)
    assert surrogate.solve().top[0] == next(each for each in ranked if each.fleets[0] == wanted)


@pytest.mark.parametrize(("change", "key"), [(with_tour, "tour"), (with_shared_trips, "loads_per_trip")])
def test_what_has_no_algebra_is_refused_by_its_key(change, key, tmp_path):
    plant = change(job_shop(3, max_batch=6)).plant
    attempts = [
        lambda: by_mip(plant),
        lambda: minlp(plant),
        lambda: export(plant, tmp_path / "model.lp"),
    ]
    for attempt in attempts:
        with pytest.raises(tbsmip.InputError, match=f'"{key}".*local-search'):
            attempt()
