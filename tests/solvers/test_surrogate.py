import subprocess

import pyomo.core as pyo
import pytest

import tbsmip
from support.plants import line
from tbsmip.solvers.mip import Surrogate, find_cbc


@pytest.fixture(scope="module")
def plant():
    return tbsmip.generate(3, max_batch=8, setups=True).replace(costs={"budget": 1e9})


def check(result, plant, problem, allowed, top):
    ranked = tbsmip.solve(plant, problem, solver="enumeration", top=3000).top
    expected = [each for each in ranked if allowed(*each.batches, each.devices)][:top]
    assert [(each.batches, each.devices) for each in result.top] == [(each.batches, each.devices) for each in expected]
    assert (result.solver, result.status, result.bound) == ("mip", "feasible", None)


def test_every_answer_keeps_an_added_constraint(plant):
    surrogate = Surrogate(plant)
    model = surrogate.model
    model.apart = pyo.Constraint(expr=model.batch["P1"] == model.batch["P2"] + 3)
    result = surrogate.solve(top=4)
    check(result, plant, "p1", lambda first, second, *_: first == second + 3, top=4)
    assert tuple(each.value for each in model.batch.values()) == result.batches


def test_own_variables_and_forbidden_sizes(plant):
    surrogate = Surrogate(plant, "p2")
    model = surrogate.model
    model.pairs = pyo.Var(domain=pyo.Integers)
    model.even = pyo.Constraint(expr=sum(model.batch.values()) == 2 * model.pairs)
    for name in model.batch:
        model.pick[name, 3].fix(0)
    result = surrogate.solve(top=2)
    check(result, plant, "p2", lambda *row: sum(row[:3]) % 2 == 0 and 3 not in row[:3], top=2)
    assert 2 * model.pairs.value == sum(result.batches)


def test_a_constraint_may_call_for_a_fleet_that_would_not_pay(plant):
    surrogate = Surrogate(plant, "p3", patience=0)
    surrogate.model.many = pyo.Constraint(expr=surrogate.model.devices == 137)
    result = surrogate.solve()
    assert (result.batches, result.devices) == (tbsmip.solve(plant, devices=137).batches, 137)


def test_a_model_can_be_changed_and_solved_again(plant):
    surrogate = Surrogate(plant, common_batch=True, around=8)
    model = surrogate.model
    model.large = pyo.Constraint(expr=model.batch["common"] >= 6)
    assert surrogate.solve().batches == (6, 6, 6)
    model.batch["common"].fix(5)
    contradicted = surrogate.solve()
    assert (contradicted.status, contradicted.top) == ("unknown", ())
    assert "constraints added" in contradicted.reasons[-1]
    model.batch["common"].fix(7)
    assert surrogate.solve().batches == (7, 7, 7)


def test_cbc_reads_the_lp_file_whatever_the_parts_are_called(plant, tmp_path):
    names = ["Zahnrad ü", "Zahnrad ö", "歯車: 1 <= x\nend"]
    renamed = plant.replace(parts=[part | {"name": n} for part, n in zip(plant.to_dict()["parts"], names, strict=True)])
    surrogate = Surrogate(renamed, patience=0)
    surrogate.model.large = pyo.Constraint(expr=surrogate.model.batch[names[1]] >= 7)
    result = surrogate.solve()
    surrogate.write_lp(tmp_path / "model.lp")
    command = [find_cbc(), "model.lp", "-solve", "-solution", "answer.txt"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    verdict, *rows = (tmp_path / "answer.txt").read_text().splitlines()
    assert float(verdict.split()[-1]) == pytest.approx(result.objective, rel=1e-6)
    assert any("pick_Zahnrad_7" in row for row in rows)


@pytest.mark.parametrize(
    ("addition", "complaint"),
    [
        (lambda model: pyo.Objective(expr=model.devices), "objective was changed"),
        (lambda model: pyo.Constraint(expr=1 / model.batch["P1"] <= 0.3), '"mine" must be linear'),
        (lambda model: pyo.Constraint(expr=model.surrogate.cost <= 50), "nothing of model.surrogate"),
    ],
)
def test_an_addition_that_would_be_ignored_is_refused(plant, addition, complaint):
    surrogate = Surrogate(plant)
    surrogate.model.mine = addition(surrogate.model)
    with pytest.raises(tbsmip.InputError, match=complaint):
        surrogate.solve()


def test_what_cannot_be_built_is_explained(plant):
    with pytest.raises(tbsmip.InputError, match="Lathe"):
        Surrogate(line(parts=[{"name": "Shaft", "demand": 1.5, "route": ["In", "Lathe", "Out"]}]))
    with pytest.raises(tbsmip.InputError, match="300,000 binaries"):
        Surrogate(tbsmip.generate(3, max_batch=100_000))
    with pytest.raises(tbsmip.InputError, match="polish"):
        Surrogate(plant, polish=True)
