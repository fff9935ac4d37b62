"""The MIP's forms against each other, and the exported models against SCIP and HiGHS."""

import highspy
import pyomo.core as pyo
import pyscipopt
import pytest

import tbsmip
from support.small_shops import small_shop
from support.solving import best_of_the_rounds, unpolished
from tbsmip.solvers.mip import Form, export
from tbsmip.solvers.mip.models.form import DELAYS, ENCODINGS
from tbsmip.studies import Runner, formulation_study

PLANT = tbsmip.generate(3, max_batch=6, setups=True)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("delay", DELAYS)
def test_every_form_reaches_the_optimum(delay, encoding):
    result = unpolished(PLANT, formulation=f"{delay}+{encoding}")
    assert best_of_the_rounds(result) == pytest.approx(tbsmip.solve(PLANT).objective)


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_it_takes_lots_sizes_and_limits(seed):
    plant = small_shop(seed)
    assert tbsmip.solve(plant, "p3", solver="mip").objective == pytest.approx(tbsmip.solve(plant, "p3").objective)


def test_the_study_measures_a_form_of_ones_own_beside_a_built_in_one():
    def binaries(block, picks):
        for pick in picks:
            pick.domain = pyo.Binary

    table = formulation_study(PLANT, ["incremental", Form("convex", binaries)], runner=Runner(1, cache=False))
    assert list(table["formulation"]) == ["incremental+one-hot"] * 2 + ["convex+binaries"] * 2
    assert list(table["backend"]) == ["cbc", "highs"] * 2
    assert table["integers"][0] > table["integers"][2] == 23
    assert (table["lp_bound"] <= table["surrogate_objective"] * (1 + 1e-6)).all()
    assert table["true_gap"].abs().max() < 1e-6


def scip_optimum(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": 1e-7})
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 24))])
def test_scip_finds_the_exact_solvers_optimum_in_the_exported_problem(seed, tmp_path):
    plant, problem = small_shop(seed, types=2), f"p{seed % 3 + 1}"
    export(plant, tmp_path / "plant.nl", problem)
    assert scip_optimum(tmp_path / "plant.nl") == pytest.approx(tbsmip.solve(plant, problem).objective, rel=1e-5)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_highs_reads_the_exported_surrogate(name, cli, tmp_path):
    assert cli("export", "workshop", "--formulation", "epigraph+logarithmic", "-o", tmp_path / name).status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(tbsmip.solve(tbsmip.load("workshop")).objective, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("-o m.txt", "use .nl"), ("-o m.lp --formulation minlp", "cannot hold"), ("-o m.lp --formulation sos", "sos")],
)
def test_a_wrong_export_is_refused(arguments, words, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("export", "workshop", *arguments.split())
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert words in outcome.err
