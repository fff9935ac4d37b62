import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import tbsmip
from support.plants import varied_plant
from support.solving import at_utilization, best_of_the_rounds, in_other_units, unpolished
from tbsmip.formulations import P2, P3
from tbsmip.formulations.structure import structure_of
from tbsmip.solvers import Search
from tbsmip.solvers.mip import find_cbc
from tbsmip.solvers.mip.backends.backend import make_backend
from tbsmip.solvers.mip.models.form import form_of
from tbsmip.solvers.mip.models.grids import breakpoint_loads, every_option, size_grid
from tbsmip.solvers.mip.models.linearisation import Linearisation
from tbsmip.solvers.mip.models.surrogate_model import SurrogateModel


@pytest.mark.parametrize("kind", [P2, P3])
def test_the_surrogate_has_the_true_value_and_slope_at_its_centre(kind):
    problem = kind(tbsmip.generate(4, max_batch=1000, machines=3, setups=True, mixed=True))
    centre = problem.encode([400, 350, 450, 500], 3)
    about = Linearisation(structure_of(problem, "mip"), centre, 1000, refine=True)
    assert about.value(centre) == pytest.approx(problem.score(centre)[0][0], rel=1e-12)
    for step in np.eye(len(centre), dtype=int)[:4]:
        true_rise = np.diff(problem.score(np.array([centre - step, centre + step]))[0])[0]
        assert about.value(centre + step) - about.value(centre - step) == pytest.approx(true_rise, rel=5e-3)


def test_cbc_finds_the_surrogates_own_minimum():
    problem = P3(tbsmip.generate(3, max_batch=5, setups=True, fleet_load=0.3))
    structure, ranges = structure_of(problem, "mip"), zip(problem.lower, problem.upper + 1, strict=True)
    about = Linearisation(structure, problem.encode([3, 3, 3], 2), 20, refine=True)
    model = SurrogateModel(structure, every_option(structure), form_of("convex"))
    model.minimise_cost(about)
    assert make_backend("cbc", None, 0, {}).solve(model.pyomo, Search(problem))
    candidates = np.stack(np.meshgrid(*(np.arange(*each) for each in ranges)), axis=-1).reshape(-1, 4)
    least = min(map(about.value, candidates))
    assert about.value(model.plan.chosen()) == pytest.approx(least, rel=1e-9)
    assert model.pyomo.surrogate.cost() == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("seed", range(20, 32))
def test_the_rounds_alone_reach_the_optimum(seed):
    plant, problem = varied_plant(seed), f"p{seed % 3 + 1}"
    truth, result = tbsmip.solve(plant, problem, solver="enumeration"), unpolished(plant, problem, patience=1)
    assert result.feasible == truth.feasible
    assert not truth.feasible or best_of_the_rounds(result) <= truth.objective * 1.0005


@pytest.mark.parametrize("cap", [1, 0.5])
def test_100_types_come_within_a_twentieth_of_a_percent(cap):
    plant = tbsmip.generate(100, seed=3).replace(fleet={"max_utilization": cap})
    assert unpolished(plant).objective <= tbsmip.solve(plant, solver="exact", gap=1e-4).bound * 1.0005


def test_the_rounds_alone_cope_with_milliseconds_and_with_saturation():
    for plant in in_other_units(tbsmip.load("workshop"), 3_600_000), at_utilization(tbsmip.generate(4), 10, 0.9999):
        best = tbsmip.solve(plant, solver="enumeration").objective
        assert best_of_the_rounds(unpolished(plant)) == pytest.approx(best, rel=1e-9)


def test_the_result_gives_the_surrogates_value_beside_the_true_one():
    plant = tbsmip.load("layout1-flow2")
    fine, coarse = unpolished(plant), unpolished(plant, breakpoints=4, refine=False)
    assert fine.details["settled"]
    assert fine.details["surrogate_objective"] == pytest.approx(fine.objective, rel=1e-9)
    assert coarse.details["surrogate_objective"] > coarse.objective * 1.001
    assert coarse.objective == pytest.approx(tbsmip.evaluate(plant, coarse.batches).wip.total)
    assert "the surrogate's value" in str(coarse)


def test_breakpoints_crowd_toward_saturation_and_stop_at_the_cap():
    assert (np.diff(breakpoint_loads(3, 1, 12, None)[:12], 2) < 0).all()
    assert breakpoint_loads(3, 0.8, 12, 0.79)[[0, -1]] == pytest.approx([0, 2.4])


def test_a_wide_range_keeps_its_ends_and_all_sizes_near_the_centre():
    grid = size_grid(1, 100_000, 700, 30)
    assert len(grid) <= 30
    assert {1, *range(695, 706), 100_000} <= set(grid)


def test_two_threads_solve_at_once():
    plants = [tbsmip.generate(5, seed=seed) for seed in range(2)]
    with ThreadPoolExecutor(2) as pool:
        assert [each.top for each in pool.map(unpolished, plants)] == [unpolished(each).top for each in plants]


def test_highs_agrees_with_cbc():
    pytest.importorskip("highspy")
    plant = tbsmip.load("workshop")
    result = tbsmip.solve(plant, solver="mip", time_limit=60, settings={"backend": "highs"})
    assert result.details["backend"] == "highs"
    assert best_of_the_rounds(result) == pytest.approx(best_of_the_rounds(unpolished(plant)))


def test_cbc_is_looked_for_in_the_setting_then_the_variable_then_the_package(monkeypatch):
    monkeypatch.delenv("TBSMIP_CBC", raising=False)
    installed = find_cbc()
    monkeypatch.setenv("TBSMIP_CBC", sys.executable)
    assert (find_cbc(installed), find_cbc()) == (installed, sys.executable)


def test_without_cbc_highs_stands_in_and_without_both_the_message_says_what_to_do(cli, monkeypatch, tmp_path):
    monkeypatch.delenv("TBSMIP_CBC", raising=False)
    monkeypatch.setitem(sys.modules, "pulp.apis.coin_api", None)
    monkeypatch.setitem(sys.modules, "cbcbox", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    answer = cli("solve", "workshop", "--solver", "mip", "--json").json
    assert answer["details"]["backend"] == "highs"
    assert "HiGHS" in answer["warnings"][0]

    monkeypatch.setitem(sys.modules, "highspy", None)
    outcome = cli("solve", "workshop", "--solver", "mip")
    assert outcome.status == 2
    assert "CBC was not found; run pip install" in outcome.err
    assert cli("solve", "workshop", "--solver", "genetic").status == 0


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("executable=no-such-cbc", 'no CBC program at "no-such-cbc"'),
        (f"executable={sys.executable}", "and no answer; name a working CBC"),
        ("backend=no_such_solver", 'Pyomo finds no solver "no_such_solver"'),
        ("backend=3", "backend: found 3"),
        ("options=3", "options: found 3"),
        ("breakpoints=1", "breakpoints: found 1"),
        ("mip_gap=-1", "mip_gap: found -1"),
    ],
)
def test_a_bad_setting_is_named(cli, setting, complaint):
    outcome = cli("solve", "workshop", "--solver", "mip", "--set", setting)
    assert (outcome.status, outcome.out) == (2, "")
    assert complaint in outcome.err
