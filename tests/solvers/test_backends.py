"""A backend that fails, or is given a wrong option, says so and blames the right thing."""

import sys

import pyomo.environ as pyo
import pytest
from pulp.apis.coin_api import pulp_cbc_path

import tbsmip
from tbsmip.formulations import P1
from tbsmip.solvers import Mip, Search
from tbsmip.solvers.mip import Surrogate
from tbsmip.solvers.mip.backends.highs import run_highs

WRONG_OPTIONS = [
    ("maxNodez", 5),
    ("seconds", "abc"),
    ("maxNodes", 1.5),
    ("maxNodes", -5),
    ("cuts", "maybe"),
    ("pre", 1),
]


@pytest.fixture(params=["pulp", "cbcbox"])
def cbc(request):
    if request.param == "pulp":
        return pulp_cbc_path
    return pytest.importorskip("cbcbox").cbc_bin_path()


@pytest.mark.parametrize(("key", "value"), WRONG_OPTIONS)
def test_a_wrong_option_of_cbc_is_named(cbc, key, value):
    solver = Mip(executable=cbc, options={"threads": 1, key: value})
    with pytest.raises(tbsmip.InputError, match=f'options: found .* for "{key}", and CBC says'):
        tbsmip.solve(tbsmip.load("workshop"), solver=solver)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
@pytest.mark.parametrize("words", ["Unrecognized parameter - seconds, exiting...", "Illegal parameter value abc"])
def test_the_words_of_cbcbox_are_known_where_it_is_not_installed(tmp_path, words):
    program = tmp_path / "cbc"
    program.write_text(f'#!/bin/sh\nif [ $# -gt 1 ]; then echo "{words}"; fi\n')
    program.chmod(0o755)
    with pytest.raises(tbsmip.InputError, match='found "abc" for "seconds"'):
        tbsmip.solve(tbsmip.load("workshop"), solver=Mip(executable=program, options={"seconds": "abc"}))


def test_highs_may_be_given_other_threads_in_each_solve():
    plant = tbsmip.load("workshop")
    best = tbsmip.solve(plant, solver="exact").objective
    for threads in (1, 2, 1):
        result = tbsmip.solve(plant, solver=Mip(backend="highs", options={"threads": threads}, polish=False))
        assert result.details["rounds"]
        assert result.objective == pytest.approx(best)


def test_a_model_that_highs_cannot_read_is_an_error():
    text = "min\nobj: x\nst\nc: x + y >= 1\nsos\ns: S2::\nx:1\ny:2\nend\n"
    with pytest.raises(tbsmip.InputError, match="HiGHS could not read the model"):
        run_highs(text, {}, Search(P1(tbsmip.load("workshop"))))


def test_a_model_that_highs_cannot_solve_is_an_error():
    quadratic_with_integers = "min\nobj: x + [ x^2 ] / 2\nst\nc: x + y >= 1\ngeneral\ny\nend\n"
    with pytest.raises(tbsmip.InputError, match="HiGHS could not solve the model"):
        run_highs(quadratic_with_integers, {}, Search(P1(tbsmip.load("workshop"))))


def only_a_batch_of_three(backend, written_as):
    """A piecewise function of the first type's batch, which is low enough only at 3."""
    plant = tbsmip.load("workshop")
    surrogate = Surrogate(plant, backend=backend, patience=0)
    model = surrogate.model
    model.size = pyo.Var(bounds=(1, 1000))
    model.price = pyo.Var(bounds=(0, 1))
    model.link = pyo.Constraint(expr=model.size == model.batch[plant.parts[0].name])
    points = {"pw_pts": [1, 3, 5, 1000], "f_rule": [10, 0, 10, 20]}
    model.curve = pyo.Piecewise(model.price, model.size, pw_constr_type="EQ", pw_repn=written_as, **points)
    return surrogate


@pytest.mark.parametrize("backend", ["highs", "appsi_highs"])
def test_highs_refuses_special_ordered_sets_by_name(backend):
    with pytest.raises(tbsmip.InputError, match=r'no special ordered sets, and "curve\..*pw_repn="INC"'):
        only_a_batch_of_three(backend, "SOS2").solve()


@pytest.mark.parametrize(("backend", "written_as"), [("highs", "INC"), ("cbc", "SOS2")])
def test_the_remedies_for_special_ordered_sets_work(backend, written_as):
    assert only_a_batch_of_three(backend, written_as).solve().batches[0] == 3


def test_an_option_that_leaves_no_round_is_said():
    settings = {"backend": "cbc", "options": {"seconds": -1}}
    result = tbsmip.solve(tbsmip.load("workshop"), "p3", solver="mip", settings=settings)
    assert result.details["rounds"] == []
    assert any("ended no round" in warning for warning in result.warnings)


@pytest.mark.parametrize("suffix", ["lp", "nl"])
def test_a_plant_without_parts_can_be_exported(cli, tmp_path, suffix):
    target = tmp_path / f"flows.{suffix}"
    assert cli("export", "flows", "--problem", "fleet", "-o", target).status == 0
    assert target.stat().st_size > 0
