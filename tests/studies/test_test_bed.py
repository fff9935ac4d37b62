"""Equal budgets, the time to a target, profiles, paired tests and LaTeX, on solvers whose course is known."""

import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import tbsmip
from tbsmip import report
from tbsmip.instances import suite
from tbsmip.studies import Runner, latex_table, performance_profile, solver_study
from tbsmip.studies.research.grading import GradedRun
from tbsmip.studies.research.paired_tests import fewest_pairs, holm
from tbsmip.studies.research.paired_tests import tests_across_plants as across_plants
from tbsmip.studies.research.paired_tests import tests_across_seeds as across_seeds
from tbsmip.studies.research.solver_runs import SolverRun

HERE = Runner(workers=1, cache=False)
INSTANCES = [instance for instance in suite("published") if instance.name.startswith("layout1-flow2")][:3]


def scripted(name, *delays):
    """On each of the instances it scores the largest batches so many times, and then the optimum. None is never."""
    script = {one.name: (delay, one.best_known.batches) for one, delay in zip(INSTANCES, delays, strict=True)}

    def solver(search):
        delay, optimum = script[search.formulation.plant.name]
        search.score(np.tile(search.upper, (delay or 1, 1)))
        if delay:
            search.score(optimum)

    solver.__name__ = name
    return solver


@pytest.fixture(scope="module")
def race():
    solvers = [scripted("hare", 1, 3, None), scripted("_tortoise & co", 7, 1, 500)]
    return solver_study(INSTANCES, solvers, 2, evaluations=100, runner=HERE)


def test_effort_is_counted_to_the_target_and_the_budget_is_kept(race):
    assert race["evaluations_to_target"].fillna(0).tolist() == [2, 8, 4, 2, 0, 0]
    assert race["evaluations"].max() == 100
    hare = race.attrs["summary"]["solvers"]["hare"]
    assert (hare["hit_rate"], hare["median_gap"], hare["evaluations_to_target"]) == pytest.approx((2 / 3, 0, 4))
    assert hare["worst_gap"] == pytest.approx(tbsmip.evaluate(INSTANCES[2].plant, 10).wip.total / 44.01083 - 1)


def test_the_profile_is_the_one_worked_out_by_hand(race):
    profile = performance_profile(race)
    assert profile.index.tolist() == [1, 2, 4]
    assert (3 * profile).values.tolist() == [[1, 1], [2, 1], [2, 2]]
    assert performance_profile(race, target=100).index.tolist() == [1, 3, 7, 100]
    assert performance_profile(race, target=100).iloc[0].tolist() == pytest.approx([2 / 3, 1 / 3])


def test_the_plots_draw_those_shares(race):
    for plot in (report.plot_profile, report.plot_time_to_target, report.plot_gaps):
        ax = plot(race)
        assert [text.get_text() for text in ax.get_legend().get_texts()] == ["hare", "_tortoise & co"]
        assert ax.lines[0].get_ydata()[0 if plot is report.plot_gaps else -1] == pytest.approx(2 / 3)


def test_the_latex_holds_the_figures_and_keeps_names_text(race):
    text = latex_table(race)
    assert "\n\\_tortoise \\& co & 6/6 & 66.7 & 0.000 & " in text
    assert "\nlayout1-flow2-c1 & 110.7" in text
    assert "100 evaluations a run" in text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(race, tmp_path):
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}} {latex_table(race)} \end{{document}}"
    )
    (tmp_path / "paper.tex").write_text(document)
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"], cwd=tmp_path, check=True)
    assert "Overfull" not in (tmp_path / "paper.log").read_text()


def test_an_instance_brings_its_problem_and_optimum_unless_the_case_is_changed():
    (instance,) = [one for one in suite("small") if one.name == "small-4c"]
    own, other = (solver_study(instance, "exact", 1, problem=name, runner=HERE) for name in (None, "p1"))
    assert (own.attrs["summary"]["problem"], own["optimum"][0]) == ("p3", instance.best_known.cost)
    assert other["optimum"][0] == tbsmip.solve(instance.plant).objective
    assert (own.attrs["cache"]["runs"], other.attrs["cache"]["runs"]) == (1, 2)


def test_what_is_found_after_the_time_limit_does_not_count():
    def late(search):
        time.sleep(0.03)
        search.score(INSTANCES[0].best_known.batches)

    table = solver_study(INSTANCES[0], [late], 1, time_limit=0.02, runner=HERE)
    assert (table["answered"][0], table["hit_rate"][0]) == (0, 0)
    assert "late overran its time limit in 1 run" in table.attrs["warnings"][0]


def graded(costs, plant="plant"):
    return [
        GradedRun(plant, solver, seed, SolverRun("feasible", cost), 1.0, 0.001)
        for solver, own in costs.items()
        for seed, cost in enumerate(own)
    ]


def test_the_paired_test_is_wilcoxons_on_the_runs_of_one_seed():
    first, second = 1 + np.random.default_rng(3).random((2, 12))
    (test,) = across_seeds(graded({"a": first + 0.3, "b": second}))
    assert (test.better, test.wins) == ("b", (first + 0.3 > second).sum())
    assert test.p_value == pytest.approx(stats.wilcoxon(first + 0.3, second).pvalue)


def test_a_clean_sweep_has_the_p_value_of_its_signs_and_no_answer_loses():
    (test,) = across_seeds(graded({"a": [None] * 6 + [1.5], "b": [2.0] * 6 + [1.5]}))
    assert (test.better, test.wins, test.ties, test.losses, test.p_value) == ("b", 6, 1, 0, 2 / 2**6)
    assert (fewest_pairs(2), fewest_pairs(4)) == (6, 8)


def test_many_seeds_on_two_plants_are_two_pairs():
    runs = [run for plant in "xy" for run in graded({"a": [1.0] * 30, "b": [2.0] * 30}, plant)]
    assert across_plants(runs)[0].p_value == 0.5


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_a_suite_runs_from_the_command_line(cli, tmp_path):
    files = ["--latex", tmp_path / "t.tex", "--plot", tmp_path / "t.svg", "-o", tmp_path / "t.xlsx"]
    options = ["--solvers", "annealing,random", "--seeds", "1", "--evaluations", "300", "--workers", "1"]
    outcome = cli("study", "solvers", "--suite", "published", *options, *files)
    assert outcome.status == 0
    assert outcome.out.startswith("12 plants (published): solvers study, p1")
    assert "Each run had 300 evaluations" in outcome.out
    assert (tmp_path / "t.tex").read_text().count("layout") == 12
    assert "--suite" in cli("study", "solvers").err


@pytest.mark.slow
def test_the_notebook_runs_to_its_profile(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "new-heuristic.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert (tmp_path / "profile.pdf").stat().st_size
    assert r"shake\_and\_descend" in (tmp_path / "solvers.tex").read_text()
