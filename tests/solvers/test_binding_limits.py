"""What a result says of limits, against enumeration of the plants that a user would get by editing them."""

import json
from decimal import Context, Decimal
from types import SimpleNamespace

import numpy as np
import pytest

import tbsmip
from support.limited import optimum, relaxed, small_limited_shop, with_values
from tbsmip.formulations import P1
from tbsmip.formulations.short_values import round_up, step_down, typed
from tbsmip.instances.handling_shops import with_congestion, with_fleets, with_shared_trips, with_tour
from tbsmip.instances.limited_shops import with_binding_limits
from tbsmip.instances.planned_shops import job_shop
from tbsmip.network.build import network_of
from tbsmip.network.caps import caps_of
from tbsmip.solvers import solve as solving
from tbsmip.solvers.limits import tried_plans

BUDGET = SimpleNamespace(key="budget", owner="costs", name="")


@pytest.fixture(autouse=True)
def _ample_time(monkeypatch):
    """So that what is proven does not depend on how busy the computer is."""
    monkeypatch.setattr(solving, "_SECONDS_FOR_LIMITS", 600.0)


@pytest.fixture(params=["all plans at once", "a solve for each value"])
def _either_way(request, monkeypatch):
    if request.param == "a solve for each value":
        monkeypatch.setattr(tried_plans, "_MOST_PLANS", 0)


def identity(limit):
    return limit.key, limit.owner, limit.name


def stated_limits(plant, problem):
    limits = list(caps_of(network_of(plant)))
    return [*limits, BUDGET] if problem == "p3" else limits


def without(plant, limits):
    """A budget is doubled instead, as enumeration needs an end to the fleets. No wait of these shops needs more."""
    return with_values(plant, [(limit, 2 * plant.costs.budget if limit is BUDGET else None) for limit in limits])


def just_below(value):
    return float(Context(prec=4).next_minus(Decimal(str(value))))


def check_binding(plant, problem, **options):
    result = tbsmip.solve(plant, problem, **options)
    options.pop("solver", None)
    best = optimum(plant, problem, **options)
    binding = set()
    for limit in stated_limits(plant, problem):
        if optimum(without(plant, [limit]), problem, **options) < best * (1 - 1e-6):
            binding.add(identity(limit))
    alone = [each for each in result.binding if len(each.limits) == 1]
    assert {identity(each.limits[0]) for each in alone} == binding
    assert result.binding_proven

    for relaxation in result.binding:
        assert relaxation.proven
        assert optimum(relaxed(plant, relaxation), problem, **options) == pytest.approx(best - relaxation.saving)
    for relaxation in alone:
        (raised,) = relaxation.limits
        if raised.raised_to > 1.051 * raised.limit:
            lower, saving = just_below(raised.raised_to), 0
        else:
            lower, saving = min(1.05 * raised.limit, 1 if raised.key == "max_utilization" else np.inf), None
        cost = optimum(with_values(plant, [(raised, lower)]), problem, **options)
        assert cost == pytest.approx(best) if saving == 0 else cost >= relaxation.objective * (1 - 1e-9)
    return result


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))])
def test_the_binding_limits_and_their_savings_are_those_of_the_edited_plants(seed):
    plant = small_limited_shop(seed, room=[0.02, 1e-9][seed % 2])
    check_binding(plant, ["p1", "p3"][seed // 2 % 2])


@pytest.mark.parametrize("solver", ["enumeration", "genetic", "local-search"])
def test_they_are_found_for_other_solvers_and_the_refined_model(solver):
    assert check_binding(small_limited_shop(1, model="refined"), "p1", model="refined", solver=solver).binding


def test_they_are_found_with_several_fleets():
    plant = small_limited_shop(0, with_fleets)
    assert check_binding(plant, "p3").binding


@pytest.mark.parametrize("handling", [with_tour, with_shared_trips, with_congestion])
def test_they_are_found_with_any_handling(handling):
    plant = small_limited_shop(0, handling).replace(costs={"wip": 0.01})
    busy = tbsmip.solve(plant, explain_limits=False).utilization
    assert check_binding(plant.replace(fleet={"max_utilization": min(1.02 * busy, 0.999)}), "p1").binding


def test_they_are_found_without_a_fleet():
    stations = [{"name": "Store", "kind": "io"}, {"name": "Saw", "time": 1, "setup": 2, "max_utilization": 0.55}]
    parts = [{"name": "Bar", "demand": 0.4, "route": ["Store", "Saw", "Store"]}]
    result = check_binding(tbsmip.Plant(stations=stations, parts=parts), "p1")
    # The saw is 0.4 + 0.8 / Q busy, so the limit needs a batch of 6, and one of 5 needs 56%.
    assert result.batches == (6,)
    assert (result.binding[0].limits[0].raised_to, result.binding[0].plan.batches) == (0.56, (5,))


def test_a_limit_binds_while_its_figure_is_well_below_it():
    plant = tbsmip.load("flows")
    fewest = tbsmip.solve(plant.replace(fleet={"max_utilization": None, "max_wait": None}))
    busy = fewest.utilization
    limited = plant.replace(fleet={"max_utilization": busy - 0.001, "max_wait": None})
    assert tbsmip.solve(limited).binding_proven is None
    result = tbsmip.solve(limited, explain_limits=True)
    assert result.utilization < 0.9 * busy
    (relaxation,) = result.binding
    assert (relaxation.saving, relaxation.plan.devices) == (1, fewest.devices)
    assert relaxation.limits[0].raised_to == pytest.approx(busy, abs=1e-4)
    assert "1 vehicle  " in str(result)


def test_two_limits_that_rule_out_the_same_plans_bind_only_together():
    plant = tbsmip.generate(1, max_batch=30).replace(costs={"trip": 1e5})
    free = tbsmip.solve(plant)
    wip = 0.8 * free.wip.total
    (part,) = plant.to_dict()["parts"]
    limited = plant.replace(max_wip=wip, parts=[part | {"max_lead_time": wip / part["demand"]}])
    result = tbsmip.solve(limited)
    (together,) = result.binding
    assert [each.key for each in together.limits] == ["max_wip", "max_lead_time"]
    assert optimum(relaxed(limited, together)) == pytest.approx(result.objective - together.saving)
    assert "some bind together" in str(result)


def test_a_budget_binds_if_one_more_vehicle_would_pay():
    plant = tbsmip.load("workshop").replace(costs={"device_price": 100.1, "budget": 1e6})
    free = tbsmip.solve(plant, "p3", explain_limits=True)
    assert free.binding == ()
    tight = tbsmip.solve(plant.replace(costs={"budget": 100.1 * (free.devices - 1)}), "p3", explain_limits=True)
    (relaxation,) = tight.binding
    assert relaxation.limits[0].raised_to == pytest.approx(100.1 * free.devices, rel=1e-12)
    assert relaxation.saving == pytest.approx(tight.objective - free.objective)


def test_a_users_model_and_problem_keep_their_own_code():
    class NoOddFirstBatch(P1):
        def excess(self, estimate):
            return estimate.batches[:, 0] % 2

    def wip(plant, batches, devices):
        return batches.sum(axis=1)

    plant = tbsmip.load("layout1-flow1").replace(fleet={"max_utilization": 0.3})
    result = tbsmip.solve(plant, NoOddFirstBatch, model=wip, explain_limits=True)
    assert result.binding
    for relaxation in result.binding:
        assert relaxation.plan.batches[0] % 2 == 0
        assert relaxation.objective == pytest.approx(optimum(relaxed(plant, relaxation), NoOddFirstBatch, model=wip))


def test_a_named_solver_keeps_its_answer_and_savings_count_from_the_better_one():
    plant = small_limited_shop(0, room=0.3)
    best = tbsmip.solve(plant)
    poor = tbsmip.solve(plant, top=5).top[-1]
    result = tbsmip.solve(plant, solver=lambda search: search.score(poor.batches))
    assert result.batches == poor.batches
    assert result.binding == best.binding != ()
    assert "try another solver" in result.warnings[0]


def test_the_default_solver_takes_over_a_better_plan(monkeypatch):
    plant = small_limited_shop(0, room=0.3)
    ranked = tbsmip.solve(plant, top=5).top
    monkeypatch.setattr(solving, "make_solver", lambda *_: lambda search: search.score(ranked[-1].batches))
    result = tbsmip.solve(plant)
    assert (result.top[0], result.status) == (ranked[0], "feasible")
    assert not any("try another solver" in warning for warning in result.warnings)


def test_nothing_is_added_without_limits_or_when_it_is_switched_off(monkeypatch):
    monkeypatch.setattr(tried_plans.Trials, "__init__", None)
    assert tbsmip.solve(tbsmip.load("layout1-flow1"), "p3", explain_limits=True).binding_proven is None
    assert tbsmip.solve(small_limited_shop(0), explain_limits=False).binding == ()


def test_ctrl_c_during_the_look_at_the_limits_keeps_the_answer(monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(tried_plans.Trials, "enumerate", interrupt)
    plant = small_limited_shop(0)
    result = tbsmip.solve(plant)
    assert (result.stopped, result.binding_proven) == ("interrupted", None)
    assert result.objective == pytest.approx(optimum(plant))


def test_a_large_plant_gets_savings_that_its_plans_bear_out(monkeypatch):
    monkeypatch.setattr(solving, "_SECONDS_FOR_LIMITS", 2.0)
    shop = with_binding_limits(job_shop(150), ["max_lead_time"])
    result = tbsmip.solve(shop.plant, solver="local-search", start=shop.plan, evaluations=3000)
    assert result.binding
    assert not result.binding_proven
    for relaxation in result.binding[:2] + result.binding[-2:]:
        assert not relaxation.proven
        assert tbsmip.evaluate(relaxed(shop.plant, relaxation), relaxation.plan.batches).feasible


def test_the_command_shows_them_in_text_and_json(cli, tmp_path):
    plant = small_limited_shop(0)
    path = tmp_path / "plant.json"
    path.write_text(json.dumps(plant.to_dict()))
    first = tbsmip.solve(plant).binding[0]
    (raised,) = first.limits
    data = cli("solve", path, "--json").json
    assert data["binding"][0]["limits"][0]["raised_to"] == raised.raised_to
    assert data["binding"][0]["plan"]["batches"] == list(first.plan.batches)
    assert (data["binding_proven"], data["conflict"]) == (True, None)
    rows = [line for line in cli("solve", path).out.splitlines() if line.endswith("proven")]
    assert rows[0].startswith(raised.label)
    assert float(rows[0].removeprefix(raised.label).split()[1]) == raised.raised_to

    assert cli("solve", path, "-o", tmp_path / "plan.json").status == 0
    row = json.loads((tmp_path / "plan.json").read_text())["binding"][0]
    assert (row["key"], row["raised_to"], row["saving"]) == (raised.key, raised.raised_to, first.saving)


def test_values_are_rounded_up_but_not_for_the_noise_of_a_sum():
    assert [round_up(figure) for figure in (41.2301, 0.1 * 3, 99_991, 1e-7 / 3)] == [41.24, 0.3, 100_000, 3.334e-8]
    assert [step_down(value) for value in (41.24, 1000.0)] == [41.23, 999.9]
    assert [typed(value) for value in (1234.0, 12_340_000.0, 41.22999)] == ["1234", "12340000", "41.22999"]


# Limits that cannot be met


def too_tight(seed):
    """A small shop whose limits are all lowered by up to a tenth, and those on a utilisation by up to a hundredth."""
    plant = small_limited_shop(seed)
    rng = np.random.default_rng(seed)
    changes = []
    for limit in stated_limits(plant, "p1"):
        most_cut = 0.01 if limit.key == "max_utilization" else 0.1
        changes.append((limit, limit.value * (1 - most_cut * rng.random() ** 2)))
    return with_values(plant, changes)


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 20))])
def test_a_conflict_is_real_and_has_no_needless_limit_and_its_remedies_are_the_nearest(seed):
    problem = ["p1", "p3"][seed // 2 % 2]
    plant = too_tight(seed)
    result = tbsmip.solve(plant, problem)
    if optimum(plant, problem) < np.inf:
        assert result.conflict is None
        return
    conflict = result.conflict
    assert (result.status, conflict.proven) == ("infeasible", True)

    def is_met(kept):
        others = [limit for limit in stated_limits(plant, problem) if identity(limit) not in kept]
        return optimum(without(plant, others), problem) < np.inf

    members = {identity(limit) for limit in conflict.limits}
    assert not is_met(members)
    assert all(is_met(members - {member}) for member in members)
    assert conflict.remedies
    for remedy in conflict.remedies:
        assert optimum(relaxed(plant, remedy), problem) == pytest.approx(remedy.objective)
        assert remedy.proven
        if len(remedy.limits) == 1:
            (raised,) = remedy.limits
            assert optimum(with_values(plant, [(raised, just_below(raised.raised_to))]), problem) == np.inf


def test_a_lead_time_below_the_bare_times_is_proven_without_a_search(cli, tmp_path):
    plant = job_shop(40).plant
    parts = plant.to_dict()["parts"]
    parts[7]["max_lead_time"] = 0.5
    parts[8]["max_lead_time"] = 1e9
    result = tbsmip.solve(plant.replace(parts=parts), model="refined", time_limit=1)
    assert (result.status, result.evaluations) == ("infeasible", 0)
    assert f'max_lead_time of part "{parts[7]["name"]}" is 0.5000 min, but it takes' in result.reasons[0]


def test_an_overloaded_station_is_no_conflict_of_limits():
    plant = small_limited_shop(0)
    parts = [part | {"demand": 9 * part["demand"]} for part in plant.to_dict()["parts"]]
    result = tbsmip.solve(plant.replace(parts=parts))
    assert (result.status, result.conflict) == ("infeasible", None)
    assert any("machines instead of" in reason for reason in result.reasons)


def test_no_search_follows_the_scoring_of_all_plans_where_none_could_prove_more(monkeypatch):
    """With a tour and no budget, nothing rules out more trains. The conflict must be named all the same."""
    plant = tbsmip.Plant(
        fleet={"speed": 10, "tour": ["Dock", "Saw"], "loads_per_trip": 4, "interval": 8},
        costs={"device": 1},
        stations=[{"name": "Dock", "kind": "io"}, {"name": "Saw", "time": 1}],
        parts=[{"name": "Axle", "demand": 0.2, "route": ["Dock", "Saw", "Dock"], "max_batch": 3, "max_lead_time": 8}],
        distances={"stations": ["Dock", "Saw"], "matrix": [[0, 10], [10, 0]]},
    )
    monkeypatch.delattr(tried_plans, "Run")
    conflict = tbsmip.solve(plant, "p3").conflict
    assert [limit.key for limit in conflict.limits] == ["max_lead_time"]
    (remedy,) = conflict.remedies
    lead_time = tbsmip.evaluate(plant, remedy.plan.batches, remedy.plan.devices).parts[0].lead_time
    assert remedy.limits[0].raised_to == pytest.approx(lead_time, rel=1e-3)


def test_a_conflict_is_named_within_the_budget_if_no_time_is_left_to_look_beyond_it(monkeypatch):
    monkeypatch.setattr(tried_plans.Trials, "can_solve", False)
    plant = tbsmip.load("workshop")
    parts = [part | {"sizes": [3, 6], "max_lead_time": 1e6} for part in plant.to_dict()["parts"]]
    plant = plant.replace(parts=parts)
    roomy = tbsmip.solve(plant, "p1", devices=6, explain_limits=False)
    plant = plant.replace(max_wip=0.9 * roomy.objective / plant.costs.wip)
    conflict = tbsmip.solve(plant, "p3").conflict
    assert conflict.proven
    assert [limit.key for limit in conflict.limits] == ["max_wip", "budget"]


def test_a_search_that_is_cut_short_names_an_unproven_conflict(monkeypatch):
    def cut_short(self, problem, any_plan):
        return tried_plans.Search(problem, gap=0.0, callback=lambda progress: True)

    monkeypatch.setattr(tried_plans, "_MOST_PLANS", 0)
    monkeypatch.setattr(tried_plans, "_PLANS_FOR_A_LIMIT", 0)
    monkeypatch.setattr(tried_plans.Trials, "_new_search", cut_short)
    plant = tbsmip.load("workshop")
    least_wip = tbsmip.solve(plant, model="refined").evaluation.wip.total
    result = tbsmip.solve(plant.replace(max_wip=0.95 * least_wip), model="refined")
    assert [limit.key for limit in result.conflict.limits] == ["max_wip"]
    assert not result.conflict.proven
