"""The figures of Bozer and Kim (1994), and the command that recomputes them."""

import pytest

import tbsmip
from tbsmip.studies import Runner
from tbsmip.studies.research import published_figures, reproduction


def test_every_model_figure_matches_to_its_printed_digits():
    figures = list(reproduction.model_figures())
    assert len(figures) == 8 + 5 + 3 + 2 * 10
    assert [each for each in figures if not each.matches] == []


def test_enumeration_finds_the_ten_best():
    top = tbsmip.solve(tbsmip.load("layout1-flow2"), solver="enumeration", top=10).top
    assert [each.batches for each in top] == [row.batches for row in published_figures.TEN_BEST]
    assert [each.objective for each in top] == pytest.approx(
        [row.model for row in published_figures.TEN_BEST], abs=0.001
    )


def test_layout_3_matches_with_nothing_fitted():
    figures = list(reproduction.layout_3_figures())
    assert [(each.kind, each.matches) for each in figures] == [("sharp", True)] * (5 + 2 * 3)
    independent = [0.9266, 0.8726, 0.6802, 0.8409, 0.8115, 160.870, 62.498, 42.912]
    computed = [each.computed for each in figures if each.tolerance]
    assert computed[:5] == pytest.approx(independent[:5], abs=0.00005)
    assert computed[5:] == pytest.approx(independent[5:], abs=0.0005)


@pytest.mark.slow
def test_reproduce_matches_the_simulated_figures_too_and_counts_the_kinds_apart(cli):
    outcome = cli("reproduce", "--json", "--workers", "1")
    assert [each for each in outcome.json["figures"] if not each["matches"]] == []
    assert (outcome.status, outcome.json["matches"]) == (0, True)
    assert {kind: each["figures"] for kind, each in outcome.json["kinds"].items()} == {
        "sharp": 46,
        "weak": 10,
        "fitted": 7,
    }
    assert [each["devices"] for each in outcome.json["genetic"]] == [1, 3, 5]


def test_the_hit_rate_is_that_of_single_runs(monkeypatch):
    monkeypatch.setattr(published_figures, "GENETIC_FLEETS", (5,))
    monkeypatch.setattr(reproduction, "GENETIC_RUNS", 4)
    plant, genetic = tbsmip.load("layout1-flow2"), {"solver": "genetic", "settings": {"preset": "published"}}
    runs = [tbsmip.solve(plant, devices=5, seed=seed, **genetic) for seed in range(4)]
    (rate,) = reproduction.genetic_hit_rates(Runner(workers=1))
    assert rate.hits == sum(run.batches == (1, 2, 2, 1, 1, 1) for run in runs)
    assert rate.mean_gap == pytest.approx(sum(run.objective for run in runs) / 4 / 31.54 - 1, abs=2e-4)


def test_reproduce_fails_on_a_mismatch_and_states_its_limits(cli, monkeypatch):
    monkeypatch.setattr(published_figures, "OPTIMA", (published_figures.Optimum(3, (2, 3, 3, 2, 2, 2), 44.02),))
    monkeypatch.setattr(reproduction, "simulated_figures", lambda callback: [])
    monkeypatch.setattr(reproduction, "GENETIC_RUNS", 1)
    outcome = cli("reproduce", "--workers", "1")
    assert outcome.status == 1
    assert [line.split()[-4:] for line in outcome.out.splitlines() if "NO" in line] == [
        ["44.02", "44.01083", "0.005", "NO"]
    ]
    assert "33 of 34 sharp figures match" in outcome.out
    assert "7 of 7 fitted figures match" in outcome.out
    assert "recovered" in outcome.out
    assert "Layout 2 cannot be reproduced" in outcome.out
